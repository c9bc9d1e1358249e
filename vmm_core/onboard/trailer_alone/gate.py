"""The trailer's supervisor: it passes a command only if that is fresh and fits the demand, and else hands back.

The trailer's brakes then follow the tractor by themselves, and its motors rest.
"""

from typing import NamedTuple

import numpy as np

from vmm_core.model.coded_signals import SignalCode, codes_of
from vmm_core.model.signals import (
    MODES,
    TICK_S,
    YIELDING_TO,
    ActuatorCommand,
    Array,
    Measurements,
    MotionRequest,
    SupervisorStatus,
)
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.compiled_block import CompiledBlock, tick_at
from vmm_core.onboard.supervisor.block import SupervisorSettings
from vmm_core.onboard.supervisor.gate import UNASKED_BRAKING_MPS2
from vmm_core.onboard.supervisor.input_monitor import STARTING_TICKS
from vmm_core.onboard.trailer_alone.trailer import TRAILER, Trailer
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, first_true, where

FAULTS = (
    "",
    "bus: its bridge has found a fault",
    "measurements: late",
    "motion_request: the brake demand is late or missing",
    "trailer_controller: late",
    "measurements: a wheel speed or the inertial sensor of the trailer is missing",
    "trailer_controller: not a number",
    "trailer_controller: less braking than asked for",
    "trailer_controller: propulsion against the brakes, or in reverse",
    "trailer_controller: too much unasked braking",
)
_MODE, _YIELDING = codes_of(MODES), codes_of(YIELDING_TO)
_CONFIRMING_TICKS = 5  # A command may answer a demand that is a few ticks old. Meanwhile it is corrected.
_SLACK_N = 100.0  # Braking that falls short by less is made up for, and is no fault.


class _FaultText:
    size: int | None = None

    def encode(self, text: str) -> Array:
        return np.array(FAULTS.index(text) if text in FAULTS else np.nan)

    def decode(self, code: float) -> str:
        return FAULTS[int(code)]


class TrailerGate(CompiledBlock):
    class Inputs(NamedTuple):
        measurements: Measurements
        request: MotionRequest
        proposed: ActuatorCommand

    def __init__(self, settings: SupervisorSettings, vehicle: Vehicle) -> None:
        self._settings, self._trailer = settings, Trailer(vehicle)
        self._most_unasked_n = UNASKED_BRAKING_MPS2 * vehicle.units.mass_kg[TRAILER]
        self._usable = np.ones(2 * vehicle.axle_count)
        self._distrusted = np.zeros(len(measurement_names(vehicle).names))
        self._memory = Memory(first_tick=np.nan, breach_ticks=0, fault=0, until_s=-np.inf)
        super().__init__(vehicle, [ActuatorCommand, SignalCode(SupervisorStatus, vehicle, text=_FaultText())])

    def compute(self, now_s: Number, inputs: Inputs) -> tuple[ActuatorCommand, SupervisorStatus]:
        trailer, memory, tick, (measured, request, proposed) = self._trailer, self._memory, tick_at(now_s), inputs
        asked_n, brake_n = trailer.asked_n(request), trailer.per_axle_n(proposed.brake_torque_nm)
        motor_n = clamp(trailer.per_axle_n(proposed.motor_torque_nm), -trailer.most_motor_n, trailer.most_motor_n)
        braking_n = brake_n.sum() - np.minimum(motor_n, 0.0).sum()
        missing_n = np.minimum(asked_n, trailer.most_brake_n.sum()) - braking_n
        pushing = (motor_n.max() > 0) & ((asked_n > 0) | (request.gear < 0))
        breaches = np.hstack([missing_n > _SLACK_N, pushing, braking_n > asked_n + self._most_unasked_n])
        memory.breach_ticks = where(breaches.any(), memory.breach_ticks + 1, 0.0)

        late = ~(tick - np.hstack([each.tick for each in inputs]) <= self._settings.late_s / TICK_S)
        late_sensors, late_demand, late_command = late
        unfit = finite_or(measured.bus_fault, 0.0) > 0, late_sensors, late_demand | np.isnan(asked_n), late_command
        confirmed = breaches & (memory.breach_ticks > _CONFIRMING_TICKS)
        found = np.hstack([*unfit, ~proposed.engaged, np.isnan(braking_n), confirmed])  # In the order of FAULTS.
        memory.first_tick = finite_or(memory.first_tick, tick)
        counts = found.any() & (tick >= memory.first_tick + STARTING_TICKS)
        memory.fault = where(counts, 1 + first_true(found), memory.fault)
        memory.until_s = where(counts, now_s + self._settings.recovery_s, memory.until_s)
        faulty = now_s <= memory.until_s

        engaged = ~found.any() & ~faulty & request.armed & ~breaches[-1]
        brake_n = clamp(brake_n + np.maximum(missing_n, 0.0) * trailer.load_shares, 0.0, trailer.most_brake_n)
        motor_n, brake_n = where(engaged, (where(pushing, 0.0, motor_n), brake_n), (0 * trailer.radius_m,) * 2)
        return trailer.command(tick, motor_n, brake_n, engaged), SupervisorStatus(
            tick,
            mode=where(faulty, _MODE.fallback, _MODE.normal),
            faults=where(faulty, memory.fault, 0.0),
            yielding_to=where(request.armed | late_demand, _YIELDING.none, _YIELDING.driver),
            motor_usable=self._usable,
            brake_usable=self._usable,
            distrusted=self._distrusted,
        )
