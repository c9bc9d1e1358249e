"""Solve the MPC's problem by successive linearisation: one QP a step, about the last plan, on OSQP.

The states are eliminated, which leaves the inputs at the knots and one excess for each soft limit.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from vmm_core.control.highway.prediction import Prediction
from vmm_core.control.highway.problem import STAGE_S, MpcSettings, Problem, Shape
from vmm_core.dynamics.scalar import Call, compiled
from vmm_core.signals import Array


class Plan(NamedTuple):
    """A row for each stage."""

    states: Array  # At its middle.
    inputs: Array

    def shifted(self) -> "Plan":
        """The same plan one stage later. Its last stage is new, and holds all but the distance."""
        states, inputs = (np.concatenate([table[1:], table[-1:]]) for table in self)
        states[-1, 0] += self.states[-1, 0] - self.states[-2, 0]
        return Plan(states, inputs)


class Mpc:
    def __init__(self, settings: MpcSettings, prediction: Prediction) -> None:
        self._settings, self._count = settings, prediction.states.size
        self.shape = shape = Shape(settings, prediction)
        self._linearise = Call(compiled(prediction.linearised).map(shape.stages))
        self._arguments = [array.reshape(shape.stages, -1) for array in self._linearise.inputs]
        self._table = self._linearise.outputs[0].reshape(shape.stages, -1, self._count + prediction.inputs.size + 1)
        self._effort_hessian = shape.effort.T @ shape.effort
        self._effort_gradient = -shape.effort.T @ shape.effort_of_last
        self._triangle = np.tril_indices(shape.size)  # Of a symmetric matrix: its upper triangle, column by column.
        self.iterations = 0
        self.reset()

    def reset(self) -> None:
        self._osqp: Any = None

    def solve(self, problem: Problem, guess: Plan) -> Plan | None:
        """None if OSQP did not converge, or the problem holds no numbers."""
        shape, errors_end = self.shape, self._count + len(self.shape.error_scales)
        changes = self._state_changes(problem, guess)
        errors = self._affine(self._table[:, self._count : errors_end], changes) * shape.error_scales[:, None]
        errors = errors.reshape(-1, shape.size + 1)
        squares = errors.T @ errors
        limited = self._affine(self._table[shape.checks, errors_end:], changes[shape.checks])
        least, most = (
            ((bound[shape.checks] - limited[..., -1]) * shape.excess_scales).ravel()
            for bound in (problem.least_limited, problem.most_limited)
        )
        rows = (limited[..., :-1] * shape.excess_scales[:, None]).reshape(-1, shape.size)
        lowest, highest = shape.variables(problem.least_inputs), shape.variables(problem.most_inputs)
        lower, upper = np.concatenate([lowest, least]), np.concatenate([highest, most])
        gradient = squares[-1, :-1] + self._effort_gradient @ problem.last_input
        if not (np.isfinite(gradient.sum() + rows.sum()) and (lower <= upper).all()):
            return None
        hessian = squares[:-1, :-1] + self._effort_hessian
        variables = self._solve_qp(hessian, gradient, rows, lower, upper, shape.variables(guess.inputs))
        if variables is None:
            return None
        variables = np.minimum(np.maximum(variables, lowest), highest)
        return Plan(guess.states + changes @ np.append(variables, 1), shape.to_inputs @ variables)

    def _state_changes(self, problem: Problem, guess: Plan) -> Array:
        """From the guess, at each stage's middle: a column for each variable, and last the constant part."""
        count, half_s = self._count, STAGE_S / 2
        at, givens, parameters = self._arguments
        at[:, :count], at[:, count:], givens[:], parameters[:] = *guess, problem.givens, problem.parameters
        self._linearise()
        by_state, by_input, rate = (
            self._table[:, :count, :count],
            self._table[:, :count, count:-1],
            self._table[:, :count, -1],
        )
        implicit = np.linalg.inv(np.eye(count) - half_s * by_state)
        constant = half_s * (rate - (by_input @ guess.inputs[..., None])[..., 0]) - guess.states
        changes = implicit @ np.concatenate([half_s * by_input @ self.shape.to_inputs, constant[..., None]], axis=2)
        twice_guess = np.zeros_like(changes)
        twice_guess[..., -1] = 2 * guess.states
        edge = np.zeros_like(changes[0])  # The state where a stage starts.
        edge[:, -1] = problem.start
        for matrix, change, twice in zip(implicit, changes, twice_guess, strict=True):
            change += matrix.dot(edge)
            edge = change + change + twice - edge
        return changes

    def _affine(self, table: Array, changes: Array) -> Array:
        """Values of the state alone, in the same columns."""
        values = table[..., : self._count] @ changes
        values[..., -1] += table[..., -1]
        return values

    def _solve_qp(
        self, hessian: Array, gradient: Array, rows: Array, lower: Array, upper: Array, start: Array
    ) -> Array | None:
        import osqp

        size, ones = len(gradient), np.ones(len(rows))
        hessian_values = np.concatenate([hessian[self._triangle], ones])
        row_values = np.concatenate([np.vstack([np.ones(size), rows]).ravel(order="F"), ones])
        gradient = np.concatenate([gradient, 0 * ones])
        if self._osqp is None:
            # Every entry is stored, zero or not, so that later problems fit the same pattern.
            excesses = sparse.identity(len(rows))
            costs = sparse.block_diag([sparse.csc_matrix(np.triu(np.ones((size, size)))), excesses], format="csc")
            limits = sparse.bmat([[sparse.identity(size), None], [np.ones(rows.shape), excesses]], format="csc")
            costs.data, limits.data = hessian_values, row_values
            self._osqp = osqp.OSQP(algebra="builtin")
            self._osqp.setup(costs, gradient, limits, lower, upper, max_iter=self._settings.max_iterations, **_OSQP)
        else:
            self._osqp.update(q=gradient, l=lower, u=upper, Px=hessian_values, Ax=row_values)
        result = self._osqp.solve(raise_error=False)
        self.iterations = result.info.iter
        if result.info.status == "interrupted":
            raise KeyboardInterrupt  # OSQP takes the signal for itself while it solves.
        if result.info.status != "solved":
            self.reset()
            return None
        return np.array(result.x[:size])


_OSQP = {"verbose": False, "eps_abs": 1e-3, "eps_rel": 1e-4, "check_termination": 5, "adaptive_rho_interval": 25}
