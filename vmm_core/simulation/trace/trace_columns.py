"""The columns of a run's trace and of a replay's rows. Their names and their order are released."""

from collections.abc import Callable, Collection, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from vmm_core.model.signals import MANOEUVRES, TICK_S, Array
from vmm_core.model.vehicle.actuators import BRAKE, MOTOR
from vmm_core.model.vehicle.signal_names import NO_LIMIT_W
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.trailer_alone.trailer import TRAILER, Trailer
from vmm_core.onboard.user_blocks.block import topics_of
from vmm_core.simulation.trace.columns import Column, weighted_sums
from vmm_core.simulation.trace.envelope_margin import envelope_margins

_TICKS_PER_S = round(1 / TICK_S)  # Dividing by it gives 0.35 s, where a product gives 0.35000000000000003 s.
_TAKEN_OVER = "plant_status.taken_over"
UNIT_ENERGIES = ("drawn_kwh", "regenerated_kwh", "fuel_l", "friction_brake_kwh")


def run_columns(vehicle: Vehicle, topics: Collection[str]) -> list[Column]:
    """For a run with these topics. Those of a block that does not run are left out."""
    estimated = "true_state" in topics
    state, units = "true_state" if estimated else "state", _units(vehicle)
    wheels_of = _wheels_of_units(vehicle)
    right_less_left = wheels_of * np.tile([-1, 1], vehicle.axle_count)
    table, loads = vehicle.actuators, "plant_status.wheel_load_n"
    columns = [
        *_progress(state, clock=state),
        *_fields("plant_status", "distance_m", "path_error_m"),
        *_demand(),
        *_fields("plant_status", "regenerated_kwh"),
        *_motion(vehicle, state),
        *_fields(state, "roll_rad", of=units),
        _column(
            "load_transfer",
            loads,
            lambda load_n: weighted_sums(load_n, right_less_left) / weighted_sums(load_n, wheels_of),
            of=units,
        ),
        _column(
            "force_x_n", "plant_status.tyre_force_x_n", lambda force_n: weighted_sums(force_n, wheels_of), of=units
        ),
        _driven("driven_force_n", "forces_n", units),
        _driven("least_force_n", "least_n", units),
        _driven("most_force_n", "most_n", units),
        _column("yaw_moment_nm", "allocation_status.given_yaw_moment_nm", of=units),
        *_fields(state, "state_of_charge", of=units),
        _undriven("undriven_force_n", "forces_n"),
        _undriven("undriven_least_force_n", "least_n"),
        *_fields(state, "slip_control_active"),
        _column("load_n", loads, lambda load_n: load_n[:, 0::2] + load_n[:, 1::2], of=vehicle.axle_names),
        Column(table.value_names[table.motors], [f"{state}.motor_torque_nm"]),
        Column(table.value_names[table.brakes], [f"{state}.brake_torque_nm"]),
        Column(
            ["fault"],
            ["supervisor_status.faults", _TAKEN_OVER],
            lambda faults, taken: np.maximum(np.sign(faults), taken),
        ),
        *_fields("supervisor_status", "mode"),
        Column(["engaged"], ["actuator_command.engaged", _TAKEN_OVER], lambda engaged, taken: engaged * (1 - taken)),
        *(_friction() if estimated else [_column("known_friction", "state.friction")]),
    ]
    optional = [
        *_risk(),
        *_fields("traffic", "gap_m"),
        *_fields("power_flow", "consumed_kwh"),
        *_fields("power_flow", "line_power_w", "battery_power_w", "motor_power_w", "pantograph_height", of=units),
        *_fields("pilot_status", "manoeuvre", "solver", "desired_speed_mps", "desired_gap_m", "path_offset_m"),
    ]
    last = [
        _column("least_wheel_load_n", loads, lambda load_n: load_n.min(axis=1)),
        _column("road_friction", "plant_status.wheel_friction", lambda friction: friction.min(axis=1)),
        *_fields("energy_use", "net_consumed_kwh", "fuel_l", "friction_brake_kwh", "retarder_kwh"),
        *(_column(name, f"energy_use.unit_{name}", of=units) for name in UNIT_ENERGIES),
        _column("charge_limit_w", f"{state}.charge_limit_w", lambda limit_w: np.minimum(limit_w, NO_LIMIT_W), of=units),
    ]
    columns += [column for column in optional if column.topics.issubset(topics)]
    return columns + last + _cornering(vehicle) * ("cornering_limit" in topics)


def replay_columns(vehicle: Vehicle) -> list[Column]:
    """No plant tells the truth here, so the state is the estimator's.

    A unit's `force_x_n` is what its motors and brakes gave, measured or else estimated. Its `allocated_force_n` is what
    the allocators chose, and its `commanded_force_n` what the supervisor let through.
    """
    units, table = _units(vehicle), vehicle.actuators
    per_nm, driven = table.force_n_per_nm[table.motors], table.fitted[table.motors]
    by_unit = per_nm * _wheels_of_units(vehicle)
    by_envelope = np.vstack([by_unit * driven, per_nm * ~driven])

    def force(name: str, *topics: str) -> Column:
        names = [f"{unit}.{name}" for unit in units]
        return Column(names, _torque_sources(*topics), lambda *each: _torques_nm(*each) @ by_unit.T)

    def margin(status: Array, normals: Array, offsets_n: Array, *torques: Array) -> Array:
        return envelope_margins(vehicle, status, normals, offsets_n, _torques_nm(*torques) @ by_envelope.T)

    limits = [f"envelope_limits.{field}" for field in ("status", "normals", "offsets_n")]
    return [
        *_progress("state", clock="supervisor_status"),
        *_demand(),
        *_friction(),
        _column("fault", "supervisor_status.faults", np.sign),
        *_fields("supervisor_status", "mode"),
        *_fields("actuator_command", "engaged"),
        *_risk(),
        Column(["envelope_margin"], [*limits, *_torque_sources("state")], margin),
        *_motion(vehicle, "state"),
        force("force_x_n", "state"),
        force("allocated_force_n", *topics_of("actuator_request", vehicle)),
        force("commanded_force_n", "actuator_command"),
        _driven("driven_force_n", "forces_n", units),
        _undriven("undriven_force_n", "forces_n"),
    ]


def trailer_columns(vehicle: Vehicle) -> list[Column]:
    """For the replay of a trailer alone, which has no estimate of the combination."""
    trailer = Trailer(vehicle)
    radius_m = np.repeat(trailer.radius_m, 2)

    def force(name: str, source: str, sign: int = 1) -> Column:
        return _column(f"trailer.{name}", source, lambda nm: sign * (nm[:, trailer.wheels] / radius_m).sum(axis=1))

    def speed_mps(radps: Array) -> Array:
        return (radps[:, trailer.wheels] * radius_m).mean(axis=1)

    kingpin = _column("trailer.kingpin_force_n", "measurements.kingpin_force_n")
    return [
        _column("trailer.speed_mps", "measurements.wheel_speed_radps", speed_mps),
        force("motor_force_n", "measurements.motor_torque_nm"),
        force("commanded_motor_force_n", "actuator_command.motor_torque_nm"),
        force("commanded_brake_force_n", "actuator_command.brake_torque_nm", -1),
        *[kingpin] * vehicle.file.units[TRAILER].kingpin_sensor,
    ]


def block_columns(controller: ControllerFile) -> list[Column]:
    """Those that users' blocks declare. They come after vmm's own."""
    blocks = [block for block in controller.user_blocks() if block.columns]
    return [Column(block.column_names, [f"{block.values_topic}.values"]) for block in blocks]


def overtakings(manoeuvre: Array) -> tuple[int, int]:
    """How many were completed and how many aborted, from that column."""
    changes = list(pairwise(MANOEUVRES[int(index)] for index, _ in groupby(manoeuvre.tolist())))
    return changes.count(("passing", "returning")), changes.count(("passing", "aborting"))


def _progress(state: str, clock: str) -> list[Column]:
    time = Column(["time_s"], [f"{clock}.tick"], lambda tick: tick / _TICKS_PER_S)
    return [time, *_fields(state, "speed_mps", "steer_rad")]


def _demand() -> list[Column]:
    return [
        _column("asked_force_n", "motion_request.force_n"),
        *_fields("allocation_status", "given_force_n", "active_limit"),
    ]


def _motion(vehicle: Vehicle, state: str) -> list[Column]:
    """A coupling is named by its trailer, and a unit's side slip is that of its rear axles."""
    units = _units(vehicle)
    slips = [f"{unit}.side_slip_rad" for unit in units]
    return [
        *_fields(state, "x_m", "y_m", "heading_rad", "yaw_rate_radps", "lateral_acceleration_mps2", of=units),
        *_fields(state, "articulation_rad", of=units[1:]),
        Column(slips, [f"{state}.side_slip_rad"], lambda slip_rad: weighted_sums(slip_rad, vehicle.rear_weights)),
    ]


def _friction() -> list[Column]:
    return _fields("state", "friction", "friction_low")


def _risk() -> list[Column]:
    return [
        *_fields("jackknife_risk", "warning"),
        _column("risk_mode", "jackknife_risk.mode"),
        *_fields("jackknife_risk", "likelihood", "time_left_s", "redistribution"),
    ]


def _cornering(vehicle: Vehicle) -> list[Column]:
    return [
        _column("cornering_cause", "cornering_limit.cause"),
        _column("safe_speed_mps", "cornering_limit.safe_speed_mps", lambda mps: np.where(mps < np.inf, mps, np.nan)),
        _column("foreseen_load_transfer", "cornering_limit.load_transfer", of=_units(vehicle)),
    ]


def _driven(name: str, field: str, units: Sequence[str]) -> Column:
    """The allocator has a force for each unit's driven axles, and last one for all other axles."""
    names = [f"{unit}.{name}" for unit in units]
    return Column(names, [f"allocation_status.{field}"], lambda forces_n: forces_n[:, :-1])


def _undriven(name: str, field: str) -> Column:
    return _column(name, f"allocation_status.{field}", lambda forces_n: forces_n[:, -1])


def _torque_sources(*topics: str) -> list[str]:
    """What `_torques_nm` takes. Together the topics cover every wheel, from the front."""
    return ["motion_request.gear", *(f"{topic}.{kind}_torque_nm" for topic in topics for kind in (MOTOR, BRAKE))]


def _torques_nm(gear: Any, *torques_nm: Array) -> Array:
    """Per wheel: its motor's less its brake's, positive in the direction of the gear."""
    motor_nm, brake_nm = np.concatenate(torques_nm[0::2], axis=-1), np.concatenate(torques_nm[1::2], axis=-1)
    return np.where(gear < 0, -1, 1)[..., None] * motor_nm - brake_nm


def _column(
    name: str, source: str, derive: Callable[[Array], Array] = np.asarray, of: Sequence[str] | None = None
) -> Column:
    """One number, or one for each `of` these units or axles."""
    return Column([name] if of is None else [f"{owner}.{name}" for owner in of], [source], derive)


def _fields(topic: str, *fields: str, of: Sequence[str] | None = None) -> list[Column]:
    """Fields that are columns as they stand, under their own names."""
    return [_column(field, f"{topic}.{field}", of=of) for field in fields]


def _units(vehicle: Vehicle) -> list[str]:
    return [f"unit{unit}" for unit in range(vehicle.unit_count)]


def _wheels_of_units(vehicle: Vehicle) -> Array:
    """Units by wheels: 1 where the wheel is the unit's."""
    return 1.0 * (np.repeat(vehicle.axles.unit, 2) == np.arange(vehicle.unit_count)[:, None])
