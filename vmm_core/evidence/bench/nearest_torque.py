"""Algorithm 1 of Andersson and Hansson (2022) on 250,000 points, beside 5,000. Theirs took nine times as long."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from vmm_core.evidence.bench import Comparison, least_s
from vmm_core.model.envelope.nearest import ARTICULATION_WINDOW_RAD, SPEED_WINDOW_MPS, NearestSafeTorque
from vmm_core.model.envelope.torque_table import Points
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.envelope.cache import torque_envelope_for

_QUERIES = 1000


def measure() -> Comparison:
    envelope = torque_envelope_for(load_vehicle("tractor-e-trailer"))
    random = np.random.default_rng(1)
    table = random.permutation(np.column_stack(envelope.safe_points()))
    # States near points that both sizes hold, so that neither is quick for having nothing to find.
    spread = np.array([[0, -SPEED_WINDOW_MPS, -ARTICULATION_WINDOW_RAD, -500, -500, 0], [0.09, 0, 0, 500, 500, 0]])
    states = table[:_QUERIES] + random.uniform(spread[0], spread[1], (_QUERIES, 6))
    states[:, 1:3] = states[:, 1:3].clip(0)
    few, many = (Points(*table[:count].T.copy()) for count in (5_000, 250_000))
    ours = [_cost_us(NearestSafeTorque(points, envelope.friction).torque_nm, states.tolist()) for points in (few, many)]
    printed = [_cost_us(partial(by_filtering, points), states[:50].tolist()) for points in (few, many)]
    more = {"filtering_5000_us": printed[0], "filtering_250000_us": printed[1]}
    return Comparison("a lookup among 250,000 points", "µs", ours[1], ours[0], "among 5,000", more)


def by_filtering(
    points: Points, friction: float, speed_mps: float, articulation_rad: float, x_n: float, y_n: float, *, driving: bool
) -> float | None:
    """The algorithm step by step as the thesis has it, for a left turn."""
    like = points.friction == points.friction.max(where=points.friction <= friction, initial=-1)
    like &= (speed_mps <= points.speed_mps) & (points.speed_mps <= speed_mps + SPEED_WINDOW_MPS)
    like &= articulation_rad <= points.articulation_rad
    like &= points.articulation_rad <= articulation_rad + ARTICULATION_WINDOW_RAD
    distance_n = np.hypot(points.coupling_force_x_n[like] - x_n, points.coupling_force_y_n[like] - y_n)
    return next((float(nm) for nm in points.torque_nm[like][distance_n.argsort()] if (nm >= 0) == driving), None)


def _cost_us(lookup: Callable[..., object], states: Sequence[Sequence[float]]) -> float:
    return 1e6 * least_s(lambda: [lookup(*state[:5], driving=state[5] >= 0) for state in states]) / len(states)
