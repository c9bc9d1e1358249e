"""Minimise |matrix @ x - target|² within bounds and half-planes, by DAQP or by OSQP.

Both stop by iterations and never by time, so a run gives the same numbers on a busy machine. Scale the variables to
about 1 first. A compiled block calls the DAQP that comes with CasADi. OSQP is called from Python, so a block that is
set to use it is interpreted. DAQP settles what OSQP leaves open.
"""

from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import casadi
import numpy as np

from vmm_core.model.signals import Array
from vmm_core.support.tracing.program import TRACING, Routine
from vmm_core.support.tracing.traced import call
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, only_if, where

Solver = Literal["osqp", "daqp"]

SCALE_N = 1e4  # The allocators give their forces in this unit, which makes them about 1.
MOST_ITERATIONS = 100  # Of DAQP, which adds or drops one constraint in each.
DAQP_HEADERS = Path(casadi.__file__).parent / "include" / "daqp"
DAQP_LIBRARY = Path(casadi.__file__).with_name("libdaqpstat.a")
DAQP_LICENCE = Path(casadi.__file__).parent / "include" / "licenses" / "daqp-external" / "LICENSE"
_UNBOUNDED = 1e30
# Tight, since the weights span a factor of a million. Its polishing would print to standard output.
_OSQP = {"eps_abs": 1e-11, "eps_rel": 1e-11, "max_iter": 4000, "adaptive_rho_interval": 25}


class Terms(NamedTuple):
    """The half-planes are rows @ x <= row_most. One whose bound is infinite is not in use."""

    matrix: Number
    target: Number
    least: Number
    most: Number
    rows: Number = None
    row_most: Number = None


class Solution(NamedTuple):
    x: Number  # Within its bounds exactly.
    found: Flag  # If not, there is none or the solver gave up, and `x` means nothing.


def least_squares(terms: Terms, solver: Solver = "daqp") -> Solution:
    matrix, target, least, most, rows, row_most = terms
    if rows is None:
        rows, row_most = np.zeros((0, len(least))), np.zeros(0)
    hessian, gradient = matrix.T @ matrix, -(target @ matrix)
    finite = np.isfinite(hessian.sum() + gradient.sum() + rows.sum())
    in_order = (least <= most).all() & (row_most > -np.inf).all()
    solve = _by_daqp_in_c if TRACING.get() else _by_osqp if solver == "osqp" else _by_daqp
    x, found = only_if(
        finite & in_order, lambda: solve(hessian, gradient, least, most, rows, row_most), (least, np.False_)
    )
    found = found & np.isfinite(x).all()
    return Solution(where(found, clamp(x, least, most), least), found)


def _by_daqp_in_c(
    hessian: Number, gradient: Number, least: Number, most: Number, rows: Number, row_most: Number
) -> Any:
    template, routine = "quadratic_program({0}, {1}, {2}, {3}, {4}, {5}, {6}, {7});", _routine(len(least), len(rows))
    x, found = call(template, [(len(least),), ()], hessian, gradient, least, most, rows, row_most, routine=routine)
    return x, found > 0


@cache
def _routine(variables: int, rows: int) -> Routine:
    sizes = f"#define VARIABLES {variables}\n#define ROWS {rows}\n#define MOST_ITERATIONS {MOST_ITERATIONS}\n"
    source = sizes + Path(__file__).with_name("quadratic_program.h").read_text()
    stack_bytes = 16 * (variables + rows + 8) * (variables + 4)
    return Routine(
        casadi.__version__ + source, lambda: source, stack_bytes, (f"-I{DAQP_HEADERS.parent}", str(DAQP_LIBRARY))
    )


def _by_daqp(hessian: Array, gradient: Array, least: Array, most: Array, rows: Array, row_most: Array) -> Any:
    import daqp

    lower, upper = _limits(least, most, row_most)
    x, _, status, _ = daqp.solve(
        hessian, gradient, np.ascontiguousarray(rows), upper, lower, iter_limit=MOST_ITERATIONS
    )
    return x, np.bool_(status == 1)


def _by_osqp(hessian: Array, gradient: Array, least: Array, most: Array, rows: Array, row_most: Array) -> Any:
    import osqp
    from scipy.sparse import csc_matrix

    solver, constraints = osqp.OSQP(), csc_matrix(np.vstack([np.eye(len(least)), rows]))
    solver.setup(csc_matrix(hessian), gradient, constraints, *_limits(least, most, row_most), verbose=False, **_OSQP)
    result = solver.solve(raise_error=False)
    if result.info.status == "interrupted":
        raise KeyboardInterrupt  # OSQP takes the signal for itself while it solves.
    if result.info.status == "solved":
        return result.x, np.True_
    return _by_daqp(hessian, gradient, least, most, rows, row_most)


def _limits(least: Array, most: Array, row_most: Array) -> tuple[Array, Array]:
    """Over the variables, and then over the rows."""
    return np.append(least, np.full(len(row_most), -_UNBOUNDED)), np.append(most, np.minimum(row_most, _UNBOUNDED))
