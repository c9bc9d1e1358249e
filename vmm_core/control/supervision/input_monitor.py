"""Sort the supervisor's inputs into those that it can use and those that are late or not numbers."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vmm_core.control.supervision.signal_monitor import SignalMonitor
from vmm_core.signals import ActuatorRequest, Array, Measurements, MotionRequest, Signal, VehicleState
from vmm_core.vehicle.signal_names import measurement_names
from vmm_core.vehicle.vehicle import Vehicle

_STARTING_TICKS = 100
# Without any one of these, the estimate cannot be relied on.
_VITAL = ("speed_mps", "steer_rad", "unit0.yaw_rate_radps")
_MOST_FORCE_N = 1e7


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
        self._unit_count = vehicle.unit_count
        self._none_distrusted = np.zeros(len(self._names.names))
        self._first_tick: int | None = None
        self._checked: tuple[Measurements | None, list[str]] = None, []

    def check(self, tick: int, inputs: Iterable[tuple[str, str, Signal | None]]) -> Health:
        self._first_tick = tick if self._first_tick is None else self._first_tick
        started = tick >= self._first_tick + _STARTING_TICKS
        health = Health(self._none_distrusted)
        for name, sender, signal in inputs:
            if name not in self._oldest or (signal is None and not started):
                continue
            if signal is None or tick - signal.tick > self._oldest[name]:
                health.grave.append(f"{sender}: late")
            elif not _is_sound(signal):
                health.grave.append(f"{sender}: not a number or out of range")
            elif isinstance(signal, ActuatorRequest):
                health.requests.append(signal)
            elif name in ("measurements", "request", "state"):
                setattr(health, name, signal)
        if len(health.requests) < self._unit_count:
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


def _is_sound(signal: Any) -> bool:
    if isinstance(signal, MotionRequest):
        return abs(signal.force_n) < _MOST_FORCE_N and math.isfinite(signal.steer_rad) and abs(signal.gear) <= 1
    if isinstance(signal, ActuatorRequest):
        return math.isfinite(signal.steer_rad + signal.motor_torque_nm.dot(signal.brake_torque_nm))
    if isinstance(signal, VehicleState):
        return math.isfinite(signal.speed_mps + signal.mass_kg + signal.friction + sum(signal.side_slip_rad.tolist()))
    return True
