"""Both allocators' problems, by both solvers, against SciPy: random demands and bounds on every bundled vehicle."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vmm_core.evidence.setups.allocation_problems import SOLVERS, by_scipy, combination_problems, unit_problems
from vmm_core.evidence.setups.vehicles import studied_vehicles
from vmm_core.evidence.validation import Aim, Findings
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.allocation.least_squares import SCALE_N, Solution, Terms

_PROBLEMS_EACH = 200
_HEADER = ("allocator", "solver", "problems", "unsolved", "most_difference_n", "most_beyond_a_limit_n")


def run(seed: int, share: float) -> Findings:
    random, count = np.random.default_rng(seed), max(round(share * _PROBLEMS_EACH), 2)
    problems: dict[str, list[Terms]] = {"unit": [], "combination": []}
    for vehicle in map(load_vehicle, studied_vehicles()):
        problems["combination"] += combination_problems(vehicle, count, random)
        for unit in range(vehicle.unit_count):
            problems["unit"] += unit_problems(vehicle, unit, count, random)
    rows = [
        [allocator, solver, len(own), *_compared(solve, own)]
        for allocator, own in problems.items()
        for solver, solve in SOLVERS.items()
    ]
    named: list[dict[str, Any]] = [dict(zip(_HEADER, row, strict=True)) for row in rows]
    aims = [
        Aim("Largest difference from SciPy's forces, N", max(row["most_difference_n"] for row in named), most=1),
        Aim("Furthest beyond a limit, N", max(row["most_beyond_a_limit_n"] for row in named), most=1),
        Aim("Problems unsolved, %", max(100 * row["unsolved"] / row["problems"] for row in named), most=0.1),
    ]
    return Findings(_HEADER, rows, {"rows": named}, aims)


def _compared(solve: Callable[[Terms], Solution], problems: list[Terms]) -> tuple[int, float, float]:
    unsolved, difference, beyond = 0, 0.0, 0.0
    for terms in problems:
        x, found = solve(terms)
        if not found:
            unsolved += 1
            continue
        difference = max(difference, np.abs(x - by_scipy(terms)).max())
        beyond = max(beyond, *(terms.least - x), *(x - terms.most))
        if terms.rows is not None and terms.row_most is not None:
            beyond = max(beyond, *(terms.rows @ x - terms.row_most))
    return unsolved, float(SCALE_N * difference), float(SCALE_N * beyond)
