"""How far a logged signal is from the model's, once its sensor's own errors are allowed for.

A sensor has an offset, a gain and a delay, and an accelerometer sits somewhere and may lean with the body. These enter
linearly, so they are solved for within each trial (variable projection), each held near what is usual.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.analysis.fit.stretches import COMPARED, TICKS_PER_POINT, Stretch, in_points
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

SENSOR_ERRORS = ("offset", "gain", "delay", "lean", "place")

_POINT_S = TICKS_PER_POINT * TICK_S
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
_PLACE_M = 0.2  # Of an accelerometer, from the centre of gravity.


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

    def misfit(self, history: Mapping[str, Array]) -> tuple[Array, Array]:
        """Trials by points: what is left unexplained. Trials by sensor errors: those, in standard deviations."""
        sensor, values = _SENSORS[self.field], history[self.field]
        modelled = self._at(values)
        effects = [np.full_like(modelled, sensor.offset), sensor.gain * modelled, sensor.delay_s * self._rate(values)]
        if self.field == "lateral_acceleration_mps2":
            leaning_mps2 = GRAVITY_MPS2 * self._at(history["roll_rad"])
            modelled = modelled + leaning_mps2 / 2
            effects += [leaning_mps2 / 2, _PLACE_M * self._rate(history["yaw_rate_radps"])]
        basis, left = np.stack(effects, axis=1), self.logged - modelled
        weighted = basis * self.weight**2
        normal = weighted @ basis.swapaxes(1, 2) + np.eye(len(effects))
        errors = np.linalg.solve(normal, weighted @ left[..., None])
        return left - (errors * basis).sum(axis=1), errors[..., 0].astype(float)

    def reweigh(self, left: Array) -> None:
        """Neighbouring errors are alike, so they count for less: by as much as their means fail to shrink."""
        sums = [left[: len(left) // size * size].reshape(-1, size).sum(axis=1) / size**0.5 for size in (1, 3, 10)]
        deviation = max(_SENSORS[self.field].least, *(rms(each) for each in sums if len(each)))
        outlying = left / (_OUTLIER_DEVIATIONS * max(rms(left), _SENSORS[self.field].least))
        self.weight = 1 / (deviation * np.sqrt(1 + outlying**2))

    def _at(self, values: Array, later: int = 0) -> Array:
        return values[:, self.stretch, self.point + later, self.index].astype(float)

    def _rate(self, values: Array) -> Array:
        return (self._at(values, 1) - self._at(values, -1)) / (2 * _POINT_S)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def signals_in(vehicle: Vehicle, stretches: Sequence[Stretch]) -> Iterator[Signal]:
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
                    yield Signal(name, log, field, index, where, point, logged, weight)


def _is_frozen(stretch: Stretch, field: str, index: int) -> bool:
    """It does not move at all while the steering does, as a dead sensor or a column of zeros."""
    if field in ("load_n", "longitudinal_acceleration_mps2"):
        return not stretch.measured[field][:, index].any()
    return bool(np.ptp(stretch.measured[field][:, index]) == 0 and np.ptp(in_points(stretch.steer_rad)) > 0)
