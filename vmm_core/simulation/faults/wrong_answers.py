"""The faults `zero` and `runaway`: a block that keeps answering in time, but wrongly.

One that asks for forces gives none at all, or full propulsion and full steering. One that only informs gives zero for
every number, or a number that has run away. What a block says about itself, such as its capabilities, stays true.
"""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from vmm_core.model.signals import (
    ActuatorCommand,
    ActuatorRequest,
    EnvelopeLimits,
    JackknifeRisk,
    MotionRequest,
    Signal,
    UnitRequest,
    VehicleState,
)
from vmm_core.model.vehicle.vehicle import Vehicle

_RUN_AWAY = 1e6
_INFORMING = (VehicleState, EnvelopeLimits, JackknifeRisk)


def _zero(signal: Signal, topic: str, vehicle: Vehicle) -> Signal:
    match signal:
        case MotionRequest():
            return replace(signal, force_n=0.0)
        case UnitRequest():
            return UnitRequest(signal.tick, 0.0, 0.0, 0.0, 0.0, 0.0, signal.steer_rad, signal.gear)
        case ActuatorRequest() | ActuatorCommand():
            none_nm = np.zeros_like(signal.motor_torque_nm)
            return replace(signal, motor_torque_nm=none_nm, brake_torque_nm=none_nm)
    return _with_every_number(signal, 0.0)


def _runaway(signal: Signal, topic: str, vehicle: Vehicle) -> Signal:
    table = vehicle.actuators
    full_nm, lock_rad = table.most[table.motors], table.most.item(table.steering)
    full_n = float(full_nm @ table.force_n_per_nm[table.motors])
    match signal:
        case MotionRequest():
            return replace(signal, force_n=full_n, steer_rad=lock_rad)
        case UnitRequest():
            return UnitRequest(signal.tick, full_n, 0.0, 0.0, 0.0, 0.0, lock_rad, signal.gear)
        case ActuatorRequest():
            own_nm = full_nm[vehicle.wheels_of[int(topic.partition("/")[0].removeprefix("unit"))]]
            return replace(signal, motor_torque_nm=own_nm, brake_torque_nm=0 * own_nm, steer_rad=lock_rad)
        case ActuatorCommand():
            return replace(signal, motor_torque_nm=full_nm, brake_torque_nm=0 * full_nm, steer_rad=lock_rad)
    return _with_every_number(signal, _RUN_AWAY)


def _with_every_number(signal: Signal, value: float) -> Signal:
    if not isinstance(signal, _INFORMING):
        return signal
    parts: dict[str, Any] = {each.name: getattr(signal, each.name) for each in fields(signal)}
    numbers: dict[str, Any] = {name: value for name, part in parts.items() if isinstance(part, float)}
    numbers |= {name: np.full_like(part, value) for name, part in parts.items() if isinstance(part, np.ndarray)}
    return replace(signal, **numbers)


WRONG_ANSWERS: dict[str, Callable[[Signal, str, Vehicle], Signal]] = {"zero": _zero, "runaway": _runaway}
