"""The records of a bag's files, read from front to back: MCAP, SQLite and ROS 1.

The readers of rosbags go by the index at a file's end, which a recording that was cut off does not have.
"""

import bz2
import shutil
import sqlite3
import struct
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import Any, BinaryIO

import lz4.frame
from mcap import records as mcap
from mcap.exceptions import EndOfFile, McapError
from mcap.stream_reader import StreamReader
from rosbags.rosbag1.reader import Header, ReaderError, RecordType, read_uint32

from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, Findings
from vmm_core.support.errors import InputError
from vmm_core.support.output import scratch_folder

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


class DamageError(Exception):
    """Bytes that are not what the format says. The message tells how."""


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
    if compression not in _DECOMPRESSORS:
        raise DamageError(f"its compression is {compression[:20]!r}, and not one of {', '.join(_DECOMPRESSORS)}")
    try:
        return bytes(_DECOMPRESSORS[compression]().decompress(data, max_length=MAX_RECORD_BYTES))
    except (zstd.ZstdError, RuntimeError, OSError) as error:  # Those of zstd, lz4 and bz2.
        raise DamageError(f"{compression} cannot unpack it: {error}") from None


class _Bounded:
    """A file that knows when it was read past its end: `left` is then negative."""

    def __init__(self, file: BinaryIO) -> None:
        self._read, self.left = file.read, file.seek(0, SEEK_END)
        file.seek(0)

    def read(self, size: int) -> bytes:
        there, self.left = min(size, max(self.left, 0)), self.left - size
        return self._read(there)


class _Padded(_Bounded):
    """Zeros complete the read that meets the end, so that the mcap library gives the chunk that breaks off there."""

    def read(self, size: int) -> bytes:
        if not 0 <= size <= MAX_RECORD_BYTES:
            raise DamageError(f"a record has a length of {size:,} bytes")
        self.left -= size
        return (data := self._read(size)) and data.ljust(size, b"\0")


def mcap_records(path: Path, findings: Findings) -> Iterator[Record]:
    schemas: dict[int, tuple[str, str]] = {0: ("", "")}
    topics: dict[int, Topic] = {}

    def records(file: BinaryIO, in_chunk: bool, is_cut: bool = False) -> Iterator[Record]:
        source: Any = _Padded(file)
        reader = StreamReader(source, skip_magic=in_chunk, emit_chunks=True, record_size_limit=MAX_RECORD_BYTES)
        cause = "a record is longer than its chunk"
        try:
            for record in reader.records if source.left else ():
                if isinstance(record, mcap.Chunk) and not in_chunk:
                    yield from unpack(record, lacking=max(-source.left, 0))
                elif source.left < 0:
                    break
                elif isinstance(record, mcap.Message) and record.channel_id in topics:
                    yield topics[record.channel_id], record.log_time, record.data
                elif isinstance(record, mcap.Message):
                    findings.skip(DAMAGED_RECORDS, f"a message of {path.name} on a channel that is not described")
                elif isinstance(record, mcap.Schema):
                    schemas[record.id] = record.name, record.data.decode(errors="replace")
                elif isinstance(record, mcap.Channel) and record.schema_id in schemas:
                    topics[record.id] = Topic(record.topic, *schemas[record.schema_id], record.message_encoding)
                elif isinstance(record, mcap.DataEnd | mcap.Footer) and not in_chunk:
                    return
                if in_chunk and not source.left:
                    return
        except (EndOfFile, struct.error):
            pass  # Told below.
        except (McapError, DamageError, UnicodeDecodeError) as error:
            cause, is_cut = str(error), False
        if is_cut or (source.left < 0 and not in_chunk):
            findings.cut_off()
        elif source.left:
            findings.skip(DAMAGED_RECORDS, f"the rest of {'a chunk of ' * in_chunk}{path.name}: {cause}")

    def unpack(chunk: mcap.Chunk, lacking: int) -> Iterator[Record]:
        """The library's own way drops all of a chunk that breaks off."""
        try:
            data = decompressed(chunk.data[: -lacking or None], chunk.compression)
            if not lacking and chunk.uncompressed_crc not in (0, zlib.crc32(data)):
                raise DamageError("its checksum is wrong")
        except DamageError as error:
            findings.skip(DAMAGED_RECORDS, f"a chunk of {path.name}: {error}")
        else:
            yield from records(BytesIO(data), in_chunk=True, is_cut=lacking > 0)

    with path.open("rb") as file:
        yield from records(file, in_chunk=False)


def ros1_records(path: Path, findings: Findings) -> Iterator[Record]:
    """The format is specified at wiki.ros.org/Bags/Format/2.0."""
    topics: dict[int, Topic] = {}

    def records(file: BinaryIO, in_chunk: bool, is_cut: bool = False) -> Iterator[Record]:
        source: Any = _Bounded(file)
        source.read(0 if in_chunk else len(ROS1))
        is_whole, cause = in_chunk, "a record is longer than its chunk"
        try:
            while source.left > 0:
                header, size = Header.read(source), read_uint32(source)
                kind = header.get_uint8("op")
                if kind == RecordType.CHUNK and not in_chunk:
                    compression = header.get_string("compression")
                    is_open = not size and compression != "none"  # Its size is written when it is closed.
                    body = source.read(min(size or is_open * MAX_RECORD_BYTES, MAX_RECORD_BYTES))
                    yield from unpack(body, compression, is_cut=source.left < 0)
                    continue
                body = source.read(min(size, MAX_RECORD_BYTES))
                if source.left < 0:
                    break
                if kind == RecordType.MSGDATA and (topic := topics.get(header.get_uint32("conn"))):
                    yield topic, header.get_time("time"), body
                elif kind == RecordType.MSGDATA:
                    findings.skip(DAMAGED_RECORDS, f"a message of {path.name} on a connection that is not described")
                elif kind == RecordType.CONNECTION:
                    topics[header.get_uint32("conn")] = _ros1_topic(header.get_string("topic"), body)
                is_whole |= kind == RecordType.CHUNK_INFO  # The index.
        except (ReaderError, UnicodeDecodeError) as error:
            is_whole, cause = False, str(error)
        if is_whole and not source.left:
            return
        if is_cut or (not in_chunk and source.left <= 0):
            findings.cut_off()
        else:
            findings.skip(DAMAGED_RECORDS, f"the rest of {'a chunk of ' * in_chunk}{path.name}: {cause}")

    def unpack(body: bytes, compression: str, is_cut: bool) -> Iterator[Record]:
        try:
            data = decompressed(body, compression)
        except DamageError as error:
            findings.skip(DAMAGED_RECORDS, f"a chunk of {path.name}: {error}")
        else:
            yield from records(BytesIO(data), in_chunk=True, is_cut=is_cut)

    with path.open("rb") as file:
        yield from records(file, in_chunk=False)


def _ros1_topic(name: str, body: bytes) -> Topic:
    told = Header.read(BytesIO(struct.pack("<I", len(body)) + body))
    definition = told.get("message_definition", b"").decode(errors="replace")
    return Topic(name, told.get_string("type").replace("/", "/msg/"), definition, "ros1")


def sqlite_records(path: Path, findings: Findings) -> Iterator[Record]:
    with ExitStack() as stack:
        address = f"{path.absolute().as_uri()}?immutable=1"  # So that no file is made beside it.
        journals = [path.with_name(path.name + end) for end in ("-wal", "-journal")]
        if journals := [each for each in journals if each.is_file() and each.stat().st_size]:
            findings.cut_off()  # Taking a journal in changes the database, so that is done to a copy.
            folder = stack.enter_context(scratch_folder())
            for each in (path, *journals):
                shutil.copyfile(each, folder / each.name)
            address = (folder / path.name).as_uri()
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        try:
            database.execute("PRAGMA writable_schema = ON")  # Or it refuses a file that is shorter than it says.
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
            if not tables & {"topics", "messages"}:
                raise InputError(f"{path.name} is an SQLite database but no bag: it has no table of messages.")
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(query)) if "message_definitions" in tables else {}
            rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
            topics = {key: Topic(name, kind, definitions.get(kind, ""), form) for key, name, kind, form in rows}
            for key, time_ns, data in database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id"):
                if key in topics and isinstance(time_ns, int) and isinstance(data, bytes):
                    yield topics[key], time_ns, data
                else:
                    findings.skip(DAMAGED_RECORDS, f"a row of {path.name}")
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            findings.note(f"{path.name} is cut off or damaged, and was read up to there. SQLite says: {error}.")
