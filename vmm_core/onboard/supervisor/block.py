"""The one gate through which every command leaves.

Normal passes the allocators' requests. Degraded does too, without the sensors and actuators that have failed. Fallback
brakes by load and lets no trailer push. Disengaged, vmm leaves every actuator to the truck's own path. In every
mode, the gate holds what leaves to the driver's demand.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.signals import (
    TICK_S,
    ActuatorCommand,
    ActuatorRequest,
    AllocationStatus,
    Array,
    EnvelopeLimits,
    JackknifeRisk,
    Measurements,
    MotionRequest,
    Signal,
    SupervisorStatus,
    VehicleState,
)
from vmm_core.model.vehicle.assemble import at_mass
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.block import clamp
from vmm_core.onboard.native_path import as_granted, grants_all, native_command
from vmm_core.onboard.supervisor.actuator_monitor import ActuatorMonitor
from vmm_core.onboard.supervisor.demand_monitor import DemandMonitor
from vmm_core.onboard.supervisor.gate import Gate, Situation
from vmm_core.onboard.supervisor.input_monitor import Health, InputMonitor
from vmm_core.support.settings import Settings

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
        self,
        settings: SupervisorSettings,
        vehicle: Vehicle,
        periods: dict[str, int],
        actuating: bool = True,
        senders: Mapping[str, str] | None = None,
    ) -> None:
        """`periods` has, in ticks, that of each input that is wired. Unless `actuating`, commands have no effect.

        `senders` has, by topic, the names of the users' blocks that give it.
        """
        self._actuating, self._senders = actuating, senders or {}
        self._settings, self._vehicle, self._periods = settings, vehicle, periods
        self._grants_all, self._table = grants_all(vehicle), vehicle.actuators
        self._measured_at = [measurement_names(vehicle).index[name] for name in self._table.value_names]
        self.reset()

    def reset(self) -> None:
        self._inputs = InputMonitor(self._vehicle, self._periods, round(self._settings.late_s / TICK_S))
        self._actuators, self._gate = ActuatorMonitor(self._vehicle), Gate(self._vehicle)
        self._demands = DemandMonitor(self._vehicle, self._gate)
        self._fallback_until_s, self._fallback_share = -math.inf, 0.0
        self._situation = Situation(self._vehicle, gear=0, speed_mps=0.0)

    def step(self, now_s: float, inputs: Inputs) -> tuple[ActuatorCommand, SupervisorStatus]:
        tick, actuators, table = round(now_s / TICK_S), self._actuators, self._table
        health = self._inputs.check(tick, _by_sender(inputs, self._senders))
        demand = health.request or MotionRequest(tick, 0.0, 0.0, 0)
        feedback = health.measurements or (None if "measurements" in self._periods else health.state)
        if feedback and self._actuating:
            actuators.observe(self._situation.vehicle, feedback)
        self._situation = self._situation_now(health.state, demand.gear)
        requested = self._requested(tick, health)
        if health.grave:
            self._fallback_until_s = now_s + self._settings.recovery_s
        falling_back = now_s <= self._fallback_until_s
        self._fallback_share = 1 if falling_back else max(self._fallback_share - TICK_S / self._settings.handback_s, 0)

        yielding_to = _yielding_to(demand, feedback)
        can_act = health.request is not None and not (health.measurements and health.measurements.bus_fault)
        engaged = can_act and yielding_to in ("", "slip_control")
        command = self._command(demand, requested if engaged else None)
        self._gate.note(command)
        actuators.note(command, engaged)

        faults, distrusted = health.grave + health.minor + actuators.faults, health.distrusted
        if actuators.misreporting.any():
            distrusted = distrusted.copy()
            distrusted[self._measured_at] += actuators.misreporting * (1 - distrusted[self._measured_at])
        return table.command(tick, command, engaged), SupervisorStatus(
            tick,
            mode="fallback" if falling_back else "degraded" if faults else "normal",
            faults="; ".join(faults),
            yielding_to=yielding_to,
            motor_usable=actuators.usable[table.motors],
            brake_usable=actuators.usable[table.brakes],
            distrusted=distrusted,
        )

    def _situation_now(self, state: VehicleState | None, gear: int) -> Situation:
        """Without a state, the last one stands."""
        usable = self._actuators.usable
        if state is None:
            return self._situation._replace(gear=gear, usable=usable)
        return Situation(at_mass(self._vehicle, state.mass_kg), gear, state.speed_mps, usable, state.charge_limit_w)

    def _requested(self, tick: int, health: Health) -> Array | None:
        """The allocators' requests as one command. If that defies the driver, it is added to the grave faults."""
        if health.request:
            self._demands.hear(health.request)
        if not (health.requests and health.request):
            return None
        motor_nm, brake_nm = zip(
            *((each.motor_torque_nm, each.brake_torque_nm) for each in health.requests), strict=True
        )
        requested = self._table.within_ratings(np.concatenate([*motor_nm, *brake_nm, [health.requests[0].steer_rad]]))
        if not health.grave:  # Else the cause is known, and this would only be its effect.
            age_ticks = tick - min(each.tick for each in health.requests)
            health.grave += self._demands.faults(requested, age_ticks, self._situation)
        return requested

    def _command(self, demand: MotionRequest, requested: Array | None) -> Array:
        situation, actuators, table = self._situation, self._actuators, self._table
        if requested is None or self._fallback_share:
            fallback = self._native(demand, actuators.usable[table.brakes])
            requested = fallback if requested is None else requested + self._fallback_share * (fallback - requested)
        if self._grants_all and not actuators.interferes:
            return self._gate.enforce(requested, demand.force_n, demand.steer_rad, situation)
        native = self._native(demand)
        command = self._granted(actuators.held_back(requested, native), native, demand)
        command = self._gate.enforce(command, demand.force_n, demand.steer_rad, situation)
        command = actuators.with_the_lost(command, native, demand.gear, demand.force_n)
        return table.within_ratings(as_granted(situation.vehicle, command, native))

    def _native(self, demand: MotionRequest, brake_usable: Array | float = 1.0) -> Array:
        situation = self._situation
        return self._table.vector(native_command(situation.vehicle, demand, situation.speed_mps, brake_usable))

    def _granted(self, command: Array, native: Array, demand: MotionRequest) -> Array:
        """Brakes that vmm cannot command go on braking by themselves, so the others give that much less."""
        table, vehicle = self._table, self._situation.vehicle
        braking_n_per_nm = -table.force_n_per_nm * np.where(table.is_motor, demand.gear, 1)

        def scaled(factor: float) -> Array:
            return as_granted(vehicle, np.where(table.force_n_per_nm, factor, 1) * command, native)

        granted = scaled(1)
        granted_n, by_itself_n = braking_n_per_nm.dot(granted), braking_n_per_nm.dot(scaled(0))
        if demand.force_n >= 0 or by_itself_n <= 0 or granted_n <= by_itself_n:
            return granted
        return scaled(clamp((-demand.force_n - by_itself_n) / (granted_n - by_itself_n), 0, 1))


def _by_sender(inputs: Supervisor.Inputs, senders: Mapping[str, str]) -> Iterator[tuple[str, str, Signal | None]]:
    """The field, a user's name for it, and the signal; in the loop's order, so a cause comes before its effects."""
    yield "measurements", "measurements", inputs.measurements
    yield "request", "motion_request", inputs.request
    yield "state", senders.get("state", "state_estimator"), inputs.state
    yield "limits", senders.get("envelope_limits", "soe_lookup"), inputs.limits
    yield "risk", senders.get("jackknife_risk", "jackknife_predictor"), inputs.risk
    yield "allocation", senders.get("allocation_status", "combination_allocator"), inputs.allocation
    for unit, request in enumerate(inputs.requests):
        yield "requests", senders.get(f"unit{unit}/actuator_request", f"unit_allocator_{unit}"), request


def _yielding_to(request: MotionRequest, feedback: Measurements | VehicleState | None) -> str:
    if not request.armed:
        return "driver"
    if isinstance(feedback, Measurements) and feedback.stability_control_active > 0:
        return "stability_control"
    return "slip_control" if feedback and feedback.slip_control_active > 0 else ""
