"""How a conventional truck answers its pedals: service brakes by load, and propulsion by the first unit alone.

It is the truck's own path in the plant, what the supervisor falls back on, and what an actuator follows if the truck
does not grant it to vmm.
"""

import numpy as np

from vmm_core.model.signals import ActuatorCommand, MotionRequest
from vmm_core.model.vehicle.actuators import within_authority
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.fill import fill
from vmm_core.support.tracing.kernel import Kernel
from vmm_core.support.tracing.vocabulary import Number, where

ANTI_LOCK_CYCLE_S = 0.5  # Anti-lock control lets a wheel slip again within this time. Meanwhile its flag drops.


def native_command(
    vehicle: Vehicle, request: MotionRequest, speed_mps: Number, brake_usable: Number = 1.0
) -> ActuatorCommand:
    axles = vehicle.axles
    motor_n = fill(request.force_n, axles.load_n, vehicle.motor_limit_n(speed_mps) * (axles.unit == 0))
    return ActuatorCommand(
        request.tick,
        motor_torque_nm=np.repeat(request.gear * motor_n * axles.wheel_radius_m / 2, 2),
        brake_torque_nm=brakes_by_load_nm(vehicle, -request.force_n, brake_usable),
        steer_rad=request.steer_rad,
    )


class NativePath:
    """`native_command`, compiled, for a caller in Python."""

    def __init__(self, vehicle: Vehicle) -> None:
        def command(force_n: Number, gear: Number, speed_mps: Number) -> tuple[Number, Number]:
            native = native_command(vehicle, MotionRequest(0, force_n, 0.0, gear), speed_mps)
            return native.motor_torque_nm, native.brake_torque_nm

        self._kernel = Kernel("native_path", command, (), (), ()).compile()

    def command(self, request: MotionRequest, speed_mps: float) -> ActuatorCommand:
        motor_nm, brake_nm = self._kernel(request.force_n, request.gear, speed_mps)
        return ActuatorCommand(request.tick, motor_nm.copy(), brake_nm.copy(), request.steer_rad)


def brakes_by_load_nm(vehicle: Vehicle, force_n: Number, usable: Number = 1.0) -> Number:
    """The torque at each wheel that gives this braking in all, as far as the brakes are rated for it."""
    caps_n = np.repeat(vehicle.brake_limit_n / 2, 2) * usable
    return np.repeat(vehicle.axles.wheel_radius_m, 2) * fill(force_n, np.repeat(vehicle.axles.load_n, 2), caps_n)


def grants_all(vehicle: Vehicle) -> bool:
    return vehicle.actuators.all_commanded and not vehicle.file.brakes_together


def as_granted(vehicle: Vehicle, command: Number, native: Number) -> Number:
    """Each actuator follows the command or the truck's own path, never their sum."""
    table = vehicle.actuators
    if vehicle.file.brakes_together:
        together = table.commanded & table.is_brake
        total_n = -(table.force_n_per_nm * together) @ command
        by_load_nm = brakes_by_load_nm(vehicle, total_n, 1.0 * together[table.brakes])
        command = where(together, by_load_nm[table.wheel], command)
    return within_authority(table.authority, command, native)
