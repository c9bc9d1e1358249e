"""Read DBC files, and pick single signals out of frames far faster than decoding whole messages would."""

import math
import re
import struct
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from vmm_core.can.frames import largest_value
from vmm_core.files.errors import InputError
from vmm_core.files.text import read_text

MAX_BYTES = 20_000_000
MAX_BITS = 8 * 1785  # The longest message of J1939's transport protocol.

_MESSAGE = re.compile(r"\s*BO_\s+\d+\s+(\w+)\s*:\s*(\d+)")
_SIGNAL = re.compile(r"\s*SG_\s+(\w+)(?:\s+\w+)?\s*:\s*(\d+)\s*\|\s*(\d+)")
_UNSENT = "VECTOR__INDEPENDENT_SIG_MSG"


def read_messages(path: Path) -> dict[str, Any]:
    """The messages by name, as cantools describes them."""
    text = read_text(path, MAX_BYTES)
    lines = text.split("\n")
    _check_definitions(path, lines)
    try:
        messages = _parse(text) if text.strip() else {}
    except Exception as error:  # cantools lets many kinds through.
        line = re.search(r"at line (\d+)", str(error))
        where, why = (f", line {line[1]}", lines[int(line[1]) - 1].strip()) if line else ("", str(error))
        raise InputError(f"{path}{where}: this is not the syntax of a DBC file: {why[:200]!r}.") from None
    if not messages:
        raise InputError(f"{path} describes no message.")
    return messages


def _check_definitions(path: Path, lines: list[str]) -> None:
    """cantools keeps the last of a repeated name, and takes memory in proportion to any length."""
    seen: dict[str, int] = {}
    message = ""
    for number, line in enumerate(lines, start=1):
        if found := _MESSAGE.match(line):
            name = message = found[1]
            bits = 8 * float(found[2])
        elif (found := _SIGNAL.match(line)) and message != _UNSENT:
            name, bits = f"{message}.{found[1]}", max(float(found[2]), float(found[3]))
        else:
            continue
        if seen.setdefault(name, number) != number:
            raise InputError(f"{path}, line {number}: {name} is already defined on line {seen[name]}.")
        if bits > MAX_BITS:
            raise InputError(f"{path}, line {number}: {name} reaches beyond the limit of {MAX_BITS // 8:,} bytes.")


@lru_cache(maxsize=8)
def _parse(text: str) -> dict[str, Any]:
    import cantools

    database: Any = cantools.database.load_string(text, "dbc", strict=False)
    return {message.name: message for message in database.messages}


@dataclass(frozen=True, slots=True)
class Bits:
    """Where a signal lies in a frame that is read as one integer, and what its raw number means."""

    shift: int
    mask: int
    big_endian: bool
    scale: float
    offset: float
    least: int  # Negative for a signed signal.
    most: int  # A larger raw number is no value.
    float_format: str

    @classmethod
    def of(cls, signal: Any, message: Any, j1939: bool) -> "Bits":
        length, big_endian = signal.length, signal.byte_order == "big_endian"
        shift = signal.start
        if big_endian:  # The DBC gives the place of the highest bit.
            shift = 8 * (message.length - 1 - signal.start // 8) + signal.start % 8 - (length - 1)
        if length < 1 or shift < 0 or shift + length > 8 * message.length:
            raise ValueError(f"does not fit in the {message.length} bytes of {message.name}.")
        if not signal.scale:
            raise ValueError("has a scale of 0 in the DBC.")
        if not (abs(signal.scale) < 1e100 and abs(signal.offset) < 1e100):
            raise ValueError("has a scale or an offset in the DBC that is too large to compute with.")
        least, most = 0, largest_value(length) if j1939 else 2**length - 1
        if signal.is_signed:
            least, most = -(2 ** (length - 1)), 2 ** (length - 1) - 1
        float_format = {32: "<f", 64: "<d"}.get(length, "") if signal.is_float else ""
        return cls(shift, 2**length - 1, big_endian, signal.scale, signal.offset, least, most, float_format)

    def raw(self, little: int, big: int) -> int:
        return (big if self.big_endian else little) >> self.shift & self.mask

    def value(self, little: int, big: int) -> float:
        raw = (big if self.big_endian else little) >> self.shift & self.mask
        if self.float_format:
            (number,) = struct.unpack(self.float_format, raw.to_bytes(struct.calcsize(self.float_format), "little"))
            return number * self.scale + self.offset if math.isfinite(number) else math.nan
        if raw > self.most:
            if not self.least:
                return math.nan
            raw -= self.mask + 1
        return raw * self.scale + self.offset

    def raw_for(self, value: float) -> int:
        """The nearest that can be said, of a value that is not NaN."""
        number = (value - self.offset) / self.scale
        if self.float_format:
            return int.from_bytes(struct.pack(self.float_format, min(max(number, -3e38), 3e38)), "little")
        return round(min(max(number, self.least), self.most)) & self.mask

    def put(self, data: bytes, raw: int) -> bytes:
        order: Any = "big" if self.big_endian else "little"
        whole = int.from_bytes(data, order) & ~(self.mask << self.shift) | raw << self.shift
        return whole.to_bytes(len(data), order)
