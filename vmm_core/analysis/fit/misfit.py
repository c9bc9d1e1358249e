"""How far a logged signal is from the model's, once its sensor's own errors are allowed for.

A sensor has an offset, a gain and a delay, and an accelerometer sits somewhere and may lean with the body. These enter
linearly, so they are solved for within each trial (variable projection), each held near what is usual.

What is then left is noise, which averages out, and the model's own error, which does not: a wrong model errs alike
whenever the truck does the same thing. Ignoring that gives intervals that close in on a wrong value (Brynjarsdóttir and
O'Hagan, 2014).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.analysis.fit.stretches import COMPARED, POINT_S, Stretch, in_points
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

SENSOR_ERRORS = ("offset", "gain", "delay", "place", "place", "place", "lean")
CLEAR = {"yaw_rate_radps": 0.02, "articulation_rad": 0.01, "lateral_acceleration_mps2": 0.4}
"""Root mean squares that are well above what noise and a rough road give."""
TRUSTING_ROUNDS = 2
"""The first rounds of a fit take the model as right, so that a start that is far off does not pass for its error."""

# The model's error lasts as long as a turn does, so it gives one independent sample in about that time. However long
# the log, it gives no more than a test drive has things to do: a few frequencies at two speeds, a held turn, braking.
_MODEL_ERROR_LASTS_S, _MOST_MODEL_ERROR_SAMPLES = 6.0, 10
_LEAST_MODEL_ERROR = 0.005  # Of a signal. This much can hide in its noise.
_OUTLIER_DEVIATIONS = 4.0


class _Sensor(NamedTuple):
    """Standard deviations, in the signal's unit. No misfit is trusted to be less than `least`."""

    offset: float
    gain: float
    delay_s: float
    least: float


_SENSORS = {
    "yaw_rate_radps": _Sensor(0.01, 0.01, 0.02, 2e-4),
    "articulation_rad": _Sensor(0.03, 0.02, 0.03, 2e-4),
    "lateral_acceleration_mps2": _Sensor(0.5, 0.015, 0.02, 4e-3),
    "longitudinal_acceleration_mps2": _Sensor(0.5, 0.015, 0.03, 0.02),
    "load_n": _Sensor(500, 0.03, 0.2, 200),
}
# Of an accelerometer from the centre of gravity: ahead, aside and above. Were it taken as known, its place would pass
# for the centre's own, which no motion shows: a mass at a coupling moves alike whichever unit it belongs to.
_AHEAD_M, _ASIDE_M, _ABOVE_M = 1.5, 0.4, 0.7


@dataclass
class Signal:
    """One sensor in one log, at the points where it is compared."""

    name: str
    log: int
    field: str
    index: int
    stretch: NDArray[np.int_]  # Per point, as is `point`: where it is in a reenactment.
    point: NDArray[np.int_]
    logged: Array
    weight: Array  # The inverse of each point's error.
    fit_gain: bool

    def misfit(self, history: Mapping[str, Array]) -> tuple[Array, Array]:
        """For each trial: the residual at each point, and each of the sensor's errors in standard deviations."""
        sensor, values = _SENSORS[self.field], history[self.field]
        modelled = self._at(values)
        gain = sensor.gain * self.fit_gain
        effects = [np.full_like(modelled, sensor.offset), gain * modelled, sensor.delay_s * self._rate(values)]
        if self.field.endswith("acceleration_mps2"):
            yaw_radps2 = self._rate(history["yaw_rate_radps"])
            centripetal_per_s2 = self._at(history["yaw_rate_radps"]) ** 2
        if self.field == "longitudinal_acceleration_mps2":
            effects += [_AHEAD_M * centripetal_per_s2, _ASIDE_M * yaw_radps2]
        if self.field == "lateral_acceleration_mps2":
            before, now, after = (self._at(history["roll_rad"], later) for later in (-1, 0, 1))
            roll_radps2, half_lean_mps2 = (before - 2 * now + after) / POINT_S**2, GRAVITY_MPS2 * now / 2
            modelled = modelled + half_lean_mps2  # It leans with the body, or stays level with an axle.
            effects += [_AHEAD_M * yaw_radps2, _ASIDE_M * centripetal_per_s2, _ABOVE_M * roll_radps2, half_lean_mps2]
        basis, residual = np.stack(effects, axis=1), self.logged - modelled
        weighted = basis * self.weight**2
        normal = weighted @ basis.swapaxes(1, 2) + np.eye(len(effects))
        errors = np.linalg.solve(normal, weighted @ residual[..., None])
        return residual - (errors * basis).sum(axis=1), errors[..., 0].astype(float)

    def reweigh(self, residual: Array, model_is_wrong: bool) -> None:
        """Neighbouring errors are alike, so they count for less: by as much as their means fail to shrink."""
        sums = [
            residual[: len(residual) // size * size].reshape(-1, size).sum(axis=1) / size**0.5 for size in (1, 3, 10)
        ]
        deviation = max(_SENSORS[self.field].least, *(rms(each) for each in sums if len(each)))
        if model_is_wrong:
            deviation = max(deviation, model_error(residual, POINT_S, _LEAST_MODEL_ERROR * self.logged.std()))
        outlying = residual / (_OUTLIER_DEVIATIONS * max(rms(residual), _SENSORS[self.field].least))
        self.weight = 1 / (deviation * np.sqrt(1 + outlying**2))

    def _at(self, values: Array, later: int = 0) -> Array:
        return values[:, self.stretch, self.point + later, self.index].astype(float)

    def _rate(self, values: Array) -> Array:
        return (self._at(values, 1) - self._at(values, -1)) / (2 * POINT_S)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def model_error(residual: Array, period_s: float, least: float = 0.0) -> float:
    """The white noise that would be as misleading as the model's error in this misfit.

    That error is the part which each point shares with the next, less what chance gives noise.
    """
    autocovariance = np.mean(residual[1:] * residual[:-1]) - 2 * np.mean(residual**2) / len(residual) ** 0.5
    samples = np.clip(len(residual) * period_s / _MODEL_ERROR_LASTS_S, 1, _MOST_MODEL_ERROR_SAMPLES)
    return float(np.sqrt(max(autocovariance, least**2) * len(residual) / samples))


def signals_in(vehicle: Vehicle, stretches: Sequence[Stretch], fit_gains: bool) -> Iterator[Signal]:
    names = measurement_names(vehicle)
    for log in sorted({stretch.log for stretch in stretches}):
        for field in COMPARED:
            for index, name in enumerate(names.names[names.places[field]]):
                found = [
                    (number, point, value)
                    for number, stretch in enumerate(stretches)
                    if stretch.log == log and not _is_frozen(stretch, field, index)
                    for point, value in enumerate(stretch.measured[field][:-1, index])
                    if point >= stretch.lead_in and np.isfinite(value)
                ]
                if len(found) >= 10:
                    where, point, logged = map(np.array, zip(*found, strict=True))
                    weight = np.full(len(found), 0.02 / _SENSORS[field].least)
                    yield Signal(name, log, field, index, where, point, logged, weight, fit_gains)


def _is_frozen(stretch: Stretch, field: str, index: int) -> bool:
    """It does not move at all while the steering does, as a dead sensor or a column of zeros."""
    if field in ("load_n", "longitudinal_acceleration_mps2"):
        return not stretch.measured[field][:, index].any()
    return bool(np.ptp(stretch.measured[field][:, index]) == 0 and np.ptp(in_points(stretch.steer_rad)) > 0)
