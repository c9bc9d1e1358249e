"""The name of every single measured value, as faults, signal maps and tables spell it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import Array, Measurements
from vmm_core.model.vehicle.plausible import plausible
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import hint

NO_LIMIT_W = 1e7


class MeasurementNames:
    """Measurements as one flat vector. Names are like `speed_mps`, `unit1.articulation_rad`, `unit0.axle1.load_n` and
    `unit0.axle1.left.wheel_speed_radps`; axles are counted as in the vehicle file."""

    def __init__(self, vehicle: Vehicle) -> None:
        units = [f"unit{unit}." for unit in range(vehicle.unit_count)]
        axles, wheels = ([f"{name}." for name in names] for names in (vehicle.axle_names, vehicle.wheel_names))
        per_unit = ("yaw_rate_radps", "longitudinal_acceleration_mps2", "lateral_acceleration_mps2", "state_of_charge")
        owners: dict[str, str | list[str]] = {
            **dict.fromkeys(("speed_mps", "steer_rad", "slip_control_active", "stability_control_active"), ""),
            **dict.fromkeys(("x_m", "y_m", "heading_rad"), "unit0."),
            **dict.fromkeys(per_unit, units),
            **dict.fromkeys(("charge_limit_w", "discharge_limit_w"), units),
            "articulation_rad": units[1:],
            "load_n": axles,
            **dict.fromkeys(("wheel_speed_radps", "motor_torque_nm", "brake_torque_nm"), wheels),
            "kingpin_force_n": [units[coupling + 1] for coupling in vehicle.sensed_couplings],
        }
        self.names: list[str] = []
        self.places: dict[str, Any] = {}  # By field: an index into the vector, or a slice.
        for field, owner in owners.items():
            start = len(self.names)
            self.names += [owner + field] if isinstance(owner, str) else [each + field for each in owner]
            self.places[field] = start if isinstance(owner, str) else slice(start, len(self.names))
        self.index = {name: index for index, name in enumerate(self.names)}
        self.fields = [name.rpartition(".")[2] for name in self.names]
        self.most = np.array([plausible(name).sensor_most for name in self.names], float)  # Beyond it, out of range.

    def matching(self, name: str) -> NDArray[np.bool_]:
        """The values that a name stands for: one, a field, a part such as `unit0.axle1`, or all that are `towed`."""
        if name == "towed":
            return np.array([each.startswith("unit") and not each.startswith("unit0.") for each in self.names])
        found = np.array([each == name or each.startswith(f"{name}.") for each in self.names])
        found |= np.array(self.fields) == name
        if not found.any():
            raise ValueError(
                f"{name} is not a measured value of this vehicle. {hint(name, [*self.places, *self.names])}"
            )
        return found

    def spellings(self) -> list[str]:
        """All that `matching` takes."""
        parts = (name.rsplit(".", depth)[0] for name in self.names for depth in (1, 2, 3))
        return list(dict.fromkeys([*self.names, *self.fields, *parts, "towed"]))

    def vector(self, values: Mapping[str, float] | None = None) -> Array:
        """NaN but for these values."""
        vector = np.full(len(self.names), np.nan)
        for name, value in (values or {}).items():
            vector[self.index[name]] = value
        return vector

    def signal(self, tick: int, vector: Array) -> Measurements:
        values = vector.copy()
        parts: dict[str, Any] = {
            field: values[at] if type(at) is slice else values.item(at) for field, at in self.places.items()
        }
        return Measurements(tick, **parts)

    def flatten(self, measurements: Measurements) -> Array:
        return np.hstack([getattr(measurements, field) for field in self.places])


@lru_cache(maxsize=16)
def measurement_names(vehicle: Vehicle) -> MeasurementNames:
    return MeasurementNames(vehicle)
