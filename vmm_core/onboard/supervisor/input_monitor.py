"""Sort the supervisor's inputs into those that it can use and those that are late or make no sense."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.coded_signals import codes_of, has_arrived
from vmm_core.model.signals import (
    ActuatorRequest,
    CorneringLimit,
    EnvelopeLimits,
    JackknifeRisk,
    Measurements,
    MotionRequest,
    VehicleState,
)
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.faults import INPUT_FAULTS, VALUE_FAULTS, VITAL
from vmm_core.onboard.supervisor.signal_monitor import SignalMonitor
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, finite_or, only_if, select, where

_INPUT_FAULT, _VALUE_FAULT = codes_of(INPUT_FAULTS), codes_of(VALUE_FAULTS)
_PORTS = ("measurements", "request", "state", "limits", "risk", "cornering", "allocation")  # Then each unit's.
STARTING_TICKS = 100  # Until then, what has yet to arrive is not late.
_MOST_FORCE_N = 1e7  # Far beyond the weight of any road train.
_MOST_SPEED_MPS, _MOST_FRICTION = 75.0, 10.0  # Beyond what the estimator can give, or a scenario can set.
_MASS_FACTOR = 10.0  # No load, and no error in the vehicle file, changes the mass by more.


class Health(NamedTuple):
    """Which inputs are fit for use, and what is wrong."""

    measurements: Flag
    request: Flag
    state: Flag
    requests: Flag  # Those of every unit.
    input_faults: Number
    value_faults: Number
    distrusted: Flag  # Per measured value.
    bus_fault: Number
    grave: Flag  # Some fault calls for the fallback.


class InputMonitor:
    def __init__(self, vehicle: Vehicle, periods: Mapping[str, int], late_ticks: int) -> None:
        ports = [*_PORTS, *["requests"] * vehicle.unit_count]
        self._wired = np.array([port in periods for port in ports])
        self._oldest_ticks = np.array([periods.get(port, 1) - 1 + late_ticks for port in ports])
        self._vehicle, self._names, self._signals = vehicle, measurement_names(vehicle), SignalMonitor(vehicle)
        self._is_vital = np.isin(self._names.names, VITAL)
        self._memory = Memory(first_tick=np.nan, checked_tick=np.nan, value_faults=np.zeros(len(self._is_vital)))

    def check(self, tick: Number, inputs: Any) -> Health:
        self._memory.first_tick = first_tick = finite_or(self._memory.first_tick, tick)
        started = tick >= first_tick + STARTING_TICKS
        signals = [*(getattr(inputs, port) for port in _PORTS), *inputs.requests]
        arrived = np.hstack(list(map(has_arrived, signals)))
        late = where(arrived, tick - np.hstack([each.tick for each in signals]) > self._oldest_ticks, started)
        unsound = arrived & ~np.hstack([_is_sound(signal, self._vehicle) for signal in signals])
        unsolved = arrived & ~np.hstack([*[True] * len(_PORTS), *(each.solved for each in inputs.requests)])
        fit = self._wired & arrived & ~late & ~unsound & ~unsolved

        # The unit allocators cannot solve before the state and their requests have come.
        needed = np.isin(np.arange(len(signals)), [_PORTS.index("state"), _PORTS.index("allocation")])
        waiting = ~started & (needed & self._wired & ~arrived).any()
        # A lost estimator starts again from the wheels, so its speed and mass still serve the fallback.
        lost = arrived & (np.arange(len(signals)) == _PORTS.index("state")) & inputs.state.lost
        input_faults = self._wired * select(
            (late, _INPUT_FAULT.late),
            (unsound, _INPUT_FAULT.not_a_number_or_out_of_range),
            (unsolved & ~waiting, _INPUT_FAULT.not_solved),
            (lost, _INPUT_FAULT.lost),
            otherwise=_INPUT_FAULT.none,
        )
        measured, request, state = fit[:3]
        value_faults, distrusted = self._check_values(inputs.measurements, measured, started)
        bus_fault = where(measured, inputs.measurements.bus_fault, 0.0)
        grave = (bus_fault != 0) | (input_faults != 0).any() | (value_faults[self._is_vital] != 0).any()
        requests = fit[len(_PORTS) :].all()
        return Health(measured, request, state, requests, input_faults, value_faults, distrusted, bus_fault, grave)

    def _check_values(self, measurements: Measurements, fit: Flag, started: Flag) -> tuple[Number, Flag]:
        """A truck may lack any sensor but the vital ones."""
        memory, values = self._memory, self._names.flatten(measurements)

        def examine() -> None:
            memory.checked_tick, memory.value_faults = measurements.tick, self._signals.faults(values)

        only_if(fit & (measurements.tick != memory.checked_tick), examine)
        faults = where(started & self._is_vital & np.isnan(values), _VALUE_FAULT.missing, memory.value_faults)
        return where(fit, faults, 0.0), where(fit, memory.value_faults != 0, self._wired[0])


def _is_sound(signal: Any, vehicle: Vehicle) -> Flag:
    """Written so that a NaN is not."""
    match signal:
        case MotionRequest():
            in_gear = (abs(signal.gear) == 1) | (signal.gear == 0)
            return (abs(signal.force_n) < _MOST_FORCE_N) & np.isfinite(signal.steer_rad) & in_gear
        case ActuatorRequest():
            return np.isfinite(signal.steer_rad + signal.motor_torque_nm.sum() + signal.brake_torque_nm.sum())
        case VehicleState():
            grips = (signal.friction > 0) & (signal.friction < _MOST_FRICTION)
            mass_kg = signal.mass_kg
            weighs = (mass_kg > vehicle.mass_kg / _MASS_FACTOR) & (mass_kg < _MASS_FACTOR * vehicle.mass_kg)
            return (abs(signal.speed_mps) < _MOST_SPEED_MPS) & grips & weighs & np.isfinite(signal.side_slip_rad.sum())
        case EnvelopeLimits():  # Each half-plane that is in use has a normal of unit length.
            in_use = where(signal.offsets_n == np.inf, 0.0, 1.0).sum()
            return abs(signal.normals @ signal.normals - in_use) < 0.5
        case CorneringLimit():
            return signal.most_force_n > -_MOST_FORCE_N
        case JackknifeRisk():
            shares = np.hstack([signal.likelihood, signal.redistribution])
            return ((signal.time_left_s > 0) | (signal.likelihood > 0)) & ((shares >= 0) & (shares <= 1)).all()
    return True
