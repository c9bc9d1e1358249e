"""The values that a log may give: their names and units."""

import re

from vmm_core.model.vehicle.vehicle import ANY_UNIT, ANY_WHEELS
from vmm_core.onboard.can import quantities
from vmm_core.support import units

KNOWN = (
    *(name for name in quantities.INPUTS if name != "clock_s"),
    *(ANY_UNIT + name for name in ("x_m", "y_m", "heading_rad", "force_x_n", "charge_limit_w", "discharge_limit_w")),
    *(f"{wheel}wheel_speed_mps" for wheel in ANY_WHEELS),
    "known_friction",
    "command.steer_rad",
    *(f"command.{wheel}{kind}_torque_nm" for wheel in ANY_WHEELS for kind in ("motor", "brake")),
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
