"""Read a text file in whatever encoding an editor or a spreadsheet saved it."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from charset_normalizer import CharsetMatch, from_bytes

from vmm_core.support.errors import InputError

MAX_LINE_LETTERS = 1_000_000
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # A terminal's, as from `candump -c`.
# Among all encodings, a short header with ° is misread. Latin-1 has a letter for each byte of a damaged log.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "cp1252", "latin_1"]


def _decoded(path: Path, raw: bytes) -> CharsetMatch:
    """An encoding that the text itself declares is not trusted, since an editor may have saved it in another."""
    if not (matches := from_bytes(raw, cp_isolation=_ENCODINGS, preemptive_behaviour=False)):
        raise InputError(f"{path} is not a text file.")
    # They come likeliest first, but UTF-8 with a € can score below its own misreading.
    return min(matches, key=lambda match: match.encoding != "utf_8")


def read_text(path: Path, max_bytes: int) -> str:
    """The whole file, with plain newlines."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(raw) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB.")
    text = str(_decoded(path, raw))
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


def read_lines(
    path: Path, cut_off: Callable[[], None] | None = None, unended: Callable[[], None] | None = None
) -> Iterator[str]:
    """One line at a time, without its end. A gzipped file that breaks off is an error, unless `cut_off` hears of it.

    `unended` is called before a last line that has no newline.
    """
    try:
        with open_bytes(path) as file:
            start = file.peek(65536)
            whole_lines = re.match(rb"(?s).*\n\0?", start)  # Half a letter at its end would rule an encoding out.
            encoding = _decoded(path, whole_lines[0] if whole_lines else start).encoding
            text = io.TextIOWrapper(file, encoding, errors="replace")
            while line := text.readline(MAX_LINE_LETTERS):
                if line[-1] != "\n":
                    if len(line) == MAX_LINE_LETTERS and "\0" not in line:
                        raise InputError(f"{path} has a line longer than the limit of {MAX_LINE_LETTERS:,} letters.")
                    if cut_off and line.endswith("\0"):  # A power loss leaves zeros, from anywhere in a line.
                        cut_off()
                        line = ""
                    elif unended:
                        unended()
                if "\x1b" in line:
                    line = _COLOUR.sub("", line)
                yield line.strip("\n\0\x1a\ufeff")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        if cut_off is None:
            raise InputError(f"{path} is damaged or cut off: {error}.") from None
        cut_off()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
