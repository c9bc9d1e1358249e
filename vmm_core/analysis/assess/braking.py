"""Full braking in a turn, on the plant, with the truck's own anti-lock control and nothing of vmm's."""

from dataclasses import replace

import numpy as np

from vmm_core.analysis.assess.case import Case, Curve, Family, per_unit, readings
from vmm_core.analysis.assess.manoeuvre import Manoeuvre, drive, eased
from vmm_core.analysis.assess.steady import outside_m
from vmm_core.model.dynamics.effects import PLANT

_EASING_S = 6.0
_BRAKE_AT_S = 12.0
_LONGEST_STOP_S = 90.0


def measure(case: Case) -> Family:
    vehicle, turn = case.vehicle, case.limits.braking_in_turn
    effects = replace(PLANT, **{**case.switches, "tyre": "magic-formula", "wheel_spin": True})
    manoeuvre = Manoeuvre(
        _BRAKE_AT_S + _LONGEST_STOP_S,
        turn.speed_kmh / 3.6,
        turn.friction,
        eased(1 / turn.radius_m, _EASING_S),
        braking=lambda time_s: time_s > _BRAKE_AT_S,
        longest_step_s=0.002,
    )
    run = drive(vehicle, effects, manoeuvre)
    braking = run.time_s >= min(_BRAKE_AT_S, run.time_s[-1])
    offtracking_m = outside_m(run, turn.radius_m)[braking]
    last_axles = [axles.stop - 1 for axles in vehicle.axles_of]
    lines = per_unit(vehicle, offtracking_m[:, last_axles])
    found = readings(
        effects,
        run.failure or ("does not stop" if run.x.speed_mps[-1] > 1 else None),
        braking_offtracking_m=np.abs(offtracking_m).max(),
        braking_distance_m=np.abs(np.diff(run.axle_places_m[braking, 0])).sum(),
    )
    if run.time_s[-1] < _BRAKE_AT_S:
        found = [replace(reading, note="before braking") for reading in found]
    return Family(
        "Braking in a turn",
        f"Every brake fully on from {turn.speed_kmh:g} km/h, on a radius of {turn.radius_m:g} m and friction "
        f"{turn.friction:g}.",
        found,
        [Curve("Off-tracking", "Time, s", "Last axle outside the path, m", run.time_s[braking] - _BRAKE_AT_S, lines)],
        run,
        None if run.failure else float(run.time_s[braking][np.argmax(np.abs(offtracking_m).max(axis=1))]),
    )
