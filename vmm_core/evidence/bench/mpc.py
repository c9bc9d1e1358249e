"""A step of the highway pilot's MPC on OSQP, beside the same problem through IPOPT."""

import time
from collections.abc import Iterator
from typing import Any

import casadi as ca
import numpy as np

from vmm_core.evidence.bench import Comparison, UnavailableError
from vmm_core.evidence.bench._ipopt import Ipopt
from vmm_core.model.signals import TICK_S
from vmm_core.onboard.highway_pilot.block import SOLVE_TICKS, HighwayPilot
from vmm_core.onboard.highway_pilot.mpc import Mpc, Plan
from vmm_core.onboard.highway_pilot.problem import STAGE_S, Problem
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner
from vmm_core.simulation.setup import load_setup

# The busy parts of two scenarios: pulling out, passing and giving up; and the stop.
_DRIVES = (("highway-overtake", 15, 35), ("highway-emergency-stop", 32, 42))


def measure() -> Comparison:
    if not ca.has_nlpsol("ipopt"):
        raise UnavailableError("This CasADi was built without IPOPT.")
    rows = [row for drive in _DRIVES for row in _compared(*drive)]
    whole_s, ours_s, ipopt_s, model_s, steer_rad, force_mps2 = np.array(rows).T
    more = {
        "steps": len(rows),
        "whole_step_mean_ms": 1e3 * whole_s.mean(),
        "whole_step_p99_ms": 1e3 * np.percentile(whole_s, 99),
        "tenth_of_period_ms": 1e3 * STAGE_S / 10,
        "ipopt_with_its_model_ms": 1e3 * ipopt_s.mean(),
        "most_steer_difference_deg": np.degrees(np.abs(steer_rad).max()),
        "most_force_difference_mps2": np.abs(force_mps2).max(),
    }
    # IPOPT's model is interpreted and ours is compiled, so IPOPT is not charged for its model at all.
    baseline_ms = 1e3 * (ipopt_s - model_s).mean()
    what = "an MPC step as one QP, solved loosely"
    return Comparison(what, "ms", 1e3 * ours_s.mean(), baseline_ms, "IPOPT, warm-started and converged", more)


def _compared(scenario: str, from_s: float, to_s: float) -> Iterator[tuple[float, ...]]:
    """For each step: the times, and how far the two first inputs are apart."""
    graph = simulation_graph(load_setup(scenario, controller="allocation"))
    node, runner, seen = next(node for node in graph if node.name == "highway_pilot"), Runner(graph), []
    for tick in range(round(to_s / TICK_S)):
        runner.step(tick)
        if tick % SOLVE_TICKS == 0:
            seen.append((tick * TICK_S, HighwayPilot.Inputs(**node.read(runner.newest))))

    pilot, whole_s, problems = node.make(node.settings), [], []
    assert isinstance(pilot, HighwayPilot)
    for now_s, inputs in seen:
        start_s = time.process_time()
        pilot.step(now_s, inputs)
        if now_s >= from_s:
            whole_s.append(time.process_time() - start_s)
            problems.append((pilot.planner.problem, pilot.planner.guess))
    prediction = pilot.planner.prediction
    mpc = Mpc(pilot.planner.mpc.settings, prediction)
    ipopt = Ipopt(mpc.shape, prediction)
    ours = [_timed(mpc, *each) for each in problems]
    theirs = [(*_timed(ipopt, *each), ipopt.model_s) for each in problems]
    # The first solve of each sets it up.
    for step_s, (our_s, our), (their_s, their, model_s) in list(zip(whole_s, ours, theirs, strict=True))[1:]:
        steer_rad, motor_mps2, brake_mps2 = our.inputs[0] - their.inputs[0]
        yield step_s, our_s, their_s, model_s, steer_rad, motor_mps2 - brake_mps2


def _timed(solver: Any, problem: Problem, guess: Plan) -> tuple[float, Plan]:
    start_s = time.process_time()
    plan = solver.solve(problem, guess)
    if plan is None:
        raise UnavailableError(f"{type(solver).__name__} did not solve one of the problems.")
    return time.process_time() - start_s, plan
