"""Find the stretches of a log that the model can drive again: forward, on gripping tyres, with the inputs known."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

Columns = Mapping[str, Array]
"""Part of a log by the names of MeasurementNames, with a value for every tick. NaN is absent.

`time_s` may give the time of each tick.
"""

TICKS_PER_POINT = 10  # The model and the log are compared in means over this many ticks.
POINT_S = TICKS_PER_POINT * TICK_S
COMPARED = (
    "yaw_rate_radps",
    "articulation_rad",
    "lateral_acceleration_mps2",
    "longitudinal_acceleration_mps2",
    "load_n",
)

TOO_SHORT = "too short, or a start that the model needs to settle"

_LEAST_SPEED_MPS = 3.0  # Below it, tyres twist more than they slip, and speeds are coarse.
_LENGTH, _SHORTEST = 1600, 200  # In ticks: of a stretch, and of the part of it that is compared.
# The model forgets its guessed start once the roll has settled and the combination has rolled through its own length.
_SETTLING_S, _SETTLING_LENGTHS, _LONGEST_LEAD_IN_S = 1.5, 1.5, 4.0
_LONGEST_GAP = 25  # In ticks. A shorter one is bridged.
_TYPICAL_WHEELBASE_M = 5  # It serves only to rank the stretches.
_MOST_LOAD_TRANSFER = 0.85  # A stretch ends where the lateral acceleration is this share of what lifts a wheel.
_SLIDE_RAD, _LEAST_SLIDE_MPS = 0.15, 2.0  # Above what an accelerometer's gain and lean can feign in a long, hard turn.


@dataclass(frozen=True)
class Stretch:
    """The inputs have a row for each tick. `measured` has one for each point, by the fields in COMPARED."""

    log: int
    start_s: float
    speed_mps: Array
    steer_rad: Array
    motor_force_n: Array  # Per wheel.
    brake_force_n: Array
    guessed: Array  # 1 where the log has no torques, so that those forces are guesses.
    measured: Mapping[str, Array]
    friction: float  # Of the road, or NaN if it is not known.
    lead_in: int  # Points in which the model forgets its guessed start. They are not compared.

    @property
    def points(self) -> int:
        return len(self.speed_mps) // TICKS_PER_POINT

    @property
    def compared_s(self) -> float:
        return (self.points - self.lead_in) * POINT_S

    @property
    def most_grip_used(self) -> float:
        """The hardest acceleration of the first unit in any direction, in g. The road's friction is at least this."""
        speed_mps = in_points(self.speed_mps)
        lateral_mps2 = np.nan_to_num(speed_mps * self.measured["yaw_rate_radps"][:, 0])
        lasting_mps2 = ndimage.median_filter(np.hypot(lateral_mps2, np.gradient(speed_mps, POINT_S)), 9)
        return float(lasting_mps2.max() / GRAVITY_MPS2)

    @property
    def excitation(self) -> float:
        """Grows with the lateral acceleration, and more so with changes in either acceleration."""
        speed_mps, steer_rad = (in_points(each)[self.lead_in :] for each in (self.speed_mps, self.steer_rad))
        lateral_mps2 = speed_mps**2 * steer_rad / _TYPICAL_WHEELBASE_M
        forward_mps2 = np.gradient(speed_mps, POINT_S)
        return float(len(speed_mps) * (lateral_mps2.var() + 0.2 * lateral_mps2.mean() ** 2 + 0.2 * forward_mps2.var()))


def in_points(ticks: Array) -> Array:
    count = len(ticks) // TICKS_PER_POINT
    return ticks[: count * TICKS_PER_POINT].reshape(count, TICKS_PER_POINT, *ticks.shape[1:]).mean(axis=1)


def field(columns: Columns, vehicle: Vehicle, name: str, prefix: str = "") -> Array:
    """Ticks by the units, axles or wheels of one field of Measurements, with short gaps bridged."""
    names = measurement_names(vehicle)
    ticks = len(next(iter(columns.values())))
    wanted = np.atleast_1d(np.array(names.names)[names.places[name]])
    values = np.full((ticks, len(wanted)), np.nan)
    for index, each in enumerate(wanted):
        if prefix + each in columns:
            values[:, index] = _bridged(columns[prefix + each])
    return values


def _bridged(values: Array) -> Array:
    known = np.isfinite(values)
    if known.all() or not known.any():
        return np.where(known, values, np.nan)
    long_gaps = ndimage.binary_opening(~known, np.ones(_LONGEST_GAP + 1))
    return np.where(long_gaps, np.nan, np.interp(np.arange(len(values)), np.flatnonzero(known), values[known]))


def slip_controlled(columns: Columns, vehicle: Vehicle) -> NDArray[np.bool_]:
    flags = np.hstack([field(columns, vehicle, f"{kind}_control_active") for kind in ("slip", "stability")])
    return np.asarray((flags > 0).any(axis=1))


def find_stretches(
    log: int, columns: Columns, vehicle: Vehicle, left_out_s: defaultdict[str, float]
) -> Iterator[Stretch]:
    """What is left out is added to `left_out_s`, under the first reason that holds."""
    steer_rad, raw_mps = (field(columns, vehicle, name)[:, 0] for name in ("steer_rad", "speed_mps"))
    speed_mps = ndimage.uniform_filter1d(np.nan_to_num(raw_mps), 21, mode="nearest")
    measured = {name: field(columns, vehicle, name) for name in COMPARED}
    motor_n, brake_n, logged = _wheel_forces(columns, vehicle, speed_mps)
    measured["longitudinal_acceleration_mps2"][~logged] = np.nan  # It would only repeat the speed.
    inputs: tuple[Array, ...] = speed_mps, steer_rad, motor_n, brake_n, np.where(logged, 0.0, 1.0)
    known_friction = columns.get("known_friction", np.full(len(speed_mps), np.nan))
    first_s = float(columns["time_s"][0]) if "time_s" in columns else 0.0

    flaws = {  # With the ticks before and after that go with each.
        "the speed or the steering is missing": (np.isnan(raw_mps + steer_rad), 10),
        f"reversing, or under {3.6 * _LEAST_SPEED_MPS:.0f} km/h": (raw_mps <= _LEAST_SPEED_MPS, 10),
        "slip or stability control acts": (slip_controlled(columns, vehicle), 100),
        "the vehicle file puts a wheel close to lifting": (_near_wheel_lift(vehicle, speed_mps, measured), 10),
        "a unit slides, or its yaw rate and lateral acceleration disagree": (_sliding(speed_mps, measured), 100),
    }
    usable = np.ones(len(speed_mps), bool)
    for reason, (flawed, around) in flaws.items():
        dropped = usable & ndimage.maximum_filter1d(flawed, 2 * around + 1)
        left_out_s[reason] += dropped.sum() * TICK_S
        usable &= ~dropped

    left_out_s[TOO_SHORT] += usable.sum() * TICK_S
    for (run,) in ndimage.find_objects(ndimage.label(usable)[0]):
        for ticks, lead_in in _windows(run, _lead_ins(vehicle, speed_mps)):
            points = {name: in_points(values[ticks]) for name, values in measured.items()}
            speeds, steers, motors, brakes, guessed = (each[ticks].copy() for each in inputs)
            friction = float(np.median(known_friction[ticks]))
            start_s = first_s + ticks.start * TICK_S
            stretch = Stretch(
                log, start_s, speeds, steers, motors, brakes, guessed, points, friction, lead_in // TICKS_PER_POINT
            )
            left_out_s[TOO_SHORT] -= stretch.compared_s
            yield stretch


def _lead_ins(vehicle: Vehicle, speed_mps: Array) -> NDArray[np.int_]:
    """In ticks that make whole points, for a start at each tick."""
    settling_s = _SETTLING_S + _SETTLING_LENGTHS * vehicle.length_m / np.maximum(speed_mps, _LEAST_SPEED_MPS)
    return np.rint(np.minimum(settling_s, _LONGEST_LEAD_IN_S) / POINT_S).astype(int) * TICKS_PER_POINT


def _windows(run: slice, lead_ins: NDArray[np.int_]) -> Iterator[tuple[slice, int]]:
    """Each with its lead-in, which overlaps the window before it."""
    start, lead_in = run.start, int(lead_ins[run.start])
    while (count := min(_LENGTH, run.stop - start) // TICKS_PER_POINT * TICKS_PER_POINT) >= lead_in + _SHORTEST:
        yield slice(start, start + count), lead_in
        lead_in = int(lead_ins[start + count - 1])
        start += count - lead_in


def _wheel_forces(columns: Columns, vehicle: Vehicle, speed_mps: Array) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Motor and brake force per wheel, and when they were logged. Otherwise they are what the speed takes.

    The driven wheels then share propulsion by load, and all wheels share braking by their load at that deceleration.
    """
    axles = vehicle.axles
    radius_m, load_n = np.repeat(axles.wheel_radius_m, 2), np.repeat(axles.load_n, 2)
    driven = np.repeat(axles.driven, 2)
    motor_n = np.where(driven, field(columns, vehicle, "motor_torque_nm") / radius_m, 0)
    braked = np.repeat(vehicle.brake_limit_n > 0, 2)
    brake_n = np.where(braked, field(columns, vehicle, "brake_torque_nm") / radius_m, 0)
    logged = np.isfinite(motor_n + brake_n).all(axis=1) & driven.any()

    gain_mps2 = ndimage.gaussian_filter1d(speed_mps, 30, order=1, mode="nearest") / TICK_S
    needed_n = (
        vehicle.mass_kg * gain_mps2 + vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * speed_mps**2
    )
    pushing_n = np.outer(np.maximum(needed_n, 0), load_n * driven / max(float(load_n @ driven), 1))
    shift_n_per_mps2 = axles.load_per_pitch_moment @ (vehicle.units.mass_kg * vehicle.units.cog_height_m)
    pitched_n = np.maximum(load_n - np.outer(gain_mps2, np.repeat(shift_n_per_mps2, 2)), 1)
    braking_n = np.maximum(-needed_n, 0)[:, None] * pitched_n / pitched_n.sum(axis=1, keepdims=True)
    return np.where(logged[:, None], motor_n, pushing_n), np.where(logged[:, None], brake_n, braking_n), logged


def _near_wheel_lift(vehicle: Vehicle, speed_mps: Array, measured: Mapping[str, Array]) -> NDArray[np.bool_]:
    """The motion then turns on details of the suspension, and least squares finds false minima."""
    logged_mps2 = measured["lateral_acceleration_mps2"]
    lateral_mps2 = np.where(np.isnan(logged_mps2), speed_mps[:, None] * measured["yaw_rate_radps"], logged_mps2)
    lasting_mps2 = ndimage.uniform_filter1d(np.nan_to_num(lateral_mps2), 31, axis=0)
    return np.abs(lasting_mps2).max(axis=1) > _MOST_LOAD_TRANSFER * vehicle.wheel_lift_mps2


def _sliding(speed_mps: Array, measured: Mapping[str, Array]) -> NDArray[np.bool_]:
    """A unit turns much more than its path does. The sum forgets, or the accelerometer's offset would add up."""
    sideways_mps2 = measured["lateral_acceleration_mps2"] - speed_mps[:, None] * measured["yaw_rate_radps"]
    sideways_mps = signal.lfilter([TICK_S], [1, TICK_S / 2 - 1], np.nan_to_num(sideways_mps2), axis=0)
    return np.abs(sideways_mps).max(axis=1) > np.maximum(_SLIDE_RAD * speed_mps, _LEAST_SLIDE_MPS)
