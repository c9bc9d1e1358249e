"""Fit each actuator's lag, and each brake's dead time, where a log holds both its command and what it did."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from scipy.optimize import least_squares

from vmm_core.analysis.fit.misfit import TRUSTING_ROUNDS, model_error
from vmm_core.analysis.fit.stretches import Columns, field, slip_controlled
from vmm_core.analysis.fit.unknowns import HALF_INTERVAL, Estimate, Unknown, axle_key
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.description import MAX_DEAD_TIME_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import Key

COMMAND = "command."  # Before the name of a measurement, in a log.

_LAG_RANGE_S = (0.02, 3.0)  # That of a vehicle file.
_SPREAD, _TOLERANCE = 0.6, 0.25  # Of the logarithm of a lag, as in Unknown.
_TYPICAL_STEER_RAD, _TYPICAL_FORCE_PER_LOAD = 0.1, 0.2  # The scales of the actuators.
_DELAY_S, _DELAY_SPREAD_S = 0.01, 0.015  # Of the measurement behind the command, beyond the lag.
_DEAD_TIME_SPREAD_S, _DEAD_TIME_TOLERANCE_S = 0.08, 0.05
_NEEDS = "quick changes of its command, logged beside what it did"
_RESOLVED_S = 0.001  # Samples a tick apart tell a lag no closer.
_TICKS_PER_BLOCK = 50
_LEAST_MISFIT = 0.002  # Of the actuator's scale, as are the next two.
_LEAST_CHANGE = 0.05
_DEAD_BAND = 0.02  # A torque that is reported from a pressure or a current reads zero near zero.


@dataclass(frozen=True)
class Response:
    """A row for each tick, as shares of a typical command. `actual` is NaN where the actuator did not just follow."""

    key: Key
    command: Array
    actual: Array

    @property
    def excitation(self) -> float:
        change = self.command - ndimage.uniform_filter1d(self.command, 100, mode="nearest")
        return float(change**2 @ np.isfinite(self.actual))


def lag_unknowns(vehicle: Vehicle) -> dict[Key, Unknown]:
    starts: dict[Key, float] = {("steering", "lag_s"): vehicle.file.steering.lag_s}
    for kind in ("motor", "brake"):
        actuators = getattr(vehicle.axles, kind)
        starts |= {
            axle_key(vehicle, a, kind, "lag_s"): actuators.lag_s[a]
            for a in np.flatnonzero(actuators.max_torque_nm).tolist()
        }
    return {key: Unknown({key: float(lag_s)}, _SPREAD, _TOLERANCE, _NEEDS) for key, lag_s in starts.items()}


def find_responses(columns: Columns, vehicle: Vehicle) -> Iterator[Response]:
    if not any(name.startswith(COMMAND) for name in columns):
        return
    steering = [field(columns, vehicle, "steer_rad", prefix)[:, 0] / _TYPICAL_STEER_RAD for prefix in (COMMAND, "")]
    pairs: dict[Key, list[Array]] = {("steering", "lag_s"): steering}
    for kind in ("motor", "brake"):
        both = [field(columns, vehicle, f"{kind}_torque_nm", prefix) for prefix in (COMMAND, "")]
        for axle in np.flatnonzero(getattr(vehicle.axles, kind).max_torque_nm).tolist():
            scale_nm = _TYPICAL_FORCE_PER_LOAD * vehicle.axles.load_n[axle] * vehicle.axles.wheel_radius_m[axle]
            command, actual = (each[:, 2 * axle : 2 * axle + 2].sum(1) / scale_nm for each in both)
            pairs[axle_key(vehicle, axle, kind, "lag_s")] = [command, actual]
    cut = ndimage.maximum_filter1d(slip_controlled(columns, vehicle), 21)
    for key, (command, actual) in pairs.items():
        for (ticks,) in ndimage.find_objects(ndimage.label(np.isfinite(command + actual))[0]):
            unsure = (cut | (np.abs(ndimage.median_filter(actual, 9)) < _DEAD_BAND)) & (key[0] != "steering")
            followed = np.where(unsure, np.nan, actual)[ticks]
            if np.isfinite(followed).sum() >= 2 * _TICKS_PER_BLOCK and np.ptp(actual[ticks]) > _LEAST_CHANGE:
                yield Response(key, command[ticks].copy(), followed)


def fit_lags(vehicle: Vehicle, responses: Mapping[Key, Sequence[Response]]) -> Iterator[Estimate]:
    dead_times_s = {axle_key(vehicle, a, "brake"): at for a, at in enumerate(vehicle.axles.brake.dead_time_s.tolist())}
    for key, lag in lag_unknowns(vehicle).items():
        unknowns = [lag]
        if key[:-1] in dead_times_s:
            start = {(*key[:-1], "dead_time_s"): dead_times_s[key[:-1]]}
            unknowns.append(Unknown(start, _DEAD_TIME_SPREAD_S, _DEAD_TIME_TOLERANCE_S, _NEEDS, relative=False))
        yield from _fit_lag(unknowns, responses[key]) if responses.get(key) else map(Estimate, unknowns)


def _fit_lag(unknowns: Sequence[Unknown], responses: Sequence[Response]) -> Iterator[Estimate]:
    """A point is the sensor's delay, the lag, and the dead time if there is one; all in spreads."""

    def values_s(point: Array) -> list[float]:
        return [value for each, at in zip(unknowns, point[1:], strict=True) for value in each.values(at).values()]

    def misfit(point: Array) -> Array:
        """The sensor's gain and offset, and where the actuator started, enter linearly."""
        lag_s, *dead_time_s = values_s(point)
        decay, late_ticks = np.exp(-TICK_S / lag_s), (_DELAY_S + _DELAY_SPREAD_S * point[0] + sum(dead_time_s)) / TICK_S
        residuals = []
        for response in responses:
            ticks, known = np.arange(len(response.command)), np.isfinite(response.actual)
            lagged = signal.lfilter([0, 1 - decay], [1, -decay], response.command - response.command[0])
            basis = np.column_stack([np.interp(ticks - late_ticks, ticks, lagged), np.ones(len(ticks)), decay**ticks])
            actual, basis = response.actual[known], basis[known]
            residuals.append(actual - basis @ np.linalg.lstsq(basis, actual, rcond=None)[0])
        return np.concatenate(residuals)

    def deviation(residual: Array, model_is_wrong: bool) -> float:
        """As in Signal.reweigh: errors that last count once."""
        sums = np.add.reduceat(residual, np.arange(0, len(residual), _TICKS_PER_BLOCK))
        lasting = np.sqrt(np.mean(sums**2) / _TICKS_PER_BLOCK)
        return max(_LEAST_MISFIT, residual.std(), lasting, model_is_wrong * model_error(residual, TICK_S))

    point = np.zeros(1 + len(unknowns))
    start_s, *dead_time_s = values_s(point)
    limits = [(-4, 20), np.log(np.array(_LAG_RANGE_S) / start_s) / _SPREAD]
    limits += [(np.array([0, MAX_DEAD_TIME_S]) - each) / _DEAD_TIME_SPREAD_S for each in dead_time_s]
    for number in range(2 * TRUSTING_ROUNDS):
        scale = deviation(misfit(point), model_is_wrong=number >= TRUSTING_ROUNDS)
        result = least_squares(lambda at, scale=scale: np.r_[misfit(at) / scale, at], point, bounds=np.array(limits).T)
        point = result.x
    deviations = np.sqrt(np.linalg.inv(result.jac.T @ result.jac).diagonal())
    deviations[1] = np.hypot(deviations[1], np.hypot(0.01, _RESOLVED_S / values_s(point)[0]) / _SPREAD)
    for unknown, best, half, ends in zip(unknowns, point[1:], HALF_INTERVAL * deviations[1:], limits[1:], strict=True):
        yield Estimate.within(unknown, best, *np.clip([best - half, best + half], *ends))
