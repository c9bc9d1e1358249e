"""Solve the MPC's problem by successive linearisation: one QP a step, about the last plan, on OSQP.

The states are eliminated, which leaves the inputs at the knots and one excess for each soft limit.
"""

from typing import NamedTuple

import numpy as np

from vmm_core.model.dynamics.scalar import Call, compiled
from vmm_core.model.signals import Array
from vmm_core.onboard.highway_pilot.prediction import Prediction
from vmm_core.onboard.highway_pilot.problem import STAGE_S, MpcSettings, Problem, Shape
from vmm_core.onboard.highway_pilot.soft_qp import SoftQp
from vmm_core.support.tracing.vocabulary import clamp


class Plan(NamedTuple):
    """A row for each stage."""

    states: Array  # At its middle.
    inputs: Array

    @property
    def distance_m(self) -> Array:
        return self.states[:, 0]

    def shifted(self) -> "Plan":
        """The same plan one stage later. Its last stage is new, and holds all but the distance."""
        states, inputs = (np.concatenate([table[1:], table[-1:]]) for table in self)
        states[-1, 0] += self.states[-1, 0] - self.states[-2, 0]
        return Plan(states, inputs)


class Mpc:
    def __init__(self, settings: MpcSettings, prediction: Prediction) -> None:
        self.settings, self._count = settings, prediction.states.size
        self.shape = shape = Shape(settings, prediction)
        self._linearise = Call(compiled(prediction.linearised).map(shape.stages))
        self._arguments = [array.reshape(shape.stages, -1) for array in self._linearise.inputs]
        self._table = self._linearise.outputs[0].reshape(shape.stages, -1, self._count + prediction.inputs.size + 1)
        self._path_errors = slice(prediction.errors["offset_m"], None)
        self._lane_limits = prediction.limited["point_offset_m"]
        self._effort_hessian = shape.effort.T @ shape.effort
        self._effort_gradient = -shape.effort.T @ shape.effort_of_last
        # Where each stage starts, in the columns of the changes; below it, the identity that carries those columns on.
        columns = shape.size + 1
        self._edges = np.tile(np.eye(self._count + columns, columns, -self._count), (shape.stages + 1, 1, 1))
        self._steps = np.zeros((shape.stages, self._count, self._count + columns))
        self._chain = list(zip(self._steps, self._edges, self._edges[1:, : self._count], strict=False))
        self.reset()

    def reset(self) -> None:
        self._qp = SoftQp(self.settings.max_iterations)

    @property
    def iterations(self) -> int:
        return self._qp.iterations

    def solve(self, problem: Problem, guess: Plan) -> Plan | None:
        """None if OSQP did not converge, or the problem holds no numbers."""
        shape, errors_end = self.shape, self._count + len(self.shape.error_scales)
        changes = self._state_changes(problem, guess)
        errors = self._affine(self._table[:, self._count : errors_end], changes) * shape.error_scales[:, None]
        limited = self._affine(self._table[shape.checks, errors_end:], changes[shape.checks])
        # Slowing down only puts off a place where the lane is too narrow, and would end in a stop before it. So the
        # solver is offered nothing but steering to keep to its path, at the speeds of the guess.
        start, forces = shape.variables(guess.inputs), slice(len(shape.knots), shape.size)
        for across in (errors[:, self._path_errors], limited[:, self._lane_limits]):
            across[..., -1] += across[..., forces] @ start[forces]
            across[..., forces] = 0
        errors = errors.reshape(-1, shape.size + 1)
        squares = errors.T @ errors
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
        variables = self._qp.solve(hessian, gradient, rows, lower, upper, start)
        if variables is None:
            return None
        variables = clamp(variables, lowest, highest)
        return Plan(guess.states + changes @ np.append(variables, 1), shape.to_inputs @ variables)

    def _state_changes(self, problem: Problem, guess: Plan) -> Array:
        """From the guess, at each stage's middle: a column for each variable, and last the constant part."""
        count, half_s = self._count, STAGE_S / 2
        at, givens, parameters = self._arguments
        at[:, :count], at[:, count:], givens[:], parameters[:] = *guess, problem.givens, problem.parameters
        self._linearise()
        rates, identity, steps = self._table[:, :count], np.eye(count), self._steps
        # With rate = A middle + B input + c, a stage ends at (2 M - 1) start + STAGE_S M (B input + c).
        implicit = np.linalg.inv(identity - half_s * rates[..., :count])
        constant = rates[..., -1:] - rates[..., :-1] @ at[..., None]
        forcing = STAGE_S * implicit @ np.concatenate([rates[..., count:-1], constant], axis=2)
        steps[..., :count] = 2 * implicit - identity
        steps[..., count:-1], steps[..., -1] = forcing[..., :-1] @ self.shape.to_inputs, forcing[..., -1]
        self._edges[0, :count, -1] = problem.start
        for step, start, end in self._chain:
            step.dot(start, out=end)
        changes = 0.5 * (self._edges[:-1, :count] + self._edges[1:, :count])
        changes[..., -1] -= guess.states
        return changes

    def _affine(self, table: Array, changes: Array) -> Array:
        """Values of the state alone, in the same columns."""
        values = table[..., : self._count] @ changes
        values[..., -1] += table[..., -1]
        return values
