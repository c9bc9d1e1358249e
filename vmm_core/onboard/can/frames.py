"""A CAN frame, and the parts of a J1939 identifier."""

from typing import NamedTuple

NO_ADDRESS, EVERYONE = 254, 255
EBS11, EBS12 = 512, 65225  # The groups that a tractor sends its trailer.
_PROPRIETARY_A, _PROPRIETARY_B = 0xEF, 0xFF  # Formats. A has a destination, and on data page 1 is called A2.


class Frame(NamedTuple):
    time_s: float
    identifier: int
    extended: bool
    data: bytes


def parameter_group(identifier: int) -> int:
    """Without priority and source address, and below format 240 without the destination address."""
    return identifier >> 8 & (0x3FFFF if identifier & 0xF00000 == 0xF00000 else 0x3FF00)


class Addresses(NamedTuple):
    """Between whom a message travels. None stands for anyone."""

    sender: int | None = None
    destination: int | None = None

    @classmethod
    def of(cls, identifier: int) -> "Addresses":
        """A standard group means the same from every sender, but a proprietary one only from that of its identifier.

        A DBC leaves an address open by giving 254 or 255, which no unit can have.
        """
        group_format, destination, sender = identifier >> 16 & 0xFF, identifier >> 8 & 0xFF, identifier & 0xFF
        if group_format not in (_PROPRIETARY_A, _PROPRIETARY_B) or sender >= NO_ADDRESS:
            return cls()
        return cls(sender, destination if group_format == _PROPRIETARY_A and destination < NO_ADDRESS else None)

    def are_in(self, identifier: int) -> bool:
        sender, destination = self
        return (sender is None or identifier & 0xFF == sender) and (
            destination is None or identifier >> 8 & 0xFF in (destination, EVERYONE)
        )


def largest_value(bits: int) -> int:
    """The largest raw number that is a value in J1939. Those above mean an error, or not available."""
    return (0xFB << bits - 8) - 1 if bits >= 8 else max(2**bits - 3, 1)


def with_source(identifier: int, address: int) -> int:
    return identifier & ~0xFF | address
