"""What a signal map may name, and the units in which a DBC may give it."""

import difflib
import math
import re

from vmm_core.vehicle.vehicle import GRAVITY_MPS2

_UNIT, _AXLE, _WHEEL = "unit#.", "unit#.axle#.", ("unit#.axle#.left.", "unit#.axle#.right.")
# Any source that is on turns these on.
FLAGS = ("slip_control_active", "stability_control_active", "brake_switch")
INPUTS = (
    *FLAGS,
    *("speed_mps", "steer_rad", "steering_wheel_rad", "unit0.x_m", "unit0.y_m", "unit0.heading_rad"),
    *("accelerator_pedal", "brake_pedal", "asked_force_n", "asked_steer_rad", "gear", "reverse", "armed"),
    *("engine_speed_radps", "engine_torque_share", "clock_s"),
    *(_UNIT + name for name in ("yaw_rate_radps", "longitudinal_acceleration_mps2", "lateral_acceleration_mps2")),
    *(
        _UNIT + name
        for name in ("state_of_charge", "charge_limit_w", "discharge_limit_w", "articulation_rad", "load_n")
    ),
    _AXLE + "load_n",
    *(wheel + name for wheel in _WHEEL for name in ("wheel_speed_radps", "motor_torque_nm", "brake_torque_nm")),
)
COMMANDS = (
    *("steer_rad", "acceleration_mps2", _UNIT + "brake_share", _UNIT + "motor_share"),
    *(_AXLE + name for name in ("motor_torque_nm", "brake_torque_nm")),
    *(wheel + name for wheel in _WHEEL for name in ("motor_torque_nm", "brake_torque_nm")),
)

_DEGREE = math.pi / 180
# By the ending of a name: the factor to SI from each unit, as `_plain` spells it.
_FACTORS: dict[str, dict[str, float]] = {
    "mps": {"m/s": 1, "km/h": 1 / 3.6, "kph": 1 / 3.6, "kmh": 1 / 3.6, "mph": 0.44704},
    "mps2": {"m/s2": 1, "m/s/s": 1, "g": GRAVITY_MPS2},
    "rad": {"rad": 1, "deg": _DEGREE},
    "radps": {"rad/s": 1, "deg/s": _DEGREE, "rpm": math.pi / 30, "1/min": math.pi / 30},
    "s": {"s": 1, "ms": 0.001},
    "m": {"m": 1, "mm": 0.001, "km": 1000},
    "n": {"n": 1, "kn": 1000, "kg": GRAVITY_MPS2, "t": 1000 * GRAVITY_MPS2, "lb": 4.448222},
    "w": {"w": 1, "kw": 1000},
    "nm": {"nm": 1, "knm": 1000},
}
_NUMBER = {"": 1, "1": 1, "-": 1, "bit": 1, "%": 0.01}


def check_name(name: str, known: tuple[str, ...]) -> None:
    general = re.sub(r"(unit|axle)(0|[1-9]\d?|\{\w+\})(?=\.)", r"\1#", name)
    if "#" in name or (name not in known and general not in known):
        close = difflib.get_close_matches(general, known, n=1)
        hint = f"Did you mean {close[0]}?" if close else f"Known: {', '.join(known)}."
        raise ValueError(f"is not a name that vmm knows. {hint.replace('#', 'N')}")


def is_tread_speed(name: str, unit: str) -> bool:
    return name.endswith("wheel_speed_radps") and _plain(unit) in _FACTORS["mps"]


def factor_to_si(name: str, unit: str) -> float:
    """A wheel speed that is given as a road speed comes out in m/s."""
    factors = _FACTORS.get("mps" if is_tread_speed(name, unit) else name.rpartition("_")[2], _NUMBER)
    if _plain(unit) not in factors:
        found = f"is in {unit}" if unit else "has no unit in the DBC"
        raise ValueError(f"{found}. Give its `unit` as one of: {', '.join(filter(None, factors))}.")
    return factors[_plain(unit)]


def _plain(unit: str) -> str:
    unit = re.sub(r"[\s^*·]", "", unit.lower()).replace("²", "2").replace("sec", "s")
    return re.sub("°|degrees?", "deg", unit)
