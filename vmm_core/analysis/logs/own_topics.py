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


def own_layout(topic: str, message: Any, vehicle: Vehicle | None) -> Layout:
    """For a topic of TYPES. Values per axle or wheel can be named only with a vehicle."""
    if topic == "motion_request":
        own = ["asked_force_n", "asked_steer_rad", "gear", "armed"]
        return own, lambda m: np.array([m.force_n, m.steer_rad, m.gear, m.armed], dtype=float)
    if topic == "road_friction":
        return ["known_friction"], lambda m: np.array([m.friction])
    wheels = _wheels(message.wheel_load_n if topic == "plant_status" else message.motor_torque_nm, vehicle)
    if topic == "plant_status":
        firsts = [each.start for each in vehicle.wheels_of] if vehicle else []
        own = [f"unit{unit}.force_x_n" for unit in range(len(firsts))]
        return own, lambda m: np.add.reduceat(m.tyre_force_x_n, firsts)
    if topic == "actuator_command":
        own, read = _fields({"steer_rad": [""], **dict.fromkeys(_TORQUES, wheels)})
        return [f"command.{name}" for name in own], lambda m: read(m) * (1 if m.engaged else math.nan)

    units = [f"unit{unit}." for unit in range(len(message.yaw_rate_radps))]
    owners = dict.fromkeys(("speed_mps", "steer_rad", "slip_control_active"), [""])  # noqa: RUF024
    owners |= dict.fromkeys(_PER_UNIT, units) | dict.fromkeys(("wheel_speed_radps", *_TORQUES), wheels)
    owners |= {"articulation_rad": units[1:], **dict.fromkeys(_LIMITS, units)}
    if topic == "measurements":
        axles = [wheel.removesuffix("left.") for wheel in wheels[::2]]
        return _fields(owners | dict.fromkeys(_POSE, units[:1]) | {"load_n": axles, "stability_control_active": [""]})
    own, read = _fields(owners | dict.fromkeys(_POSE, units) | {"friction": ["known_"]})
    feels_grade = GRAVITY_MPS2 * np.array(["longitudinal" in name for name in own])
    most = np.array([NO_LIMIT_W if name.endswith(_LIMITS) else math.inf for name in own])
    return own, lambda m: np.minimum(read(m), most) + feels_grade * m.grade / math.hypot(1, m.grade)


def _wheels(per_wheel: Array, vehicle: Vehicle | None) -> list[str]:
    if vehicle is None:
        return []
    if len(per_wheel) != 2 * vehicle.axle_count:
        raise InputError(
            f"The bag is of a vehicle with {len(per_wheel) // 2} axles, but {vehicle.name} has {vehicle.axle_count}."
        )
    return [f"{wheel}." for wheel in vehicle.wheel_names]


def _fields(owners: dict[str, list[str]]) -> Layout:
    fields = [(field, len(each) == 1) for field, each in owners.items() if each]

    def read(message: Any) -> Array:
        parts = [np.ravel(getattr(message, field)) if single else getattr(message, field) for field, single in fields]
        return np.concatenate(parts, dtype=float)

    return [owner + field for field, each in owners.items() for owner in each], read
