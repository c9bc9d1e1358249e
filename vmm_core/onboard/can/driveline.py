"""J1939 gives the torques of the first unit's engine and retarder as shares. Here they are as forces at the wheels."""

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.tracing.vocabulary import Number, finite_or


def rated_forces_n(vehicle: Vehicle) -> Array:
    """Per axle, at a share of 1: the inverse of the command `unit0.motor_share`."""
    axles = vehicle.axles
    return axles.motor.max_torque_nm / axles.wheel_radius_m * (axles.unit == 0)


def engine_force_n(vehicle: Vehicle, share: Number, speed_mps: Number) -> Number:
    """No more than the engine's power gives at this speed."""
    most_n = vehicle.motor_limit_n(finite_or(speed_mps, 0.0)) @ vehicle.axle_of_unit[0]
    return np.minimum(share * rated_forces_n(vehicle).sum(), most_n)


def wheel_torques_nm(vehicle: Vehicle, force_n: Number) -> Number:
    """Per wheel, for this force from the first unit's driven axles together. NaN at all other wheels."""
    rated_n = rated_forces_n(vehicle)
    shares = np.divide(rated_n, rated_n.sum(), out=np.full(len(rated_n), np.nan), where=rated_n > 0)
    return np.repeat(force_n * shares * vehicle.axles.wheel_radius_m / 2, 2)
