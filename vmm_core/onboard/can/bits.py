"""Pick single signals out of frames, and put them in, far faster than coding whole messages would."""

import math
import re
import struct
from dataclasses import dataclass
from typing import Any

from vmm_core.onboard.can.frames import largest_value

_LARGEST_FACTOR = 1e100  # Products of two of these are still finite.
_LARGEST_FLOAT = 3e38  # That 32 bits hold.
_ROUNDING = 0.1  # Of a raw step. Declared ends are rounded, so one that lies this close to a raw number includes it.

# How value tables say that there is no value, in lower case with one space between words.
_NO_VALUE = re.compile(
    r"\b(sna|snv|n a|na|not ?(avail\w*|avl|valid|installed|supported|used|defined)|un(available|known|defined)|invalid"
    r"|err(or)?|fault\w*|fail\w*|defect\w*|reserved|init(iali[sz]\w*)?|no (data|value|signal)|out of range"
    r"|fehler\w*|ung(ü|ue)ltig|nicht verf(ü|ue)gbar)\b"
)
_DENIED = re.compile(r"\b(no|not|without|kein) (err|fault|fail|defect|fehler)|(error|fault|fehler) ?fre[ei]")


@dataclass(frozen=True, slots=True)
class Bits:
    """Where a signal lies in a frame that is read as one integer, and what its raw number means."""

    shift: int
    mask: int
    big_endian: bool
    signed: bool
    scale: float
    offset: float
    least: float  # A raw number below this,
    most: float  # above this,
    no_values: frozenset[int]  # or among these is no value.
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
        if not (abs(signal.scale) < _LARGEST_FACTOR and abs(signal.offset) < _LARGEST_FACTOR):
            raise ValueError("has a scale or an offset in the DBC that is too large to compute with.")
        float_format = {32: "<f", 64: "<d"}.get(length, "") if signal.is_float else ""
        signed, no_values = signal.is_signed or bool(float_format), _no_values(signal)
        least, most = _declared_range(signal)
        if not float_format:
            least, most = _whole_range(signal, j1939, least, most)
        if not least <= most or (most - least < len(no_values) and no_values >= set(range(int(least), int(most) + 1))):
            declared = f"[{signal.minimum}|{signal.maximum}]"
            raise ValueError(f"needs {message.name}.{signal.name}, whose range in the DBC, {declared}, has no value.")
        mask, scale, offset = 2**length - 1, signal.scale, signal.offset
        return cls(shift, mask, big_endian, signed, scale, offset, least, most, no_values, float_format)

    def raw(self, little: int, big: int) -> int:
        return (big if self.big_endian else little) >> self.shift & self.mask

    def value(self, little: int, big: int) -> float:
        """NaN for a raw number that is no value."""
        number = (big if self.big_endian else little) >> self.shift & self.mask
        if self.float_format:
            (number,) = struct.unpack(self.float_format, number.to_bytes(struct.calcsize(self.float_format), "little"))
        elif self.signed and number > self.mask >> 1:
            number -= self.mask + 1
        if self.least <= number <= self.most and number not in self.no_values:
            return number * self.scale + self.offset
        return math.nan

    def raw_for(self, value: float) -> int:
        """The nearest that may be said, of a value that is not NaN."""
        number = min(max((value - self.offset) / self.scale, self.least), self.most)
        if self.float_format:
            return int.from_bytes(struct.pack(self.float_format, number), "little")
        nearest = round(number)
        if nearest in self.no_values:
            around = range(nearest - len(self.no_values), nearest + len(self.no_values) + 1)
            allowed = (each for each in around if self.least <= each <= self.most and each not in self.no_values)
            nearest = min(allowed, key=lambda each: abs(each - number))
        return nearest & self.mask

    def put(self, data: bytes, raw: int) -> bytes:
        order: Any = "big" if self.big_endian else "little"
        whole = int.from_bytes(data, order) & ~(self.mask << self.shift) | raw << self.shift
        return whole.to_bytes(len(data), order)


def means_no_value(text: str) -> bool:
    """Whether an entry of a value table says "not available" or "error". What it adds in brackets does not count."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=.)\(.*", "", text))
    words = " ".join(re.findall(r"[^\W\d_]+", parted.lower()))
    return bool(_NO_VALUE.search(words)) and not _DENIED.search(words)


def _no_values(signal: Any) -> frozenset[int]:
    """A single bit needs both its numbers. Tables give those of a signed signal with or without their sign."""
    if signal.length == 1:
        return frozenset()
    numbers = [number for number, text in (signal.choices or {}).items() if means_no_value(str(text))]
    span = 2**signal.length
    return frozenset(each - span if signal.is_signed and each >= span // 2 else each for each in numbers)


def _declared_range(signal: Any) -> tuple[float, float]:
    """In raw numbers. [0|0] declares none."""
    if not (signal.minimum or signal.maximum):
        return -_LARGEST_FLOAT, _LARGEST_FLOAT
    ends = [((end or 0) - signal.offset) / signal.scale for end in (signal.minimum, signal.maximum)]
    least, most = (min(max(end, -_LARGEST_FLOAT), _LARGEST_FLOAT) for end in (ends if signal.scale > 0 else ends[::-1]))
    return least, most


def _whole_range(signal: Any, j1939: bool, least: float, most: float) -> tuple[int, int]:
    """The raw numbers within the declared range that the signal holds, and that J1939 takes for values."""
    lowest, highest = 0, largest_value(signal.length) if j1939 else 2**signal.length - 1
    if signal.is_signed:
        lowest, highest = -(2 ** (signal.length - 1)), 2 ** (signal.length - 1) - 1
    return max(lowest, math.ceil(least - _ROUNDING)), min(highest, math.floor(most + _ROUNDING))
