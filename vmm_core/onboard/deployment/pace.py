"""When a block steps, and on which signals. The ROS adapter asks a Pace, and knows no rule of its own."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from vmm_core.model.signals import Signal


class Due(NamedTuple):
    tick: int
    newest: Mapping[str, Signal]  # By topic. The block gets None for one that is absent.
    reset: bool = False  # The block forgets its past first.


class Pace(Protocol):
    def put(self, topic: str, signal: Signal) -> None:
        """A signal has arrived."""

    def take(self) -> Due | None:
        """The step to make now, if any. Asked after every arrival, until it gives None."""
