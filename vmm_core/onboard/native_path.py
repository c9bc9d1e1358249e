"""How a conventional truck answers its pedals: service brakes by load, and propulsion by the first unit alone.

It is the truck's own path in the plant, what the supervisor falls back on, and what an actuator follows if the truck
does not grant it to vmm.
"""

import numpy as np

from vmm_core.model.signals import ActuatorCommand, Array, MotionRequest
from vmm_core.model.vehicle.actuators import within_authority
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.sharing import fill


def native_command(
    vehicle: Vehicle, request: MotionRequest, speed_mps: float, brake_usable: Array | float = 1.0
) -> ActuatorCommand:
    axles = vehicle.axles
    caps_n = vehicle.motor_limit_n(speed_mps) * (axles.unit == 0)
    motor_n = np.array(fill(max(request.force_n, 0), axles.load_n.tolist(), caps_n.tolist()))
    return ActuatorCommand(
        request.tick,
        motor_torque_nm=np.repeat(request.gear * motor_n * axles.wheel_radius_m / 2, 2),
        brake_torque_nm=brakes_by_load_nm(vehicle, -request.force_n, brake_usable),
        steer_rad=request.steer_rad,
    )


def brakes_by_load_nm(vehicle: Vehicle, force_n: float, usable: Array | float = 1.0) -> Array:
    """The torque at each wheel that gives this braking in all, as far as the brakes are rated for it."""
    caps_n = np.repeat(vehicle.brake_limit_n / 2, 2) * usable
    wheel_n = fill(max(force_n, 0), np.repeat(vehicle.axles.load_n, 2).tolist(), caps_n.tolist())
    return np.repeat(vehicle.axles.wheel_radius_m, 2) * wheel_n


def grants_all(vehicle: Vehicle) -> bool:
    return vehicle.actuators.all_commanded and not vehicle.file.brakes_together


def as_granted(vehicle: Vehicle, command: Array, native: Array) -> Array:
    """Each actuator follows the command or the truck's own path, never their sum."""
    table = vehicle.actuators
    if vehicle.file.brakes_together:
        together = table.commanded & table.is_brake
        total_n = -float(table.force_n_per_nm[together] @ command[together])
        command = command.copy()
        command[together] = brakes_by_load_nm(vehicle, total_n, 1.0 * together[table.brakes])[together[table.brakes]]
    return within_authority(table.authority, command, native)
