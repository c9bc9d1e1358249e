"""A signal's fields as its twin in msg/ holds them, for bags and for ROS alike."""

import struct
from typing import Any, get_type_hints

import numpy as np

from vmm_core.model.signals import TICK_S, Array, Signal

CONFIGURATION_TOPIC = "configuration"
TICK_NS = round(TICK_S * 1e9)
CDR_HEADER = b"\0\1\0\0"  # Little-endian.

_CASTS: dict[type, list[tuple[str, Any]]] = {}
_COUNT = struct.Struct("<I").pack
_EIGHT_BYTES = {int: struct.Struct("<q").pack, float: struct.Struct("<d").pack}


def message_fields(signal: Signal) -> dict[str, Any]:
    """Python's own numbers and text, and flat arrays of float64."""
    return {name: cast(getattr(signal, name)) for name, cast in _casts(type(signal))}


def signal_from(kind: type[Signal], message: Any) -> Signal:
    """From a message of rclpy or of rosbags. That of an older bag may lack a field that has a default."""
    return kind(**{name: cast(v) for name, cast in _casts(kind) if (v := getattr(message, name, None)) is not None})


def serialised(signal: Signal) -> bytes:
    """The message in CDR, where each number is aligned to its size. This is faster than rosbags."""
    data = bytearray()
    for name, cast in _casts(type(signal)):
        value = getattr(signal, name)
        if cast is _flat:
            raw = np.asarray(value, "<f8").tobytes()
            data += bytes(-len(data) % 4) + _COUNT(len(raw) // 8)
            if raw:
                data += bytes(len(data) % 8) + raw
        elif cast is bool:
            data.append(bool(value))
        elif cast is str:
            raw = value.encode() + b"\0"
            data += bytes(-len(data) % 4) + _COUNT(len(raw)) + raw
        else:
            data += bytes(-len(data) % 8) + _EIGHT_BYTES[cast](cast(value))
    return CDR_HEADER + data


def stamp(tick: int) -> dict[str, int]:
    """The fields of a builtin_interfaces/Time."""
    sec, nanosec = divmod(tick * TICK_NS, 10**9)
    return {"sec": sec, "nanosec": nanosec}


def _casts(kind: type) -> list[tuple[str, Any]]:
    if kind not in _CASTS:
        _CASTS[kind] = [(name, _flat if hint == Array else hint) for name, hint in get_type_hints(kind).items()]
    return _CASTS[kind]


def _flat(values: Any) -> Array:
    return np.array(values, dtype=np.float64).ravel()
