"""One step of the predictor at its most costly: a 3 s fan, and a second one to find the redistribution."""

from dataclasses import replace

from vmm_core.evidence.bench import Comparison, least_s
from vmm_core.model.signals import TICK_S
from vmm_core.onboard.jackknife_predictor.block import PERIOD_TICKS
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner
from vmm_core.simulation.setup import load_setup

_STEPS = 50
_BRAKING_N = -20_000.0


def measure() -> Comparison:
    allowed_ms = 1e3 * PERIOD_TICKS * TICK_S / 20
    ours_ms, more = _step_ms("electric-tractor-semitrailer"), {"a_double_ms": _step_ms("a-double")}
    return Comparison("a prediction over 3 s", "ms", ours_ms, allowed_ms, "a twentieth of its period", more)


def _step_ms(vehicle: str) -> float:
    graph = simulation_graph(load_setup("brake-in-turn", vehicle, "predictor"))
    loop, predictor = Runner(graph), Runner([node for node in graph if node.name == "jackknife_predictor"])
    for tick in range(100):
        loop.step(tick)
    predictor.newest.update(loop.newest, motion_request=replace(loop.newest["motion_request"], force_n=_BRAKING_N))
    return 1e3 * least_s(lambda: list(map(predictor.step, [0] * _STEPS))) / _STEPS
