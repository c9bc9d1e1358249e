"""Estimate the combination's state from whatever is measured, with an extended Kalman filter on the vehicle model.

The filter gives the motion, the mass and the road's slopes. The friction and the pose follow from those.
"""

import math
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from vmm_core.control.block import clamp
from vmm_core.control.estimation.friction import FrictionTracker
from vmm_core.control.estimation.grip import Evidence
from vmm_core.control.estimation.kalman import Kalman
from vmm_core.control.estimation.pose import Pose
from vmm_core.control.estimation.settings import EstimatorSettings
from vmm_core.signals import (
    TICK_S,
    ActuatorCommand,
    Measurements,
    MotionRequest,
    RoadFriction,
    SupervisorStatus,
    VehicleState,
)
from vmm_core.vehicle.assemble import at_mass
from vmm_core.vehicle.signal_names import measurement_names
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle

__all__ = ["EstimatorSettings", "StateEstimator"]

_AT_REST_MPS, _WALKING_MPS, _GYRO_ERROR_RADPS = 0.03, 2.0, 0.03
# For how long the speed is carried on without a wheel that agrees: by the model alone, and with an accelerometer.
_UNCONFIRMED_S = (0.5, 3.0)
_MASS_STEP, _MASS_DOUBT = 0.03, 0.06  # The mass that is told moves only by this share, and when known to within that.


class StateEstimator:
    class Inputs(NamedTuple):
        measurements: Measurements
        request: MotionRequest | None = None
        command: ActuatorCommand | None = None  # Of the last tick; None if vmm does not drive.
        status: SupervisorStatus | None = None  # Likewise.
        road_friction: RoadFriction | None = None

    def __init__(self, settings: EstimatorSettings, vehicle: Vehicle) -> None:
        self._settings, self._vehicle, self._names = settings, vehicle, measurement_names(vehicle)
        self._filter = kalman = Kalman(settings, vehicle)
        self._x, self._given = kalman.layouts.estimated, kalman.layouts.given.view(kalman.given)
        self._z, self._known = (kalman.layouts.measured.view(each) for each in (kalman.measured, kalman.known))
        report, told = kalman.kernels.report, {field.name for field in fields(VehicleState)}
        self._arrays = [
            (name, report[name]) for name, size in report.sizes.items() if name in told and size is not None
        ]
        self._scalars = [(name, report[name]) for name, size in report.sizes.items() if name in told and size is None]
        self._radius_m = np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._tightest_per_m = math.tan(math.radians(vehicle.file.steering.max_deg)) / float(vehicle.wheelbase_m[0])
        self._unlimited_w = np.full(vehicle.unit_count, np.inf)
        self.reset()

    def reset(self) -> None:
        self._friction, self._pose = FrictionTracker(self._settings), Pose(self._settings.delay_s)
        self._mass_kg, self._last_s = self._vehicle.mass_kg, math.nan
        self._charge = np.array([u.battery.state_of_charge if u.battery else 0.5 for u in self._vehicle.file.units])
        self._restart()

    def step(self, now_s: float, inputs: Inputs) -> VehicleState:
        kalman = self._filter
        self._take(inputs)
        if not 0 < now_s - self._last_s < _UNCONFIRMED_S[0]:
            self._unconfirmed_s = math.inf
        self._last_s = now_s
        if self._unconfirmed_s > _UNCONFIRMED_S[int(self._known.longitudinal_acceleration_mps2[0])]:
            self._find_speed()
        pivot_radps = self._pivoting_radps()
        kalman.correct()
        self._confirm_speed()
        self._follow_mass()
        self._move(pivot_radps)
        kalman.advance()
        if kalman.lost:
            self._restart()
            kalman.known[:] = kalman.measured[:] = 0
            self._drive(None, None, None)
            kalman.advance()
        state = self._state(now_s, inputs)
        if pivot_radps:
            state.yaw_rate_radps[0] = pivot_radps
        return state

    def _restart(self) -> None:
        self._started, self._unconfirmed_s = False, math.inf
        self._filter.load(at_mass(self._vehicle, self._mass_kg))
        self._filter.start(0.0, 0.0, self._settings.friction)

    def _take(self, inputs: Inputs) -> None:
        values = self._names.flatten(inputs.measurements)
        sound = np.abs(values) <= self._names.most
        if inputs.status and len(inputs.status.distrusted) == len(values):
            sound &= inputs.status.distrusted == 0
        self._filter.known[:] = sound
        self._filter.measured[:] = np.where(sound, values, 0)
        self._drive(inputs.request, inputs.command, inputs.status)

    def _drive(
        self, request: MotionRequest | None, command: ActuatorCommand | None, status: SupervisorStatus | None
    ) -> None:
        given = self._given
        if command and command.engaged and abs(command.motor_torque_nm.sum() + command.brake_torque_nm.sum()) < 1e8:
            given.commanded[...] = 1
            given.motor_torque_nm[:], given.brake_torque_nm[:] = command.motor_torque_nm, command.brake_torque_nm
            if status and status.faults:
                given.motor_torque_nm *= status.motor_usable
                given.brake_torque_nm *= status.brake_usable
        else:
            given.commanded[...] = given.motor_torque_nm[:] = given.brake_torque_nm[:] = 0
        given.direction[...] = -1 if request and request.gear < 0 else 1
        given.braking[...] = not (request and request.force_n >= 0)

    def _find_speed(self) -> None:
        """Start from the wheels: at first, after a gap, or when the estimate has lost them."""
        z, known = self._z, self._known
        speeds_mps = (z.wheel_speed_radps * self._radius_m)[known.wheel_speed_radps > 0].tolist()
        speeds_mps += [float(z.speed_mps)] * 2 * int(known.speed_mps)
        if not speeds_mps:
            return
        speed_mps, self._unconfirmed_s = clamp(sorted(speeds_mps)[len(speeds_mps) // 2], -60, 60), 0.0
        if self._started:
            self._filter.restart("speed_mps", speed_mps)
            self._filter.restart("unexplained_mps2", 0.0)
        else:
            self._filter.start(speed_mps, self._curvature_per_m(speed_mps), self._settings.friction)
            self._started = True

    def _curvature_per_m(self, speed_mps: float) -> float:
        z, known, wheelbase_m = self._z, self._known, self._vehicle.wheelbase_m
        curvature_per_m = math.tan(z.steer_rad) / wheelbase_m[0]
        if known.yaw_rate_radps[0] and abs(speed_mps) > 2:
            curvature_per_m = z.yaw_rate_radps[0] / speed_mps
        most_per_m = min(0.7 / wheelbase_m.max(), 0.6 * GRAVITY_MPS2 / max(speed_mps**2, 1))
        return clamp(curvature_per_m, -most_per_m, most_per_m) * (abs(speed_mps) > _AT_REST_MPS)

    def _pivoting_radps(self) -> float:
        """A turn at walking pace that is tighter than the steering allows, as a robot makes, is kept from the model."""
        speed_mps = abs(self._filter.x[self._x["speed_mps"]])
        if not self._started or speed_mps > _WALKING_MPS:
            return 0.0
        yaw_rate_radps = float(self._z.yaw_rate_radps[0])
        if abs(yaw_rate_radps) < _GYRO_ERROR_RADPS + speed_mps * self._tightest_per_m:
            return 0.0
        self._known.yaw_rate_radps[0] = 0
        return yaw_rate_radps

    def _confirm_speed(self) -> None:
        """A wheel that is held at its controlled slip still agrees."""
        kalman, count = self._filter, self._filter.speed_count
        near_mps = 0.7 + 0.15 * abs(kalman.x[self._x["speed_mps"]])
        pairs = zip(kalman.used[:count].tolist(), kalman.residual[:count].tolist(), strict=True)
        agrees = self._started and any(used and abs(residual) < near_mps for used, residual in pairs)
        self._unconfirmed_s = 0.0 if agrees else self._unconfirmed_s + TICK_S

    def _follow_mass(self) -> None:
        kalman, place = self._filter, self._x["log_mass"]
        mass_kg = kalman.vehicle.mass_kg * math.exp(kalman.x[place])
        doubt = math.sqrt(abs(kalman.variances[place]))
        if doubt < _MASS_DOUBT and abs(mass_kg / self._mass_kg - 1) > max(_MASS_STEP, doubt):
            self._mass_kg = clamp(mass_kg, self._vehicle.mass_kg / 10, self._vehicle.mass_kg * 10)
            kalman.load(at_mass(self._vehicle, self._mass_kg))
            kalman.x[place] = math.log(mass_kg / kalman.vehicle.mass_kg)

    def _move(self, pivot_radps: float) -> None:
        x, z, known, pose, given = self._filter.x.tolist(), self._z, self._known, self._pose, self._given
        velocity = complex(x[self._x["speed_mps"]], x[self._x["lateral_velocity_mps"]])
        yaw_rate_radps = pivot_radps or x[self._x["yaw_rate_radps"]][0]
        if abs(velocity.real) < _AT_REST_MPS and abs(yaw_rate_radps) < 0.01:
            velocity, yaw_rate_radps = 0j, 0.0
        fix = complex(z.x_m, z.y_m) if known.x_m and known.y_m else complex(math.nan)
        pose.step(velocity, yaw_rate_radps, fix, float(z.heading_rad) if known.heading_rad else math.nan)
        given.x_m[...], given.y_m[...], given.heading_rad[...] = pose.place.real, pose.place.imag, pose.heading_rad

    def _state(self, now_s: float, inputs: Inputs) -> VehicleState:
        report, layout = self._filter.report.copy(), self._filter.kernels.report
        values = report.tolist()
        parts: dict[str, Any] = {name: report[place] for name, place in self._arrays}
        parts |= {name: values[place] for name, place in self._scalars}
        if abs(parts["speed_mps"]) < _AT_REST_MPS:
            parts["speed_mps"] = 0.0
        slip_control = bool(self._z.slip_control_active > 0)
        friction, friction_low = self._friction.step(
            now_s,
            Evidence(*values[layout["proven"] :]),
            values[layout["cornering_use"]],
            values[layout["total_use"]],
            parts["speed_mps"],
            slip_control,
            inputs.road_friction,
        )
        self._charge = np.where(self._known.state_of_charge, self._z.state_of_charge, self._charge)
        return VehicleState(
            inputs.measurements.tick,
            **parts,
            mass_kg=self._mass_kg,
            friction=friction,
            friction_low=friction_low,
            state_of_charge=self._charge,
            charge_limit_w=self._unlimited_w,
            discharge_limit_w=self._unlimited_w,
            slip_control_active=slip_control,
        )
