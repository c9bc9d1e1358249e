"""The one form in which every reader gives a log: samples of named values, in any order and at any rate."""

from collections.abc import Sequence
from dataclasses import dataclass

from vmm_core.model.signals import Array
from vmm_core.onboard.can.frames import Frame

MAPPED, NAMED, OWN, BUS, INERTIAL, ODOMETRY = range(6)
FD_LENGTHS = (*range(9), 12, 16, 20, 24, 32, 48, 64)  # Of a frame, by its code. Importing python-can takes 50 MB.


@dataclass(frozen=True)
class Pick:
    """One of vmm's values, as a log has it."""

    name: str
    origin: str  # The column, field or bus, for the user.
    rank: int = NAMED  # Of several picks for one name, the lowest with any value counts.
    factor: float = 1.0
    offset: float = 0.0
    time_offset_s: float = 0.0
    period_s: float | None = None  # Given if the reader repeats a value at every tick until the next arrives.


@dataclass(eq=False)
class Channel:
    """Values that share their stamps. A reader may add picks as it goes, or take them all away."""

    picks: list[Pick]


Sample = tuple[Channel, float, Sequence[float] | Array]
"""A time in seconds, and a value for each pick: NaN where it has none."""

BusFrame = tuple[str, Frame]
"""A CAN frame with the name of its bus. A reader gives these in place of samples, and they are decoded later."""
