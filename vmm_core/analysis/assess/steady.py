"""Steady running at speed: off-tracking in a turn and on a bank, and the rollover threshold."""

from dataclasses import replace
from typing import Any

import numpy as np

from vmm_core.analysis.assess.case import Case, Curve, Family, Reading, per_unit, readings
from vmm_core.analysis.assess.lane_change import unit_load_transfer
from vmm_core.analysis.assess.manoeuvre import LIFTED, Failure, Manoeuvre, Run, drive, eased
from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle

_EASING_S = 10.0
_SETTLED_S = 25.0
_RISE_MPS3 = 0.02
_MOST_MPS2 = 15.0


def outside_m(run: Run, radius_m: float) -> Array:
    """Times by axles: how far outside the circle on which the first axle is meant to run, turning left."""
    course = np.exp(1j * (run.y.heading_rad[:, 0] + run.y.axle_angle_rad[:, 0] + np.arctan(run.y.slip[:, 0])))
    centre_m = run.axle_places_m[:, 0] + 1j * course * (radius_m - run.path_error_m)
    return np.abs(run.axle_places_m - centre_m[:, None]) - radius_m


def measure(case: Case) -> Family:
    turn, straight = case.limits.steady_turn, case.limits.banked_straight
    threshold, curve = _rollover_threshold(case)
    return Family(
        "Steady running",
        f"A turn of {turn.radius_m:g} m radius at {turn.lateral_acceleration_mps2:g} m/s², and at a speed that rises "
        f"until a unit tips. A straight banked by {straight.bank_percent:g}% at {straight.speed_kmh:g} km/h.",
        [*_steady_offtracking(case, threshold), threshold, *_bank_offtracking(case)],
        [curve],
    )


def _steady_offtracking(case: Case, threshold: Reading) -> list[Reading]:
    turn, effects = case.limits.steady_turn, case.effects()
    speed_mps = np.sqrt(turn.lateral_acceleration_mps2 * turn.radius_m)
    manoeuvre = Manoeuvre(_SETTLED_S, speed_mps, case.limits.friction, eased(1 / turn.radius_m, _EASING_S))
    run = drive(case.vehicle, effects, manoeuvre)
    offtracking_m = outside_m(run, turn.radius_m)[:, -1] + run.path_error_m
    tips = isinstance(threshold.value, float) and threshold.value < turn.lateral_acceleration_mps2
    failure = "rolled over" if tips else run.failure or _unsettled(run, offtracking_m)
    return readings(effects, failure, steady_offtracking_m=offtracking_m[-1])


def _bank_offtracking(case: Case) -> list[Reading]:
    straight, effects = case.limits.banked_straight, case.effects()
    bank_rad = eased(np.arctan(straight.bank_percent / 100), _EASING_S)
    run = drive(case.vehicle, effects, Manoeuvre(_SETTLED_S, straight.speed_kmh / 3.6, straight.friction, 0, bank_rad))
    offtracking_m = np.ptp(run.y.axle_y_m, axis=1)
    return readings(effects, run.failure or _unsettled(run, offtracking_m), bank_offtracking_m=offtracking_m[-1])


def _unsettled(run: Run, offtracking_m: Array) -> Failure | None:
    earlier, last = (np.ptp(part) for part in np.array_split(offtracking_m[run.time_s > _EASING_S + 3], 2))
    return "unstable" if last > max(earlier, 0.005) else None


def _rollover_threshold(case: Case) -> tuple[Reading, Curve]:
    """Tyres are linear here, so that a low load tips rather than slides."""
    vehicle, radius_m = case.vehicle, case.limits.steady_turn.radius_m
    effects = replace(case.effects(roll=True, wheel_lift=True), tyre="linear", wheel_spin=False)
    first_mps2 = min(0.7 * vehicle.wheel_lift_mps2, _MOST_MPS2 / 2)

    def speed_mps(time_s: Array) -> Array:
        return np.sqrt(radius_m * (first_mps2 + _RISE_MPS3 * np.maximum(time_s - _EASING_S, 0)))

    duration_s = _EASING_S + (_MOST_MPS2 - first_mps2) / _RISE_MPS3
    run = drive(vehicle, effects, Manoeuvre(duration_s, speed_mps, 1.0, eased(1 / radius_m, _EASING_S)))
    lateral_mps2 = run.y.ground_speed_mps[:, :2].mean(axis=1) ** 2 * (1 + run.y.slip[:, 0] ** 2) / radius_m
    tipping = np.max([run.load_transfer(wheels) for wheels in _roll_stiff_wheels(vehicle, effects)], axis=0) > LIFTED
    end = int(np.argmax(tipping)) if tipping.any() else len(tipping) - 1
    failure = None if run.failure == "rolled over" else run.failure
    if lateral_mps2[end] < 1.2 * first_mps2:  # No wheel lifts this early in a steady turn, so it was not steady.
        failure = failure or "unstable"
    lifting = np.abs(run.y.load_transfer).max(axis=1) >= 1
    note = f"the first wheel lifts at {lateral_mps2[np.argmax(lifting)]:.2f}" if lifting.any() else "or more"
    shown = (run.time_s > _EASING_S) & (run.time_s <= run.time_s[end])
    lines = per_unit(vehicle, unit_load_transfer(run)[shown])
    return (
        Reading("rollover_threshold_mps2", failure or float(lateral_mps2[end]), effects, "" if failure else note),
        Curve("Towards rollover", "Lateral acceleration, m/s²", "Load transfer ratio", lateral_mps2[shown], lines),
    )


def _roll_stiff_wheels(vehicle: Vehicle, effects: Effects) -> list[Any]:
    """The wheels of each row of units whose couplings pass on a roll moment."""
    free = vehicle.couplings.roll_stiffness_nm_per_rad * effects.roll_stiff_couplings == 0
    row = np.concatenate([[0], np.cumsum(free)])[np.repeat(vehicle.axles.unit, 2)]
    return [row == each for each in np.unique(row)]
