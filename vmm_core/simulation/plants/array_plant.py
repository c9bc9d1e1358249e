"""A plant as the simulation sees it: arrays that are read and written in place."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, Protocol

from vmm_core.simulation.world.ground import Ground

SPEED_FLOOR_MPS = 1.0  # Below this, slip is taken against this speed, so that it stays finite at rest.


class ArrayPlant(Protocol):
    """`x`, `u` and `y` are the state, the inputs and the outputs, named as in vmm's model.

    The actuators' present forces are part of `x`, where a fault or a failing supply may cut them at once.
    """

    x: SimpleNamespace
    u: SimpleNamespace
    y: SimpleNamespace

    def reset(self, start: Mapping[str, Any], ground: Ground) -> None:
        """Stand on the ground in the state `start`, which names parts of vmm's model's state."""

    def advance(self, now_s: float) -> None:
        """Move on by one tick, to `now_s`, with `u` held. A plant that cannot raises a RunError."""

    def close(self) -> None:
        """Release what the plant holds."""
