"""Errors of the estimated state in closed loop, through three sets of sensors."""

import math
from itertools import product
from typing import Any

from vmm_core.evidence.setups.estimation import SENSOR_SETS, column, record, rms_error
from vmm_core.evidence.validation import Aim, Findings
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.world.referee import FAILURES
from vmm_core.support.tasks import run_tasks

SCENARIOS = ("friction-drop", "brake-in-turn", "s-curve", "sine-with-dwell")
SEEDS = 5

_ERRORS = {
    "speed_kmh": ("speed_mps", 3.6),
    "side_slip_deg": ("side_slip_rad", math.degrees(1)),
    "articulation_deg": ("articulation_rad", math.degrees(1)),
    "coupling_x_kn": ("coupling_force_x_n", 1e-3),
    "coupling_y_kn": ("coupling_force_y_n", 1e-3),
}
_AIMS = {"speed_kmh": 0.5, "side_slip_deg": 1, "articulation_deg": 1, "mass_percent": 5}


def run(seed: int, share: float) -> Findings:
    """Each error is a run's root mean square, and the worst over the seeds."""
    cases = list(product(SCENARIOS, SENSOR_SETS))[:: 1 if share > 0.1 else 5]
    seeds = range(seed, seed + math.ceil(share * SEEDS))
    tasks = [(*case, each) for case in cases for each in seeds]
    results = iter(list(run_tasks(_drive, tasks, label="Estimating", processes=True)))
    rows: list[dict[str, Any]] = []
    lost = 0
    for scenario, sensors in cases:
        runs = [next(results) for _ in seeds]
        lost += sum(each["outcome"] in FAILURES for each in runs)
        outcomes = ", ".join(sorted({each["outcome"] for each in runs}))
        worst = {name: max(each[name] for each in runs) for name in (*_ERRORS, "mass_percent")}
        least_friction = min(each["least_friction"] for each in runs)
        rows.append(
            {"scenario": scenario, "sensors": sensors, "outcome": outcomes, **worst, "least_friction": least_friction}
        )
    aims = [Aim(f"Worst error of {name}", max(row[name] for row in rows), most=most) for name, most in _AIMS.items()]
    aims.append(Aim("Runs lost", lost, 0, 0))
    return Findings(list(rows[0]), [list(row.values()) for row in rows], {"seeds": len(seeds), "rows": rows}, aims)


def _drive(task: tuple[str, str, int]) -> dict[str, Any]:
    scenario, sensors, seed = task
    overrides = {"sensors": "realistic", "seed": seed, "sensor_model": SENSOR_SETS[sensors]}
    drive = record(load_setup(scenario, overrides=overrides))
    states = drive.signals["state"]
    return {
        "outcome": drive.outcome,
        **{name: scale * rms_error(states, drive.truth, field) for name, (field, scale) in _ERRORS.items()},
        "mass_percent": 100 * abs(states[-1].mass_kg / drive.setup.plant_vehicle.mass_kg - 1),
        "least_friction": float(column(states, "friction").min()),
    }
