"""Make sure that a signal from a user's code is of the right type and shape, and holds numbers."""

from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np

from vmm_core.model.coded_signals import SignalCode
from vmm_core.model.signals import Array, EnvelopeLimits, JackknifeRisk, Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import RunError

_GEARS = (-1, 0, 1)
_MAY_BE_INFINITE = ("charge_limit_w", "discharge_limit_w")


def checked_signal(signal: Any, kind: type[Signal], topic: str, tick: int, vehicle: Vehicle) -> Signal:
    """A copy for this tick, with plain numbers and arrays of its own. Raises a RunError that says what is wrong."""
    if not isinstance(signal, kind):
        raise RunError(f"gave {type(signal).__name__} for {topic}, where {kind.__name__} was expected.")
    parts: dict[str, Any] = {}
    for field in fields(kind)[1:]:
        value, name = getattr(signal, field.name), f"{topic}.{field.name}"
        if choices := _GEARS if field.name == "gear" else field.metadata["words"]:
            if not (np.isscalar(value) and value in choices):
                raise RunError(f"gave {value!r} for {name}, which is one of {', '.join(map(repr, choices))}.")
            parts[field.name] = choices[choices.index(value)]
        elif field.type is Array:
            length = _length(signal, field.name, topic, vehicle)
            parts[field.name] = checked_numbers(value, (length,), name)
        else:
            number = checked_numbers(value, (), name).item()
            parts[field.name] = bool(number) if field.type is bool else number
    return kind(tick, **parts)


def checked_numbers(value: Any, shape: tuple[int, ...], name: str) -> Array:
    numbers = np.array(value)
    if numbers.dtype.kind not in "fiub":
        raise RunError(f"gave {value!r:.60} for {name}, where numbers were expected.")
    if numbers.shape != shape:
        expected = f"{shape[0]} values were" if shape else "one number was"
        raise RunError(f"gave the shape {numbers.shape} for {name}, where {expected} expected.")
    if np.isnan(numbers).any():
        raise RunError(f"gave NaN for {name}.")
    if np.isinf(numbers).any() and not name.endswith(_MAY_BE_INFINITE):
        raise RunError(f"gave an infinite value for {name}.")
    return numbers.astype(float)


def _length(signal: Any, name: str, topic: str, vehicle: Vehicle) -> int:
    """Half-planes and a path may be shorter than the room that they have."""
    kind: Any = type(signal)
    room = _sizes(kind, topic, vehicle)[name] or 0
    if isinstance(signal, EnvelopeLimits):
        length = np.size(signal.offsets_n) * (vehicle.unit_count + 1 if name == "normals" else 1)
    else:
        length = np.size(signal.path_x_m) if isinstance(signal, JackknifeRisk) else room
    if length > room:
        raise RunError(f"gave {length} values for {topic}.{name}, and the limit is {room}.")
    return length


@lru_cache(maxsize=64)
def _sizes(kind: type[Signal], topic: str, vehicle: Vehicle) -> dict[str, int | None]:
    return SignalCode.of_topic(topic, kind, vehicle).layout.sizes
