"""Fit the tyres and the bodies, and decide which of the values found are known well enough to be written."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from vmm_core.analysis.fit.misfit import CLEAR, TRUSTING_ROUNDS
from vmm_core.analysis.fit.problem import Problem
from vmm_core.analysis.fit.stretches import Stretch
from vmm_core.analysis.fit.unknowns import HALF_INTERVAL, Estimate, model_errors, motion_unknowns
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle

_MOST_ROUNDS, _WRITING_ROUNDS = 6, 2
_SETTLED_SPREADS, _SETTLED_WEIGHT = 0.1, 1.3
_SIGNIFICANCE = 0.05  # How often a starting file that is right may be ruled out, by any of its values.
_CONFOUNDING_CORRELATION = 0.5  # From here on, two errors count as hard to tell apart.


class Motion(NamedTuple):
    estimates: list[Estimate]
    unusual: list[str]  # The sensors' errors that had to be unusually large.
    friction: Array  # Per log.


def fit_motion(vehicle: Vehicle, stretches: Sequence[Stretch]) -> Motion:
    unknowns = motion_unknowns(vehicle)
    of_vehicle = [*unknowns, *model_errors(vehicle)]
    problem = Problem(vehicle, stretches, of_vehicle)
    best = np.zeros(problem.size)
    for number in range(_MOST_ROUNDS):
        before, reweighed = best, problem.reweigh(best, model_is_wrong=number >= TRUSTING_ROUNDS)
        best = problem.solve(best)
        settled = np.abs(best - before).max() < _SETTLED_SPREADS and reweighed < _SETTLED_WEIGHT
        if settled and number >= TRUSTING_ROUNDS:
            break
    covariance, unusual = problem.covariance(best), problem.unusual(best)
    deviations = np.sqrt(covariance.diagonal())
    information = np.linalg.inv(covariance).astype(float)
    lows, highs = best - HALF_INTERVAL * deviations, best + HALF_INTERVAL * deviations
    estimates = [
        Estimate.within(unknown, best[i], lows[i], highs[i], _mistaken_for(i, information, problem.names))
        for i, unknown in enumerate(unknowns)
    ]
    if not any(signal.field in ("load_n", "longitudinal_acceleration_mps2") for signal in problem.signals):
        # Motion alone tells no mass, so one that seems known is an error of the model.
        estimates = [Estimate(e.unknown) if e.unknown.name.endswith("mass_kg") else e for e in estimates]
    # On a straight the model only answers the noise of the steering's sensor, which rules nothing out.
    turns = any(signal.logged.std() > CLEAR.get(signal.field, np.inf) for signal in problem.signals)
    doubtful = [i for i, each in enumerate(estimates) if turns and not each.identified and np.isfinite(each.high)]
    for index in _needed(best, covariance, np.array(doubtful, int)):
        estimates[index] = replace(estimates[index], identified=True, needed=True)

    # The file keeps what was not identified, so the rest is fitted again to suit that. The sensors keep the errors
    # that were found, or they would take the blame. It starts from the file itself where that is the better start.
    free = np.zeros(problem.size, bool)
    free[: len(unknowns)] = [each.identified for each in estimates]
    of_sensors = (np.arange(problem.size) >= len(of_vehicle)) & ~problem.known_friction
    free |= problem.unknown_friction
    written = min(best * of_sensors, best * (of_sensors | free), key=problem.cost)
    for _ in range(_WRITING_ROUNDS * free.any()):
        problem.reweigh(written, model_is_wrong=True)
        written = problem.solve(written, ~free)
    # An interval holds both fits: that with all values free, and that with only these.
    margins = HALF_INTERVAL * np.sqrt(np.linalg.inv(information[np.ix_(free, free)]).diagonal())
    for index, margin in zip(np.flatnonzero(free[: len(unknowns)]).tolist(), margins, strict=False):
        at, each = float(written[index]), estimates[index]
        estimates[index] = replace(each, best=at, low=min(each.low, at - margin), high=max(each.high, at + margin))
    return Motion(estimates, unusual, problem.friction(written))


def _needed(best: Array, covariance: Array, doubtful: NDArray[np.int_]) -> list[int]:
    """The fewest of the doubtful values that must change, for the logs not to rule out keeping the others.

    A log may show that a truck understeers more than its file says, and not whether the front or the rear is to blame.
    """

    def chi_squared(kept: NDArray[np.int_]) -> float:
        return float(best[kept] @ np.linalg.solve(covariance[np.ix_(kept, kept)], best[kept]))

    needed = []
    while len(doubtful):
        relief = [chi_squared(doubtful) - chi_squared(doubtful[doubtful != each]) for each in doubtful]
        tested = max(np.sum(1 - covariance.diagonal()[doubtful].clip(max=1)), 1)  # How many the logs say anything of.
        if max(relief) < stats.chi2.isf(_SIGNIFICANCE / tested, 1):
            break
        needed.append(int(doubtful[np.argmax(relief)]))
        doubtful = doubtful[doubtful != needed[-1]]
    return needed


def _mistaken_for(index: int, information: Array, names: Sequence[str]) -> tuple[str, ...]:
    """By partial correlation: with all else known, how well an error in the one would pass for one in the other."""
    correlation = np.abs(information[index]) / np.sqrt(information[index, index] * information.diagonal())
    others = (int(other) for other in np.argsort(-correlation)[1:3] if correlation[other] > _CONFOUNDING_CORRELATION)
    return tuple(dict.fromkeys(names[other] for other in others))
