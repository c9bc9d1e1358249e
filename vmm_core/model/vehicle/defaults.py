"""Complete a vehicle file with the defaults that depend on its layout, and list what was assumed."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from vmm_core.model.vehicle import statics
from vmm_core.model.vehicle.description import Axle, Motor, Unit, VehicleFile
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2
from vmm_core.support.errors import Key
from vmm_core.support.settings import Settings, SettingsT

GROUP_SPREAD_M = 2.0
_NOT_PHYSICAL = {"format", "name", "description", "assumed", "steered", "lifted", "group", "load_share", "cell"}
_NOT_PHYSICAL |= {"plus_minus", "kingpin_sensor"}

# An ordinary truck's running gear. docs/model.md gives the source of each.
_NOMINAL_LOAD_N, _MOST_TYRE_LOAD_N, _LEAST_TRUCK_TYRE_LOAD_N = 30e3, 45e3, 20e3
_CORNERING_PER_RAD, _TYRE_N_PER_M = 6.0, 9e5
_WIDEST_TWIN_TRACK_M = 1.9  # Twins on a wider track would stick out of a body of 2.55 m.
_UNSPRUNG_KG, _UNSPRUNG_WITH_TWINS_KG = 700.0, 1000.0
_FRONT_NM_PER_RAD, _TRACTOR_NM_PER_RAD, _LOAD_BEARING_NM_PER_RAD = 4e5, 5e5, 1e6
_ROLL_DAMPING_S = 0.03
_STEER_COMPLIANCE_DEG_PER_KN, _ROLL_STEER = 0.02, 0.05
_ELECTRIC_EFFICIENCY, _DIESEL_EFFICIENCY, _IDLE_FUEL_LPH = 0.9, 0.4, 2.5


def laid_out(described: VehicleFile) -> VehicleFile:
    """With all that the loads depend on: bodies, payloads, couplings and axle groups."""
    units = [_complete_unit(unit, index, described.units) for index, unit in enumerate(described.units)]
    return described.model_copy(update={"units": tuple(units)})


@lru_cache(maxsize=64)
def complete(described: VehicleFile) -> VehicleFile:
    """The same vehicle with a value for every key that the model needs, but those that a .tir file may give."""
    units = laid_out(described).units
    loads_n = _full_axle_loads_n(units)
    lightness = min(max(map(max, loads_n)) / 2 / _LEAST_TRUCK_TYRE_LOAD_N, 1)
    equipped = []
    for index, unit in enumerate(units):
        axles = (_equipped(*each, unit, index, lightness) for each in zip(unit.axles, loads_n[index], strict=True))
        equipped.append(unit.model_copy(update={"axles": tuple(axles)}))
    return described.model_copy(update={"units": tuple(equipped)})


def assumptions(described: VehicleFile) -> dict[str, list[Any]]:
    """Every key that took a default or is marked as a guess, with its values. Axles are listed per unit."""
    return {label: list(dict.fromkeys(values.values())) for label, values in assumed_places(described).items()}


def assumed_places(described: VehicleFile) -> dict[str, dict[Key, Any]]:
    """The same, with each value by its place in the file."""
    found: dict[str, dict[Key, Any]] = {}
    for label, key, value in _assumed(described, complete(described), "", (), set(described.assumed)):
        found.setdefault(label, {})[key] = value
    return found


def has_fifth_wheel(unit: Unit) -> bool:
    return unit.rear_coupling_x_m is not None and unit.rear_coupling_x_m >= unit.axles[-1].x_m - 0.5


def _fill(settings: SettingsT, **defaults: Any) -> SettingsT:
    return settings.model_copy(update={key: value for key, value in defaults.items() if getattr(settings, key) is None})


def _complete_unit(unit: Unit, index: int, units: tuple[Unit, ...]) -> Unit:
    fifth_wheel = has_fifth_wheel(unit)
    if index == 0:
        front_x_m = 1.4
    elif has_fifth_wheel(units[index - 1]):
        front_x_m = (unit.front_coupling_x_m or 0) + 1.6
    else:  # Behind a drawbar: a dolly, or a centre-axle trailer.
        front_x_m = 0.7 if fifth_wheel else max((unit.front_coupling_x_m or 0) - 2.5, 0.7)
    rear_x_m = unit.axles[-1].x_m - (0.8 if fifth_wheel else 2.0)
    unit = _fill(unit, name=f"unit{index}", front_x_m=front_x_m, rear_x_m=rear_x_m)
    assert unit.front_x_m is not None and unit.rear_x_m is not None
    unit = _fill(
        unit,
        yaw_inertia_kgm2=round(unit.mass_kg * ((unit.front_x_m - unit.rear_x_m) ** 2 + unit.width_m**2) / 12),
        roll_inertia_kgm2=round(0.8 * unit.mass_kg),
        cog_height_m=1.0 if unit.payload or (fifth_wheel and unit.front_x_m < 2) else 1.8,
    )
    if index + 1 < len(units):
        unit = _fill(
            unit,
            rear_coupling_height_m=1.1 if fifth_wheel else 0.6,
            rear_coupling_roll_stiffness_nm_per_rad=2e6 if fifth_wheel else 0.0,
        )
    update: dict[str, Any] = {"axles": tuple(_placed_axles(unit, index))}
    if unit.payload:
        assert unit.yaw_inertia_kgm2 is not None and unit.roll_inertia_kgm2 is not None
        scale = unit.payload.mass_kg / unit.mass_kg
        update["payload"] = _fill(
            unit.payload,
            x_m=unit.cog_x_m,
            yaw_inertia_kgm2=scale * unit.yaw_inertia_kgm2,
            roll_inertia_kgm2=scale * unit.roll_inertia_kgm2,
        )
    return unit.model_copy(update=update)


def _placed_axles(unit: Unit, unit_index: int) -> Iterator[Axle]:
    fixed_x_m = [axle.x_m for axle in unit.axles if not axle.steered and not axle.lifted]
    pivot_x_m = sum(fixed_x_m) / len(fixed_x_m) if fixed_x_m else unit.axles[-1].x_m
    cluster = 0
    for index, axle in enumerate(unit.axles):
        if index and unit.axles[index - 1].x_m - axle.x_m > GROUP_SPREAD_M:
            cluster += 1
        axle = _fill(axle, group=f"#{cluster}")
        if axle.steered and unit_index == 0:
            axle = _fill(axle, steer_ratio=1 - axle.x_m / pivot_x_m)
        elif axle.steered:
            axle = _fill(axle, steer_ratio=-0.4 if axle.x_m <= pivot_x_m or not fixed_x_m else 0.4)
        yield axle


def _full_axle_loads_n(units: tuple[Any, ...]) -> list[list[float]]:
    """By unit and axle, with every payload on board. A lifted axle carries nothing."""
    payloads = np.array([(unit.payload.mass_kg, unit.payload.x_m) if unit.payload else (0, 0) for unit in units])
    own = np.array([(unit.mass_kg, unit.cog_x_m) for unit in units])
    mass_kg = own[:, 0] + payloads[:, 0]
    cog_x_m = (own.prod(axis=1) + payloads.prod(axis=1)) / mass_kg
    loads_n = iter(statics.support(units, cog_x_m, mass_kg * GRAVITY_MPS2, np.zeros(len(units)))[0].tolist())
    return [[0.0 if axle.lifted else next(loads_n) for axle in unit.axles] for unit in units]


def _equipped(axle: Axle, full_load_n: float, unit: Unit, unit_index: int, lightness: float) -> Axle:
    """With a truck's running gear.

    That is scaled down by `lightness` on a van or a car, and up on an axle that is so heavy that it stands for several.
    """
    takes_twins = axle.track_m < _WIDEST_TWIN_TRACK_M or (unit_index == 0 and bool(axle.motor))
    per_side = axle.tyre.per_side or (2 if takes_twins and not axle.steered and lightness == 1 else 1)
    size = max(full_load_n / (2 * per_side * _MOST_TYRE_LOAD_N), lightness)
    is_front = unit_index == 0 and axle.group == unit.axles[0].group
    is_tractor = unit_index == 0 and has_fifth_wheel(unit) and not unit.payload
    usual = _FRONT_NM_PER_RAD if is_front else _TRACTOR_NM_PER_RAD if is_tractor else _LOAD_BEARING_NM_PER_RAD
    stiffness = axle.roll_stiffness_nm_per_rad or _rounded(usual * max(size, 1))
    self_steers = axle.cornering_coefficient_per_rad is None  # A given coefficient includes the self-steer.
    axle = _fill(
        axle,
        roll_stiffness_nm_per_rad=stiffness,
        roll_damping_nms_per_rad=_ROLL_DAMPING_S * stiffness,
        unsprung_mass_kg=_rounded(size * (_UNSPRUNG_WITH_TWINS_KG if per_side > 1 else _UNSPRUNG_KG)),
        steer_compliance_deg_per_kn=_rounded(_STEER_COMPLIANCE_DEG_PER_KN / size)
        * self_steers
        * axle.steered
        * is_front,
        roll_steer=_ROLL_STEER * self_steers * (not is_front),
    )
    tyre = _fill(axle.tyre, per_side=per_side)
    if tyre.file is None:
        axle = _fill(axle, cornering_coefficient_per_rad=_CORNERING_PER_RAD, wheel_radius_m=0.5)
        tyre = _fill(
            tyre,
            nominal_load_n=_rounded(size * _NOMINAL_LOAD_N),
            vertical_stiffness_n_per_m=_rounded(size * _TYRE_N_PER_M),
        )
    actuators: dict[str, Any] = {"motor": axle.motor and _complete_motor(axle.motor, unit), "brake": axle.brake}
    rated = {key: _fill(each, max_rate_nmps=10 * each.max_torque_nm) for key, each in actuators.items() if each}
    return axle.model_copy(update={"tyre": tyre, **rated})


def _complete_motor(motor: Motor, unit: Unit) -> Motor:
    motor = _fill(motor, differential="none" if motor.per_wheel else "open")
    motor = _fill(motor, energy="electric" if motor.regenerative or unit.battery or unit.pantograph else "diesel")
    if motor.energy == "diesel":
        return _fill(motor, efficiency=_DIESEL_EFFICIENCY, idle_fuel_lph=_IDLE_FUEL_LPH)
    return _fill(motor, efficiency=_ELECTRIC_EFFICIENCY)


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _assumed(
    given: Settings, completed: Settings, prefix: str, key: Key, marked: set[str]
) -> Iterator[tuple[str, Key, Any]]:
    for name in type(given).model_fields:
        before, after = getattr(given, name), getattr(completed, name)
        if name in _NOT_PHYSICAL or after is None:
            continue
        if name == "efficiency" and getattr(given, "loss_map", None):
            continue
        if name == "loss_map":
            if _is_marked(prefix + name, marked):
                yield prefix + name, (*key, name), "as in the file"
        elif isinstance(after, Settings):
            yield from _assumed(before, after, f"{prefix}{name}.", (*key, name), marked)
        elif isinstance(after, tuple):
            for index, (one, other) in enumerate(zip(before, after, strict=True)):
                label = f"{other.name}." if isinstance(other, Unit) else f"{prefix}{name}."
                yield from _assumed(one, other, label, (*key, name, index), marked)
        elif name not in given.model_fields_set or before is None or _is_marked(prefix + name, marked):
            yield prefix + name, (*key, name), after


def _is_marked(key: str, marked: set[str]) -> bool:
    """A mark is any run of a key's parts: `motor`, `cog_height_m` or `tractor.mass_kg`."""
    return any(f".{mark}." in f".{key}." for mark in marked)
