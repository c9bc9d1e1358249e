"""The runs that the rollout benchmarks share: braking in a turn, on the two-track level."""

import numpy as np

from vmm_core.evidence.bench import Comparison, UnavailableError, least_s
from vmm_core.model.dynamics.effects import TWO_TRACK
from vmm_core.model.dynamics.held_steering import HeldSteering
from vmm_core.model.dynamics.rollouts import Engine, Rows
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.support.compiler import compiler

DURATION_S = 4.0
WHAT = f"a run of {DURATION_S:g} s in SIMD lanes of single precision, on one core"


def braking_runs(count: int) -> tuple[HeldSteering, Rows]:
    """All are stable and last equally long, so any few of them cost what as many others do."""
    if not compiler():
        raise UnavailableError("there is no C compiler")
    runs, random = HeldSteering(load_vehicle("tractor-semitrailer"), TWO_TRACK), np.random.default_rng(1)
    rows, _ = runs.steady_turns(random.uniform(12, 20, count), random.uniform(0.3, 1.2, count), 0.4)
    force_n = -random.uniform(0, 0.15, (count, 1)) * runs.vehicles[0].axles.load_n
    runs.layout.assign(rows, duration_s=DURATION_S, force_n=force_n)
    return runs, rows


def run_us(runs: HeldSteering, rows: Rows, engine: Engine) -> float:
    return 1e6 * least_s(lambda: runs.run(rows, engine=engine, threads=1)) / len(rows)


def beside(engine: Engine, name: str, count: int) -> Comparison:
    runs, rows = braking_runs(4096)
    ours, theirs = (runs.run(rows[:count], engine=each)[:, runs.layout["speed_mps"]] for each in ("lanes", engine))
    ours_us = run_us(runs, rows, "lanes")
    more = {"step_ns": 1e3 * ours_us * runs.step_s / DURATION_S, "most_difference_mps": float(abs(ours - theirs).max())}
    return Comparison(WHAT, "µs", ours_us, run_us(runs, rows[:count], engine), name, more)
