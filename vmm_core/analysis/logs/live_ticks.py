"""From a log's values at one tick to what the live graph hears."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from vmm_core.analysis.logs.recording import Recording
from vmm_core.model.signals import TICK_S, Array, Signal
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.can.quantities import TRAILER_DEMAND
from vmm_core.onboard.can.readings import INFERRED_FORCE, Readings, gear_of
from vmm_core.onboard.can.signal_map import Pedals
from vmm_core.onboard.graph import LIVE_TOPICS

Tick = tuple[int, bool, dict[str, Signal]]
"""The tick, whether the blocks start afresh at it, and signals by topic."""

TURNING = frozenset({"steer_rad", "unit0.yaw_rate_radps", "unit0.lateral_acceleration_mps2"})
_MOTION = ("speed_mps", "unit0.longitudinal_acceleration_mps2", "unit0.yaw_rate_radps")
_SMOOTHING_TICKS = 61
_CHECKED_BLOCKS = 30  # Ten minutes.
_LARGEST_OFFSET_MPS2 = 0.17  # A tilt of 1°, as mounting and a load on the suspension give.
_WHEEL_ERROR_MPS, _WHEEL_ERROR_SHARE = 0.5, 0.06  # A turn, slip and wear explain this much, but not a wrong unit.
_LEAST_AGREEING_SHARE = 0.15  # Of the time in motion. A wheel may slide for long, but a wrong unit never agrees.


class LiveValues:
    """A log as the values of its `readings`. Where no pedal says what the driver asked for, the force that the motion
    shows stands in."""

    def __init__(self, recording: Recording, vehicle: Vehicle, friction: float | None = None) -> None:
        self._recording, self._vehicle, self._friction = recording, vehicle, friction
        self._factors, self.readings = _wheel_factors(recording, vehicle), Readings(vehicle, _pedals(recording))

    def __iter__(self) -> Iterator[tuple[int, bool, Array]]:
        """The tick, whether the blocks start afresh at it, and the values."""
        names = [name.replace("wheel_speed_mps", "wheel_speed_radps") for name in self._recording.names]
        own, theirs = self.readings.places(names)
        for first_tick, starts, block, forces_n in _with_forces(self._recording, self._vehicle):
            rows = np.full((len(block), len(self.readings.names)), np.nan)
            rows[:, own] = (block * self._factors)[:, theirs]
            values = dict(zip(self.readings.names, rows.T, strict=True))
            values[INFERRED_FORCE if has_demand(names) else "asked_force_n"][:] = forces_n
            unsteered = np.isnan(values["asked_steer_rad"]) & np.isnan(values["steer_rad"])
            values["asked_steer_rad"][unsteered] = _kinematic_steer_rad(values, self._vehicle)[unsteered]
            if self._friction:
                values["known_friction"][:] = self._friction
            yield from ((first_tick + index, starts and not index, row) for index, row in enumerate(rows))


def live_ticks(recording: Recording, vehicle: Vehicle, friction: float | None = None) -> Iterator[Tick]:
    values = LiveValues(recording, vehicle, friction)

    def ticks() -> Iterator[Tick]:
        for tick, restart, row in values:
            values.readings.values.array[:] = row
            signals = zip(LIVE_TOPICS, values.readings.step(tick * TICK_S, ()), strict=True)
            yield tick, restart, {topic: signal for topic, signal in signals if signal and signal.tick == tick}

    return ticks()


def has_demand(names: Sequence[str]) -> bool:
    """Whether a log tells what the driver asked for. A brake switch alone says too little."""
    return not {"asked_force_n", TRAILER_DEMAND, "brake_pedal"}.isdisjoint(names)


def _pedals(recording: Recording) -> Pedals:
    on_can = any(series.pick.origin == "CAN" for series in recording.series.values())
    return recording.map.file.pedals or (recording.map.can.file.pedals if on_can else Pedals.model_validate({}))


def _wheel_factors(recording: Recording, vehicle: Vehicle) -> Array:
    """For each column: to rad/s for a wheel's speed, or NaN for one that would mislead."""
    known, names = measurement_names(vehicle), recording.names
    factors, to_mps = np.ones(len(names)), np.full(len(names), np.nan)
    wheels = known.names[known.places["wheel_speed_radps"]]
    for wheel, radius_m in zip(wheels, np.repeat(vehicle.axles.wheel_radius_m, 2), strict=True):
        for name, factor in ((wheel, 1.0), (wheel.replace("_radps", "_mps"), 1 / radius_m)):
            if name in names:
                factors[names.index(name)], to_mps[names.index(name)] = factor, factor * radius_m
    if "speed_mps" in names and not (TURNING | {"unit1.yaw_rate_radps"}).intersection(names):
        factors[~np.isnan(to_mps)] = np.nan  # With nothing to check them by, unequal wheels would pass for a turn.
    elif "speed_mps" in names and not np.isnan(to_mps).all():
        votes_against, logged = np.zeros(len(names)), np.flatnonzero(~np.isnan(to_mps))
        blocks = recording.blocks(only=["speed_mps", *(names[column] for column in logged)])
        for _, _, block in islice(blocks, _CHECKED_BLOCKS):
            speed_mps, wheels_mps = np.abs(block[:, :1]), np.abs(block[:, 1:] * to_mps[logged])
            allowed_mps = _WHEEL_ERROR_MPS + _WHEEL_ERROR_SHARE * speed_mps
            moving = (speed_mps > 2 * _WHEEL_ERROR_MPS) & ~np.isnan(wheels_mps)
            agreeing = np.abs(wheels_mps - speed_mps) <= allowed_mps
            votes_against[logged] += (moving * (_LEAST_AGREEING_SHARE - agreeing)).sum(axis=0)
        if at_odds := [name for name, vote in zip(names, votes_against, strict=True) if vote > 0]:
            recording.findings.note(f"Not used, as they disagree with the speed: {', '.join(at_odds)}.")
        factors[votes_against > 0] = np.nan
    return factors


def _kinematic_steer_rad(values: Mapping[str, Array], vehicle: Vehicle) -> Array:
    speed_mps = np.where(gear_of(values) < 0, -np.abs(values["speed_mps"]), values["speed_mps"])
    curvature_per_m = values["unit0.yaw_rate_radps"] / np.where(np.abs(speed_mps) > 1, speed_mps, np.nan)
    return np.nan_to_num(np.arctan(vehicle.wheelbase_m[0] * curvature_per_m))


def _accelerometer_offset_mps2(recording: Recording) -> float:
    """A small, steady difference from the change of speed. It is more often the sensor's tilt than an endless grade."""
    if not set(_MOTION[:2]) <= set(recording.names):
        return 0.0
    differences_mps2: list[float] = []
    for _, _, block in islice(recording.blocks(only=_MOTION[:2]), _CHECKED_BLOCKS):
        speed_mps, sensed_mps2 = block.T
        difference_mps2 = _smoothed(sensed_mps2 - np.diff(speed_mps, prepend=np.nan) / TICK_S, _SMOOTHING_TICKS)
        differences_mps2.extend(difference_mps2[~np.isnan(difference_mps2)])
    offset_mps2 = float(np.median(differences_mps2 or 0))
    return offset_mps2 if abs(offset_mps2) <= _LARGEST_OFFSET_MPS2 else 0.0


def _with_forces(recording: Recording, vehicle: Vehicle) -> Iterator[tuple[int, bool, Array, Array]]:
    """Each block with mass times acceleration plus resistance, smoothed over its neighbours so that it has no lag."""
    columns = [recording.names.index(name) if name in recording.names else None for name in _MOTION]

    def motion(block: Array) -> Array:
        return np.array([np.full(len(block), np.nan) if column is None else block[:, column] for column in columns])

    blocks, before = recording.blocks(), np.zeros((len(_MOTION), 0))
    offset_mps2 = _accelerometer_offset_mps2(recording)
    following = next(blocks, None)
    while following:
        (tick, starts, block), following = following, next(blocks, None)
        before, own = before[:, :0] if starts else before[:, -_SMOOTHING_TICKS:], motion(block)
        after = motion(following[2][:_SMOOTHING_TICKS]) if following and not following[1] else own[:, :0]
        speed_mps, sensed_mps2, yaw_rate_radps = np.hstack([before, own, after])
        turning_n = _cornering_drag_n(_smoothed(speed_mps * yaw_rate_radps, _SMOOTHING_TICKS), vehicle)
        force_n = np.nan_to_num(_force_n(speed_mps, sensed_mps2 - offset_mps2, vehicle) + np.nan_to_num(turning_n))
        yield tick, starts, block, force_n[before.shape[1] :][: len(block)]
        before = own


def _force_n(speed_mps: Array, sensed_mps2: Array, vehicle: Vehicle) -> Array:
    """An accelerometer feels the grade too, so it is preferred to the slope of the speed."""
    slope_mps2 = _smoothed(np.diff(np.abs(speed_mps), prepend=np.nan) / TICK_S, _SMOOTHING_TICKS)
    sensed_mps2 = _smoothed(sensed_mps2, _SMOOTHING_TICKS // 3 + 1) * np.where(speed_mps < 0, -1, 1)
    resistance_n = vehicle.rolling_resistance_n * (np.abs(speed_mps) > 0.1)
    resistance_n = resistance_n + vehicle.drag_n_per_mps_squared * speed_mps**2
    return vehicle.mass_kg * np.where(np.isnan(sensed_mps2), slope_mps2, sensed_mps2) + resistance_n


def _cornering_drag_n(lateral_mps2: Array, vehicle: Vehicle) -> Array:
    """A tyre's side force leans backwards by its slip angle, so a bend slows a truck that nobody brakes."""
    return (lateral_mps2 / GRAVITY_MPS2) ** 2 * (vehicle.axles.load_n / vehicle.axles.cornering_per_rad).sum()


def _smoothed(values: Array, ticks: int) -> Array:
    """A centred, weighted mean of the values that there are."""
    weights, present = np.hanning(ticks + 2)[1:-1], ~np.isnan(values)
    total, weight = (
        np.convolve(each, weights)[ticks // 2 :][: len(values)] for each in (np.nan_to_num(values), present)
    )
    return np.divide(total, weight, out=np.full(len(values), np.nan), where=weight > 0)
