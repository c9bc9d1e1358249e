"""A CAN frame, and the parts of a J1939 identifier."""

from typing import NamedTuple


class Frame(NamedTuple):
    time_s: float
    identifier: int
    extended: bool
    data: bytes


def parameter_group(identifier: int) -> int:
    """Without priority and source address, and below format 240 without the destination address."""
    return identifier >> 8 & (0x3FFFF if identifier & 0xF00000 == 0xF00000 else 0x3FF00)


def largest_value(bits: int) -> int:
    """The largest raw number that is a value in J1939. Those above mean an error, or not available."""
    return (0xFB << bits - 8) - 1 if bits >= 8 else max(2**bits - 3, 1)


def with_source(identifier: int, address: int) -> int:
    return identifier & ~0xFF | address
