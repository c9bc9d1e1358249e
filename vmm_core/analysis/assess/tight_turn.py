"""A tight turn to the left at walking pace: the road it takes, and the friction it needs."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from vmm_core.analysis.assess.case import Case, Curve, Family, readings
from vmm_core.analysis.assess.manoeuvre import Manoeuvre, Run, drive, drive_axles
from vmm_core.model.signals import Array

SPEED_MPS = 5 / 3.6
_LEAD_IN_S = 2.0


def measure(case: Case) -> Family:
    vehicle, turn, effects = case.vehicle, case.limits.tight_turn, case.saturating()
    units, half_width_m = vehicle.units, vehicle.units.width_m / 2
    radius_m, length_m = turn.radius_m - half_width_m[0], float((units.front_x_m - units.rear_x_m).sum())
    turning_s = np.radians(turn.turn_deg) * radius_m / SPEED_MPS

    def curvature_per_m(time_s: Array) -> Array:
        """Each end of the arc is eased over 0.2 s, so that its angle does not depend on the samples."""
        return np.clip(0.5 + 5 * np.minimum(time_s - _LEAD_IN_S, _LEAD_IN_S + turning_s - time_s), 0, 1) / radius_m

    duration_s = _LEAD_IN_S + turning_s + (length_m + 10) / SPEED_MPS
    run = drive(vehicle, effects, Manoeuvre(duration_s, SPEED_MPS, case.limits.friction, curvature_per_m))
    outer_corner_m = run.body_places_m(units.front_x_m, -half_width_m)[:, 0]
    inner_sides_m = [run.body_places_m(x_m, half_width_m) for x_m in np.linspace(units.rear_x_m, units.front_x_m, 30)]
    tails_m = run.body_places_m(units.rear_x_m, -half_width_m)
    demands = {"steer": _demand(run, vehicle.axles.front), "drive": _demand(run, drive_axles(vehicle))}
    settled = run.time_s >= min(_LEAD_IN_S / 2, run.time_s[-1])
    return Family(
        "Tight turn",
        f"{turn.turn_deg:g}° to the left on an outer radius of {turn.radius_m:g} m, at 5 km/h.",
        readings(
            effects,
            run.failure,
            swept_path_m=_furthest_m(np.array(inner_sides_m)[:, ::5], outer_corner_m, length_m),
            frontal_swing_m=_furthest_m(outer_corner_m, run.axle_places_m[:, 0], length_m) - half_width_m[0],
            tail_swing_m=max((-tails_m.imag - half_width_m).max(), 0),
            steer_friction_demand=demands["steer"][settled].max(),
            drive_friction_demand=demands["drive"][settled].max(),
        ),
        [Curve("Friction demand", "Distance, m", "Force over load", SPEED_MPS * run.time_s, demands)],
        run,
        None if run.failure else _LEAD_IN_S + turning_s + 0.3 * length_m / SPEED_MPS,
    )


def _furthest_m(points_m: Any, trace_m: Any, length_m: float) -> float:
    """The greatest distance of any point from a trace, continued straight at both ends. Places are x + iy."""
    if len(trace_m) < 2 or not np.isfinite(points_m).all():
        return np.nan
    beyond_m = np.arange(0, 2 * length_m, 0.05)
    exit_m = trace_m[-1] + beyond_m * np.exp(1j * np.angle(trace_m[-1] - trace_m[-2]))
    trace, points = (np.ravel(each) for each in (np.concatenate([trace_m[0] - beyond_m, trace_m, exit_m]), points_m))
    return float(KDTree(np.c_[trace.real, trace.imag]).query(np.c_[points.real, points.imag])[0].max())


def _demand(run: Run, axles: Any) -> Array:
    """The resultant of these axles' tyre forces over their load; of the unit that needs most, if on several."""
    unit_of, y = run.vehicle.axles.unit, run.y
    forces_n = (y.tyre_force_x_n + 1j * y.tyre_force_y_n) * np.exp(1j * np.repeat(y.axle_angle_rad, 2, axis=1))
    groups = [np.repeat(axles & (unit_of == unit), 2) for unit in np.unique(unit_of[axles])]
    return np.max([np.abs(forces_n @ wheels) / (y.wheel_load_n @ wheels) for wheels in groups], axis=0)
