"""The trace's columns for traffic, electrical power and the pilot, in runs that have them."""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import Any

from vmm_core.control.highway_pilot import MANOEUVRES, SOLVER_STATES
from vmm_core.signals import Array


def highway_columns(newest: Mapping[str, Any]) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    if traffic := newest.get("traffic"):
        parts["gap_m"] = [traffic.gap_m]
    if power := newest.get("power_flow"):
        parts["consumed_kwh"] = [power.consumed_kwh]
        parts["unit{}.line_power_w"], parts["unit{}.battery_power_w"] = power.line_power_w, power.battery_power_w
        parts["unit{}.motor_power_w"], parts["unit{}.pantograph_height"] = power.motor_power_w, power.pantograph_height
    if pilot := newest.get("pilot_status"):
        parts["manoeuvre"], parts["solver"] = [MANOEUVRES.index(pilot.manoeuvre)], [SOLVER_STATES.index(pilot.solver)]
        parts["desired_speed_mps"], parts["desired_gap_m"] = [pilot.desired_speed_mps], [pilot.desired_gap_m]
        parts["path_offset_m"] = [pilot.path_offset_m]
    return parts


def overtakings(manoeuvre: Array) -> tuple[int, int]:
    """How many were completed and how many aborted, from that column."""
    changes = list(pairwise(MANOEUVRES[int(index)] for index, _ in groupby(manoeuvre.tolist())))
    return changes.count(("passing", "returning")), changes.count(("passing", "aborting"))
