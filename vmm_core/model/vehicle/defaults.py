"""Complete a vehicle file with the defaults that depend on its layout, and list what was assumed."""

from collections.abc import Iterator
from typing import Any

from vmm_core.model.vehicle.description import Axle, Unit, VehicleFile
from vmm_core.support.settings import Settings, SettingsT

GROUP_SPREAD_M = 2.0
_NOT_PHYSICAL = {"format", "name", "description", "assumed", "steered", "lifted", "group", "load_share", "cell"}


def complete(described: VehicleFile) -> VehicleFile:
    """The same vehicle with a value for every key that the model needs, but those that a .tir file may give."""
    units = [_complete_unit(unit, index, described.units) for index, unit in enumerate(described.units)]
    return described.model_copy(update={"units": tuple(units)})


def assumptions(described: VehicleFile) -> dict[str, list[Any]]:
    """Every key that took a default or is marked as a guess, with its values. Axles are listed per unit."""
    found: dict[str, list[Any]] = {}
    for key, value in _assumed(described, complete(described), "", set(described.assumed)):
        if value not in found.setdefault(key, []):
            found[key].append(value)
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
    update: dict[str, Any] = {"axles": tuple(_complete_axles(unit, index))}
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


def _complete_axles(unit: Unit, unit_index: int) -> Iterator[Axle]:
    fixed_x_m = [axle.x_m for axle in unit.axles if not axle.steered and not axle.lifted]
    pivot_x_m = sum(fixed_x_m) / len(fixed_x_m) if fixed_x_m else unit.axles[-1].x_m
    cluster = 0
    for index, axle in enumerate(unit.axles):
        if index and unit.axles[index - 1].x_m - axle.x_m > GROUP_SPREAD_M:
            cluster += 1
        stiffness = axle.roll_stiffness_nm_per_rad or (1.5e6 if unit_index else 1e6 if index else 4e5)
        axle = _fill(
            axle, group=f"#{cluster}", roll_stiffness_nm_per_rad=stiffness, roll_damping_nms_per_rad=0.03 * stiffness
        )
        if axle.steered and unit_index == 0:
            axle = _fill(axle, steer_ratio=1 - axle.x_m / pivot_x_m)
        elif axle.steered:
            axle = _fill(axle, steer_ratio=-0.4 if axle.x_m <= pivot_x_m or not fixed_x_m else 0.4)
        if axle.tyre.file is None:
            axle = _fill(axle, cornering_coefficient_per_rad=6.0, wheel_radius_m=0.5)
        actuators = {"motor": axle.motor, "brake": axle.brake}
        yield axle.model_copy(
            update={key: _fill(each, max_rate_nmps=10 * each.max_torque_nm) for key, each in actuators.items() if each}
        )


def _assumed(given: Settings, completed: Settings, prefix: str, marked: set[str]) -> Iterator[tuple[str, Any]]:
    for name in type(given).model_fields:
        before, after = getattr(given, name), getattr(completed, name)
        if name in _NOT_PHYSICAL or after is None:
            continue
        if isinstance(after, Settings):
            yield from _assumed(before, after, f"{prefix}{name}.", marked)
        elif isinstance(after, tuple):
            for one, other in zip(before, after, strict=True):
                label = f"{other.name}." if isinstance(other, Unit) else f"{prefix}{name}."
                yield from _assumed(one, other, label, marked)
        elif name not in given.model_fields_set or before is None or _is_marked(prefix + name, marked):
            yield prefix + name, after


def _is_marked(key: str, marked: set[str]) -> bool:
    """A mark is any run of a key's parts: `motor`, `cog_height_m` or `tractor.mass_kg`."""
    return any(f".{mark}." in f".{key}." for mark in marked)
