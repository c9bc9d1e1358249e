"""One allocation over the 11 actuators of a 6x4 tractor, beside SciPy's lsq_linear on the same problem."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import lsq_linear

from vmm_core.evidence.bench import Comparison, least_s
from vmm_core.evidence.setups.allocation_problems import SOLVERS, unit_problems
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.allocation.least_squares import Terms

_PROBLEMS = 200


def measure() -> Comparison:
    problems = list(unit_problems(load_vehicle("tractor-e-trailer"), 0, _PROBLEMS, np.random.default_rng(1)))

    def cost_us(solve: Callable[[Terms], object], repeats: int = 5) -> float:
        return 1e6 * least_s(lambda: [solve(terms) for terms in problems], repeats) / len(problems)

    def by_scipy(terms: Terms, method: str) -> object:
        return lsq_linear(terms.matrix, terms.target, (terms.least, terms.most), method=method)

    more = {
        "osqp_us": cost_us(SOLVERS["osqp"], 1),
        "lsq_linear_default_method_us": cost_us(partial(by_scipy, method="trf"), 1),
    }
    ours_us, theirs_us = cost_us(SOLVERS["daqp"]), cost_us(partial(by_scipy, method="bvls"))
    return Comparison("an allocation, 11 actuators", "µs", ours_us, theirs_us, "lsq_linear, by its faster method", more)
