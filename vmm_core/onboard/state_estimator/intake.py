"""Hand a tick's signals to the filter: which values count, and what stands in for those that are not measured."""

import math

import numpy as np

from vmm_core.model.signals import ActuatorCommand, Measurements, MotionRequest, SupervisorStatus
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.state_estimator.kalman import Kalman

_WALKING_MPS, _GYRO_ERROR_RADPS = 2.0, 0.03
_MOST_TORQUE_NM = 1e6
_BASELINE_S, _STALE_S = 0.25, 2.5  # Between the two fixes that give a speed.


class Intake:
    """`z` and `known` are the filter's measurements by field. A value that is not known is 0."""

    def __init__(self, kalman: Kalman, vehicle: Vehicle) -> None:
        self._filter, self._names, layouts = kalman, measurement_names(vehicle), kalman.layouts
        self.z, self.known = layouts.measured.view(kalman.measured), layouts.measured.view(kalman.known)
        self._given, self._radius_m = layouts.given.view(kalman.given), np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._tightest_per_m = math.tan(math.radians(vehicle.file.steering.max_deg)) / float(vehicle.wheelbase_m[0])
        self._fix: tuple[float, complex, float] = -math.inf, 0j, 0.0
        self._from_fixes = 0.0, 0.0

    @property
    def fix(self) -> complex:
        return complex(self.z.x_m, self.z.y_m) if self.known.x_m and self.known.y_m else complex(math.nan)

    @property
    def heading_rad(self) -> float:
        return float(self.z.heading_rad) if self.known.heading_rad else math.nan

    def measure(self, now_s: float, measurements: Measurements, status: SupervisorStatus | None) -> None:
        values = self._names.flatten(measurements)
        sound = np.abs(values) <= self._names.most
        if status:
            sound &= status.distrusted == 0
        self._filter.known[:] = sound
        self._filter.measured[:] = np.where(sound, values, 0)
        if not (self.known.speed_mps or self.known.wheel_speed_radps.any()) and self.known.x_m and self.known.y_m:
            self._differentiate_fixes(now_s)

    def drive(
        self, request: MotionRequest | None, command: ActuatorCommand | None, status: SupervisorStatus | None
    ) -> None:
        given = self._given
        if command and command.engaged and _is_sound(command):
            given.commanded[...] = 1
            given.motor_torque_nm[:], given.brake_torque_nm[:] = command.motor_torque_nm, command.brake_torque_nm
            if status and status.faults:
                given.motor_torque_nm *= status.motor_usable
                given.brake_torque_nm *= status.brake_usable
        else:
            given.commanded[...] = given.motor_torque_nm[:] = given.brake_torque_nm[:] = 0
        given.direction[...] = -1 if request and request.gear < 0 else 1
        given.braking[...] = not (request and request.force_n >= 0)

    def median_speed_mps(self) -> float | None:
        speeds_mps = (self.z.wheel_speed_radps * self._radius_m)[self.known.wheel_speed_radps > 0].tolist()
        speeds_mps += [float(self.z.speed_mps)] * (len(speeds_mps) // 2 + 1) * int(self.known.speed_mps)
        return sorted(speeds_mps)[len(speeds_mps) // 2] if speeds_mps else None

    def withhold_pivot(self, speed_mps: float) -> float:
        """The yaw rate, if at walking pace it is beyond the steering's lock, as a robot's is; else 0."""
        if abs(speed_mps) > _WALKING_MPS:
            return 0.0
        yaw_rate_radps = float(self.z.yaw_rate_radps[0])
        if abs(yaw_rate_radps) < _GYRO_ERROR_RADPS + abs(speed_mps) * self._tightest_per_m:
            return 0.0
        self.known.yaw_rate_radps[0] = 0
        return yaw_rate_radps

    def _differentiate_fixes(self, now_s: float) -> None:
        (then_s, then, then_rad), fix, heading_rad = self._fix, self.fix, self.heading_rad
        if not 0 <= now_s - then_s < _STALE_S:
            self._fix, self._from_fixes = (now_s, fix, heading_rad), (0.0, 0.0)
        elif now_s - then_s >= _BASELINE_S and fix != then:
            moved, turned_rad = fix - then, math.remainder(heading_rad - then_rad, math.tau)
            backwards = moved.real * math.cos(heading_rad) + moved.imag * math.sin(heading_rad) < 0
            speed_mps = abs(moved) * (-1 if backwards else 1) / (now_s - then_s)
            self._fix, self._from_fixes = (now_s, fix, heading_rad), (speed_mps, turned_rad / (now_s - then_s))
        speed_mps, yaw_rate_radps = self._from_fixes
        if abs(speed_mps) < self._names.most[0]:
            self.z.speed_mps[...], self.known.speed_mps[...] = speed_mps, 1
        if abs(yaw_rate_radps) < 1 and not (self.known.yaw_rate_radps[0] or self.known.steer_rad):
            self.z.yaw_rate_radps[0], self.known.yaw_rate_radps[0] = yaw_rate_radps, 1


def _is_sound(command: ActuatorCommand) -> bool:
    return all(
        abs(each) < _MOST_TORQUE_NM for each in command.motor_torque_nm.tolist() + command.brake_torque_nm.tolist()
    )
