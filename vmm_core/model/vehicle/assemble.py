"""From a vehicle file to a Vehicle."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle import checks, statics
from vmm_core.model.vehicle.defaults import complete, laid_out
from vmm_core.model.vehicle.description import Axle, VehicleFile
from vmm_core.model.vehicle.doubts import doubts
from vmm_core.model.vehicle.electric import load_cell
from vmm_core.model.vehicle.parts import Actuators, Axles, Couplings, Motors, Units
from vmm_core.model.vehicle.tir import read_tir
from vmm_core.model.vehicle.tyre import MeasuredTyre, TyreCoefficients, generic_tyre
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support import document
from vmm_core.support.errors import Key, warn_once
from vmm_core.support.settings import validate


def load_vehicle(name: str | Path, overrides: document.Overrides | None = None, folder: str | Path = Path()) -> Vehicle:
    """A bundled vehicle by its name, or a vehicle file by its path."""
    source = document.load("vehicles", name, overrides, Path(folder))
    _read_cells(source)
    described = source.read(VehicleFile)
    measured_tyres = {
        axle.tyre.file: read_tir(source.origin(("units", i, "axles", j, "tyre", "file")).folder / axle.tyre.file)
        for i, unit in enumerate(described.units)
        for j, axle in enumerate(unit.axles)
        if axle.tyre.file
    }
    with source.located():
        vehicle = build_vehicle(described, measured_tyres)
    for doubt in doubts(at_load(vehicle, 1.0)):
        warn_once(f"{source.origin(doubt.key).label}: {doubt}")
    return vehicle


def _read_cells(source: document.Document) -> None:
    """Put each cell in the place of its name or path."""
    units = source.data.get("units")
    for index, unit in enumerate(units if isinstance(units, list) else ()):
        battery = unit.get("battery") if isinstance(unit, dict) else None
        if isinstance(battery, dict) and isinstance(battery.get("cell"), str):
            with source.file_named_by("units", index, "battery", "cell") as folder:
                battery["cell"] = load_cell(battery["cell"], folder)


def with_values(data: Mapping[str, Any], values: Mapping[Key, Any]) -> dict[str, Any]:
    """A copy of a vehicle file's data with these keys set."""
    copy = deepcopy(dict(data))
    for key, value in values.items():
        holder: Any = copy
        for part in key[:-1]:
            if isinstance(holder, dict) and not isinstance(holder.get(str(part)), dict | list):
                holder[part] = {}
            holder = holder[part]
        holder[key[-1]] = value
    return copy


def changed(vehicle: Vehicle, values: Mapping[Key, Any]) -> Vehicle:
    """The same vehicle with these keys of its file set. Raises a BadValueError if that cannot exist."""
    data = with_values(vehicle.file.model_dump(mode="json", exclude_unset=True), values)
    return build_vehicle(validate(VehicleFile, data), vehicle.measured_tyres)


def build_vehicle(described: VehicleFile, measured_tyres: Mapping[str, MeasuredTyre] | None = None) -> Vehicle:
    """Raises a BadValueError if the vehicle cannot exist, as loaded, empty or full."""
    checks.check_layout(described)
    checks.check_laid_out(laid_out(described))
    vehicle = _assemble(described, described.load_share, measured_tyres or {})
    for each in (vehicle, at_load(vehicle, 0.0), at_load(vehicle, 1.0)):
        checks.check_stance(each)
    return vehicle


@lru_cache(maxsize=256)
def at_load(vehicle: Vehicle, load_share: float) -> Vehicle:
    """The same vehicle with this share of its payloads."""
    if load_share == vehicle.load_share or not vehicle.payload_kg:
        return vehicle
    return _assemble(vehicle.file, load_share, vehicle.measured_tyres)


@lru_cache(maxsize=256)
def with_mass_scaled(vehicle: Vehicle, factor: float) -> Vehicle:
    """The same vehicle with every mass and inertia this many times as large."""
    if factor == 1:
        return vehicle

    def scaled(part: Any) -> Any:
        keys = ("mass_kg", "yaw_inertia_kgm2", "roll_inertia_kgm2")
        return part and part.model_copy(update={k: factor * getattr(part, k) for k in keys if getattr(part, k)})

    units = tuple(scaled(unit).model_copy(update={"payload": scaled(unit.payload)}) for unit in vehicle.file.units)
    return _assemble(vehicle.file.model_copy(update={"units": units}), vehicle.load_share, vehicle.measured_tyres)


def _assemble(described: VehicleFile, load_share: float, measured_tyres: Mapping[str, MeasuredTyre]) -> Vehicle:
    units = complete(described).units
    mass_kg, cog_x_m, height_m, yaw_inertia, roll_inertia = np.array([_mass_properties(u, load_share) for u in units]).T
    load_n, coupling_load_n = statics.support(units, cog_x_m, mass_kg * GRAVITY_MPS2, np.zeros(len(units)))
    places = [(i, j) for i, unit in enumerate(units) for j, axle in enumerate(unit.axles) if not axle.lifted]
    axles = [units[i].axles[j] for i, j in places]
    unit_of, index_of = np.array(places).T
    given = [described.units[i].axles[j] for i, j in places]
    wheels = [_wheel(*each, measured_tyres) for each in zip(axles, given, load_n / 2, strict=True)]
    front = (unit_of == 0) & np.array([axle.group == axles[0].group for axle in axles])
    brakes = [axle.brake for axle in axles]
    towed = np.arange(len(units)) > 0
    return Vehicle(
        file=described,
        load_share=load_share,
        measured_tyres=measured_tyres,
        units=Units(
            name=tuple(str(unit.name) for unit in units),
            mass_kg=mass_kg,
            yaw_inertia_kgm2=yaw_inertia,
            roll_inertia_kgm2=roll_inertia,
            cog_height_m=height_m,
            front_coupling_x_m=towed * (_column(units, "front_coupling_x_m") - cog_x_m),
            rear_coupling_x_m=towed[::-1] * (_column(units, "rear_coupling_x_m") - cog_x_m),
            front_x_m=_column(units, "front_x_m") - cog_x_m,
            rear_x_m=_column(units, "rear_x_m") - cog_x_m,
            width_m=_column(units, "width_m"),
            frame_compliance_rad_per_nm=1 / _column(units, "frame_stiffness_nm_per_rad", absent=np.inf),
        ),
        couplings=Couplings(
            height_m=_column(units[:-1], "rear_coupling_height_m"),
            roll_stiffness_nm_per_rad=_column(units[:-1], "rear_coupling_roll_stiffness_nm_per_rad"),
            load_n=coupling_load_n,
        ),
        axles=Axles(
            unit=unit_of,
            index=index_of,
            x_m=_column(axles, "x_m") - cog_x_m[unit_of],
            track_m=_column(axles, "track_m"),
            steer_ratio=_column(axles, "steer_ratio"),
            front=front,
            load_n=load_n,
            load_per_pitch_moment=statics.pitch_influence(units),
            tyre=tuple(wheel.tyre for wheel in wheels),
            cornering_per_rad=_column(wheels, "cornering_per_rad"),
            steer_rad_per_n=-np.radians(_column(axles, "steer_compliance_deg_per_kn")) / 1e3,
            steer_per_roll=np.where(front, -1, 1) * _column(axles, "roll_steer"),
            unsprung_mass_kg=_column(axles, "unsprung_mass_kg"),
            tyre_n_per_m=_column(wheels, "vertical_n_per_m"),
            wheel_radius_m=_column(wheels, "radius_m"),
            wheel_inertia_kgm2=_column(axles, "wheel_inertia_kgm2"),
            roll_centre_height_m=_column(axles, "roll_centre_height_m"),
            roll_stiffness_nm_per_rad=_column(axles, "roll_stiffness_nm_per_rad"),
            roll_damping_nms_per_rad=_column(axles, "roll_damping_nms_per_rad"),
            relaxation_length_m=_column(axles, "tyre.relaxation_length_m"),
            rolling_resistance=_column(axles, "tyre.rolling_resistance"),
            brake=Actuators(**_actuators(brakes), dead_time_s=_column(brakes, "dead_time_s")),
            motor=_motors(axles),
        ),
    )


def _column(items: Sequence[Any], name: str, absent: float = 0.0) -> Array:
    values = [None if item is None else attrgetter(name)(item) for item in items]
    return np.array([absent if value is None else value for value in values], dtype=float)


def _actuators(items: Sequence[Any]) -> dict[str, Any]:
    return {
        "max_torque_nm": _column(items, "max_torque_nm"),
        "max_rate_nmps": _column(items, "max_rate_nmps"),
        "lag_s": _column(items, "lag_s", absent=0.2),
        "per_wheel": _column(items, "per_wheel") > 0,
        "authority": np.array([item.authority if item else "command" for item in items]),
    }


def _motors(axles: Sequence[Axle]) -> Motors:
    motors, retarders = [axle.motor for axle in axles], [axle.retarder for axle in axles]
    shared, retarder_nm = _actuators(motors), _column(retarders, "max_torque_nm")
    return Motors(
        **shared | {"max_rate_nmps": np.where(shared["max_torque_nm"], shared["max_rate_nmps"], 10 * retarder_nm)},
        dead_time_s=np.zeros(len(axles)),
        max_power_w=1e3 * _column(motors, "max_power_kw"),
        regenerative=_column(motors, "regenerative") > 0,
        efficiency=_column(motors, "efficiency", absent=1),
        differential=np.array([a.motor.differential if a.motor else "open" if a.retarder else "none" for a in axles]),
        diesel=np.array([bool(motor and motor.energy == "diesel") for motor in motors]),
        idle_fuel_lph=_column(motors, "idle_fuel_lph"),
        retarder_nm=retarder_nm,
        retarder_w=1e3 * _column(retarders, "max_power_kw"),
    )


def _mass_properties(unit: Any, load_share: float) -> tuple[float, float, float, float, float]:
    """Mass, place and height of the centre of gravity, and yaw and roll inertia, by the parallel-axis theorem."""
    if (payload := unit.payload) is None:
        return unit.mass_kg, unit.cog_x_m, unit.cog_height_m, unit.yaw_inertia_kgm2, unit.roll_inertia_kgm2
    mass_kg = unit.mass_kg + load_share * payload.mass_kg
    part = load_share * payload.mass_kg / mass_kg
    ahead_m, above_m = payload.x_m - unit.cog_x_m, payload.height_m - unit.cog_height_m
    return (
        mass_kg,
        unit.cog_x_m + part * ahead_m,
        unit.cog_height_m + part * above_m,
        unit.yaw_inertia_kgm2 + load_share * payload.yaw_inertia_kgm2 + part * unit.mass_kg * ahead_m**2,
        unit.roll_inertia_kgm2 + load_share * payload.roll_inertia_kgm2 + part * unit.mass_kg * above_m**2,
    )


class _Wheel(NamedTuple):
    """One side's tyres as one."""

    tyre: TyreCoefficients
    cornering_per_rad: float
    radius_m: float
    vertical_n_per_m: float


def _wheel(axle: Any, given: Axle, load_n: float, measured: Mapping[str, MeasuredTyre]) -> _Wheel:
    """A cornering coefficient that is given holds at the load at rest, unless the tyre's nominal load is given too."""
    per_side, cornering = axle.tyre.per_side, given.cornering_coefficient_per_rad
    tyre_load_n = max(load_n, 1.0) / per_side
    radius_m, vertical_n_per_m = axle.wheel_radius_m, axle.tyre.vertical_stiffness_n_per_m
    if file := measured.get(axle.tyre.file):
        tyre, radius_m = file.near(tyre_load_n), radius_m or file.radius_m
        vertical_n_per_m = vertical_n_per_m or file.vertical_n_per_m
    else:
        tyre = generic_tyre(axle.tyre, axle.cornering_coefficient_per_rad)
    if cornering and (file or not given.tyre.nominal_load_n):
        tyre = tyre.with_cornering(cornering, tyre_load_n)
    whole = replace(tyre, nominal_load_n=tyre.nominal_load_n * per_side)
    return _Wheel(whole, cornering or tyre.at(tyre.cornering, tyre_load_n), radius_m, per_side * vertical_n_per_m)
