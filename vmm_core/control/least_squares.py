"""One front for the QP solvers: minimise |matrix @ x - target|² within bounds and half-planes.

Both solvers stop by iterations and never by time, so a run gives the same numbers on a busy machine. Scale the
variables to about 1 first.
"""

import math
from importlib import import_module
from typing import Any, Literal, NamedTuple

import daqp
import numpy as np

from vmm_core.signals import Array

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


class _Limits(NamedTuple):
    """The bounds, then the rows."""

    lower: Array
    upper: Array


class LeastSquares:
    """Keeps what it can from call to call. Pass the same `matrix` and `rows` objects, unchanged, while they hold."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        if solver == "osqp":
            import_module("osqp")  # It takes many ticks, so not when it is first needed.
        self._matrix: Array | None = None
        self._rows: Array | None = None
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
        if matrix is not self._matrix or rows is not self._rows:
            self._prepare(matrix, rows)
        gradient, limits = self._to_gradient.dot(target), _Limits(least, most)
        if row_most is not None:
            limits = _Limits(np.concatenate([least, self._row_least]), np.concatenate([most, row_most]))
        in_order = np.count_nonzero(limits.lower <= limits.upper) == len(limits.upper)
        if not (in_order and self._finite and math.isfinite(gradient.dot(gradient))):
            return None
        x = self._by_osqp(gradient, limits) if self._solver == "osqp" else self._by_daqp(gradient, limits)[0]
        return None if x is None else np.minimum(np.maximum(x, least), most)

    def _prepare(self, matrix: Array, rows: Array | None) -> None:
        self._matrix, self._rows = matrix, rows
        self._hessian, self._to_gradient = matrix.T @ matrix, -matrix.T
        self._planes = np.empty((0, matrix.shape[1])) if rows is None else np.ascontiguousarray(rows)
        self._row_least = np.full(len(self._planes), -_UNBOUNDED)
        self._finite = math.isfinite(self._hessian.sum() + self._planes.sum())
        if self._active:
            same_size = self._active.constraints.shape == (sum(self._planes.shape), matrix.shape[1])
            self._active = _ActiveSet(self._hessian, self._planes, self._active.sides) if same_size else None

    def _by_daqp(self, gradient: Array, limits: _Limits) -> tuple[Array | None, Array]:
        x, cost, status, info = daqp.solve(
            self._hessian, gradient, self._planes, limits.upper, limits.lower, iter_limit=500
        )
        return x if status == 1 and math.isfinite(cost) else None, info["lam"]

    def _by_osqp(self, gradient: Array, limits: _Limits) -> Array | None:
        """The constraints that were active last time mostly still are, which is quick to prove."""
        if self._active and (x := self._active.optimum(gradient, limits)) is not None:
            return x
        if self._osqp is None or self._osqp.shape != self._planes.shape:
            self._osqp = _Osqp(self._hessian, self._planes, gradient, limits)
        # OSQP's answer is approximate, so it serves to name the active constraints. DAQP settles what that leaves open.
        self._hold(self._osqp.multipliers(self._hessian, self._planes, gradient, limits))
        if self._active and (x := self._active.optimum(gradient, limits)) is not None:
            return x
        x, multipliers = self._by_daqp(gradient, limits)
        self._hold(None if x is None else multipliers)
        return x

    def _hold(self, multipliers: Array | None) -> None:
        sides = None if multipliers is None else np.sign(multipliers) * (np.abs(multipliers) > 1e-6)
        self._active = None if sides is None else _ActiveSet(self._hessian, self._planes, sides)


class _ActiveSet:
    """Constraints held at their upper (1) or lower (-1) side, with the inverse of their Karush-Kuhn-Tucker matrix."""

    def __init__(self, hessian: Array, planes: Array, sides: Array) -> None:
        self.sides, self.constraints = sides, np.vstack([np.eye(len(hessian)), planes])
        held = np.flatnonzero(sides)
        self._signs, self._places = sides[held], held + len(sides) * (sides[held] > 0)
        size = len(hessian)
        system = np.zeros((size + len(held),) * 2)
        system[:size, :size], system[size:, :size] = hessian, self.constraints[held]
        system[:size, size:] = self.constraints[held].T
        try:
            self._inverse = np.linalg.inv(system)
        except np.linalg.LinAlgError:
            self._inverse = np.full_like(system, np.inf)
        self._usable = np.abs(self._inverse).max() < 1e7  # Not if some of the constraints say the same.

    def optimum(self, gradient: Array, limits: _Limits) -> Array | None:
        """The solution, if it is the one on these constraints."""
        if not self._usable:
            return None
        unknowns = self._inverse.dot(np.concatenate([-gradient, np.concatenate(limits).take(self._places)]))
        x, multipliers = unknowns[: len(gradient)], unknowns[len(gradient) :]
        values = self.constraints.dot(x)
        margins = np.concatenate([multipliers * self._signs, values - limits.lower, limits.upper - values])
        return x if margins.min() > -_TOLERANCE else None


class _Osqp:
    """Every entry of the matrices is stored, zero or not, so that later problems fit the same pattern."""

    def __init__(self, hessian: Array, planes: Array, gradient: Array, limits: _Limits) -> None:
        import osqp
        from scipy import sparse

        self.shape, self._hessian, self._planes = planes.shape, hessian, planes
        triangle = sparse.csc_matrix(np.triu(np.ones_like(hessian)))
        constraints = sparse.csc_matrix(np.vstack([np.eye(len(hessian)), np.ones_like(planes)]))
        triangle.data, constraints.data = self._entries()
        accuracy = {"eps_abs": 1e-5, "eps_rel": 1e-6, "max_iter": 200, "check_termination": 10}
        self._solver: Any = osqp.OSQP(algebra="builtin")
        self._solver.setup(
            triangle, gradient, constraints, *limits, verbose=False, adaptive_rho_interval=50, **accuracy
        )

    def multipliers(self, hessian: Array, planes: Array, gradient: Array, limits: _Limits) -> Array | None:
        if hessian is not self._hessian or planes is not self._planes:
            self._hessian, self._planes = hessian, planes
            self._solver.update(**dict(zip(("Px", "Ax"), self._entries(), strict=True)))
        self._solver.update(q=gradient, l=limits.lower, u=limits.upper)
        result = self._solver.solve(raise_error=False)
        if result.info.status == "interrupted":
            raise KeyboardInterrupt  # OSQP takes the signal for itself while it solves.
        return result.y if result.info.status == "solved" else None

    def _entries(self) -> tuple[Array, Array]:
        """Column by column. A symmetric matrix's lower triangle by rows is its upper one by columns."""
        size = len(self._hessian)
        return self._hessian[np.tril_indices(size)], np.vstack([np.ones(size), self._planes]).ravel(order="F")
