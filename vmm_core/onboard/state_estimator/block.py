"""Estimate the combination's state from whatever is measured, with an extended Kalman filter on the vehicle model.

The filter gives the motion, the mass and the road's slopes. The friction and the pose follow from those.
"""

import math
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import (
    TICK_S,
    ActuatorCommand,
    Array,
    Measurements,
    MotionRequest,
    RoadFriction,
    SupervisorStatus,
    VehicleState,
)
from vmm_core.model.vehicle.assemble import at_mass
from vmm_core.model.vehicle.signal_names import NO_LIMIT_W
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.block import clamp
from vmm_core.onboard.state_estimator.friction import FrictionTracker
from vmm_core.onboard.state_estimator.grip import Evidence
from vmm_core.onboard.state_estimator.intake import Intake
from vmm_core.onboard.state_estimator.kalman import Kalman
from vmm_core.onboard.state_estimator.pose import Pose
from vmm_core.onboard.state_estimator.settings import EstimatorSettings

__all__ = ["EstimatorSettings", "StateEstimator"]

_AT_REST_MPS, _CREEPING_MPS, _AT_REST_RADPS = 0.03, 0.4, 0.01
# For how long the speed is carried on without a wheel that agrees: by the model alone, and with an accelerometer.
_UNCONFIRMED_S, _UNCONFIRMED_FELT_S = 0.5, 3.0
_MASS_STEP, _MASS_DOUBT = 0.03, 0.1  # The mass that is told moves only by this share, and when known to within that.


class StateEstimator:
    class Inputs(NamedTuple):
        measurements: Measurements
        request: MotionRequest | None = None
        command: ActuatorCommand | None = None  # Of the last tick; None if vmm does not drive.
        status: SupervisorStatus | None = None  # Of the last tick.
        road_friction: RoadFriction | None = None

    def __init__(self, settings: EstimatorSettings, vehicle: Vehicle) -> None:
        self._settings, self._vehicle = settings, vehicle
        self._filter = kalman = Kalman(settings, vehicle)
        self._x, self._given = kalman.layouts.estimated.view(kalman.x), kalman.layouts.given.view(kalman.given)
        report, told = kalman.kernels.report, {field.name for field in fields(VehicleState)}
        self._arrays = [(name, report[name]) for name in told & set(report.sizes) if report.sizes[name] is not None]
        self._scalars = [(name, report[name]) for name in told & set(report.sizes) if report.sizes[name] is None]
        self._evidence = [report[name] for name in Evidence._fields]
        self.reset()

    def reset(self) -> None:
        self._intake = Intake(self._filter, self._vehicle)
        self._friction, self._pose = FrictionTracker(self._settings), Pose(self._settings.delay_s)
        self._mass_kg, self._last_s = self._vehicle.mass_kg, math.nan
        self._charge = np.array([u.battery.state_of_charge if u.battery else 0.5 for u in self._vehicle.file.units])
        self._restart()

    def step(self, now_s: float, inputs: Inputs) -> VehicleState:
        kalman, intake = self._filter, self._intake
        intake.measure(now_s, inputs.measurements, inputs.status)
        intake.drive(inputs.request, inputs.command, inputs.status)
        self._find_speed_if_lost(now_s)
        pivot_radps = intake.withhold_pivot(float(self._x.speed_mps)) if self._started else 0.0
        kalman.correct()
        self._confirm_speed()
        self._follow_mass()
        speed_mps = self._speed_mps()
        self._move(speed_mps, pivot_radps)
        kalman.advance()
        if kalman.lost:
            self._restart()
            kalman.known[:] = kalman.measured[:] = 0
            intake.drive(None, None, None)
            kalman.advance()
        state = self._state(now_s, inputs, speed_mps)
        if pivot_radps:
            state.yaw_rate_radps[0] = pivot_radps
        return state

    def _restart(self) -> None:
        self._started, self._unconfirmed_s = False, math.inf
        self._filter.load(at_mass(self._vehicle, self._mass_kg))
        self._filter.start(0.0, 0.0, self._settings.friction)

    def _find_speed_if_lost(self, now_s: float) -> None:
        """Start from the wheels: at first, after a gap, or when none of them agrees with the estimate."""
        if not 0 < now_s - self._last_s < _UNCONFIRMED_S:
            self._unconfirmed_s = math.inf
        self._last_s, felt = now_s, self._intake.known.longitudinal_acceleration_mps2[0]
        if self._unconfirmed_s <= (_UNCONFIRMED_FELT_S if felt else _UNCONFIRMED_S):
            return
        if (speed_mps := self._intake.median_speed_mps()) is None:
            return
        speed_mps, self._unconfirmed_s = clamp(speed_mps, -60, 60), 0.0
        if self._started:
            self._filter.restart("speed_mps", speed_mps)
            self._filter.restart("unexplained_mps2", 0.0)
        else:
            self._filter.start(speed_mps, self._curvature_per_m(speed_mps), self._settings.friction)
            self._started = True

    def _curvature_per_m(self, speed_mps: float) -> float:
        z, known, wheelbase_m = self._intake.z, self._intake.known, self._vehicle.wheelbase_m
        curvature_per_m = math.tan(z.steer_rad) / wheelbase_m[0]
        if known.yaw_rate_radps[0] and abs(speed_mps) > 2:
            curvature_per_m = z.yaw_rate_radps[0] / speed_mps
        most_per_m = min(0.7 / wheelbase_m.max(), 0.6 * GRAVITY_MPS2 / max(speed_mps**2, 1))
        return clamp(curvature_per_m, -most_per_m, most_per_m) * (abs(speed_mps) > _AT_REST_MPS)

    def _confirm_speed(self) -> None:
        kalman, count = self._filter, self._filter.speed_count
        near_mps = 0.7 + 0.1 * abs(float(self._x.speed_mps))
        pairs = zip(kalman.used[:count].tolist(), kalman.residual[:count].tolist(), strict=True)
        agrees = self._started and any(used and abs(residual) < near_mps for used, residual in pairs)
        self._unconfirmed_s = 0.0 if agrees else self._unconfirmed_s + TICK_S

    def _follow_mass(self) -> None:
        kalman = self._filter
        mass_kg, doubt = kalman.vehicle.mass_kg * math.exp(self._x.log_mass), kalman.doubt("log_mass")
        if doubt < _MASS_DOUBT and abs(mass_kg / self._mass_kg - 1) > max(_MASS_STEP, doubt):
            self._mass_kg = mass_kg
            kalman.load(at_mass(self._vehicle, mass_kg))
            self._x.log_mass[...] = math.log(mass_kg / kalman.vehicle.mass_kg)

    def _speed_mps(self) -> float:
        """Exactly zero at rest, so that nothing drifts."""
        speed_mps, intake = float(self._x.speed_mps), self._intake
        if abs(speed_mps) < _CREEPING_MPS and (abs(speed_mps) < _AT_REST_MPS or intake.median_speed_mps() == 0):
            return 0.0
        return speed_mps if math.isfinite(speed_mps) else 0.0

    def _move(self, speed_mps: float, pivot_radps: float) -> None:
        pose, given = self._pose, self._given
        velocity = complex(speed_mps, self._x.lateral_velocity_mps) if speed_mps else 0j
        yaw_rate_radps = pivot_radps or float(self._x.yaw_rate_radps[0])
        if self._filter.lost or not (speed_mps or abs(yaw_rate_radps) > _AT_REST_RADPS):
            velocity, yaw_rate_radps = 0j, 0.0
        pose.step(velocity, yaw_rate_radps, self._intake.fix, self._intake.heading_rad)
        given.x_m[...], given.y_m[...], given.heading_rad[...] = pose.place.real, pose.place.imag, pose.heading_rad

    def _state(self, now_s: float, inputs: Inputs, speed_mps: float) -> VehicleState:
        report, z, known = self._filter.report.copy(), self._intake.z, self._intake.known
        values, slip_control = report.tolist(), bool(z.slip_control_active > 0)
        parts: dict[str, Any] = {name: report[place] for name, place in self._arrays}
        parts |= {name: values[place] for name, place in self._scalars}
        parts["speed_mps"], evidence = speed_mps, Evidence(*[values[place] for place in self._evidence])
        friction, friction_low = self._friction.step(now_s, evidence, speed_mps, slip_control, inputs.road_friction)
        self._charge = np.where(known.state_of_charge, z.state_of_charge, self._charge)
        return VehicleState(
            inputs.measurements.tick,
            **parts,
            mass_kg=self._mass_kg,
            friction=friction,
            friction_low=friction_low,
            state_of_charge=self._charge,
            charge_limit_w=_limit_w(inputs.measurements.charge_limit_w),
            discharge_limit_w=_limit_w(inputs.measurements.discharge_limit_w),
            slip_control_active=slip_control,
        )


def _limit_w(measured_w: Array) -> Array:
    return np.array([max(each, 0.0) if each < NO_LIMIT_W else math.inf for each in measured_w.tolist()])
