"""Read a text file in whatever encoding an editor or a spreadsheet saved it."""

import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from vmm_core.support.errors import InputError

MAX_LINE_LETTERS = 1_000_000


def encoding_of(start: bytes) -> str:
    """The encoding of a file that begins with these bytes."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(start) >= 4 and start[0] and not start[1] and not start[3]:
        return "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def read_text(path: Path, max_bytes: int) -> str:
    """The whole file, with plain newlines."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(raw) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB.")
    text = raw.decode(encoding_of(raw), errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def is_archive(name: str) -> bool:
    """Whether this names a file that starts as a ZIP archive does."""
    try:
        with Path(name).open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except (OSError, ValueError):
        return False


def open_bytes(path: Path) -> Any:
    """The file for reading, unpacked on the way if it is gzipped."""
    try:
        with path.open("rb") as file:
            is_packed = file.read(2) == b"\x1f\x8b"
        return gzip.open(path) if is_packed else path.open("rb")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def read_lines(path: Path, cut_off: Callable[[], None] | None = None) -> Iterator[str]:
    """One line at a time, without its end. A gzipped file that breaks off is an error, unless `cut_off` hears of it."""
    try:
        with open_bytes(path) as file:
            text = io.TextIOWrapper(file, encoding_of(file.peek(65536)), errors="replace")
            while line := text.readline(MAX_LINE_LETTERS):
                if cut_off and line.endswith("\0"):  # A power loss leaves zeros, from anywhere in a line.
                    cut_off()
                    line = ""
                if len(line) == MAX_LINE_LETTERS and "\0" not in line:
                    raise InputError(f"{path} has a line longer than the limit of {MAX_LINE_LETTERS:,} letters.")
                yield line.strip("\n\0\x1a\ufeff")
    except (EOFError, OSError, zlib.error, UnicodeError) as error:
        if cut_off is None:
            raise InputError(f"{path} is damaged or cut off: {error}.") from None
        cut_off()
