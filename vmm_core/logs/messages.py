"""A signal's fields as its twin in msg/ holds them, for bags and for ROS alike."""

from collections.abc import Callable
from functools import cache
from typing import Any, get_type_hints

import numpy as np

from vmm_core.signals import TICK_S, Array, Signal

TICK_NS = round(TICK_S * 1e9)


def message_fields(signal: Signal) -> dict[str, Any]:
    """Python's own numbers and text, and flat arrays of float64."""
    return {name: cast(getattr(signal, name)) for name, cast in _casts(type(signal))}


def signal_from(kind: type[Signal], message: Any) -> Signal:
    """From anything with the fields as attributes: a message of rclpy or of rosbags."""
    return kind(**{name: cast(getattr(message, name)) for name, cast in _casts(kind)})


def stamp(tick: int) -> dict[str, int]:
    """The fields of a builtin_interfaces/Time."""
    sec, nanosec = divmod(tick * TICK_NS, 10**9)
    return {"sec": sec, "nanosec": nanosec}


@cache
def _casts(kind: type) -> list[tuple[str, Callable[[Any], Any]]]:
    return [(name, _flat if hint == Array else hint) for name, hint in get_type_hints(kind).items()]


def _flat(values: Any) -> Array:
    return np.array(values, dtype=np.float64).ravel()
