"""The tasks of a campaign, for a worker: drive some pairs, search from a close call, and shrink a harm."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmm_core.analysis.campaign import judge
from vmm_core.analysis.campaign.drive import Drive
from vmm_core.analysis.campaign.families import draw, ranges_of
from vmm_core.analysis.campaign.judge import Figures
from vmm_core.analysis.campaign.rig import CONVENTIONAL, PRODUCTION, TESTED, UNGUARDED, Rig, Runs
from vmm_core.analysis.sweep.runs import ONE_AT_A_TIME
from vmm_core.simulation.road.description import RoadDescription

SEARCH_STEPS = 20
SURFACES = {"dry": 0.6, "wet": 0.35, "snow": 0.2, "ice": 0.0}
"""The least friction of each. A drive's surface is the worst on its road."""

_ROAD_M = RoadDescription().max_path_error_m


class Pair(NamedTuple):
    """A worker sends it as JSON, and `of` reads that. A run that the verdict does not need is None."""

    drive: Drive
    surface: str
    conventional: Figures
    tested: Figures
    production: Figures | None = None
    unguarded: Figures | None = None

    @classmethod
    def of(cls, data: Sequence) -> "Pair":
        drive, surface, conventional, tested, *others = data
        runs = Figures(*conventional), Figures(*tested), *(each and Figures(*each) for each in others)
        return cls(Drive(*drive), surface, *runs)

    @property
    def harms(self) -> list[str]:
        return judge.harms(self.tested, self.conventional)

    @property
    def closeness(self) -> float:
        return judge.closeness(self.tested, self.conventional, _ROAD_M)


def drive_pairs(rig: Rig, seed: int, numbers: range) -> list[Pair]:
    return [drive_pair(rig, draw(seed, number, rig.own_plant), with_baselines=True) for number in numbers]


def drive_pair(rig: Rig, drive: Drive, with_baselines: bool = False) -> Pair:
    with ONE_AT_A_TIME:
        runs = Runs(rig, drive)
        surface = next(name for name, least in SURFACES.items() if runs.setup.road.least_friction >= least)
        pair = Pair(drive, surface, runs.figures(CONVENTIONAL), runs.figures(TESTED))
        if not with_baselines:
            return pair
        production = runs.figures(PRODUCTION)
        needed = pair.tested.warned or (
            surface == "dry" and production.regenerated_kwh + pair.tested.regenerated_kwh > 0
        )
        return pair._replace(production=production, unguarded=runs.figures(UNGUARDED) if needed else None)


def search_from(rig: Rig, seed: int, start: tuple[int, Pair]) -> tuple[Pair, int]:
    """Nudge a drive, and keep each nudge that brings it nearer to a harm. Gives the last one kept, and the tries."""
    (number, best), tries = start, 0
    random, ranges = np.random.default_rng([seed, number, SEARCH_STEPS]), ranges_of(best.drive)
    while tries < SEARCH_STEPS and not best.harms:
        tried, tries = drive_pair(rig, best.drive.nudged(ranges, random)), tries + 1
        best = max(best, tried, key=lambda pair: pair.closeness)
    return best, tries


def shrink(rig: Rig, pair: Pair) -> Pair:
    """Make each value plain that the harm does not need."""
    for name, plain in pair.drive.plainer_values(ranges_of(pair.drive)):
        if (tried := drive_pair(rig, pair.drive.with_values(**{name: plain}))).harms:
            pair = tried
    return pair
