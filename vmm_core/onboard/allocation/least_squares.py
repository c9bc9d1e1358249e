"""One front for the QP solvers: minimise |matrix @ x - target|² within bounds and half-planes.

Both solvers stop by iterations and never by time, so a run gives the same numbers on a busy machine. Scale the
variables to about 1 first.
"""

import math
from importlib import import_module
from typing import Any, Literal, NamedTuple

import daqp
import numpy as np

from vmm_core.model.signals import Array

Solver = Literal["osqp", "daqp"]

_UNBOUNDED = 1e30
_TOLERANCE = 1e-7


class Terms(NamedTuple):
    """The arguments of `LeastSquares.solve`. The half-planes are rows @ x <= row_most."""

    matrix: Array
    target: Array
    least: Array
    most: Array
    rows: Array | None = None
    row_most: Array | None = None


class _Quadratic(NamedTuple):
    """Minimise x @ hessian @ x / 2 + gradient @ x. The limits run over x, and then over rows @ x."""

    hessian: Array
    gradient: Array
    rows: Array
    lower: Array
    upper: Array


class LeastSquares:
    """Keeps what it can from call to call. Pass the same `matrix` object, unchanged, for as long as it holds."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        if solver == "osqp":
            import_module("osqp")  # It takes many ticks, so not when it is first needed.
        self._matrix: Array | None = None
        self._osqp: _Osqp | None = None
        self._active: _ActiveSet | None = None

    def solve(
        self,
        matrix: Array,
        target: Array,
        least: Array,
        most: Array,
        rows: Array | None = None,
        row_most: Array | None = None,
    ) -> Array | None:
        """The solution, within its bounds exactly; None if there is none or it was not found."""
        if matrix is not self._matrix:
            self._matrix, self._hessian, self._to_gradient = matrix, matrix.T @ matrix, -matrix.T
            self._no_rows = np.empty((0, len(least)))
        gradient = self._to_gradient.dot(target)
        problem = _Quadratic(self._hessian, gradient, self._no_rows, least, most)
        if rows is not None and row_most is not None:
            lower, upper = np.concatenate([least, np.full(len(rows), -_UNBOUNDED)]), np.concatenate([most, row_most])
            problem = _Quadratic(self._hessian, gradient, np.ascontiguousarray(rows), lower, upper)
        in_order = np.count_nonzero(problem.lower <= problem.upper) == len(problem.upper)
        if not (in_order and math.isfinite(gradient.dot(gradient) + np.vdot(problem.rows, problem.rows))):
            return None
        x = self._by_osqp(problem) if self._solver == "osqp" else _by_daqp(problem)[0]
        return None if x is None else np.minimum(np.maximum(x, least), most)

    def _by_osqp(self, problem: _Quadratic) -> Array | None:
        """The constraints that were active last time mostly still are, which is quick to prove."""
        if self._osqp is None or self._osqp.shape != problem.rows.shape:
            self._osqp, self._active = _Osqp(problem), None
        if self._active and (x := self._active.optimum(problem)) is not None:
            return x
        # OSQP's answer is approximate, so it serves to name the active constraints. DAQP settles what that leaves open.
        if (multipliers := self._osqp.multipliers(problem)) is not None:
            self._active = _ActiveSet(multipliers)
            if (x := self._active.optimum(problem)) is not None:
                return x
        x, multipliers = _by_daqp(problem)
        self._active = None if x is None else _ActiveSet(multipliers)
        return x


def _by_daqp(problem: _Quadratic) -> tuple[Array | None, Array]:
    """The solution, and the multiplier of each constraint."""
    hessian, gradient, rows, lower, upper = problem
    x, cost, status, info = daqp.solve(hessian, gradient, rows, upper, lower, iter_limit=500)
    return x if status == 1 and math.isfinite(cost) else None, info["lam"]


class _ActiveSet:
    """The constraints that have a multiplier: positive at their upper side, negative at their lower."""

    def __init__(self, multipliers: Array) -> None:
        self._held = np.flatnonzero(np.abs(multipliers) > 1e-6)
        self._signs = np.sign(multipliers[self._held])
        self._places = self._held + len(multipliers) * (self._signs > 0)

    def optimum(self, problem: _Quadratic) -> Array | None:
        """The solution on these constraints, if it meets the conditions of Karush, Kuhn and Tucker."""
        hessian, gradient, rows, lower, upper = problem
        size, constraints = len(gradient), np.concatenate([np.eye(len(gradient)), rows])
        system = np.zeros((size + len(self._held),) * 2)
        system[:size, :size], system[size:, :size] = hessian, constraints[self._held]
        system[:size, size:] = system[size:, :size].T
        try:
            unknowns = np.linalg.solve(
                system, np.concatenate([-gradient, np.concatenate([lower, upper])[self._places]])
            )
        except np.linalg.LinAlgError:
            return None
        x, multipliers = unknowns[:size], unknowns[size:]
        values = constraints.dot(x)
        margins = np.concatenate([multipliers * self._signs, values - lower, upper - values])
        independent = unknowns.dot(unknowns) < 1e16  # Not if two of the constraints say the same.
        return x if independent and margins.min() > -_TOLERANCE else None


class _Osqp:
    """Every entry of the matrices is stored, zero or not, so that later problems fit the same pattern."""

    def __init__(self, problem: _Quadratic) -> None:
        import osqp
        from scipy import sparse

        hessian, gradient, rows, lower, upper = problem
        self.shape = rows.shape
        self._triangle = np.tril_indices(len(hessian))  # Of a symmetric matrix: its upper triangle, column by column.
        triangle = sparse.csc_matrix(np.triu(np.ones_like(hessian)))
        constraints = sparse.csc_matrix(np.vstack([np.eye(len(hessian)), np.ones_like(rows)]))
        triangle.data, constraints.data = self._entries(problem)
        options = {
            "eps_abs": 1e-5,
            "eps_rel": 1e-6,
            "max_iter": 200,
            "check_termination": 10,
            "adaptive_rho_interval": 50,
        }
        self._solver: Any = osqp.OSQP(algebra="builtin")
        self._solver.setup(triangle, gradient, constraints, lower, upper, verbose=False, **options)

    def multipliers(self, problem: _Quadratic) -> Array | None:
        of_hessian, of_constraints = self._entries(problem)
        self._solver.update(q=problem.gradient, l=problem.lower, u=problem.upper, Px=of_hessian, Ax=of_constraints)
        result = self._solver.solve(raise_error=False)
        if result.info.status == "interrupted":
            raise KeyboardInterrupt  # OSQP takes the signal for itself while it solves.
        return result.y if result.info.status == "solved" else None

    def _entries(self, problem: _Quadratic) -> tuple[Array, Array]:
        return problem.hessian[self._triangle], np.vstack([np.ones(self.shape[1]), problem.rows]).ravel(order="F")
