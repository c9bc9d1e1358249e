"""The one gate through which every command leaves.

Normal passes the allocators' requests. Degraded does too, without the sensors and actuators that have failed. Fallback
brakes by load and lets no trailer push. Disengaged, vmm leaves every actuator to the truck's own path. In every
mode, the gate holds what leaves to the driver's demand.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.coded_signals import SignalCode, codes_of
from vmm_core.model.signals import (
    ACTIVE_LIMITS,
    MODES,
    TICK_S,
    YIELDING_TO,
    ActuatorCommand,
    ActuatorRequest,
    AllocationStatus,
    CorneringLimit,
    EnvelopeLimits,
    JackknifeRisk,
    Measurements,
    MotionRequest,
    SupervisorStatus,
    VehicleState,
)
from vmm_core.model.vehicle.at_mass import at_mass
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock, tick_at
from vmm_core.onboard.native_path import as_granted, grants_all, native_command
from vmm_core.onboard.supervisor.actuator_monitor import ActuatorMonitor, Feedback
from vmm_core.onboard.supervisor.demand_monitor import BREACHES, DemandMonitor
from vmm_core.onboard.supervisor.faults import Faults, FaultText
from vmm_core.onboard.supervisor.gate import Gate, Situation
from vmm_core.onboard.supervisor.handover import Handover
from vmm_core.onboard.supervisor.input_monitor import Health, InputMonitor
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, only_if, select, where

_MODE, _YIELDING, _LIMIT = codes_of(MODES), codes_of(YIELDING_TO), codes_of(ACTIVE_LIMITS)


class SupervisorSettings(Settings):
    late_s: float = Field(
        0.07, ge=0.02, le=1, description="A signal that is older than this beyond its period is late."
    )
    recovery_s: float = Field(1.0, ge=0, le=60, description="Fallback stands for this long after its last cause.")
    handback_s: float = Field(1.0, gt=0, le=60, description="The allocators then take over again within this time.")


class Supervisor(CompiledBlock):
    class Inputs(NamedTuple):
        request: MotionRequest
        state: VehicleState
        requests: tuple[ActuatorRequest, ...]
        allocation: AllocationStatus = ABSENT
        measurements: Measurements = ABSENT
        limits: EnvelopeLimits = ABSENT
        risk: JackknifeRisk = ABSENT
        cornering: CorneringLimit = ABSENT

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
        self._settings, self._vehicle, self._table = settings, vehicle, vehicle.actuators
        self._actuating, self._has_sensors = actuating, "measurements" in periods
        self._inputs = InputMonitor(vehicle, periods, round(settings.late_s / TICK_S))
        self._actuators, self._gate = ActuatorMonitor(vehicle), Gate(vehicle)
        self._demands, self._handover = DemandMonitor(vehicle, self._gate), Handover(vehicle, self._gate)
        self._memory = Memory(
            fallback_until_s=-np.inf,
            fallback_share=0,
            mass_kg=vehicle.mass_kg,
            speed_mps=0,
            charge_limit_w=np.full(vehicle.unit_count, np.inf),
        )
        status = SignalCode(SupervisorStatus, vehicle, text=FaultText(vehicle, senders or {}))
        super().__init__(vehicle, [ActuatorCommand, status])

    def compute(self, now_s: Number, inputs: Inputs) -> tuple[ActuatorCommand, SupervisorStatus]:
        tick, table, found = tick_at(now_s), self._table, self._actuators.found
        health = self._inputs.check(tick, inputs)
        demand = _demand(tick, inputs.request, health.request)
        vehicle = self._remember(inputs.state, health.state)
        feedback, has_feedback = self._feedback(inputs, health)
        only_if(has_feedback & self._actuating, lambda: self._actuators.observe(vehicle, feedback))
        usable = where(found.lost, 0.0, 1.0)
        situation = Situation(vehicle, demand.gear, self._memory.speed_mps, usable, self._memory.charge_limit_w)

        requested, breaches = self._requested(tick, inputs, health, situation)
        falling_back = self._falls_back(now_s, health.grave | breaches.any())
        yielding_to = select(
            (~demand.armed, _YIELDING.driver),
            (health.measurements & (inputs.measurements.stability_control_active > 0), _YIELDING.stability_control),
            (has_feedback & feedback.slip_control, _YIELDING.slip_control),
            otherwise=_YIELDING.none,
        )
        overruled = (yielding_to == _YIELDING.driver) | (yielding_to == _YIELDING.stability_control)
        engaged = health.request & (health.bus_fault == 0) & ~overruled
        fallback_share = where(engaged & health.requests, self._memory.fallback_share, 1.0)
        may_hold = (
            (yielding_to == _YIELDING.none) & engaged & ~self._guarding(inputs, requested, fallback_share, situation)
        )
        command = self._command(demand, requested, fallback_share, situation, may_hold)
        self._gate.note(command)
        self._actuators.note(command, engaged)

        faults = Faults(health.bus_fault, health.input_faults, health.value_faults, breaches, found.lost, found.frozen)
        codes = faults.codes()
        return table.command(tick, command, engaged), SupervisorStatus(
            tick,
            mode=select((falling_back, _MODE.fallback), (codes[0] > 0, _MODE.degraded), otherwise=_MODE.normal),
            faults=codes,
            yielding_to=yielding_to,
            motor_usable=usable[table.motors],
            brake_usable=usable[table.brakes],
            distrusted=health.distrusted | self._as_measured(found.misreporting),
        )

    def _remember(self, state: VehicleState, fit: Flag) -> Vehicle:
        """Without a state, the last one stands. Gives the vehicle at its mass."""
        memory = self._memory
        memory.mass_kg = where(fit, state.mass_kg, memory.mass_kg)
        memory.speed_mps = where(fit, state.speed_mps, memory.speed_mps)
        memory.charge_limit_w = where(fit, state.charge_limit_w, memory.charge_limit_w)
        return at_mass(self._vehicle, memory.mass_kg)

    def _feedback(self, inputs: Inputs, health: Health) -> tuple[Feedback, Flag]:
        """And whether there is any. Only a simulation with ideal sensors has to take it from the state."""
        measured, state = inputs.measurements, inputs.state
        by_sensors, by_state = (
            Feedback(
                each.speed_mps, each.longitudinal_acceleration_mps2, each.motor_torque_nm, each.brake_torque_nm, cutting
            )
            for each, cutting in ((measured, measured.slip_control_active > 0), (state, state.slip_control_active))
        )
        return where(self._has_sensors, (by_sensors, health.measurements), (by_state, health.state))

    def _requested(self, tick: Number, inputs: Inputs, health: Health, situation: Situation) -> tuple[Number, Flag]:
        """The allocators' requests as one command, and the ways in which that defies the driver."""
        requests, monitor = inputs.requests, self._demands
        torques_nm = [each.motor_torque_nm for each in requests] + [each.brake_torque_nm for each in requests]
        joined = np.hstack([*torques_nm, requests[0].steer_rad])
        requested = where(health.requests, self._table.within_ratings(joined), 0.0)
        only_if(health.request, lambda: monitor.demands.add(inputs.request))
        age_ticks = tick - np.hstack([each.tick for each in requests]).min()
        judged = health.requests & health.request & ~health.grave  # Else a breach would only be a known fault's effect.
        none = np.zeros(len(BREACHES), bool)
        return requested, only_if(judged, lambda: monitor.breaches(requested, age_ticks, situation), none)

    def _falls_back(self, now_s: Number, grave: Flag) -> Flag:
        memory, settings = self._memory, self._settings
        memory.fallback_until_s = where(grave, now_s + settings.recovery_s, memory.fallback_until_s)
        falling_back = now_s <= memory.fallback_until_s
        handed_back = np.maximum(memory.fallback_share - TICK_S / settings.handback_s, 0.0)
        memory.fallback_share = where(falling_back, 1.0, handed_back)
        return falling_back

    def _guarding(self, inputs: Inputs, requested: Number, fallback_share: Number, situation: Situation) -> Flag:
        """Whether sound allocators are moving force to keep the truck stable, for which no motor may linger."""
        limit = inputs.allocation.active_limit
        sound = (fallback_share == 0) & ~self._gate.falls_short(requested, -inputs.request.force_n, situation)
        return sound & (limit != _LIMIT.none) & (limit != _LIMIT.capability)

    def _command(
        self, demand: MotionRequest, requested: Number, fallback_share: Number, situation: Situation, may_hold: Flag
    ) -> Number:
        actuators, table, vehicle = self._actuators, self._table, situation.vehicle

        def native(brake_usable: Number = 1.0) -> Number:
            return table.vector(native_command(vehicle, demand, situation.speed_mps, brake_usable))

        def falling_back() -> Number:
            return requested + fallback_share * (native(situation.usable[table.brakes]) - requested)

        command = only_if(fallback_share > 0, falling_back, requested)
        needs_own_path = (actuators.found.lost | actuators.found.cut).any() | (not grants_all(vehicle))
        own_path = only_if(needs_own_path, native, np.zeros(len(table)))
        command = actuators.held_back(command, own_path)
        if not grants_all(vehicle):
            command = self._granted(command, own_path, demand, vehicle)
        command = self._gate.enforce(command, demand.force_n, demand.steer_rad, situation)
        command = self._handover.bridged(command, np.maximum(-demand.force_n, 0.0), situation, may_hold)
        command = actuators.with_the_lost(command, own_path, demand.gear, demand.force_n)
        return table.within_ratings(as_granted(vehicle, command, own_path))

    def _granted(self, command: Number, native: Number, demand: MotionRequest, vehicle: Vehicle) -> Number:
        """Brakes that vmm cannot command go on braking by themselves, so the others give that much less."""
        table = self._table
        braking_n_per_nm = -table.force_n_per_nm * where(table.is_motor, demand.gear, 1.0)

        def scaled(factor: Number) -> Number:
            return as_granted(vehicle, where(table.is_steering, 1.0, factor) * command, native)

        granted_n, by_itself_n = braking_n_per_nm @ scaled(1.0), braking_n_per_nm @ scaled(0.0)
        needed = clamp((-demand.force_n - by_itself_n) / (granted_n - by_itself_n), 0.0, 1.0)
        return scaled(where((demand.force_n < 0) & (by_itself_n > 0) & (granted_n > by_itself_n), needed, 1.0))

    def _as_measured(self, per_actuator: Flag) -> Flag:
        """Per measured value: the flag of the actuator whose signal it is."""
        signals, names = self._table.value_names, measurement_names(self._vehicle).names
        actuator_of = [signals.index(name) if name in signals else 0 for name in names]
        return per_actuator[actuator_of] & np.isin(names, signals)


def _demand(tick: Number, request: MotionRequest, fit: Flag) -> MotionRequest:
    """One that is not fit for use asks for nothing."""
    force_n, steer_rad, gear = (where(fit, each, 0.0) for each in (request.force_n, request.steer_rad, request.gear))
    return MotionRequest(tick, force_n, steer_rad, gear, armed=request.armed | ~fit)
