"""One case of Xie and Pei (2024), section 4.1: corner steadily, then brake with the steering held.

Times count from the start of braking. At t0 the yaw rate has left the steered one (equation 3.13), t1 is the first
warning, and t2 the start of the warning that is nearest to t0.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, Signal
from vmm_core.onboard.jackknife_predictor.block import PERIOD_TICKS
from vmm_core.simulation.driver.events import DriverEvent
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.road.description import Segment
from vmm_core.simulation.runner import Run, Runner, simulate
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.referee import FAILURES

SETTLING_S = 6.0
LOST_YAW_RATE_RADPS = 0.1
_END_SPEED_MPS = 2.0
_LONGEST_BRAKING_S = 120.0


class Case(NamedTuple):
    speed_kmh: float
    steer_rad: float
    braking_n: float

    def applied_to(self, setup: Setup) -> Setup:
        """It starts in about that turn, and settles with the speed held. The driver then has no limiter to obey."""
        scenario, vehicle = setup.scenario, setup.plant_vehicle
        arc = Segment(radius_m=float(vehicle.wheelbase_m[0]) / self.steer_rad, turn_deg=1440)
        road = scenario.road.model_copy(update={"segments": (arc,), "points": None})
        braking_s = vehicle.mass_kg * (self.speed_kmh / 3.6 - _END_SPEED_MPS) / self.braking_n
        changes = {
            "road": road,
            "start": scenario.start.model_copy(update={"speed_kmh": self.speed_kmh}),
            "duration_s": SETTLING_S + min(braking_s, _LONGEST_BRAKING_S),
            "driver": (
                DriverEvent(at_s=0, steer_deg=math.degrees(self.steer_rad)),
                DriverEvent(at_s=SETTLING_S, force_n=-self.braking_n),
            ),
        }
        driver = setup.controller.driver_model.model_copy(update={"limit_lateral_acceleration": False})
        controller = setup.controller.model_copy(update={"driver_model": driver})
        return replace(setup, scenario=scenario.model_copy(update=changes), road=road.build(), controller=controller)


def unguarded_figures(run: Run) -> dict[str, Any]:
    trace, tick = run.trace, min(round(SETTLING_S / TICK_S), len(run.trace) - 1)
    speed_mps, yaw_rate_radps = trace["speed_mps"], trace["unit0.yaw_rate_radps"]
    steered_radps = speed_mps * trace["steer_rad"] / run.setup.plant_vehicle.wheelbase_m[0]
    departed = np.flatnonzero(np.abs(yaw_rate_radps - steered_radps) >= LOST_YAW_RATE_RADPS)
    lost = trace.outcome in FAILURES
    # A swinging trailer or a rollover need not show in the tractor's yaw rate. The end of the run then stands for t0.
    t0_s = _since_braking(departed[0] if len(departed) else len(trace) - 1) if lost else None
    return {"unguarded": trace.outcome, "radius_m": float(speed_mps[tick] / yaw_rate_radps[tick]), "t0_s": t0_s}


def watch_then_act(unguarded: Setup, guarded: Sequence[Setup]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """As in the thesis, each predictor first only watches the unguarded run, and then acts in a run of its own."""
    recording: list[tuple[str, Signal]] = []
    own = unguarded_figures(simulate(unguarded, lambda topic, signal: recording.append((topic, signal))))
    rows, outcomes = [], {}
    for index, setup in enumerate(guarded):
        ticks = _warning_starts(setup, recording)
        first, settings = ticks[0] if ticks else None, setup.controller.jackknife_predictor
        assert settings
        # A redistribution that is full and stays depends on nothing but when it starts.
        latches = settings.redistribute == "fully" and not settings.release_per_s
        key = first if latches and (first is None or _since_braking(first) >= 0) else f"run {index}"
        if key not in outcomes:
            outcomes[key] = own["unguarded"] if key is None else simulate(setup).trace.outcome
        rows.append(_verdict(own, ticks, outcomes[key]))
    return own, rows


def act(setup: Setup, unguarded: dict[str, Any]) -> dict[str, Any]:
    """A controller that acts before it warns is judged by the warnings of its own run."""
    trace = simulate(setup).trace
    ticks = np.flatnonzero(np.diff(trace["warning"], prepend=0) > 0).tolist() if "warning" in trace else []
    return _verdict(unguarded, ticks, trace.outcome)


def _warning_starts(setup: Setup, recording: Sequence[tuple[str, Signal]]) -> list[int]:
    runner = Runner([node for node in simulation_graph(setup) if node.name == "jackknife_predictor"])
    ticks, warned = [], False
    for topic, signal in recording:
        runner.newest[topic] = signal
        if topic == "actuator_command" and signal.tick % PERIOD_TICKS == 0:
            runner.step(signal.tick)
            before, warned = warned, runner.newest["jackknife_risk"].warning
            ticks += [signal.tick] * (warned and not before)
    return ticks


def _verdict(unguarded: dict[str, Any], warning_ticks: Sequence[int], outcome: str) -> dict[str, Any]:
    t0_s, starts_s = unguarded["t0_s"], [_since_braking(tick) for tick in warning_ticks]
    t2_s = min(starts_s, key=lambda start_s: abs(start_s - t0_s)) if starts_s and t0_s is not None else None
    prevented = None if t0_s is None else outcome not in FAILURES
    return unguarded | timing(t0_s, starts_s[0] if starts_s else None, t2_s, prevented) | {"outcome": outcome}


def timing(t0_s: float | None, t1_s: float | None, t2_s: float | None, prevented: bool | None) -> dict[str, Any]:
    """Equation 4.1; negative is early. What only a lost case has is None for a stable one, and the reverse."""
    delta_t1_s, delta_t2_s = (None if t0_s is None or at_s is None else round(at_s - t0_s, 2) for at_s in (t1_s, t2_s))
    return {
        "t0_s": t0_s,
        "t1_s": t1_s,
        "t2_s": t2_s,
        "delta_t1_s": delta_t1_s,
        "delta_t2_s": delta_t2_s,
        "predicted": None if t0_s is None else delta_t1_s is not None and delta_t1_s < 0,
        "prevented": prevented,
        "false_alarm": t1_s is not None if t0_s is None else None,
    }


def _since_braking(tick: int) -> float:
    return round(float(tick * TICK_S - SETTLING_S), 2)
