"""The least squares that share a unit's forces over its actuators: Andersson and Hansson (2022), section 4.3.1."""

import numpy as np

from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import Bounds
from vmm_core.onboard.allocation.effectiveness import IS_LONGITUDINAL
from vmm_core.onboard.allocation.least_squares import SCALE_N, Terms
from vmm_core.onboard.allocation.unit_actuators import UnitActuators
from vmm_core.support.tracing.vocabulary import Number

# Beside a cost of about 1 on each actuator. They are squared, so each aim outweighs the next by ten to a hundred.
_TOTAL_FORCE_WEIGHT = 300.0
_TURNING_WEIGHT = 30.0  # Of the lateral force and the yaw moment.
_SPLIT_WEIGHT = 10.0  # Of who gives the longitudinal force: the motors, or which brakes.
_WEIGHTS = np.vstack(
    [_TOTAL_FORCE_WEIGHT * IS_LONGITUDINAL, np.diag(np.where(IS_LONGITUDINAL, _SPLIT_WEIGHT, _TURNING_WEIGHT))]
)


def unit_terms(vehicle: Vehicle, actuators: UnitActuators, asked: Number, bounds_n: Bounds, desired_n: Number) -> Terms:
    """The five forces that were asked for come first. Each actuator's own cost then draws it to its desired force."""
    load_n = actuators.load_n(vehicle)
    costs = np.sqrt(load_n.sum() / len(actuators) / load_n)
    matrix = np.vstack([_WEIGHTS @ actuators.effect(vehicle), np.eye(len(actuators)) * costs])
    target_n = np.concatenate([_WEIGHTS @ asked, costs * desired_n])
    return Terms(matrix, target_n / SCALE_N, bounds_n.least / SCALE_N, bounds_n.most / SCALE_N)
