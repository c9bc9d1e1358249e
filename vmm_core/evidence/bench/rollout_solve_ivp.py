"""Rollouts in SIMD lanes, beside SciPy's solve_ivp at its default settings on the same equations."""

import numpy as np
from scipy.integrate import solve_ivp

from vmm_core.evidence.bench import Comparison, least_s
from vmm_core.evidence.bench._rollouts import DURATION_S, WHAT, braking_runs, run_us
from vmm_core.model.dynamics.held_steering import HeldSteering
from vmm_core.model.dynamics.rollouts import Rows
from vmm_core.model.dynamics.scalar import Call
from vmm_core.model.signals import Array

_COUNT = 16


def measure() -> Comparison:
    runs, rows = braking_runs(4096)
    runs.layout.assign(rows, applied_n=rows[:, runs.layout["force_n"]])  # The forces' lag is no part of the equations.
    rates = Call(runs.model.rates)
    speeds_mps = [_final_speed_mps(runs, rates, row) for row in rows[:_COUNT]]
    difference_mps = np.abs(runs.run(rows[:_COUNT])[:, runs.layout["speed_mps"]] - speeds_mps).max()
    baseline_us = 1e6 * least_s(lambda: [_final_speed_mps(runs, rates, row) for row in rows[:_COUNT]]) / _COUNT
    name = "solve_ivp (RK45), with rates from CasADi's interpreter"
    more = {"most_difference_mps": float(difference_mps)}
    return Comparison(WHAT, "µs", run_us(runs, rows, "lanes"), baseline_us, name, more)


def _final_speed_mps(runs: HeldSteering, rates: Call, row: Rows) -> float:
    model, start = runs.model, runs.layout.view(row)
    state, inputs, parameters = rates.inputs
    parameters[:] = runs.parameters[0]
    inputs[:] = model.inputs.pack(
        steer_rad=start.held_steer_rad, motor_force_n=np.repeat(start.force_n / 2, 2), friction=start.friction
    )

    def rate(time_s: float, now: Array) -> Array:
        state[:] = now
        rates()
        return rates.outputs[0].copy()

    first = model.states.pack(**{name: getattr(start, name) for name in model.states.sizes})
    return float(solve_ivp(rate, (0, DURATION_S), first).y[model.states["speed_mps"], -1])
