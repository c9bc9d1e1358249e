"""What one unit's actuators may give now: by their ratings, the battery, the tyres' grip, faults and authority."""

import math

import numpy as np

from vmm_core.model.signals import Array, MotionRequest, SupervisorStatus, UnitCapabilities, VehicleState
from vmm_core.model.vehicle.actuators import within_authority
from vmm_core.model.vehicle.steady_loads import SteadyLoads
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.unit_actuators import actuators_of
from vmm_core.onboard.block import ramp
from vmm_core.onboard.native_path import native_command

# A motor that went on braking at rest would drive the truck backwards, so the brakes take over between these speeds.
_FADE_MPS = (0.5, 2.0)
_FADE_CHARGE = 0.01


class ActuatorLimits:
    """Bounds are two rows over the unit's actuators: the least force, then the most."""

    def __init__(self, vehicle: Vehicle, unit: int, motor_grip_share: float) -> None:
        self._vehicle, self._unit, self._wheels = vehicle, unit, vehicle.wheels_of[unit]
        self._actuators = actuators = actuators_of(vehicle, unit)
        self._battery = vehicle.file.units[unit].battery
        self._grip_shares = np.array([[motor_grip_share], [1.0]])
        self._motor_lag_s = float(actuators.lag_s.max(where=actuators.is_motor, initial=0))
        self._all_granted = bool(np.all(actuators.authority == "command"))
        self._faults_seen = b""
        self._leave_out(np.ones(len(actuators.load_n)))
        self._loads = SteadyLoads(vehicle, unit)

    def wheel_grip_n(self, state: VehicleState) -> Array:
        """Friction times the load on each wheel (Andersson and Hansson, 2022, equation 4.31); NaN if it is not known.

        Unlike theirs, the loads follow the accelerations, as in a steady state.
        """
        along_mps2 = state.longitudinal_acceleration_mps2.item(self._unit) + GRAVITY_MPS2 * state.grade
        across_mps2 = state.lateral_acceleration_mps2.item(self._unit)
        return self._loads.wheel_loads_n(along_mps2, across_mps2) * state.friction

    def note(self, status: SupervisorStatus) -> None:
        """Leave out the actuators that the supervisor has found lost, and take back those that work again."""
        faults = status.motor_usable.tobytes() + status.brake_usable.tobytes()
        if faults == self._faults_seen:
            return
        self._faults_seen, actuators = faults, self._actuators
        motor, brake = (
            actuators.weakest_wheel_n(usable[self._wheels]) > 0 for usable in (status.motor_usable, status.brake_usable)
        )
        brake |= self._vehicle.file.brakes_together  # One demand still goes to them all.
        self._leave_out(np.select([actuators.is_motor, actuators.is_brake], [motor, brake], True) * 1.0)

    def bounds_n(self, state: VehicleState, gear: int, grip_n: Array | None, driver: MotionRequest | None) -> Array:
        bounds_n = self._without_motors_n
        if self._motor_lag_s and math.isfinite(state.speed_mps):
            bounds_n = bounds_n + self._of_motors_n(state, gear, grip_n)
        return bounds_n if self._all_granted else self._as_granted(bounds_n, state, driver)

    def capabilities(self, tick: int, bounds_n: Array) -> UnitCapabilities:
        return UnitCapabilities(tick, *self._actuators.bounds_to_capabilities.dot(bounds_n.ravel()).reshape(2, -1))

    def _leave_out(self, usable: Array) -> None:
        actuators = self._actuators
        self._usable = usable
        self._motor_ways = usable * np.array([actuators.regenerative, actuators.is_motor])
        least_n = -actuators.brake_limit_n - actuators.steer_limit_n
        self._without_motors_n = usable * np.array([least_n, actuators.steer_limit_n])

    def _of_motors_n(self, state: VehicleState, gear: int, grip_n: Array | None) -> Array:
        actuators, unit, speed_mps = self._actuators, self._unit, max(abs(state.speed_mps), 0.1)
        motors_n = self._motor_ways * np.minimum(actuators.motor_limit_n, actuators.motor_limit_w / speed_mps)
        if grip_n is not None:
            motors_n = np.fmin(motors_n, self._grip_shares * actuators.weakest_wheel_n(grip_n))
        braking, propelling = ramp(gear * state.speed_mps, *_FADE_MPS), float(gear != 0)
        if self._battery and math.isfinite(charge := state.state_of_charge.item(unit)):
            full = self._battery.max_state_of_charge
            braking *= ramp(charge, full, full - _FADE_CHARGE)
            propelling *= ramp(charge, 0, _FADE_CHARGE)

        charge_w, discharge_w = state.charge_limit_w.item(unit), state.discharge_limit_w.item(unit)
        if charge_w < math.inf or discharge_w < math.inf:
            # A motor follows with a lag, and a driving wheel turns faster than the road passes.
            speed_mps += max(0.0, self._motor_lag_s * gear * state.longitudinal_acceleration_mps2.item(unit))
            tread_mps = np.abs(state.wheel_speed_radps[self._wheels]) * actuators.wheel_radius_m
            slipping_mps = max(0.0, max(tread_mps.tolist()) - abs(state.speed_mps))
            back_n, forth_n = motors_n.sum(axis=1).tolist()
            braking = min(braking, max(charge_w, 0.0) / max(back_n * speed_mps, 1.0))
            propelling = min(propelling, max(discharge_w, 0.0) / max(forth_n * (speed_mps + slipping_mps), 1.0))
        motors_n[0] *= -braking
        motors_n[1] *= propelling
        return motors_n

    def _as_granted(self, bounds_n: Array, state: VehicleState, driver: MotionRequest | None) -> Array:
        """An actuator that vmm may not use gives what the truck's own path asks of it, and is planned with so."""
        actuators, native_n = self._actuators, np.zeros_like(self._usable)
        if driver and math.isfinite(driver.force_n + state.speed_mps):
            native = native_command(self._vehicle, driver, state.speed_mps)
            motor_n, brake_n = (
                (wheel_nm[self._wheels] / actuators.wheel_radius_m) @ (actuators.to_wheels > 0)
                for wheel_nm in (native.motor_torque_nm, native.brake_torque_nm)
            )
            native_n = self._usable * (driver.gear * motor_n * actuators.is_motor - brake_n * actuators.is_brake)
        return within_authority(actuators.authority, bounds_n, native_n)
