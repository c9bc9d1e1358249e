"""The values that a log may give: their names, and what each can physically be."""

import math
import re
from typing import NamedTuple

from vmm_core.can import quantities
from vmm_core.files import units

KNOWN = (
    *(name for name in quantities.INPUTS if name != "clock_s"),
    *(f"unit#.{name}" for name in ("x_m", "y_m", "heading_rad", "force_x_n", "charge_limit_w", "discharge_limit_w")),
    *(f"unit#.axle#.{side}.wheel_speed_mps" for side in ("left", "right")),
    "known_friction",
    "command.steer_rad",
    *(f"command.unit#.axle#.{side}.{kind}_torque_nm" for side in ("left", "right") for kind in ("motor", "brake")),
)
# Loggers often record these only when they change.
STEADY = ("gear", "reverse", "armed", "known_friction", *quantities.FLAGS)

_BY_STEM = {units.split(name)[0]: name for name in reversed(KNOWN)}
_OTHER_STEMS = {
    "vehicle_speed": "speed",
    "steering_wheel_angle": "steering_wheel",
    "articulation": "unit1.articulation",
    "articulation_angle": "unit1.articulation",
    **{stem: f"unit0.{stem}" for stem in ("x", "y", "heading", "yaw_rate")},
    **{stem: f"unit0.{stem}" for stem in ("lateral_acceleration", "longitudinal_acceleration")},
}


class Plausible(NamedTuple):
    most: float = math.inf  # In size.
    jump: float = math.inf  # Away from its neighbours and back, in no time.
    rate_per_s: float = 0.0  # What each second between samples adds to that.


_PLAUSIBLE = {
    "speed_mps": Plausible(70, 3, 10),
    "steer_rad": Plausible(1.6, 0.2, 1),
    "asked_steer_rad": Plausible(1.6),
    "steering_wheel_rad": Plausible(30, 4, 20),
    "yaw_rate_radps": Plausible(5, 0.4, 2),
    "articulation_rad": Plausible(math.pi, 0.2, 1),
    "lateral_acceleration_mps2": Plausible(30, 10),
    "longitudinal_acceleration_mps2": Plausible(30, 10),
    "wheel_speed_radps": Plausible(500),
    "wheel_speed_mps": Plausible(150),
    "known_friction": Plausible(2),
    **dict.fromkeys(("x_m", "y_m"), Plausible(1e8, 50, 70)),
    **dict.fromkeys(("accelerator_pedal", "brake_pedal", "state_of_charge"), Plausible(1.05)),
    **dict.fromkeys(("asked_force_n", "force_x_n", "load_n", "motor_torque_nm", "brake_torque_nm"), Plausible(5e6)),
}


def plausible(name: str) -> Plausible:
    return _PLAUSIBLE.get(name.rpartition(".")[2], Plausible(1e12))


def unit_of(name: str) -> str:
    return units.split(name)[1]


def name_for(stem: str, unit: str) -> str | None:
    """vmm's name for a column such as `Yaw rate [deg/s]`, given as `units.split` parts it."""
    stem = _OTHER_STEMS.get(stem, stem)
    name = _BY_STEM.get(re.sub(r"(unit|axle)(0|[1-9]\d?)(?=\.)", r"\1#", stem))
    if name is None:
        return None
    if stem.endswith("wheel_speed") and units.factor(unit, "mps"):
        return f"{stem}_mps"
    return f"{stem}_{unit_of(name)}".rstrip("_")


def in_order(name: str) -> tuple[bool, bool, str]:
    """A key that sorts names as a trace has them: the whole combination's first, then unit by unit."""
    return name.startswith("command"), name.startswith("unit"), {"speed_mps": "0", "steer_rad": "1"}.get(name, name)
