"""The records of a bag's files, read from front to back: MCAP, SQLite and ROS 1.

The rosbags library reads through the index at a file's end, which a recording that was cut off does not have.
"""

import bz2
import shutil
import sqlite3
import struct
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import Any, BinaryIO

import lz4.frame

from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, Findings

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MCAP, SQLITE, ROS1, ZSTD = b"\x89MCAP0\r\n", b"SQLite format 3\0", b"#ROSBAG V2.0\n", b"\x28\xb5\x2f\xfd"
MAX_RECORD_BYTES = 1 << 30
_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}
_DAMAGE = (struct.error, ValueError, KeyError, OSError, RuntimeError, zstd.ZstdError)
_MCAP_HEAD, _MCAP_MESSAGE = struct.Struct("<BQ"), struct.Struct("<HIQQ")


@dataclass(frozen=True)
class Topic:
    name: str
    type: str
    definition: str  # Empty if the bag has none.
    encoding: str  # cdr or ros1.


Record = tuple[Topic, int, bytes]
"""With the time of recording, in nanoseconds."""


def decompressed(data: bytes, compression: str) -> bytes:
    """As much as there is of data that breaks off."""
    if compression in ("", "none"):
        return data
    return bytes(_DECOMPRESSORS[compression]().decompress(data, max_length=MAX_RECORD_BYTES))


def _sized(file: BinaryIO) -> bytes:
    (size,) = struct.unpack("<I", file.read(4))
    return file.read(min(size, MAX_RECORD_BYTES))


def mcap_records(path: Path, findings: Findings) -> Iterator[Record]:
    """The format is specified at mcap.dev/spec."""
    schemas: dict[int, tuple[str, str]] = {0: ("", "")}
    topics: dict[int, Topic] = {}

    def records(file: BinaryIO, in_chunk: bool) -> Iterator[Record]:
        while len(head := file.read(_MCAP_HEAD.size)) == _MCAP_HEAD.size:
            kind, size = _MCAP_HEAD.unpack(head)
            if kind in (0x02, 0x0F) and not in_chunk:  # The footer, or the end of the data.
                return
            if not kind or size > MAX_RECORD_BYTES:
                break
            body = file.read(size)
            if len(body) < size and kind != 0x06:
                break
            try:
                if kind == 0x05:
                    channel, _, time_ns, _ = _MCAP_MESSAGE.unpack_from(body)
                    yield topics[channel], time_ns, body[_MCAP_MESSAGE.size :]
                elif kind == 0x06 and not in_chunk:
                    yield from records(BytesIO(_mcap_chunk(body, whole=len(body) == size)), in_chunk=True)
                elif kind == 0x03:
                    rest = BytesIO(body[2:])
                    name, _, definition = (_sized(rest).decode(errors="replace") for _ in range(3))
                    schemas[int.from_bytes(body[:2], "little")] = name, definition
                elif kind == 0x04:
                    (channel, schema), rest = struct.unpack_from("<HH", body), BytesIO(body[4:])
                    topics[channel] = Topic(_sized(rest).decode(), *schemas[schema], _sized(rest).decode())
            except _DAMAGE:
                findings.skip(DAMAGED_RECORDS, f"{size:,} bytes of {path.name}")
        if not in_chunk:
            findings.cut_off()
        elif head:
            findings.skip(DAMAGED_RECORDS, f"the rest of a chunk of {path.name}")

    with path.open("rb") as file:
        file.seek(len(MCAP))
        yield from records(file, in_chunk=False)


def _mcap_chunk(body: bytes, whole: bool) -> bytes:
    (checksum,), rest = struct.unpack_from("<I", body, 24), BytesIO(body[28:])
    compression = _sized(rest).decode()
    data = decompressed(rest.read()[8:], compression)
    if whole and checksum and zlib.crc32(data) != checksum:
        raise ValueError("The checksum is wrong.")
    return data


def ros1_records(path: Path, findings: Findings) -> Iterator[Record]:
    """The format is specified at wiki.ros.org/Bags/Format/2.0."""
    topics: dict[bytes, Topic] = {}

    def records(file: BinaryIO, in_chunk: bool) -> Iterator[Record]:
        closed, end = False, file.seek(0, SEEK_END)
        file.seek(0 if in_chunk else len(ROS1))
        with suppress(*_DAMAGE):
            while file.tell() < end:
                head = _ros1_fields(_sized(file))
                kind, (size,) = head["op"], struct.unpack("<I", file.read(4))
                unfinished = kind == b"\5" and not size and head["compression"] != b"none"
                body = file.read(MAX_RECORD_BYTES if unfinished else min(size, MAX_RECORD_BYTES))
                if len(body) < size and kind != b"\5":
                    raise ValueError("The record breaks off.")
                if kind == b"\2" and head["conn"] not in topics:
                    findings.skip(DAMAGED_RECORDS, f"{size:,} bytes of {path.name}")
                elif kind == b"\2":
                    seconds, nanoseconds = struct.unpack("<II", head["time"])
                    yield topics[head["conn"]], seconds * 10**9 + nanoseconds, body
                elif kind == b"\5" and not in_chunk:
                    try:
                        yield from records(BytesIO(decompressed(body, head["compression"].decode())), in_chunk=True)
                    except _DAMAGE:
                        findings.skip(DAMAGED_RECORDS, f"{size:,} bytes of {path.name}")
                elif kind == b"\7":
                    told = _ros1_fields(body)
                    kind_name = told["type"].decode().replace("/", "/msg/")
                    definition = told["message_definition"].decode(errors="replace")
                    topics[head["conn"]] = Topic(head["topic"].decode(), kind_name, definition, "ros1")
                closed |= kind == b"\6"  # The index.
            closed |= in_chunk
        if in_chunk and not closed:
            findings.skip(DAMAGED_RECORDS, f"the rest of a chunk of {path.name}")
        elif not closed:
            findings.cut_off()

    with path.open("rb") as file:
        yield from records(file, in_chunk=False)


def _ros1_fields(data: bytes) -> dict[str, bytes]:
    file, fields = BytesIO(data), {}
    while file.tell() < len(data):
        name, _, value = _sized(file).partition(b"=")
        fields[name.decode()] = value
    return fields


def sqlite_records(path: Path, findings: Findings) -> Iterator[Record]:
    with ExitStack() as stack:
        address = f"{path.absolute().as_uri()}?immutable=1"  # So that no file is made beside it.
        journals = [path.with_name(path.name + end) for end in ("-wal", "-journal")]
        if journals := [each for each in journals if each.is_file() and each.stat().st_size]:
            findings.cut_off()  # Taking a journal in changes the database, so that is done to a copy.
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            for each in (path, *journals):
                shutil.copyfile(each, folder / each.name)
            address = (folder / path.name).as_uri()
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        try:
            database.execute("PRAGMA writable_schema = ON")  # Or it refuses a file that is shorter than it says.
            definitions = {}
            with suppress(sqlite3.OperationalError):  # Older bags have none.
                query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
                definitions = dict(database.execute(query))
            rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
            topics = {key: Topic(name, kind, definitions.get(kind, ""), form) for key, name, kind, form in rows}
            for key, time_ns, data in database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id"):
                if key in topics and isinstance(time_ns, int) and isinstance(data, bytes):
                    yield topics[key], time_ns, data
                else:
                    findings.skip(DAMAGED_RECORDS, f"a row of {path.name}")
        except sqlite3.DatabaseError:
            findings.cut_off()
