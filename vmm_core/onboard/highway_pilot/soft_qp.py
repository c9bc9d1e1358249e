"""A small dense QP with soft limits, on OSQP.

Minimise x'Hx/2 + g'x + |excess|²/2, where x is within its bounds and rows @ x + excess within theirs.
"""

from typing import Any

import numpy as np
from scipy import sparse

from vmm_core.model.signals import Array

_OSQP = {
    "verbose": False,
    "scaling": 6,
    "eps_abs": 3e-2,
    "eps_rel": 5e-3,
    "check_termination": 5,
    "check_dualgap": False,
    "adaptive_rho_interval": 15,  # In iterations. By default it would follow the clock.
    "adaptive_rho_tolerance": 3,
}


class SoftQp:
    """Keeps OSQP's workspace and multipliers from call to call, so give it problems of one size."""

    def __init__(self, max_iterations: int) -> None:
        self._max_iterations, self.iterations = max_iterations, 0
        self._osqp: Any = None

    def solve(
        self, hessian: Array, gradient: Array, rows: Array, lower: Array, upper: Array, start: Array
    ) -> Array | None:
        """`lower` and `upper` hold the bounds of x, then those of the rows. None if it did not converge."""
        size, count = len(gradient), len(rows)
        if self._osqp is None:
            self._set_up(size, count)
        self._hessian[:] = hessian[self._triangle]
        self._rows[:, 1:] = rows.T
        # OSQP solves for the step from the start, so that its relative tolerance tightens as that step shrinks.
        self._gradient[:size], self._primal[:size] = gradient + hessian @ start, 0
        at_start = np.concatenate([start, rows @ start])
        self._osqp.update(q=self._gradient, l=lower - at_start, u=upper - at_start, Px=self._costs, Ax=self._limits)
        self._osqp.warm_start(x=self._primal, y=self._dual)
        result = self._osqp.solve(raise_error=False)
        self.iterations = result.info.iter
        if result.info.status == "interrupted":
            raise KeyboardInterrupt  # OSQP takes the signal for itself while it solves.
        if result.info.status != "solved":
            self._osqp = None
            return None
        self._primal[:], self._dual[:] = result.x, result.y
        return start + self._primal[:size]

    def _set_up(self, size: int, count: int) -> None:
        """Every entry is stored, zero or not, so that all problems fit one pattern. Each is then written in place."""
        import osqp

        excesses = sparse.identity(count)
        costs = sparse.block_diag([sparse.csc_matrix(np.triu(np.ones((size, size)))), excesses], format="csc")
        limits = sparse.bmat([[sparse.identity(size), None], [np.ones((count, size)), excesses]], format="csc")
        self._costs, self._limits = costs.data.copy(), limits.data.copy()
        self._hessian, self._rows = self._costs[:-count], self._limits[:-count].reshape(size, -1)
        self._triangle = np.tril_indices(size)  # Of a symmetric matrix: its upper triangle, column by column.
        self._gradient, self._primal, self._dual = np.zeros((3, size + count))
        self._osqp = osqp.OSQP(algebra="builtin")
        bounds = np.ones(size + count)
        self._osqp.setup(costs, self._gradient, limits, -bounds, bounds, max_iter=self._max_iterations, **_OSQP)
