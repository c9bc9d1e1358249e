"""What every block looks like to the runner and to the ROS adapter."""

from typing import Any, Protocol


class Block(Protocol):
    """A step of the controller. It knows no ROS, clock, file or socket.

    A user's block is made as `TheBlock(settings, vehicle)`, and declares all else in its class:

    - `Inputs`: its fields are named after the topics that it reads. One with a default may be absent.
    - `outputs`: the topics that it gives. A topic that each unit has is a list, in and out.
    - `Settings`, if it has any: derived from `vmm_core.Settings`. They are keys of the controller file.
    - `columns`, if any: attributes that hold a number, which the trace gets after each step.
    - `period_ticks`, if it does not step at every tick.
    """

    @property
    def Inputs(self) -> type[Any]:
        """A named tuple of the signals that `step` reads."""

    def step(self, now_s: float, inputs: Any) -> Any:
        """Its one output, or all of them in their order."""

    def reset(self) -> None:
        """Forget the past. A user's block that remembers nothing may leave this out."""
