"""The optimal control problem of Felez et al. (2018), equations 63 to 69, as any solver is given it.

Stages follow each other by the implicit midpoint rule, which no vehicle makes unstable; errors and limits are taken at
their middles. The inputs run straight between knots. Limits on the motion are soft, so there is always a solution.
"""

from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy.linalg import block_diag

from vmm_core.model.signals import Array
from vmm_core.onboard.highway_pilot.prediction import Prediction
from vmm_core.support.settings import Settings

STAGE_S = 0.1
_KNOTS = 8  # At so many stages the inputs are free.
_CHECKS = 8  # At so many stages the limits on the motion are checked.
_STEER_UNIT_RAD = 0.01
# Passing a limit by this much costs as much as a speed error of 1 m/s does.
_TOLERATED = {
    "speed_mps": 0.03,
    "stops_at_m": 0.1,
    "point_offset_m": 0.005,
    "lateral_acceleration_mps2": 0.05,
    "yaw_acceleration_radps2": 0.02,
}


class MpcSettings(Settings):
    """The paper withholds its horizon and weights, so these are ours."""

    stages: int = Field(30, ge=15, le=100, description="The horizon, in steps of 0.1 s.")
    speed_weight: float = Field(1, gt=0, description="K_V, per (m/s)² of speed error.")
    service_brake_weight: float = Field(0.3, gt=0, description="K_U, per (m/s²)² of braking that is not regenerative.")
    offset_weight: float = Field(100, gt=0, description="K_s, per m² of the first axle's distance from the path.")
    aim_weight: float = Field(3000, ge=0, description="K_α, per rad² of the angle to the point ahead.")
    jerk_weight: float = Field(0.3, gt=0, description="Per (m/s³)² of the change of force.")
    steer_rate_weight: float = Field(1000, gt=0, description="Per (rad/s)² of steering.")
    max_iterations: int = Field(1000, ge=1, le=100_000, description="Of OSQP. A solve that needs more has failed.")


@dataclass(frozen=True, eq=False)
class Problem:
    """What changes from step to step. Tables have a row for each stage, and the columns of the Prediction's layouts."""

    start: Array
    last_input: Array
    givens: Array
    parameters: Array
    least_inputs: Array
    most_inputs: Array
    least_limited: Array
    most_limited: Array


class Shape:
    """What does not change. The variables are the inputs at the knots, one input after another, each near 1 in size."""

    def __init__(self, settings: MpcSettings, prediction: Prediction) -> None:
        self.stages = stages = settings.stages
        self.knots, self.checks = _spread(stages, _KNOTS, 2.0), _spread(stages, _CHECKS, 1.3)
        self.input_units = prediction.inputs.pack(steer_rad=_STEER_UNIT_RAD, motor_mps2=1, brake_mps2=1)
        between = np.column_stack([np.interp(range(stages), self.knots, one) for one in np.eye(len(self.knots))])
        steer, motor, brake = np.split(block_diag(*(unit * between for unit in self.input_units)), 3)
        self.to_inputs = np.stack([steer, motor, brake], axis=1)  # Stages by inputs by variables.
        self.size = self.to_inputs.shape[-1]

        weights = {"speed_mps": settings.speed_weight, "offset_m": settings.offset_weight}
        self.error_scales = np.sqrt(prediction.errors.pack(**weights, aim_rad=settings.aim_weight))
        self.excess_scales = 1 / prediction.limited.pack(**_TOLERATED)
        # The inputs' own cost is |effort @ variables - effort_of_last @ last_input|².
        steering, jerk = np.sqrt([settings.steer_rate_weight, settings.jerk_weight]) / STAGE_S
        change = np.eye(stages) - np.eye(stages, k=-1)
        self.effort = np.vstack(
            [steering * change @ steer, jerk * change @ (motor - brake), settings.service_brake_weight**0.5 * brake]
        )
        self.effort_of_last = np.zeros((3 * stages, 3))
        self.effort_of_last[0], self.effort_of_last[stages] = (steering, 0, 0), (0, jerk, -jerk)

    def variables(self, inputs: Array) -> Array:
        """From a table of inputs, or of their bounds."""
        return (inputs[self.knots] / self.input_units).T.ravel()


def _spread(stages: int, count: int, power: float) -> np.ndarray:
    """Stages from the first to the last, closer together at the start."""
    return np.arange(count) + np.round((stages - count) * np.linspace(0, 1, count) ** power).astype(int)
