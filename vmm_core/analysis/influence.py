"""Which of a vehicle's assumed values matter: move each by what it may be off, and see what that does to the truck."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from vmm_core.analysis.assess.modes import least_damping_ratio
from vmm_core.model.dynamics.effects import SMOOTH_PLANT
from vmm_core.model.vehicle.assemble import build_vehicle, with_values
from vmm_core.model.vehicle.defaults import assumed_places
from vmm_core.model.vehicle.description import VehicleFile
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.errors import BadValueError, Key
from vmm_core.support.settings import validate

_UNCERTAINTY = 0.2  # Each value is moved by this share of itself.
_UNCERTAINTY_M = 0.3  # A place along the vehicle is moved by this much.
_KNOWN_WITHIN = {"track_m": 0.08, "wheel_radius_m": 0.05, "width_m": 0.02, "efficiency": 0.05}  # These vary less.
_SPEED_MPS, _FRICTION = 80 / 3.6, 0.8
_LEAST_DAMPING = 0.05  # A change of a damping ratio near zero counts against this.


class Influence(NamedTuple):
    values: list[Any]
    figure: str  # That which changes most; empty if none does.
    change: float  # As a share of it.


def ranked_assumptions(vehicle: Vehicle) -> dict[str, Influence]:
    """By key, the weightiest first. A choice, such as anti-lock control or none, cannot be moved and comes last."""
    before, ranked = figures(vehicle), {}
    for label, places in assumed_places(vehicle.file).items():
        after = figures(moved) if (moved := _moved(vehicle, places)) else before
        changes = {name: abs(after[name] / value - 1) for name, value in before.items() if value}
        figure = max(changes, key=changes.__getitem__)
        change = round(changes[figure], 3)
        ranked[label] = Influence(list(dict.fromkeys(places.values())), figure if change else "", change)
    return dict(sorted(ranked.items(), key=lambda item: -item[1].change))


def figures(vehicle: Vehicle) -> dict[str, float]:
    """How it steers, sways, tips, stops and pulls, at 80 km/h on a dry road."""
    axles, brakes_n = vehicle.axles, np.minimum(vehicle.brake_limit_n, _FRICTION * vehicle.axles.load_n)
    delay_s = brakes_n @ (axles.brake.lag_s + axles.brake.dead_time_s) / max(brakes_n.sum(), 1)
    resistance_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * _SPEED_MPS**2
    return {
        "wheel lift": vehicle.wheel_lift_mps2,
        "steering in a bend": vehicle.wheelbase_m[0]
        + max(vehicle.understeer_rad_per_g, 0) * _SPEED_MPS**2 / GRAVITY_MPS2,
        "sway": max(least_damping_ratio(vehicle, SMOOTH_PLANT, _SPEED_MPS, yawing=True), _LEAST_DAMPING),
        "stopping distance": _SPEED_MPS * delay_s + vehicle.mass_kg * _SPEED_MPS**2 / max(2 * brakes_n.sum(), 1),
        "pull": vehicle.motor_limit_n(_SPEED_MPS).sum(),
        "energy use": resistance_n / axles.motor.efficiency.min(),
    }


def _moved(vehicle: Vehicle, places: Mapping[Key, Any]) -> Vehicle | None:
    """Down, or else up. None if it is no number, or if neither leaves a vehicle that can exist."""
    if not all(type(value) in (int, float) and key[-1] != "per_side" for key, value in places.items()):
        return None
    data = vehicle.file.model_dump(mode="json", exclude_unset=True)
    for sense in (-1, 1):
        values = {key: value + sense * _uncertainty(str(key[-1]), value) for key, value in places.items()}
        try:
            moved = validate(VehicleFile, with_values(data, values | _kept(vehicle, places)))
            return build_vehicle(moved, vehicle.measured_tyres)
        except BadValueError:
            continue
    return None


def _uncertainty(name: str, value: float) -> float:
    return _UNCERTAINTY_M if name.endswith("x_m") else value * _KNOWN_WITHIN.get(name, _UNCERTAINTY)


def _kept(vehicle: Vehicle, places: Mapping[Key, Any]) -> dict[Key, Any]:
    """The defaults that would change if an axle gave its cornering coefficient."""
    axles = {key[:-1] for key in places if key[-1] == "cornering_coefficient_per_rad"}
    names = "steer_compliance_deg_per_kn", "roll_steer", "nominal_load_n"
    assumed = (each for values in assumed_places(vehicle.file).values() for each in values.items())
    return {key: value for key, value in assumed if key[:4] in axles and key[-1] in names}
