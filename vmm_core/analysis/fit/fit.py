"""From logs and a starting vehicle to an estimate of each unknown, and a check on driving that was not fitted."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vmm_core.analysis.fit.comparison import compare
from vmm_core.analysis.fit.lags import Response, find_responses, fit_lags
from vmm_core.analysis.fit.misfit import CLEAR
from vmm_core.analysis.fit.motion import fit_motion
from vmm_core.analysis.fit.result import Fit, Parameter, Usage, identified_values
from vmm_core.analysis.fit.stretches import Columns, Stretch, find_stretches, in_points
from vmm_core.analysis.fit.unknowns import Estimate
from vmm_core.model.vehicle.assemble import changed
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError, Key

MAX_LOGS = 100
MOST_STRETCHES = 24
_MOST_RESPONSES = 3  # Per actuator.
_HELD_OUT_EVERY = 3  # Of the stretches, from the most excited down, so that both parts have turns.
_PLAUSIBLE_YAW_GAIN = 0.12, 5  # Over that of tyres without slip. Degrees, or the steering wheel's angle, lie beyond.


@dataclass(frozen=True)
class Log:
    name: str
    pieces: Iterable[Columns]  # Read once, one at a time.


def fit(vehicle: Vehicle, logs: Sequence[Log], checks: Sequence[Log] = (), hold_out: bool = False) -> Fit:
    """The result is tried on `checks`. Without those, `hold_out` has a second fit tried on a third of the logs."""
    responses: dict[Key, list[Response]] = defaultdict(list)
    stretches, usage = _most_excited(vehicle, logs, responses)
    unseen = _most_excited(vehicle, checks, defaultdict(list))[0] if checks else []
    estimates, unusual, friction = fit_motion(vehicle, stretches)
    parameters = _parameters([*estimates, *fit_lags(vehicle, responses)])
    fitted = checked = changed(vehicle, identified_values(parameters))
    if hold_out and not checks and len(stretches) > 1:
        unseen = stretches[1::_HELD_OUT_EVERY]
        seen = [each for number, each in enumerate(stretches) if number % _HELD_OUT_EVERY != 1]
        checked = changed(vehicle, identified_values(_parameters(fit_motion(vehicle, seen).estimates)))
    unseen_curves = compare(vehicle, checked, unseen) if unseen else []
    curves = compare(vehicle, fitted, stretches)
    for number in {each.log for each in stretches}:
        usage[number] = replace(usage[number], friction=round(float(friction[number]), 2))
    return Fit(parameters, usage, curves, unseen_curves, [log.name for log in checks], unusual)


def _most_excited(
    vehicle: Vehicle, logs: Sequence[Log], responses: dict[Key, list[Response]]
) -> tuple[list[Stretch], list[Usage]]:
    """The stretches with most excitation, in that order. Each actuator's best responses join `responses`."""
    if len(logs) > MAX_LOGS:
        raise InputError(f"{len(logs)} logs are more than the limit of {MAX_LOGS}.")
    stretches: list[Stretch] = []
    left_out_s, found_s = [defaultdict[str, float](float) for _ in logs], [0.0] * len(logs)
    for number, log in enumerate(logs):
        for columns in _checked(log):
            found = list(find_stretches(number, columns, vehicle, left_out_s[number]))
            found_s[number] += sum(each.compared_s for each in found)
            stretches = heapq.nlargest(MOST_STRETCHES, stretches + found, lambda each: each.excitation)
            for response in find_responses(columns, vehicle):
                kept = [*responses[response.key], response]
                responses[response.key] = heapq.nlargest(_MOST_RESPONSES, kept, lambda each: each.excitation)
    usage = []
    for number, log in enumerate(logs):
        own = [each for each in stretches if each.log == number]
        _check_steering(log.name, vehicle, own)
        used_s = sum(each.compared_s for each in own)
        reasons = {**left_out_s[number], f"calmer than the {MOST_STRETCHES} stretches kept": found_s[number] - used_s}
        rounded = {reason: round(float(time_s), 1) for reason, time_s in reasons.items() if round(time_s, 1) > 0}
        usage.append(Usage(log.name, round(used_s + sum(reasons.values()), 1), round(used_s, 1), rounded))
    if not stretches:
        raise InputError(f"No stretch can be fitted. {' '.join(map(str, usage))}")
    return stretches, usage


def _parameters(estimates: Sequence[Estimate]) -> dict[Key, Parameter]:
    found = {}
    for estimate in estimates:
        unknown, others = estimate.unknown, estimate.mistaken_for
        for key, start in unknown.starts.items():
            if estimate.identified:
                value, *ends = (unknown.values(at)[key] for at in (estimate.best, estimate.low, estimate.high))
                value, low, high = (float(f"{round(each, 6):.4g}") for each in (value, *sorted(ends)))
                found[key] = Parameter(float(start), value, low, high, True, "", others if estimate.needed else ())
            else:
                found[key] = Parameter(float(start), float(start), None, None, False, unknown.needs, others)
    return found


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
    if len(steered) < 2 or max(steered.std(), turned.std()) < 2 * CLEAR["yaw_rate_radps"]:
        return
    ratio = np.sign(np.cov(steered, turned)[0, 1] + 1e-12) * turned.std() / max(steered.std(), 1e-9)
    if not _PLAUSIBLE_YAW_GAIN[0] < ratio < _PLAUSIBLE_YAW_GAIN[1]:
        raise InputError(
            f"{name}: the yaw rate is {ratio:.2g} times what the speed, the steering and the wheelbase give. Expected "
            "about 1. Check their signs (left is positive) and units, and that steer_rad is at the road wheels."
        )
