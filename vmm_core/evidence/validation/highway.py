"""The manoeuvres of Felez et al. (2018): following, the emergency stop, the sinusoidal road and overtaking."""

from dataclasses import replace
from typing import Any

import numpy as np

from vmm_core.evidence.validation import Aim, Findings, if_whole
from vmm_core.simulation.runner import Run, simulate
from vmm_core.simulation.setup import Setup, load_setup
from vmm_core.simulation.trace.trace_columns import overtakings
from vmm_core.simulation.world.traffic import OtherVehicles

_SETTLED_S = 15
PUBLISHED = {
    "stop_min_gap_m": 40,
    "stop_recovered_share": 0.4,
    "curves_max_error_m": 0.05,
    "overtake_min_state_of_charge": 0.7,
}


def run(seed: int, share: float) -> Findings:
    """A share of the study is that share of each run."""
    follow, stop, curves, overtake = (
        simulate(shortened(load_setup(f"highway-{name}"), share))
        for name in ("follow", "emergency-stop", "curves", "overtake")
    )
    completed, aborted = overtakings(overtake.trace["manoeuvre"])
    raised = overtake.trace["unit0.pantograph_height"] > 0
    figures = {
        **_gap_errors(follow),
        "stop_min_gap_m": stop.summary["min_gap_m"],
        "stop_consumed_kwh": float(stop.trace["consumed_kwh"][-1]),
        "stop_recovered_kwh": stop.summary["regenerated_kwh"],
        "stop_recovered_share": stop.summary["regenerated_kwh"] / float(stop.trace["consumed_kwh"][-1]),
        "curves_max_error_m": curves.summary["max_path_error_m"],
        "overtakings_completed": completed,
        "overtakings_aborted": aborted,
        "overtake_min_state_of_charge": overtake.summary["min_state_of_charge"],
        "overtake_max_offset_with_pantograph_up_m": float(np.abs(overtake.trace["path_error_m"][raised]).max()),
    }
    aims = [
        Aim("Error of the gap at a steady speed, m", figures["follow_settled_error_m"], most=1),
        Aim("Least gap in the emergency stop, m", figures["stop_min_gap_m"], least=PUBLISHED["stop_min_gap_m"]),
        Aim("Error on the sinusoidal road, m", figures["curves_max_error_m"], most=PUBLISHED["curves_max_error_m"]),
        Aim("Overtakings completed", completed, 1, 1),
        Aim("Overtakings aborted", aborted, 1, 1),
        Aim("Least charge", figures["overtake_min_state_of_charge"], least=PUBLISHED["overtake_min_state_of_charge"]),
    ]
    rows = [[*item, PUBLISHED.get(item[0])] for item in figures.items()]
    return Findings(["figure", "ours", "published"], rows, figures, if_whole(share, aims))


def shortened(setup: Setup, share: float, shortest_s: float = 3.0) -> Setup:
    whole_s = setup.scenario.duration_s
    duration_s = min(max(share * whole_s, shortest_s), whole_s)
    return replace(setup, scenario=setup.scenario.model_copy(update={"duration_s": duration_s}))


def _gap_errors(run: Run) -> dict[str, Any]:
    """From 40 m + 1.5 s × the speed in the leader's script: at any time, and once that speed has been steady."""
    leader = OtherVehicles(run.setup.scenario.traffic, run.setup.road, run.setup.vehicle).courses[0]
    time_s = run.trace["time_s"]
    _, _, speed_mps, _, acceleration_mps2, *_ = np.array([leader.at(now_s) for now_s in time_s.tolist()]).T
    error_m = run.trace["gap_m"] - (40 + 1.5 * speed_mps)
    settled = time_s - np.maximum.accumulate(time_s * (acceleration_mps2 != 0)) >= _SETTLED_S
    return {
        "follow_settled_error_m": float(np.abs(error_m[settled]).max()) if settled.any() else None,
        "follow_most_too_close_m": float(max(-error_m.min(), 0)),
        "follow_most_too_far_m": float(error_m[time_s >= min(_SETTLED_S, time_s[-1])].max()),
    }
