"""The highway pilot's problem as a nonlinear programme, which IPOPT solves to convergence."""

import casadi as ca
import numpy as np

from vmm_core.onboard.highway_pilot.mpc import Plan
from vmm_core.onboard.highway_pilot.prediction import Prediction
from vmm_core.onboard.highway_pilot.problem import STAGE_S, Problem, Shape

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-4,
    "mu_init": 1e-3,
    "warm_start_init_point": "yes",
}


class Ipopt:
    """By multiple shooting, with exact derivatives. It starts from the guess, and from its own last multipliers."""

    def __init__(self, shape: Shape, prediction: Prediction) -> None:
        count, error_count = prediction.states.size, prediction.errors.size
        variables, states = ca.SX.sym("variables", shape.size), ca.SX.sym("states", count, shape.stages)
        excess = ca.SX.sym("excess", prediction.limited.size, len(shape.checks))
        start, last_input = ca.SX.sym("start", count), ca.SX.sym("last_input", prediction.inputs.size)
        givens = ca.SX.sym("givens", prediction.givens.size, shape.stages)
        parameters = ca.SX.sym("parameters", prediction.parameters.size)

        cost = ca.sumsqr(_times(shape.effort, variables) - _times(shape.effort_of_last, last_input)) + ca.sumsqr(excess)
        edge, defects, limited = start, [], list[ca.SX]()
        for stage in range(shape.stages):
            middle = states[:, stage]
            at = ca.vertcat(middle, _times(shape.to_inputs[stage], variables))
            values = prediction.stage(at, givens[:, stage], parameters)
            defects.append(middle - edge - STAGE_S / 2 * values[:count])
            edge = middle + STAGE_S / 2 * values[:count]
            cost += ca.sumsqr(shape.error_scales * values[count : count + error_count])
            if stage in shape.checks:
                limited.append(shape.excess_scales * values[count + error_count :] + excess[:, len(limited)])
        self._shape, self._sizes = shape, (states.numel(), excess.numel())
        programme = {
            "x": ca.vertcat(variables, ca.vec(states), ca.vec(excess)),
            "p": ca.vertcat(start, last_input, ca.vec(givens), parameters),
            "f": cost / 2,
            "g": ca.vertcat(*defects, *limited),
        }
        self._solver = ca.nlpsol(
            "mpc", "ipopt", programme, {"ipopt": _OPTIONS, "print_time": False, "record_time": True}
        )
        self._multipliers: dict[str, ca.DM] = {}

    def solve(self, problem: Problem, guess: Plan) -> Plan | None:
        shape, (state_count, excess_count) = self._shape, self._sizes
        free, met = np.full(state_count + excess_count, np.inf), np.zeros(state_count)
        result = self._solver(
            x0=np.concatenate([shape.variables(guess.inputs), guess.states.ravel(), np.zeros(excess_count)]),
            p=np.concatenate([problem.start, problem.last_input, problem.givens.ravel(), problem.parameters]),
            lbx=np.append(shape.variables(problem.least_inputs), -free),
            ubx=np.append(shape.variables(problem.most_inputs), free),
            lbg=np.append(met, problem.least_limited[shape.checks] * shape.excess_scales),
            ubg=np.append(met, problem.most_limited[shape.checks] * shape.excess_scales),
            **self._multipliers,
        )
        self._multipliers = {"lam_x0": result["lam_x"], "lam_g0": result["lam_g"]}
        variables, states, _ = np.split(result["x"].full().ravel(), [shape.size, shape.size + state_count])
        plan = Plan(states.reshape(guess.states.shape), shape.to_inputs @ variables)
        return plan if self._solver.stats()["success"] else None

    @property
    def model_s(self) -> float:
        """The processor time of the last solve that went on the model's functions, which are interpreted."""
        return float(sum(value for key, value in self._solver.stats().items() if key.startswith("t_proc_nlp_")))


def _times(matrix: np.ndarray, vector: ca.SX) -> ca.SX:
    return ca.sparsify(ca.DM(matrix)) @ vector
