"""What one unit's actuators may give now: by their ratings, the battery, the tyres' grip, faults and authority."""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import MotionRequest, SupervisorStatus, VehicleState
from vmm_core.model.vehicle.actuators import within_authority
from vmm_core.model.vehicle.steady_loads import SteadyLoads
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, LEAST_MOTOR_MPS, Vehicle
from vmm_core.onboard.allocation.pulling import freedom_to_pull
from vmm_core.onboard.allocation.unit_actuators import UnitActuators
from vmm_core.onboard.native_path import native_command
from vmm_core.support.tracing.vocabulary import Number, finite_or, ramp, where

# A motor that went on braking at rest would drive the truck backwards, so the brakes take over between these speeds.
FADE_MPS = (0.5, 2.0)
FADE_CHARGE = 0.01  # Over this share of the battery, at either end, its motors fade out rather than cut out.
_LEAST_POWER_W = 1.0  # Keeps a motor that gives nothing from dividing by zero.


class Bounds(NamedTuple):
    least: Number
    most: Number


class MotorShares(NamedTuple):
    """What a motor may use at most."""

    of_grip: float = 1.0  # To brake with.
    regenerating: float = math.inf  # Of its axle's load.
    pushing: float = math.inf  # Likewise, on a trailer.


_UNLIMITED = MotorShares()


class ActuatorLimits:
    """Bounds are forces over the unit's actuators. Each `vehicle` is the one at the mass that is believed."""

    def __init__(self, vehicle: Vehicle, unit: int, shares: MotorShares = _UNLIMITED) -> None:
        self._unit, self._wheels, self._shares = unit, vehicle.wheels_of[unit], shares
        self.actuators = actuators = UnitActuators(vehicle, unit)
        self._battery = vehicle.file.units[unit].battery
        self._motor_lag_s = float(actuators.lag_s.max(where=actuators.is_motor, initial=0))

    def wheel_grip_n(self, vehicle: Vehicle, state: VehicleState) -> Number:
        """Friction times the load on each wheel (Andersson and Hansson, 2022, equation 4.31); NaN if it is not known.

        Unlike theirs, the loads follow the accelerations, as in a steady state.
        """
        along_mps2 = state.longitudinal_acceleration_mps2[self._unit] + GRAVITY_MPS2 * state.grade
        across_mps2 = state.lateral_acceleration_mps2[self._unit]
        return SteadyLoads(vehicle, self._unit).wheel_loads_n(along_mps2, across_mps2) * state.friction

    def bounds_n(
        self,
        vehicle: Vehicle,
        state: VehicleState,
        gear: Number,
        grip_n: Number,
        driver: MotionRequest,
        status: SupervisorStatus,
        motors_may_brake: Number = 1.0,
    ) -> Bounds:
        actuators, usable = self.actuators, self._usable(vehicle, status)
        steer_n = actuators.steer_limit_n(vehicle)
        least_n, most_n = usable * (-actuators.brake_limit_n - steer_n), steer_n
        if actuators.is_motor.any():
            braking_n, propelling_n = self._of_motors_n(vehicle, state, gear, grip_n, usable)
            least_n = least_n - where(np.isfinite(state.speed_mps), motors_may_brake * braking_n, 0.0)
            most_n = most_n + where(np.isfinite(state.speed_mps), propelling_n, 0.0)
        if (actuators.authority == "command").all():
            return Bounds(least_n, most_n)
        native_n = usable * self._native_n(vehicle, state, driver)
        return Bounds(*(within_authority(actuators.authority, bound_n, native_n) for bound_n in (least_n, most_n)))

    def capabilities(self, vehicle: Vehicle, bounds_n: Bounds) -> Bounds:
        """Of the five forces, by equations 4.17 to 4.20. Each actuator counts with whichever of its bounds serves."""
        effect = self.actuators.effect(vehicle)
        at_least, at_most = effect * bounds_n.least, effect * bounds_n.most
        return Bounds(
            where(effect > 0, at_least, at_most).sum(axis=1), where(effect > 0, at_most, at_least).sum(axis=1)
        )

    def _usable(self, vehicle: Vehicle, status: SupervisorStatus) -> Number:
        """0 for an actuator that the supervisor has found lost. One demand still goes to brakes that work together."""
        actuators = self.actuators
        motor_lost = actuators.weakest_wheel_n(status.motor_usable[self._wheels]) <= 0
        brake_lost = actuators.weakest_wheel_n(status.brake_usable[self._wheels]) <= 0
        spared = actuators.is_brake & (not vehicle.file.brakes_together)
        return where((motor_lost & actuators.is_motor) | (brake_lost & spared), 0.0, 1.0)

    def _of_motors_n(
        self, vehicle: Vehicle, state: VehicleState, gear: Number, grip_n: Number, usable: Number
    ) -> tuple[Number, Number]:
        """The most that each may brake with, and propel with. A limit that is not known limits nothing."""
        actuators, unit, speed_mps = self.actuators, self._unit, np.maximum(abs(state.speed_mps), LEAST_MOTOR_MPS)
        rated_n = usable * np.minimum(actuators.motor_limit_n, actuators.motor_limit_w / speed_mps)
        gripping_n, load_n, shares = actuators.weakest_wheel_n(grip_n), actuators.load_n(vehicle), self._shares
        braking_n = np.fmin(actuators.regenerative * rated_n, shares.of_grip * gripping_n)
        braking_n = np.minimum(braking_n, shares.regenerating * load_n)
        free_n = rated_n * freedom_to_pull(state, vehicle) if unit == 0 else 0.0
        propelling_n = np.minimum(
            np.fmin(rated_n, gripping_n + free_n), (shares.pushing if unit else math.inf) * load_n
        )

        rolling, in_gear = ramp(gear * state.speed_mps, *FADE_MPS), where(gear != 0, 1.0, 0.0)
        braking, propelling = rolling, in_gear
        if self._battery:
            charge, full = finite_or(state.state_of_charge[unit], np.nan), self._battery.max_state_of_charge
            braking = braking * finite_or(ramp(charge, full, full - FADE_CHARGE), 1.0)
            propelling = propelling * finite_or(ramp(charge, 0.0, FADE_CHARGE), 1.0)

        # A motor follows with a lag, and a driving wheel turns faster than the road passes.
        soon_mps = speed_mps + np.fmax(self._motor_lag_s * gear * state.longitudinal_acceleration_mps2[unit], 0.0)
        tread_mps = abs(state.wheel_speed_radps[self._wheels]) * actuators.wheel_radius_m
        slipping_mps = np.fmax(tread_mps.max() - abs(state.speed_mps), 0.0)
        charging = _share_within_power(state.charge_limit_w[unit], braking_n.sum() * soon_mps)
        drawing_w = (propelling_n @ (1.0 * ~actuators.diesel)) * (soon_mps + slipping_mps)
        discharging = _share_within_power(state.discharge_limit_w[unit], drawing_w)
        retarding_n = rolling * usable * np.minimum(actuators.retarder_n, actuators.retarder_w / speed_mps)
        return (
            np.fmin(braking_n * np.fmin(braking, charging) + retarding_n, shares.of_grip * gripping_n),
            propelling_n * where(actuators.diesel, in_gear, np.fmin(propelling, discharging)),
        )

    def _native_n(self, vehicle: Vehicle, state: VehicleState, driver: MotionRequest) -> Number:
        """An actuator that vmm may not use gives what the truck's own path asks of it, and is planned with so."""
        actuators, native = self.actuators, native_command(vehicle, driver, state.speed_mps)
        motor_n, brake_n = (
            (actuators.to_wheels.T > 0) @ (wheel_nm[self._wheels] / actuators.wheel_radius_m)
            for wheel_nm in (native.motor_torque_nm, native.brake_torque_nm)
        )
        native_n = driver.gear * motor_n * actuators.is_motor - brake_n * actuators.is_brake
        return where(np.isfinite(driver.force_n + state.speed_mps), native_n, 0.0)


def _share_within_power(limit_w: Number, power_w: Number) -> Number:
    return np.maximum(limit_w, 0.0) / np.maximum(power_w, _LEAST_POWER_W)
