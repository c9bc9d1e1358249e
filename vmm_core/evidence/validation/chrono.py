"""vmm's plant, from a data sheet alone, beside the multibody truck of Project Chrono 7."""

from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.evidence.setups.vehicles import QUICK_SHARE
from vmm_core.evidence.validation import Aim, Findings, off_by_percent
from vmm_core.model.signals import TICK_S
from vmm_core.simulation.plants.chrono_library import chrono_folder
from vmm_core.simulation.plants.lookup import OWN
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.trace.figures import LIFTED_N
from vmm_core.simulation.trace.trace import Trace
from vmm_core.support.errors import InputError

CHRONO = "chrono-kraz"  # The plant, and its vehicle file.
STEADY = ("unit0.yaw_rate_radps", "unit1.articulation_rad", "unit0.roll_rad", "unit1.roll_rad")
_STEER_DEG = 2.8  # At 50 km/h this gives 1.7 m/s².
# At 60 km/h the lateral acceleration rises by 0.2 m/s² each second, slowly enough for the turn to stay steady.
_SPIRAL = [{"radius_m": 120, "turn_deg": 10}, {"length_m": 390, "transition": True}, {"radius_m": 40, "turn_deg": 90}]


def run(seed: int, share: float) -> Findings:
    try:
        chrono_folder()
    except InputError as reason:
        return Findings(
            ("not run",), [(str(reason),)], {"not_run": str(reason)}, [Aim("Off Chrono's, %", None, most=10)]
        )
    theirs, ours = steady_turn(CHRONO), steady_turn(OWN)
    pairs = {name: (theirs[name], ours[name]) for name in STEADY}
    if share > QUICK_SHARE:
        pairs["wheel_lift_mps2"] = wheel_lift_mps2(CHRONO), wheel_lift_mps2(OWN)
    rows = [(name, chrono, own, round(100 * (own / chrono - 1), 1)) for name, (chrono, own) in pairs.items()]
    figures = {name: {"chrono": chrono, "ours": own} for name, (chrono, own) in pairs.items()}
    aims = [
        Aim(f"{name}, off Chrono's, %", off_by_percent(own, chrono), most=25 if "roll" in name else 10)
        for name, (chrono, own) in pairs.items()
    ]
    return Findings(("measure", "Chrono", "ours", "difference, %"), rows, figures, aims)


def steady_turn(plant: str) -> dict[str, float]:
    """Means over the last second. Both trucks get the same command, and each steering gives way as it will."""
    trace = _drive(plant, CHRONO, 50, [], duration_s=8, driver=[{"at_s": 0, "steer_deg": _STEER_DEG}])
    return {name: float(trace[name][-round(1 / TICK_S) :].mean()) for name in STEADY}


def wheel_lift_mps2(plant: str, vehicle: str | Path = CHRONO) -> float:
    """The trailer's lateral acceleration when the first wheel leaves the road, in a bend that tightens."""
    trace = _drive(plant, vehicle, 60, _SPIRAL, driver=[])
    first = np.flatnonzero(trace["least_wheel_load_n"] < LIFTED_N)[0]
    return float(trace["speed_mps"][first] * trace["unit1.yaw_rate_radps"][first])


def _drive(plant: str, vehicle: str | Path, speed_kmh: float, segments: list[Any], **keys: Any) -> Trace:
    overrides = {"road.friction": 0.8, "road.segments": segments, "start.speed_kmh": speed_kmh} | keys
    return simulate(load_setup("brake-in-turn", vehicle, "conventional", overrides, plant=plant)).trace
