"""What a signal map may name, and the units in which a DBC may give it."""

import re

from vmm_core.model.vehicle.vehicle import ANY_AXLE, ANY_UNIT, ANY_WHEELS
from vmm_core.support import units
from vmm_core.support.errors import hint

# Any source that is on turns these on.
FLAGS = ("slip_control_active", "stability_control_active", "brake_switch", "cruise_active", "brake_request_refused")
RETARDER = "retarder_share"
DEMAND = ("asked_force_n", "asked_steer_rad", "gear", "reverse", "armed")
TRAILER_DEMAND = "trailer_brake_demand"  # As a share of what the trailer's brakes are rated for.
LARGEST_COUNTS = (*FLAGS, RETARDER)  # Of all their sources, rather than the first that has a value.
INPUTS = (
    *FLAGS,
    *("speed_mps", "steer_rad", "steering_wheel_rad", "unit0.x_m", "unit0.y_m", "unit0.heading_rad"),
    *("accelerator_pedal", "brake_pedal", TRAILER_DEMAND, *DEMAND),
    *("engine_speed_radps", "engine_torque_share", "asked_torque_share", RETARDER, "clock_s"),
    *(ANY_UNIT + name for name in ("yaw_rate_radps", "longitudinal_acceleration_mps2", "lateral_acceleration_mps2")),
    *(ANY_UNIT + name for name in ("state_of_charge", "charge_limit_w", "discharge_limit_w")),
    *(ANY_UNIT + name for name in ("articulation_rad", "load_n", "kingpin_force_n")),
    ANY_AXLE + "load_n",
    *(wheel + name for wheel in ANY_WHEELS for name in ("wheel_speed_radps", "motor_torque_nm", "brake_torque_nm")),
)
COMMANDS = (
    *("steer_rad", "acceleration_mps2", ANY_UNIT + "brake_share", ANY_UNIT + "motor_share"),
    *(ANY_AXLE + name for name in ("motor_torque_nm", "brake_torque_nm")),
    *(wheel + name for wheel in ANY_WHEELS for name in ("motor_torque_nm", "brake_torque_nm")),
)


def check_name(name: str, known: tuple[str, ...]) -> None:
    general = re.sub(r"(unit|axle)(0|[1-9]\d?|\{\w+\})(?=\.)", r"\1#", name)
    if "#" in name or (name not in known and general not in known):
        raise ValueError(f"is not a name that vmm knows. {hint(general, known, 'Known').replace('#', 'N')}")


def is_tread_speed(name: str, unit: str) -> bool:
    return name.endswith("wheel_speed_radps") and units.factor(unit, "mps") is not None


def factor_to_si(name: str, unit: str) -> float:
    """A wheel speed that is given as a road speed comes out in m/s."""
    wanted = "mps" if is_tread_speed(name, unit) else units.split(name)[1]
    if (factor := units.factor(unit.strip() or "1", wanted)) is None:
        found = f"is in {unit}" if unit else "has no unit in the DBC"
        raise ValueError(f"{found}. Give its `unit` as one of: {units.spellings(wanted)}.")
    return factor
