"""What may be the matter with a truck or its sensors on any manoeuvre. A value that is absent is plain."""

from collections.abc import Iterator
from typing import Any

from vmm_core.analysis.campaign.drive import OneOf, Ranges, Span, Values, rounded
from vmm_core.model.vehicle.defaults import complete
from vmm_core.model.vehicle.description import MAX_DEAD_TIME_S, VehicleFile
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.world.sensors import SensorSettings
from vmm_core.support.errors import Key

Changes = dict[Key, Any]
"""Keys of a vehicle file, and their values."""

_WRONG = Span(0.7, 1.3, 1)
_TRAILER_LENGTH = Span(0.85, 1.15, 1)  # As from a trailer of 11.5 m to one of 15.5 m.
_OF_MOTION = ("steer_rad", "yaw_rate_radps", "lateral_acceleration_mps2", "longitudinal_acceleration_mps2")
_BIASED = (*_OF_MOTION, "articulation_rad", "wheel_speed_radps", "motor_torque_nm", "load_n")
_TORQUES = ("motor_torque_nm", "brake_torque_nm")
_LATE = {"motion": (*_OF_MOTION, "articulation_rad"), "wheels": ("wheel_speed_radps",), "torques": _TORQUES}
_FAILING = (
    *("steer_rad", "speed_mps", "unit0.yaw_rate_radps", "unit0.lateral_acceleration_mps2"),
    *("unit0.longitudinal_acceleration_mps2", "unit0.axle0.left.wheel_speed_radps", "wheel_speed_radps"),
    *("load_n", "slip_control_active", *_TORQUES),
)
_POSE = ("x_m", "y_m", "heading_rad")
_THRIFTY_LOSS, _WASTEFUL_LOSS = 0.03, 0.12  # Of a motor's power, at full torque and at rest.
_IDLE_SHARE, _MOTORWAY_RPM = 0.2, 500  # Of that loss, with no torque and the wheels at this speed.

EVERY_DRIVE: Ranges = {
    "seed": OneOf(tuple(range(1000))),
    "load_share": OneOf((1, 0.5, 0)),
    "prefer": OneOf(("motors", "motors", "tractor", "trailer")),
}
CONDITIONS: dict[str, Ranges] = {
    "odd-load": {"load_height": Span(1, 1.3, 1), "load_shift_m": Span(-1.5, 1.5, 0)},
    "full-battery": {"room_to_charge": Span(0, 0.012)},
    "slow-brakes": {"brake_lag": Span(1, 2, 1), "brake_dead_time": Span(1, 3, 1)},
    "biased-sensors": {"sensor_error": Span(1, 3, 1)},
    "late-sensors": {f"{name}_late_s": Span(0, 0.1, 0) for name in _LATE},
    "missing-sensors": {
        f"without_{name}": OneOf((False, False, True))
        for name in ("towed", "articulation_rad", "wheel_speed_radps", "load_n", *_TORQUES)
    },
    "failing-sensor": {
        "failing": OneOf(("", *_FAILING)),
        "failure": OneOf(("frozen", "missing")),
        "fails_at_s": Span(0.5, 4, 1),
    },
    "standard-messages": {"standard_messages": OneOf((False, *[True] * 19))},
    "motor-losses": {"thrifty_motor": OneOf(("", "first", "last", "first", "last"))},
    "wrong-vehicle": {
        **dict.fromkeys(
            ("front_tyres", "rear_tyres", "trailer_tyres", "tyre_slip", "mass", "payload", "height"), _WRONG
        ),
        "trailer_length": _TRAILER_LENGTH,
    },
}
OF_THE_BODY = ("odd-load", "wrong-vehicle")
"""Only vmm's own plant is sure to follow a changed vehicle file."""


def sensor_keys(v: Values, vehicle: Vehicle) -> dict[str, Any]:
    """The keys of a scenario that spoil, delay or remove its sensors."""
    usual, model = SensorSettings(), dict[str, Any]()
    for name in _BIASED if (factor := v.get("sensor_error", 1)) != 1 else ():
        errors = {key: rounded(factor * getattr(getattr(usual, name), key)) for key in ("bias", "scale_error")}
        model[name] = {key: error for key, error in errors.items() if error}
    for group, names in _LATE.items():
        for name in names if (late_s := v.get(f"{group}_late_s")) else ():
            model.setdefault(name, {})["delay_s"] = round(getattr(usual, name).delay_s + late_s, 2)
    absent = [name.removeprefix("without_") for name, value in v.items() if name.startswith("without_") and value]
    if v.get("standard_messages"):
        absent += ["towed", "brake_torque_nm", *_POSE]
    of_trailers = ("towed", "articulation_rad") * (vehicle.unit_count == 1)
    if absent := [name for name in dict.fromkeys(absent) if name not in of_trailers]:
        model["absent"] = absent
    faults = [{"at_s": v["fails_at_s"], "kind": v["failure"], "signal": v["failing"]}] if v.get("failing") else []
    return {key: value for key, value in (("sensor_model", model), ("faults", faults)) if value}


def known_changes(v: Values, vehicle: Vehicle) -> Changes:
    """The changes to the vehicle that the controller is told of."""
    changes: Changes = {}
    if vehicle.payload_kg and v["load_share"] != vehicle.load_share:
        changes["load_share",] = v["load_share"]
    if v.get("standard_messages"):
        changes |= {("brakes_together",): True, ("steering", "authority"): "none"}
        changes |= {(*key, "motor", "authority"): "limit" for key, axle in _axles(vehicle.file) if axle.motor}
    if thrifty := v.get("thrifty_motor"):
        changes |= dict(_loss_maps(vehicle, thrifty))
    return changes


def _loss_maps(vehicle: Vehicle, thrifty: str) -> Iterator[tuple[Key, Any]]:
    """One motor loses far less than the others, so the allocators put all on it that they dare."""
    motors = [
        (key, axle.motor) for key, axle in _axles(complete(vehicle.file)) if axle.motor and axle.motor.regenerative
    ]
    for index, (key, motor) in enumerate(motors if len(motors) > 1 else ()):
        share = _THRIFTY_LOSS if index == (0 if thrifty == "first" else len(motors) - 1) else _WASTEFUL_LOSS
        most_kw = rounded(share * motor.max_power_kw)
        losses = {
            "gear_ratio": 1,
            "speeds_rpm": (0, _MOTORWAY_RPM),
            "torques_nm": (0, motor.max_torque_nm),
            "loss_kw": ((0, most_kw), (rounded(_IDLE_SHARE * most_kw), 2 * most_kw)),
            "disconnects": True,
        }
        yield from (((*key, "motor", "loss_map", name), value) for name, value in losses.items())


def unknown_changes(v: Values, vehicle: Vehicle) -> Changes:
    """The changes to the vehicle that only the plant has."""
    changes = dict(_of_units(v, vehicle)) | dict(_of_axles(v, vehicle))
    return {key: value for key, value in changes.items() if value is not None}


def _of_units(v: Values, vehicle: Vehicle) -> Iterator[tuple[Key, Any]]:
    for index, unit in enumerate(complete(vehicle.file).units):
        key, height = ("units", index), v.get("height", 1)
        yield (*key, "mass_kg"), _scaled(unit.mass_kg, v.get("mass", 1))
        yield (*key, "cog_height_m"), _scaled(unit.cog_height_m, height)
        if payload := unit.payload:
            shift_m = v.get("load_shift_m")
            yield (*key, "payload", "mass_kg"), _scaled(payload.mass_kg, v.get("payload", 1))
            yield (*key, "payload", "height_m"), _scaled(payload.height_m, height * v.get("load_height", 1))
            yield (*key, "payload", "x_m"), rounded((payload.x_m or 0) + shift_m) if shift_m else None
        if index == vehicle.unit_count - 1 and unit.front_coupling_x_m:
            yield (*key, "front_coupling_x_m"), _scaled(unit.front_coupling_x_m, v.get("trailer_length", 1))
        if unit.battery and "room_to_charge" in v:
            yield (*key, "battery", "state_of_charge"), round(unit.battery.max_state_of_charge - v["room_to_charge"], 4)


def _of_axles(v: Values, vehicle: Vehicle) -> Iterator[tuple[Key, Any]]:
    axles, completed = vehicle.axles, complete(vehicle.file)
    for row, (unit, index) in enumerate(zip(axles.unit.tolist(), axles.index.tolist(), strict=True)):
        key, axle = ("units", unit, "axles", index), completed.units[unit].axles[index]
        factor = v.get("front_tyres" if axles.front[row] else "trailer_tyres" if unit else "rear_tyres", 1)
        if factor != 1:  # Giving the coefficient would switch off the defaults of the other two.
            yield (*key, "cornering_coefficient_per_rad"), _scaled(axles.cornering_per_rad[row], factor)
            yield (*key, "steer_compliance_deg_per_kn"), axle.steer_compliance_deg_per_kn or None
            yield (*key, "roll_steer"), axle.roll_steer or None
        yield (*key, "tyre", "slip_coefficient"), _scaled(axle.tyre.slip_coefficient, v.get("tyre_slip", 1))
        if brake := axle.brake:
            dead_time_s = _scaled(brake.dead_time_s, v.get("brake_dead_time", 1))
            yield (*key, "brake", "lag_s"), _scaled(brake.lag_s, v.get("brake_lag", 1))
            yield (*key, "brake", "dead_time_s"), dead_time_s and min(dead_time_s, MAX_DEAD_TIME_S)


def _axles(file: VehicleFile) -> Iterator[tuple[Key, Any]]:
    return ((("units", i, "axles", j), axle) for i, unit in enumerate(file.units) for j, axle in enumerate(unit.axles))


def _scaled(value: float | None, factor: float) -> float | None:
    """None if nothing changes."""
    return rounded(value * factor) if value and factor != 1 else None
