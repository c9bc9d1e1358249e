"""Estimate the combination's state from whatever is measured, with an extended Kalman filter on the vehicle model.

The filter gives the motion, the mass and the road's slopes. The friction and the pose follow from those. When
it cannot explain the measurements, it says that it is lost, and starts again.
"""

from dataclasses import fields
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import (
    TICK_S,
    ActuatorCommand,
    Measurements,
    MotionRequest,
    RoadFriction,
    SupervisorStatus,
    VehicleState,
)
from vmm_core.model.vehicle.at_mass import at_mass
from vmm_core.model.vehicle.dead_time import DeadTime
from vmm_core.model.vehicle.signal_names import NO_LIMIT_W
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock
from vmm_core.onboard.state_estimator.consistency import Consistency
from vmm_core.onboard.state_estimator.friction import FrictionTracker
from vmm_core.onboard.state_estimator.grip import NO_EVIDENCE, Evidence
from vmm_core.onboard.state_estimator.intake import Intake, driving
from vmm_core.onboard.state_estimator.kalman import Conditions, Correction, Kalman
from vmm_core.onboard.state_estimator.pose import Pose
from vmm_core.onboard.state_estimator.settings import EstimatorSettings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, either, finite_or, only_if, where

__all__ = ["EstimatorSettings", "StateEstimator"]

_AT_REST_MPS, _AT_REST_RADPS = 0.03, 0.01  # Within the noise of a wheel's speed, and of a gyro.
_CREEPING_MPS = 0.4  # Below this, wheels that all read zero are believed over the estimate.
# For how long the speed is carried on without a wheel that agrees: by the model alone, and with an accelerometer.
_UNCONFIRMED_S, _UNCONFIRMED_FELT_S = 0.5, 3.0
_AGREEING_MPS, _AGREEING_SHARE = 0.7, 0.1  # A wheel agrees within the slip at which slip control holds it, and noise.
_MASS_STEP = 0.03  # The mass in the state moves only by more than this share,
_MASS_DEVIATION = 0.1  # and only once its standard deviation is below this share.
_WILDEST = 1e10  # In any unit. A report beyond this comes from a filter that has diverged.
_UNKNOWN_CHARGE = 0.5

# The filter starts in a steady turn, but in none that the truck could not hold.
_FASTEST_START_MPS = 60.0
_CURVATURE_BY_GYRO_MPS = 2.0  # Slower, the steering tells the turn better.
_TIGHTEST_START = 0.7  # The sine of the longest unit's angle to its path.
_HARDEST_START_G = 0.6


class StateEstimator(CompiledBlock):
    class Inputs(NamedTuple):
        measurements: Measurements
        request: MotionRequest = ABSENT
        command: ActuatorCommand = ABSENT  # Of the last tick; absent if vmm does not drive.
        status: SupervisorStatus = ABSENT  # Of the last tick.
        road_friction: RoadFriction = ABSENT

    def __init__(self, settings: EstimatorSettings, vehicle: Vehicle) -> None:
        self._vehicle, self._filter = vehicle, Kalman(settings, vehicle)
        self._measured = self._filter.layouts.measured
        self._intake, self._friction = Intake(vehicle, self._measured), FrictionTracker(settings)
        self._pose, self._air = Pose(settings.delay_s), DeadTime(np.repeat(vehicle.axles.brake.dead_time_s, 2))
        self._consistency = Consistency()
        charge = [unit.battery.state_of_charge if unit.battery else _UNKNOWN_CHARGE for unit in vehicle.file.units]
        self._memory = Memory(
            mass_kg=vehicle.mass_kg,
            started=False,
            unconfirmed_s=np.inf,
            last_s=np.nan,
            charge=charge,
            friction=settings.friction,
        )
        super().__init__(vehicle, [VehicleState])

    def compute(self, now_s: Number, inputs: Inputs) -> VehicleState:
        kalman, intake = self._filter, self._intake
        values = intake.values(now_s, inputs.measurements, inputs.status)
        drive = driving(inputs.request, inputs.command, inputs.status)
        drive["brake_torque_nm"] = self._air.arriving(drive["brake_torque_nm"])
        self._find_speed_if_lost(now_s, values)
        pivot_radps = where(self._memory.started, intake.pivot_radps(values, kalman.estimate.speed_mps), 0.0)
        values = where(intake.is_value("unit0.yaw_rate_radps") & (pivot_radps != 0), np.nan, values)

        correction = kalman.correct(self._conditions(values, drive), self._friction.has_just_slid(now_s))
        impossible = kalman.is_impossible
        self._confirm_speed(correction)
        self._follow_mass()
        speed_mps = self._speed_mps(values)
        self._move(speed_mps, pivot_radps, values)
        report = kalman.advance(self._conditions(values, drive))
        kalman.propagate_covariance(correction)

        failed = self._consistency.fails(correction.turning_residuals, impossible | ~(report @ report < _WILDEST**2))
        report, values = only_if(failed, self._start_again, (report, values))
        return self._state(now_s, inputs, report, values, speed_mps, pivot_radps)

    def _conditions(self, values: Number, drive: dict[str, Number]) -> Conditions:
        (x_m, y_m), heading_rad = self._pose.now.place_m, self._pose.now.heading_rad
        given = {"x_m": x_m, "y_m": y_m, "heading_rad": heading_rad, "last_friction": self._memory.friction}
        return Conditions(self._vehicle_at_mass(), values, drive | given)

    def _vehicle_at_mass(self) -> Vehicle:
        return at_mass(self._vehicle, self._memory.mass_kg)

    def _start_again(self) -> tuple[Number, Number]:
        """At rest and knowing nothing, until the wheels tell a speed. Gives the report, and what it heard."""
        self._memory.started, self._memory.unconfirmed_s = False, np.inf
        self._filter.start(self._vehicle_at_mass(), 0.0, 0.0)
        nothing = np.full(self._measured.size, np.nan)
        return self._filter.advance(self._conditions(nothing, {"direction": 1.0, "braking": 1.0})), nothing

    def _find_speed_if_lost(self, now_s: Number, values: Number) -> None:
        """Start from the wheels: at first, after a gap, or when none of them agrees with the estimate."""
        memory, kalman = self._memory, self._filter
        gap_s, felt = now_s - memory.last_s, np.isfinite(self._measured.view(values).longitudinal_acceleration_mps2[0])
        memory.unconfirmed_s = where((gap_s > 0) & (gap_s < _UNCONFIRMED_S), memory.unconfirmed_s, np.inf)
        memory.last_s = now_s
        median_mps = self._intake.median_speed_mps(values)
        speed_mps = clamp(median_mps, -_FASTEST_START_MPS, _FASTEST_START_MPS)

        def forget_the_speed() -> None:
            kalman.forget("speed_mps", speed_mps)
            kalman.forget("unexplained_mps2", 0.0)

        def start() -> None:
            kalman.start(self._vehicle_at_mass(), speed_mps, self._curvature_per_m(speed_mps, values))

        def from_the_wheels() -> None:
            either(memory.started, forget_the_speed, start)
            memory.started, memory.unconfirmed_s = True, 0.0

        overdue = memory.unconfirmed_s > where(felt, _UNCONFIRMED_FELT_S, _UNCONFIRMED_S)
        only_if(overdue & np.isfinite(median_mps), from_the_wheels)

    def _curvature_per_m(self, speed_mps: Number, values: Number) -> Number:
        z, wheelbase_m = self._measured.view(values), self._vehicle.wheelbase_m
        by_gyro = np.isfinite(z.yaw_rate_radps[0]) & (abs(speed_mps) > _CURVATURE_BY_GYRO_MPS)
        by_steering_per_m = np.tan(finite_or(z.steer_rad, 0.0)) / wheelbase_m[0]
        curvature_per_m = where(by_gyro, z.yaw_rate_radps[0] / speed_mps, by_steering_per_m)
        by_grip_per_m = _HARDEST_START_G * GRAVITY_MPS2 / np.maximum(speed_mps**2, 1.0)
        most_per_m = np.minimum(_TIGHTEST_START / wheelbase_m.max(), by_grip_per_m)
        return clamp(curvature_per_m, -most_per_m, most_per_m) * (abs(speed_mps) > _AT_REST_MPS)

    def _confirm_speed(self, correction: Correction) -> None:
        memory, near_mps = self._memory, _AGREEING_MPS + _AGREEING_SHARE * abs(self._filter.estimate.speed_mps)
        agrees = memory.started & (correction.speeds_used & (abs(correction.speed_residuals_mps) < near_mps)).any()
        memory.unconfirmed_s = where(agrees, 0.0, memory.unconfirmed_s + TICK_S)

    def _follow_mass(self) -> None:
        """The model goes on at the nearest load, and the filter estimates only what differs from that."""
        memory, kalman = self._memory, self._filter
        mass_kg = self._vehicle_at_mass().mass_kg * np.exp(kalman.estimate.log_mass)
        deviation = kalman.deviation("log_mass")

        def adopt() -> None:
            memory.mass_kg = mass_kg
            kalman.set("log_mass", np.log(mass_kg / self._vehicle_at_mass().mass_kg))

        has_moved = abs(mass_kg / memory.mass_kg - 1) > np.maximum(deviation, _MASS_STEP)
        only_if((deviation < _MASS_DEVIATION) & has_moved, adopt)

    def _speed_mps(self, values: Number) -> Number:
        """Exactly zero at rest, so that nothing drifts."""
        speed_mps = finite_or(self._filter.estimate.speed_mps, 0.0)
        creeping = abs(speed_mps) < _CREEPING_MPS
        wheels_rest = only_if(creeping, lambda: self._intake.median_speed_mps(values) == 0, np.False_)
        return where((abs(speed_mps) < _AT_REST_MPS) | wheels_rest, 0.0, speed_mps)

    def _move(self, speed_mps: Number, pivot_radps: Number, values: Number) -> None:
        estimate, z = self._filter.estimate, self._measured.view(values)
        yaw_rate_radps = where(pivot_radps != 0, pivot_radps, estimate.yaw_rate_radps[0])
        motion = speed_mps, where(speed_mps != 0, estimate.lateral_velocity_mps, 0.0), yaw_rate_radps
        moving = np.isfinite(sum(motion)) & ((speed_mps != 0) | (abs(yaw_rate_radps) > _AT_REST_RADPS))
        forward_mps, left_mps, yaw_rate_radps = where(moving, motion, (0.0, 0.0, 0.0))
        self._pose.move(forward_mps, left_mps, yaw_rate_radps, np.hstack([z.x_m, z.y_m]), z.heading_rad)

    def _state(
        self, now_s: Number, inputs: Inputs, report: Number, values: Number, speed_mps: Number, pivot_radps: Number
    ) -> VehicleState:
        memory, z, reported = self._memory, self._measured.view(values), vars(self._filter.kernels.report.view(report))
        evidence, slip_control = Evidence(*map(reported.get, Evidence._fields)), z.slip_control_active > 0
        evidence = where(self._consistency.lost, NO_EVIDENCE, evidence)
        friction, friction_low = self._friction.friction(now_s, evidence, speed_mps, slip_control, inputs.road_friction)
        memory.friction, memory.charge = friction, finite_or(z.state_of_charge, memory.charge)
        pivoting = (np.arange(self._vehicle.unit_count) == 0) & (pivot_radps != 0)
        parts = {field.name: reported[field.name] for field in fields(VehicleState) if field.name in reported}
        parts |= {"speed_mps": speed_mps, "yaw_rate_radps": where(pivoting, pivot_radps, parts["yaw_rate_radps"])}
        return VehicleState(
            inputs.measurements.tick,
            **parts,
            mass_kg=memory.mass_kg,
            friction=friction,
            friction_low=friction_low,
            state_of_charge=memory.charge,
            charge_limit_w=_limit_w(inputs.measurements.charge_limit_w),
            discharge_limit_w=_limit_w(inputs.measurements.discharge_limit_w),
            slip_control_active=slip_control,
            lost=self._consistency.lost,
        )


def _limit_w(measured_w: Number) -> Number:
    return where(measured_w < NO_LIMIT_W, np.maximum(measured_w, 0.0), np.inf)
