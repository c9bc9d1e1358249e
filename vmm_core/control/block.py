"""What every block looks like to the runner and to the ROS adapter."""

from typing import Any, Protocol

from vmm_core.signals import Signal


class Block(Protocol):
    @property
    def Inputs(self) -> type[Any]:
        """A named tuple of the signals that `step` reads."""

    def step(self, now_s: float, inputs: Any) -> Signal | tuple[Signal, ...]:
        """Its outputs, in the order in which the graph lists them."""

    def reset(self) -> None:
        """Forget the past."""


def clamp(value: float, least: float, most: float) -> float:
    value = least if least > value else value  # Three times as quick as min and max, and NaN stays NaN.
    return most if most < value else value


def ramp(value: float, zero_at: float, one_at: float) -> float:
    """0 and 1 at these two values, straight between them and level beyond."""
    return clamp((value - zero_at) / (one_at - zero_at), 0.0, 1.0)
