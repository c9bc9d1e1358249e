"""CAN logs: candump, ASC, TRC and BLF. Each reader gives a bus's name and a frame, and survives damage."""

import logging
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, Findings
from vmm_core.onboard.can.frames import Frame
from vmm_core.support.errors import InputError
from vmm_core.support.text import open_bytes, read_lines

BusFrame = tuple[str, Frame]

# As `candump -l` writes it, or as `candump -ta` prints it, also with -x or -a. python-can has only the first, slowly.
CANDUMP = re.compile(
    r"\s*\((\d+\.\d+)\)\s+(\S+)\s+(?:[RT]X [-B] [-E]\s+)?([0-9A-F]{3}|[0-9A-F]{8})"
    r"(?:#(?:#[0-9A-F])?([0-9A-F]*)(?:_[0-9A-F])?|\s+\[\d+\]((?:\s+[0-9A-F]{2})*)(?:\s+'.*')?|(#R\d?))"
    r"(?:\s[RT])?\s*",
    re.IGNORECASE,
)
_ERROR_FLAG = 0x20000000
_ASC_EVENT, _TRC_EVENT = re.compile(r"\s*(\d+\.\d+)\s"), re.compile(r"\s*\d+\)?\s+\d+\.?\d*\s.*[a-zA-Z]{2}")
_ASC_WORDS = re.compile(r"\s*(//|date|base|(no )?internal|begin|end|$)", re.IGNORECASE)
# python-can takes a frame that is cut short, or has lost its direction, for some other event.
_ASC_BROKEN = re.compile(r"\s*\d+\.\d+(\s+\d+(\s+[0-9A-Fa-f]+x?(\s+(?![RT]x)\S.*)?)?)?\s*")
_TRC_OTHER_EVENTS = {"ST", "EC", "ER", "EV", "Warng", "Error", "FFFFFFFF"}


def candump_frames(path: Path, findings: Findings) -> Iterator[BusFrame]:
    for line, text in enumerate(read_lines(path, findings.cut_off), start=1):
        match = CANDUMP.fullmatch(text)
        if match and not len(match[4] or "") % 2:
            stamp, bus, digits, packed, spaced, remote = match.groups()
            if (identifier := int(digits, 16)) < _ERROR_FLAG and not remote:
                yield bus, Frame(float(stamp), identifier, len(digits) > 3, bytes.fromhex(packed or spaced or ""))
        elif text.strip() and not text.startswith("#"):
            findings.damaged_line(line, f"{text[:60]!r} is not a frame")


class _Lines:
    """A file for python-can's readers, which give up at a damaged line. Iterating again goes on from there."""

    def __init__(self, path: Path, findings: Findings, is_asc: bool) -> None:
        self._lines = enumerate(read_lines(path, findings.cut_off), start=1)
        self._findings, self._is_asc = findings, is_asc
        self._in_header, self._again = is_asc, ""
        self.line, self.text, self.sum_s = 0, "", 0.0
        self.owes_frame = False  # The TRC reader passes over a line that is cut short without a word.

    def __iter__(self) -> Iterator[str]:
        return self

    def __next__(self) -> str:
        if self._again:
            self.text, self._again = self._again, ""
            return self.text
        if self.owes_frame:
            self.damaged()
        self.line, text = next(self._lines)
        self.text = text.replace("\u00a0", " ")
        if not self._is_asc:
            self.owes_frame = bool(self.text.strip()[:1].strip(";")) and _TRC_OTHER_EVENTS.isdisjoint(self.text.split())
        if event := (_ASC_EVENT if self._is_asc else _TRC_EVENT).match(self.text):
            self.sum_s += float(event[1]) if self._is_asc else 0
            if self._is_asc and _ASC_BROKEN.fullmatch(self.text):
                self.damaged()
            if self._in_header:  # The ASC reader takes the line after the header for a part of it.
                self._in_header, self._again = False, self.text
                return ""
        elif self._is_asc and not _ASC_WORDS.match(self.text):
            self.damaged()
        return self.text

    def damaged(self) -> None:
        self.owes_frame = False
        self._findings.damaged_line(self.line, f"{self.text[:60]!r} is not a frame")

    def resume(self) -> None:
        self.damaged()
        self._in_header = self._is_asc

    def read(self) -> None:
        """python-can tells a file from a path by this and by `write`."""

    write = close = read


def text_frames(path: Path, findings: Findings, is_asc: bool) -> Iterator[BusFrame]:
    """ASC or TRC."""
    import can

    logging.getLogger("can.io").setLevel(logging.ERROR)
    lines: Any = _Lines(path, findings, is_asc)
    reader: Any = can.ASCReader(lines) if is_asc else can.TRCReader(lines)
    while True:
        started_at = lines.line
        try:
            for message in reader:
                lines.owes_frame = False
                if message.is_error_frame or message.is_remote_frame:
                    continue
                if len(message.data) < min(message.dlc, 8):
                    lines.damaged()
                    continue
                since_last = is_asc and reader.timestamps_format == "relative"
                yield bus_frame(message, lines.sum_s if since_last else message.timestamp, first_bus=is_asc)
            return
        except InputError:
            raise
        except (ValueError, IndexError, KeyError, OverflowError) as error:
            if lines.line == started_at:
                raise InputError(f"{path}: its header cannot be read: {error}.") from None
            lines.resume()


def blf_frames(path: Path, findings: Findings) -> Iterator[BusFrame]:
    import can
    from can.io.blf import BLFParseError

    with open_bytes(path) as file:
        try:
            reader = can.BLFReader(file)
            if reader.file_size > path.stat().st_size or not reader.object_count:  # These are written on closing.
                findings.cut_off()
            for message in reader:
                if not (message.is_error_frame or message.is_remote_frame):
                    yield bus_frame(message, message.timestamp, first_bus=1)
        except struct.error:
            findings.cut_off()
        except (BLFParseError, zlib.error, ValueError, MemoryError):
            findings.skip(DAMAGED_RECORDS, f"before byte {file.tell():,}, and all that follows")


def bus_frame(message: Any, time_s: float, first_bus: int) -> BusFrame:
    """Buses are numbered as in the file, where python-can counts some from 0."""
    frame = Frame(time_s, message.arbitration_id, message.is_extended_id, bytes(message.data))
    return str((message.channel or 0) + first_bus), frame
