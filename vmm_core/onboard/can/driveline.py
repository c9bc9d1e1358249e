"""J1939 gives the torques of the first unit's engine and retarder as shares. Here they are as forces at the wheels."""

import math
from collections.abc import Mapping

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.signal_map import Pedals


def rated_forces_n(vehicle: Vehicle) -> Array:
    """Per axle, at a share of 1: the inverse of the command `unit0.motor_share`."""
    axles = vehicle.axles
    return axles.motor.max_torque_nm / axles.wheel_radius_m * (axles.unit == 0)


def engine_force_n(vehicle: Vehicle, share: float, speed_mps: float) -> float:
    """No more than the engine's power gives at this speed."""
    most_n = vehicle.motor_limit_n(speed_mps if speed_mps == speed_mps else 0) @ (vehicle.axles.unit == 0)
    return min(share * float(rated_forces_n(vehicle).sum()), float(most_n))


def wheel_torques_nm(vehicle: Vehicle, force_n: float) -> Array:
    """Per wheel, for this force from the first unit's driven axles together. NaN at all other wheels."""
    rated_n = rated_forces_n(vehicle)
    shares = np.divide(rated_n, rated_n.sum(), out=np.full(len(rated_n), np.nan), where=rated_n > 0)
    return np.repeat(force_n * shares * vehicle.axles.wheel_radius_m / 2, 2)


def driveline_force_n(values: Mapping[str, float], vehicle: Vehicle, pedals: Pedals, gear: int) -> float:
    """In the direction of the gear. NaN unless a retarder reports. An engine gets no fuel while that brakes."""
    retarder_share = values.get("retarder_share", math.nan)
    if retarder_share <= 0:
        engine_share = values.get("engine_torque_share", math.nan) if gear else 0.0
        return engine_force_n(vehicle, engine_share, values.get("speed_mps", math.nan))
    return -retarder_share * pedals.full_retarder_n
