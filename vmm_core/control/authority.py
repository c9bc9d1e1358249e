"""What becomes of a command on a truck that grants vmm only some of its actuators."""

from dataclasses import replace

import numpy as np

from vmm_core.control.native_path import brakes_by_load_nm
from vmm_core.signals import ActuatorCommand, Array
from vmm_core.vehicle.vehicle import Actuators, Vehicle


def grants_all(vehicle: Vehicle) -> bool:
    authorities = {*vehicle.axles.motor.authority, *vehicle.axles.brake.authority, vehicle.file.steering.authority}
    return authorities == {"command"} and not vehicle.file.brakes_together


def as_granted(vehicle: Vehicle, command: ActuatorCommand, native: ActuatorCommand) -> ActuatorCommand:
    """Each actuator follows the command or the truck's own path, never their sum."""
    axles, brake_nm = vehicle.axles, command.brake_torque_nm
    if vehicle.file.brakes_together:
        commanded = np.repeat(axles.brake.authority == "command", 2)
        total_n = float(commanded @ (brake_nm / np.repeat(axles.wheel_radius_m, 2)))
        brake_nm = np.where(commanded, brakes_by_load_nm(vehicle, total_n, commanded * 1.0), brake_nm)
    return replace(
        command,
        motor_torque_nm=_granted(axles.motor, command.motor_torque_nm, native.motor_torque_nm),
        brake_torque_nm=_granted(axles.brake, brake_nm, native.brake_torque_nm),
        steer_rad=command.steer_rad if vehicle.file.steering.authority == "command" else native.steer_rad,
    )


def _granted(actuators: Actuators, command_nm: Array, native_nm: Array) -> Array:
    authority = np.repeat(actuators.authority, 2)
    lowered_nm = np.clip(command_nm, np.minimum(native_nm, 0), np.maximum(native_nm, 0))
    return np.where(authority == "command", command_nm, np.where(authority == "limit", lowered_nm, native_nm))
