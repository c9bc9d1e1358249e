"""One front for the QP solvers: minimise |matrix @ x - target|² within bounds and half-planes.

Both solvers stop by iterations and never by time, so a run gives the same numbers on a busy machine. Scale the
variables to about 1 first.
"""

from typing import Any, Literal

import numpy as np

from vmm_core.signals import Array

Solver = Literal["osqp", "daqp"]

_UNBOUNDED = 1e30


class LeastSquares:
    """Keeps its solver's workspace from call to call, so give it problems of one size."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._osqp: Any = None
        self._matrix: Array | None = None

    def solve(
        self,
        matrix: Array,
        target: Array,
        least: Array,
        most: Array,
        rows: Array | None = None,
        row_most: Array | None = None,
    ) -> Array | None:
        """The solution, within its bounds exactly; None if there is none or it was not found.

        Pass the same `matrix` object again, unchanged, to save forming its square.
        """
        if matrix is not self._matrix:
            self._matrix, self._hessian = matrix, matrix.T @ matrix
        gradient = -(target @ matrix)
        if rows is None or row_most is None:
            rows, lower, upper = np.empty((0, len(least))), least, most
        else:
            lower, upper = np.concatenate([least, np.full(len(rows), -_UNBOUNDED)]), np.concatenate([most, row_most])
        if not (np.isfinite(gradient.sum() + rows.sum()) and (lower <= upper).all()):
            return None
        x = self._by_osqp(gradient, rows, lower, upper) if self._solver == "osqp" else None
        if x is None:  # DAQP is exact, so it also settles what OSQP gave up on.
            x = self._by_daqp(gradient, rows, lower, upper)
        return None if x is None else np.minimum(np.maximum(x, least), most)

    def _by_daqp(self, gradient: Array, rows: Array, lower: Array, upper: Array) -> Array | None:
        import daqp

        x, cost, status, _ = daqp.solve(
            self._hessian, gradient, np.ascontiguousarray(rows), upper, lower, iter_limit=500
        )
        return x if status == 1 and np.isfinite(cost) else None

    def _by_osqp(self, gradient: Array, rows: Array, lower: Array, upper: Array) -> Array | None:
        import osqp
        from scipy import sparse

        size = len(gradient)
        fresh = self._osqp is None or self._osqp.m != len(lower) or self._osqp.n != size
        if fresh:
            self._triangle = np.tril_indices(size)  # Of a symmetric matrix: its upper triangle, column by column.
        hessian_values = self._hessian[self._triangle]
        row_values = np.vstack([np.ones(size), rows]).ravel(order="F")
        if fresh:
            # Every entry is stored, zero or not, so that later problems fit the same pattern.
            hessian = sparse.csc_matrix(np.triu(np.ones((size, size))))
            constraints = sparse.csc_matrix(np.vstack([np.eye(size), np.ones(rows.shape)]))
            hessian.data, constraints.data = hessian_values, row_values
            self._osqp = osqp.OSQP(algebra="builtin")
            accuracy = {"eps_abs": 1e-6, "eps_rel": 1e-7, "max_iter": 300, "check_termination": 10}
            self._osqp.setup(
                hessian, gradient, constraints, lower, upper, verbose=False, adaptive_rho_interval=50, **accuracy
            )
        else:
            self._osqp.update(q=gradient, l=lower, u=upper, Px=hessian_values, Ax=row_values)
        result = self._osqp.solve(raise_error=False)
        if result.info.status == "solved":
            return np.array(result.x)
        if result.info.status == "interrupted":
            raise KeyboardInterrupt  # OSQP takes the signal for itself while it solves.
        return None
