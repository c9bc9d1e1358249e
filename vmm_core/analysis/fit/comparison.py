"""Set the starting and the fitted vehicle beside a log. Each drives it again as its file stands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vmm_core.analysis.fit.misfit import rms
from vmm_core.analysis.fit.problem import CIRCUMSTANCES, Problem
from vmm_core.analysis.fit.stretches import POINT_S, Stretch
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle


@dataclass(frozen=True)
class Curve:
    """One signal of one log, as logged and as each vehicle gives it."""

    name: str
    log: int
    time_s: Array
    logged: Array
    start: Array
    fitted: Array


@dataclass(frozen=True)
class Agreement:
    """Root mean squares of one signal in all logs: its own about its mean, and what each vehicle leaves unexplained."""

    signal: float
    start: float
    fitted: float


def compare(start: Vehicle, fitted: Vehicle, stretches: Sequence[Stretch]) -> list[Curve]:
    """What is not known of the road, and the sensors' offsets and delays, are chosen to suit each vehicle best."""
    stretches = sorted(stretches, key=lambda each: (each.log, each.start_s))
    residuals = []
    for vehicle in (start, fitted):
        problem = Problem(vehicle, stretches, [], only=CIRCUMSTANCES)
        point = np.zeros(problem.size)
        problem.reweigh(point, model_is_wrong=False)
        residuals.append(problem.unexplained(problem.solve(point)))
    starts_s = np.array([each.start_s for each in stretches])
    return [
        Curve(
            s.name, s.log, starts_s[s.stretch] + (s.point + 0.5) * POINT_S, s.logged, s.logged - one, s.logged - other
        )
        for s, one, other in zip(problem.signals, *residuals, strict=True)
    ]


def agreement(curves: Sequence[Curve]) -> dict[str, Agreement]:
    found = {}
    for name in dict.fromkeys(curve.name for curve in curves):
        errors = [
            c.logged - [np.full_like(c.logged, c.logged.mean()), c.start, c.fitted] for c in curves if c.name == name
        ]
        found[name] = Agreement(*map(rms, np.hstack(errors)))
    return found
