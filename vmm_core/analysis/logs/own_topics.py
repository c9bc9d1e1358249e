"""vmm's own messages as named values."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.signal_names import NO_LIMIT_W
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.errors import InputError

Layout = tuple[list[str], Callable[[Any], Array]]
"""Names, and how to get their values from a message."""

TYPES = {
    "measurements": "Measurements",
    "state": "VehicleState",
    "motion_request": "MotionRequest",
    "road_friction": "RoadFriction",
    "plant_status": "PlantStatus",
    "actuator_command": "ActuatorCommand",
}
_PER_UNIT = ("yaw_rate_radps", "longitudinal_acceleration_mps2", "lateral_acceleration_mps2", "state_of_charge")
_LIMITS = ("charge_limit_w", "discharge_limit_w")
_POSE, _TORQUES = ("x_m", "y_m", "heading_rad"), ("motor_torque_nm", "brake_torque_nm")
_PER_WHEEL = ("wheel_load_n", *_TORQUES, "wheel_speed_radps")
_NONE = np.zeros(0)


class OtherLengthError(Exception):
    """An array of a message is not as long as in the first on its topic."""


def own_layout(topic: str, message: Any, vehicle: Vehicle | None) -> Layout:
    """For a topic of TYPES. Values per axle or wheel can be named only with a vehicle.

    A field that the message lacks, as that of another version of vmm may, is left out.
    """
    if topic == "motion_request":
        given = {"force_n": ["asked_"], "steer_rad": ["asked_"], "gear": [""], "armed": [""]}
        return _fields(message, given)
    if topic == "road_friction":
        return ["known_friction"], lambda m: np.array([m.friction])
    wheels = _wheels(message, vehicle)
    if topic == "plant_status":
        firsts = [each.start for each in vehicle.wheels_of] if vehicle else []
        own = [f"unit{unit}.force_x_n" for unit in range(len(firsts))]
        return (
            own,
            lambda m: np.add.reduceat(m.tyre_force_x_n, firsts) if len(m.tyre_force_x_n) == len(wheels) else _NONE,
        )
    if topic == "actuator_command":
        own, read = _fields(message, {"steer_rad": [""], **dict.fromkeys(_TORQUES, wheels)})
        return [f"command.{name}" for name in own], lambda m: read(m) * (1 if getattr(m, "engaged", True) else math.nan)

    units = [f"unit{unit}." for unit in range(len(message.yaw_rate_radps))]
    owners = dict.fromkeys(("speed_mps", "steer_rad", "slip_control_active"), [""])  # noqa: RUF024
    owners |= dict.fromkeys(_PER_UNIT, units) | dict.fromkeys(("wheel_speed_radps", *_TORQUES), wheels)
    owners |= {"articulation_rad": units[1:], **dict.fromkeys(_LIMITS, units)}
    if topic == "measurements":
        axles = [wheel.removesuffix("left.") for wheel in wheels[::2]]
        owners |= dict.fromkeys(_POSE, units[:1]) | {"load_n": axles, "stability_control_active": [""]}
        if sensors := len(getattr(message, "kingpin_force_n", ())):  # Without a vehicle, the first trailers have them.
            couplings = vehicle.sensed_couplings if vehicle else range(sensors)
            owners["kingpin_force_n"] = [units[1 + coupling] for coupling in couplings] * (len(couplings) == sensors)
        return _fields(message, owners)
    own, read = _fields(message, owners | dict.fromkeys(_POSE, units) | {"friction": ["known_"]})
    feels_grade = GRAVITY_MPS2 * np.array(["longitudinal" in name for name in own])
    most = np.array([NO_LIMIT_W if name.endswith(_LIMITS) else math.inf for name in own])

    def as_measured(message: Any) -> Array:
        values, grade = read(message), getattr(message, "grade", 0)
        return (
            np.minimum(values, most) + feels_grade * grade / math.hypot(1, grade) if len(values) == len(own) else values
        )

    return own, as_measured


def _wheels(message: Any, vehicle: Vehicle | None) -> list[str]:
    per_wheel = next((getattr(message, field) for field in _PER_WHEEL if hasattr(message, field)), None)
    if vehicle is None or per_wheel is None:
        return []
    if len(per_wheel) != 2 * vehicle.axle_count:
        raise InputError(
            f"The bag is of a vehicle with {len(per_wheel) // 2} axles, but {vehicle.name} has {vehicle.axle_count}."
        )
    return [f"{wheel}." for wheel in vehicle.wheel_names]


def _fields(first: Any, owners: dict[str, list[str]]) -> Layout:
    owners = {field: each for field, each in owners.items() if hasattr(first, field)}
    fields = [(field, len(each) == 1) for field, each in owners.items() if each]

    def read(message: Any) -> Array:
        parts = [np.ravel(getattr(message, field)) if single else getattr(message, field) for field, single in fields]
        return np.concatenate(parts, dtype=float)

    return [owner + field for field, each in owners.items() for owner in each], read
