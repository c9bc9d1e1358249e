"""The one gate through which every command leaves.

Normal passes the allocators' requests. Degraded does too, without the sensors and actuators that have failed. Fallback
brakes by load and lets no trailer push. Disengaged, vmm leaves every actuator to the truck's own path.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.control.authority import as_granted, grants_all
from vmm_core.control.block import clamp
from vmm_core.control.native_path import native_command
from vmm_core.control.supervision.actuator_monitor import ActuatorMonitor
from vmm_core.control.supervision.input_monitor import InputMonitor
from vmm_core.files.settings import Settings
from vmm_core.signals import (
    TICK_S,
    ActuatorCommand,
    ActuatorRequest,
    AllocationStatus,
    EnvelopeLimits,
    JackknifeRisk,
    Measurements,
    MotionRequest,
    Signal,
    SupervisorStatus,
    VehicleState,
)
from vmm_core.vehicle.assemble import at_mass
from vmm_core.vehicle.vehicle import Vehicle

MODES = ("normal", "degraded", "fallback")


class SupervisorSettings(Settings):
    late_s: float = Field(
        0.07, ge=0.02, le=1, description="A signal that is older than this beyond its period is late."
    )
    recovery_s: float = Field(1.0, ge=0, le=60, description="Fallback stands for this long after its last cause.")
    handback_s: float = Field(1.0, gt=0, le=60, description="The allocators then take over again within this time.")


class Supervisor:
    class Inputs(NamedTuple):
        request: MotionRequest | None
        state: VehicleState | None
        requests: tuple[ActuatorRequest | None, ...]
        allocation: AllocationStatus | None = None
        measurements: Measurements | None = None
        limits: EnvelopeLimits | None = None
        risk: JackknifeRisk | None = None

    def __init__(
        self, settings: SupervisorSettings, vehicle: Vehicle, periods: dict[str, int], actuating: bool = True
    ) -> None:
        """`periods` has, in ticks, that of each input that is wired. Unless `actuating`, commands have no effect."""
        self._actuating = actuating
        self._settings, self._vehicle, self._periods = settings, vehicle, periods
        self._grants_all, axles = grants_all(vehicle), vehicle.axles
        self._radius_m = np.repeat(axles.wheel_radius_m, 2)
        self._most_motor_nm = np.repeat(axles.motor.max_torque_nm / 2, 2)
        self._most_brake_nm = np.repeat(axles.brake.max_torque_nm / 2, 2)
        self._lock_rad = math.radians(vehicle.file.steering.max_deg)
        self.reset()

    def reset(self) -> None:
        self._monitor = InputMonitor(self._vehicle, self._periods, round(self._settings.late_s / TICK_S))
        self._actuators = ActuatorMonitor(self._vehicle)
        self._fallback_until_s, self._fallback_share = -math.inf, 0.0
        self._loaded, self._speed_mps = self._vehicle, 0.0

    def step(self, now_s: float, inputs: Inputs) -> tuple[ActuatorCommand, SupervisorStatus]:
        tick, actuators = round(now_s / TICK_S), self._actuators
        health = self._monitor.check(tick, _by_sender(inputs))
        if health.state:
            self._loaded, self._speed_mps = at_mass(self._vehicle, health.state.mass_kg), health.state.speed_mps
        feedback = health.measurements or (None if "measurements" in self._periods else health.state)
        if feedback and self._actuating:
            actuators.observe(feedback.motor_torque_nm, feedback.brake_torque_nm, feedback.slip_control_active > 0)
        if health.grave:
            self._fallback_until_s = now_s + self._settings.recovery_s
        falling_back = now_s <= self._fallback_until_s
        self._fallback_share = 1 if falling_back else max(self._fallback_share - TICK_S / self._settings.handback_s, 0)

        request = health.request or MotionRequest(tick, 0.0, 0.0, 0)
        yielding_to = _yielding_to(request, feedback)
        can_act = health.request is not None and not (health.measurements and health.measurements.bus_fault)
        engaged = can_act and yielding_to in ("", "slip_control")
        command = self._command(tick, request, health.requests, engaged)
        faults = health.grave + health.minor + actuators.faults
        return actuators.passed(command, request.gear, request.force_n), SupervisorStatus(
            tick,
            mode="fallback" if falling_back else "degraded" if faults else "normal",
            faults="; ".join(faults),
            yielding_to=yielding_to,
            motor_usable=actuators.motor_usable,
            brake_usable=actuators.brake_usable,
            distrusted=health.distrusted,
        )

    def _command(
        self, tick: int, request: MotionRequest, requests: list[ActuatorRequest], engaged: bool
    ) -> ActuatorCommand:
        share = self._fallback_share if engaged and requests else 1.0
        if share == 1:
            motor_nm, brake_nm, steer_rad = 0 * self._radius_m, 0 * self._radius_m, 0.0
        else:
            motor_nm = np.concatenate([each.motor_torque_nm for each in requests])
            brake_nm = np.concatenate([each.brake_torque_nm for each in requests])
            steer_rad = requests[0].steer_rad
        if share > 0:
            plain = native_command(self._loaded, request, self._speed_mps, self._actuators.brake_usable)
            motor_nm += share * (plain.motor_torque_nm - motor_nm)
            brake_nm += share * (plain.brake_torque_nm - brake_nm)
            steer_rad += share * (plain.steer_rad - steer_rad)
        command = ActuatorCommand(
            tick,
            motor_torque_nm=np.minimum(np.maximum(motor_nm, -self._most_motor_nm), self._most_motor_nm),
            brake_torque_nm=np.minimum(np.maximum(brake_nm, 0), self._most_brake_nm),
            steer_rad=clamp(steer_rad, -self._lock_rad, self._lock_rad),
            engaged=engaged,
        )
        return command if self._grants_all else self._granted(command, request)

    def _granted(self, command: ActuatorCommand, request: MotionRequest) -> ActuatorCommand:
        """Brakes that vmm cannot command go on braking by themselves, so the others give that much less."""
        native = native_command(self._loaded, request, self._speed_mps)

        def braking_n(each: ActuatorCommand) -> float:
            return float((each.brake_torque_nm - request.gear * each.motor_torque_nm) @ (1 / self._radius_m))

        def scaled(factor: float) -> ActuatorCommand:
            motor_nm, brake_nm = factor * command.motor_torque_nm, factor * command.brake_torque_nm
            return as_granted(
                self._loaded, replace(command, motor_torque_nm=motor_nm, brake_torque_nm=brake_nm), native
            )

        granted, by_itself_n = scaled(1), braking_n(scaled(0))
        if request.force_n >= 0 or by_itself_n <= 0 or braking_n(granted) <= by_itself_n:
            return granted
        return scaled(clamp((-request.force_n - by_itself_n) / (braking_n(granted) - by_itself_n), 0, 1))


def _by_sender(inputs: Supervisor.Inputs) -> Iterator[tuple[str, str, Signal | None]]:
    """The field, a user's name for it, and the signal; in the loop's order, so a cause comes before its effects."""
    yield "measurements", "measurements", inputs.measurements
    yield "request", "motion_request", inputs.request
    yield "state", "state_estimator", inputs.state
    yield "limits", "soe_lookup", inputs.limits
    yield "risk", "jackknife_predictor", inputs.risk
    yield "allocation", "combination_allocator", inputs.allocation
    for unit, request in enumerate(inputs.requests):
        yield "requests", f"unit_allocator_{unit}", request


def _yielding_to(request: MotionRequest, feedback: Measurements | VehicleState | None) -> str:
    if not request.armed:
        return "driver"
    if isinstance(feedback, Measurements) and feedback.stability_control_active > 0:
        return "stability_control"
    return "slip_control" if feedback and feedback.slip_control_active > 0 else ""
