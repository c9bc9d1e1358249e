"""The name of every single measured value, as faults, signal maps and tables spell it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from vmm_core.signals import Array, Measurements
from vmm_core.vehicle.vehicle import Vehicle


class MeasurementNames:
    """Measurements as one flat vector. Names are like `speed_mps`, `unit1.articulation_rad`, `unit0.axle1.load_n` and
    `unit0.axle1.left.wheel_speed_radps`; axles are counted as in the vehicle file."""

    def __init__(self, vehicle: Vehicle) -> None:
        units = [f"unit{unit}." for unit in range(vehicle.unit_count)]
        axles = [f"unit{unit}.axle{i}." for unit, i in zip(vehicle.axles.unit, vehicle.axles.index, strict=True)]
        wheels = [f"{axle}{side}." for axle in axles for side in ("left", "right")]
        per_unit = ("yaw_rate_radps", "longitudinal_acceleration_mps2", "lateral_acceleration_mps2", "state_of_charge")
        owners: dict[str, str | list[str]] = {
            **dict.fromkeys(("speed_mps", "steer_rad", "slip_control_active", "stability_control_active"), ""),
            **dict.fromkeys(("x_m", "y_m", "heading_rad"), "unit0."),
            **dict.fromkeys(per_unit, units),
            "articulation_rad": units[1:],
            "load_n": axles,
            **dict.fromkeys(("wheel_speed_radps", "motor_torque_nm", "brake_torque_nm"), wheels),
        }
        self.names: list[str] = []
        self.places: dict[str, Any] = {}  # By field: an index into the vector, or a slice.
        for field, owner in owners.items():
            start = len(self.names)
            self.names += [owner + field] if isinstance(owner, str) else [each + field for each in owner]
            self.places[field] = start if isinstance(owner, str) else slice(start, len(self.names))
        self.index = {name: index for index, name in enumerate(self.names)}

    def vector(self, values: Mapping[str, float] | None = None) -> Array:
        """NaN but for these values."""
        vector = np.full(len(self.names), np.nan)
        for name, value in (values or {}).items():
            vector[self.index[name]] = value
        return vector

    def signal(self, tick: int, vector: Array) -> Measurements:
        values = vector.copy()
        parts: dict[str, Any] = {
            field: values[place] if isinstance(place, slice) else float(values[place])
            for field, place in self.places.items()
        }
        return Measurements(tick, **parts)

    def flatten(self, measurements: Measurements) -> Array:
        return np.hstack([getattr(measurements, field) for field in self.places])


@lru_cache(maxsize=16)
def measurement_names(vehicle: Vehicle) -> MeasurementNames:
    return MeasurementNames(vehicle)
