"""Sort the supervisor's inputs into those that it can use and those that are late or make no sense."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vmm_core.model.signals import (
    ActuatorRequest,
    Array,
    EnvelopeLimits,
    JackknifeRisk,
    Measurements,
    MotionRequest,
    Signal,
    VehicleState,
)
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.signal_monitor import SignalMonitor

_STARTING_TICKS = 100
# Without any one of these, the estimate cannot be relied on.
_VITAL = ("speed_mps", "steer_rad", "unit0.yaw_rate_radps")
_MOST_FORCE_N = 1e7  # Far beyond the weight of any road train.
_MOST_SPEED_MPS, _MOST_FRICTION = 75.0, 10.0  # Beyond what the estimator can give, or a scenario can set.
_MASS_FACTOR = 10.0  # No load, and no error in the vehicle file, changes the mass by more.


@dataclass
class Health:
    """The inputs that are fit for use, and what is wrong. A grave fault calls for the fallback."""

    distrusted: Array
    measurements: Measurements | None = None
    request: MotionRequest | None = None
    state: VehicleState | None = None
    requests: list[ActuatorRequest] = field(default_factory=list)  # One for every unit, or none.
    grave: list[str] = field(default_factory=list)
    minor: list[str] = field(default_factory=list)


class InputMonitor:
    def __init__(self, vehicle: Vehicle, periods: Mapping[str, int], late_ticks: int) -> None:
        self._oldest = {name: period - 1 + late_ticks for name, period in periods.items()}
        self._names, self._signals = measurement_names(vehicle), SignalMonitor(vehicle)
        self._vehicle = vehicle
        self._none_distrusted = np.zeros(len(self._names.names))
        self._first_tick: int | None = None
        self._checked: tuple[Measurements | None, list[str]] = None, []

    def check(self, tick: int, inputs: Iterable[tuple[str, str, Signal | None]]) -> Health:
        self._first_tick = tick if self._first_tick is None else self._first_tick
        started = tick >= self._first_tick + _STARTING_TICKS
        health, waiting = Health(self._none_distrusted), False
        wheels_of = iter(self._vehicle.wheels_of)
        for name, sender, signal in inputs:
            wheels = next(wheels_of) if name == "requests" else slice(0, 0)
            if name not in self._oldest:
                continue
            if signal is None and not started:
                waiting |= name in ("state", "allocation")  # The unit allocators cannot solve without these.
            elif signal is None or tick - signal.tick > self._oldest[name]:
                health.grave.append(f"{sender}: late")
            elif not _is_sound(signal, self._vehicle, wheels):
                health.grave.append(f"{sender}: not a number or out of range")
            elif isinstance(signal, ActuatorRequest) and not signal.solved:
                health.grave += [] if waiting else [f"{sender}: not solved"]
            elif isinstance(signal, ActuatorRequest):
                health.requests.append(signal)
            elif name in ("measurements", "request", "state"):
                setattr(health, name, signal)
        if len(health.requests) < self._vehicle.unit_count:
            health.requests = []
        if health.measurements and health.measurements.bus_fault:
            health.grave.insert(0, health.measurements.bus_fault)
        if health.measurements:
            self._check_values(health, health.measurements, started)
        elif "measurements" in self._oldest:
            health.distrusted = self._none_distrusted + 1
        return health

    def _check_values(self, health: Health, measurements: Measurements, started: bool) -> None:
        if measurements is not self._checked[0]:
            self._checked = measurements, self._signals.faults(measurements)
        faults = self._checked[1]
        if faults:
            health.distrusted = self._signals.distrusted.astype(float)
        vital = measurements.speed_mps, measurements.steer_rad, measurements.yaw_rate_radps[0]
        if started and math.isnan(sum(vital)):
            absent = [f"{name}: missing" for name, value in zip(_VITAL, vital, strict=True) if math.isnan(value)]
            faults = list(dict.fromkeys(absent + faults))
        for fault in faults:
            (health.grave if fault.startswith(_VITAL) else health.minor).append(fault)


def _is_sound(signal: Any, vehicle: Vehicle, wheels: slice) -> bool:
    """Written so that a NaN is not. `wheels` are those that a request is for."""
    match signal:
        case MotionRequest():
            return abs(signal.force_n) < _MOST_FORCE_N and math.isfinite(signal.steer_rad) and signal.gear in (-1, 0, 1)
        case ActuatorRequest():
            torques_nm = signal.motor_torque_nm.tolist() + signal.brake_torque_nm.tolist()
            fits = len(signal.motor_torque_nm) == len(signal.brake_torque_nm) == wheels.stop - wheels.start
            return fits and math.isfinite(signal.steer_rad + sum(torques_nm))
        case VehicleState():
            in_range = abs(signal.speed_mps) < _MOST_SPEED_MPS and 0 < signal.friction < _MOST_FRICTION
            weighs = 1 / _MASS_FACTOR < signal.mass_kg / vehicle.mass_kg < _MASS_FACTOR
            return in_range and weighs and math.isfinite(sum(signal.side_slip_rad.tolist()))
        case EnvelopeLimits():  # Each half-plane has a normal of unit length.
            count = len(signal.offsets_n)
            fits = len(signal.normals) == count * (vehicle.unit_count + 1)
            return fits and abs(signal.normals.dot(signal.normals) - count) < 0.5
        case JackknifeRisk():
            foresees = signal.time_left_s > 0 or signal.likelihood > 0
            return foresees and 0 <= signal.likelihood <= 1 and 0 <= signal.redistribution <= 1
    return True
