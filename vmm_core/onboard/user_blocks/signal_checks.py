"""Make sure that a signal from a user's code is of the right type and shape, and holds numbers."""

from dataclasses import fields
from typing import Any

import numpy as np

from vmm_core.model.signals import (
    ACTIVE_LIMITS,
    ENVELOPE_STATUSES,
    RISK_MODES,
    ActuatorRequest,
    AllocationStatus,
    Array,
    EnvelopeLimits,
    JackknifeRisk,
    Signal,
    UnitCapabilities,
)
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.effectiveness import FORCES_PER_UNIT
from vmm_core.support.errors import RunError

_CHOICES: dict[str, tuple[Any, ...]] = {
    "active_limit": ACTIVE_LIMITS,
    "mode": RISK_MODES,
    "status": ENVELOPE_STATUSES,
    "gear": (-1, 0, 1),
}
_MAY_BE_INFINITE = ("charge_limit_w", "discharge_limit_w")


def checked_signal(signal: Any, kind: type[Signal], topic: str, tick: int, vehicle: Vehicle) -> Signal:
    """A copy for this tick, with plain numbers and arrays of its own. Raises a RunError that says what is wrong."""
    if not isinstance(signal, kind):
        raise RunError(f"gave {type(signal).__name__} for {topic}, where {kind.__name__} was expected.")
    parts: dict[str, Any] = {}
    for field in fields(kind)[1:]:
        value, name = getattr(signal, field.name), f"{topic}.{field.name}"
        if choices := _CHOICES.get(field.name):
            if not (np.isscalar(value) and value in choices):
                raise RunError(f"gave {value!r} for {name}, which is one of {', '.join(map(repr, choices))}.")
            parts[field.name] = choices[choices.index(value)]
        elif field.type is Array:
            length = _length(signal, field.name, field.metadata["meaning"], topic, vehicle)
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


def _length(signal: Signal, name: str, meaning: str, topic: str, vehicle: Vehicle) -> int:
    units = vehicle.unit_count
    match signal:
        case ActuatorRequest():
            wheels = vehicle.wheels_of[int(topic.partition("/")[0].removeprefix("unit"))]
            return wheels.stop - wheels.start
        case UnitCapabilities():
            return FORCES_PER_UNIT
        case AllocationStatus():
            return units if name.endswith("moment_nm") else units + 1
        case EnvelopeLimits():
            return np.size(signal.offsets_n) * (units + 1 if name == "normals" else 1)
        case JackknifeRisk():
            return np.size(signal.path_x_m)
    counts = {"unit": units, "coupling": units - 1, "axle": vehicle.axle_count, "wheel": 2 * vehicle.axle_count}
    return next(count for part, count in counts.items() if meaning.startswith(f"Per {part}"))
