"""From decoded values to the two signals that a truck gives the controller."""

import math
from collections.abc import Mapping
from itertools import repeat

import numpy as np

from vmm_core.model.signals import Measurements, MotionRequest
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.driveline import driveline_force_n, engine_force_n, wheel_torques_nm
from vmm_core.onboard.can.signal_map import Pedals

_USUAL_PEDALS = Pedals.model_validate({})


def gear_of(values: Mapping[str, float]) -> int:
    gear = values.get("gear", math.nan)
    return (gear > 0) - (gear < 0) if gear == gear else -1 if values.get("reverse") == 1 else 1


def measurements_from(
    tick: int, values: Mapping[str, float], vehicle: Vehicle, pedals: Pedals | None = None
) -> Measurements:
    names = measurement_names(vehicle)
    vector = np.fromiter(map(values.get, names.names, repeat(math.nan)), float, len(names.names))
    speed, wheels = names.places["speed_mps"], vector[names.places["wheel_speed_radps"]]
    if (gear := gear_of(values)) < 0:  # The standard speeds have no sign.
        vector[speed] = -abs(vector[speed])
        if not (wheels < 0).any():
            wheels *= -1
    loads_n = vector[names.places["load_n"]]
    for unit, axles in enumerate(vehicle.axles_of):
        total_n = values.get(f"unit{unit}.load_n", math.nan)
        if total_n == total_n and np.isnan(loads_n[axles]).all():
            loads_n[axles] = total_n * vehicle.axles.load_n[axles] / vehicle.axles.load_n[axles].sum()
    driveline_n = driveline_force_n(values, vehicle, pedals or _USUAL_PEDALS, gear)
    if not math.isnan(driveline_n):
        motor_nm = vector[names.places["motor_torque_nm"]]
        np.copyto(motor_nm, wheel_torques_nm(vehicle, (gear or 1) * driveline_n), where=np.isnan(motor_nm))
    return names.signal(tick, vector)


def motion_request_from(tick: int, values: Mapping[str, float], vehicle: Vehicle, pedals: Pedals) -> MotionRequest:
    """What the driver or their cruise control asks. The force is NaN while nothing says whether they brake."""
    force_n, steer_rad = values.get("asked_force_n", math.nan), values.get("asked_steer_rad", math.nan)
    return MotionRequest(
        tick,
        force_n=force_n if force_n == force_n else _pedal_force_n(values, vehicle, pedals),
        steer_rad=steer_rad if steer_rad == steer_rad else values.get("steer_rad", math.nan),
        gear=gear_of(values),
        armed=values.get("armed") != 0,
    )


def full_accelerator_n(vehicle: Vehicle, pedals: Pedals, speed_mps: float) -> float:
    return pedals.full_accelerator_n or float(vehicle.motor_limit_n(speed_mps if speed_mps == speed_mps else 0).sum())


def _pedal_force_n(values: Mapping[str, float], vehicle: Vehicle, pedals: Pedals) -> float:
    pedal = values.get("brake_pedal", math.nan)
    braking_mps2 = pedal * pedals.full_brake_mps2 if pedal > pedals.free_travel else 0.0
    if pedal != pedal:
        braking_mps2 = values.get("brake_switch", math.nan) * pedals.brake_switch_mps2
    if braking_mps2:
        return -braking_mps2 * vehicle.mass_kg
    speed_mps = values.get("speed_mps", math.nan)
    force_n = values.get("accelerator_pedal", math.nan) * full_accelerator_n(vehicle, pedals, speed_mps)
    if values.get("cruise_active") == 1:  # The accelerator overrides it only by asking for more.
        return float(np.fmax(force_n, engine_force_n(vehicle, values.get("asked_torque_share", math.nan), speed_mps)))
    return force_n
