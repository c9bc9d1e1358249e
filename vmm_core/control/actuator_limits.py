"""What the motors and tyres can give now, as a force at each wheel."""

import numpy as np

from vmm_core.control.block import ramp
from vmm_core.signals import Array, VehicleState
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle

# A motor that went on braking at rest would drive the truck backwards, so the brakes take over between these speeds.
_FADE_MPS = (0.5, 2.0)
_FADE_CHARGE = 0.01


def motor_availability(vehicle: Vehicle, unit: int, state: VehicleState, gear: int) -> tuple[float, float]:
    """The shares of their rating with which this unit's motors can brake and can propel."""
    braking, propelling = ramp(gear * state.speed_mps, *_FADE_MPS), float(gear != 0)
    if battery := vehicle.file.units[unit].battery:
        charge = state.state_of_charge[unit]
        braking *= ramp(charge, battery.max_state_of_charge, battery.max_state_of_charge - _FADE_CHARGE)
        propelling *= ramp(charge, 0, _FADE_CHARGE)
    return braking, propelling


def wheel_grip_n(vehicle: Vehicle, unit: int, state: VehicleState) -> Array:
    """Friction times the load on each of the unit's wheels (Andersson and Hansson, 2022, equation 4.31).

    Unlike theirs, the loads follow the accelerations, as in a steady state.
    """
    axles, own = vehicle.axles, vehicle.axles_of[unit]
    along_mps2 = state.longitudinal_acceleration_mps2[unit] + GRAVITY_MPS2 * state.grade
    load_n = np.maximum(axles.load_n[own] + along_mps2 * vehicle.load_n_per_mps2[own], 0)
    transfer = np.clip(vehicle.load_transfer_per_g[own] * state.lateral_acceleration_mps2[unit] / GRAVITY_MPS2, -1, 1)
    grip_n = np.repeat(0.5 * state.friction * load_n, 2)
    grip_n[0::2] *= 1 - transfer
    grip_n[1::2] *= 1 + transfer
    return grip_n
