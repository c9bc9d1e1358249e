"""From logs and a starting vehicle to an estimate of each unknown."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vmm_core.analysis.fit.lags import Response, find_responses, fit_lag, lag_unknowns
from vmm_core.analysis.fit.motion import Agreement, fit_motion
from vmm_core.analysis.fit.stretches import (
    LEAST_SPEED_MPS,
    MOST_UNEXPLAINED_MPS2,
    TICKS_PER_POINT,
    Columns,
    Stretch,
    find_stretches,
    in_points,
)
from vmm_core.analysis.fit.unknowns import Estimate
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError, Key, spell

MAX_LOGS = 100
MOST_STRETCHES = 24
_MOST_RESPONSES = 3  # Per actuator.
_POOR_SHARE = 0.3  # Of a signal, left unexplained.
_CLEAR = {"yaw_rate_radps": 0.01, "articulation_rad": 0.01, "lateral_acceleration_mps2": 0.3}  # Well above noise.


@dataclass(frozen=True)
class Log:
    name: str
    pieces: Iterable[Columns]  # Read once, one at a time.


@dataclass(frozen=True)
class Parameter:
    """`value` is what the fitted file holds: the start, unless it was identified. The interval is of 95%."""

    start: float
    value: float
    low: float | None
    high: float | None
    identified: bool
    needs: str


@dataclass(frozen=True)
class Fit:
    parameters: dict[Key, Parameter]
    agreement: dict[str, Agreement]
    unusual: list[str]  # Errors of the sensors.
    used_s: float

    @property
    def values(self) -> dict[Key, float]:
        return {key: each.value for key, each in self.parameters.items() if each.identified}

    def unidentified(self) -> dict[str, list[str]]:
        """Keys, by what a log must hold to identify them."""
        found = defaultdict(list)
        for key, each in self.parameters.items():
            if not each.identified:
                found[each.needs].append(spell(key))
        return found

    def warnings(self) -> list[str]:
        told = [
            f"The fitted vehicle leaves {each.fitted / each.signal:.0%} of {name} unexplained. Check its sign, "
            "unit and timing, and the lengths in the vehicle file."
            for name, each in self.agreement.items()
            if each.signal > _CLEAR.get(name.rpartition(".")[2], np.inf) and each.fitted > _POOR_SHARE * each.signal
        ]
        if self.unusual:
            told.append(
                f"The logs fit only with an unusual {', '.join(self.unusual)}, so do not trust the intervals. Check "
                "those signals, the lengths in the vehicle file, and that the curves were not banked."
            )
        return told

    def summary(self) -> dict[str, Any]:
        return {
            "parameters": {spell(key): vars(each) for key, each in self.parameters.items()},
            "unidentified": [spell(key) for key, each in self.parameters.items() if not each.identified],
            "used_s": self.used_s,
            "rms": {name: vars(each) for name, each in self.agreement.items()},
        }


def fit(vehicle: Vehicle, logs: Sequence[Log]) -> Fit:
    if len(logs) > MAX_LOGS:
        raise InputError(f"{len(logs)} logs are more than the limit of {MAX_LOGS}.")
    stretches: list[Stretch] = []
    responses: dict[Key, list[Response]] = defaultdict(list)
    for number, log in enumerate(logs):
        for columns in _checked(log):
            found = list(find_stretches(number, columns, vehicle))
            stretches = heapq.nlargest(MOST_STRETCHES, stretches + found, lambda each: each.interest)
            for response in find_responses(columns, vehicle):
                kept = [*responses[response.key], response]
                responses[response.key] = heapq.nlargest(_MOST_RESPONSES, kept, lambda each: each.interest)
    if not stretches:
        raise InputError(
            f"{', '.join(log.name for log in logs)}: no stretch can be fitted. That takes some seconds of driving "
            f"forward above {3.6 * LEAST_SPEED_MPS:.0f} km/h, with no slide, wheel lift or slip control; and without "
            f"wheel torques in the log, at less than {MOST_UNEXPLAINED_MPS2:g} m/s² of braking or acceleration."
        )
    for number, log in enumerate(logs):
        _check_steering(log.name, vehicle, [each for each in stretches if each.log == number])
    estimates, agreement, unusual = fit_motion(vehicle, stretches)
    estimates += [fit_lag(unknown, responses[key]) for key, unknown in lag_unknowns(vehicle).items()]
    used_s = sum(each.points - each.lead_in for each in stretches) * TICKS_PER_POINT * TICK_S
    parameters = {key: each for estimate in estimates for key, each in _parameters(estimate)}
    return Fit(parameters, agreement, unusual, round(used_s, 1))


def _parameters(estimate: Estimate) -> Iterator[tuple[Key, Parameter]]:
    unknown, known = estimate.unknown, estimate.identified
    points = (estimate.best, estimate.low, estimate.high)
    for key, start in unknown.starts.items():
        if known:
            value, low, high = (float(f"{unknown.values(at)[key]:.4g}") for at in points)
            yield key, Parameter(float(start), value, low, high, True, "")
        else:
            yield key, Parameter(float(start), float(start), None, None, False, unknown.needs)


def _checked(log: Log) -> Iterator[Columns]:
    for columns in log.pieces:
        if missing := [name for name in ("speed_mps", "steer_rad", "unit0.yaw_rate_radps") if name not in columns]:
            raise InputError(
                f"{log.name} has no {' or '.join(missing)}. A fit needs the speed, the steering and the first unit's "
                "yaw rate. `vmm replay` lists what a log holds, and drafts a map for --map."
            )
        yield columns


def _check_steering(name: str, vehicle: Vehicle, stretches: Sequence[Stretch]) -> None:
    """A wrong sign or unit would otherwise come out as strange tyres."""
    pairs = [
        (in_points(each.speed_mps * each.steer_rad) / vehicle.wheelbase_m[0], each.measured["yaw_rate_radps"][:, 0])
        for each in stretches
    ]
    steered, turned = np.hstack([np.zeros((2, 0)), *pairs])
    steered, turned = steered[np.isfinite(turned)], turned[np.isfinite(turned)]
    if len(steered) < 2 or max(steered.std(), turned.std()) < 2 * _CLEAR["yaw_rate_radps"]:
        return
    ratio = np.sign(np.cov(steered, turned)[0, 1] + 1e-12) * turned.std() / max(steered.std(), 1e-9)
    if not 0.12 < ratio < 5:
        raise InputError(
            f"{name}: the yaw rate is {ratio:.2g} times what the speed, the steering and the wheelbase give. Expected "
            "about 1. Check their signs (left is positive) and units, and that steer_rad is at the road wheels."
        )
