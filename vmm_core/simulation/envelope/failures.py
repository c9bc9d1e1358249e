"""All unsafe forces that the builder has found, and where it looks for more."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from vmm_core.model.envelope.grid import Conditions, Corners, Table
from vmm_core.model.signals import Array
from vmm_core.simulation.envelope import faces, search
from vmm_core.simulation.envelope.domain import AXES, TURNS_PER_TASK, Domain, tasks_of
from vmm_core.simulation.envelope.job import Job
from vmm_core.simulation.envelope.manoeuvre import Manoeuvre
from vmm_core.support.tasks import Work


class Aim(NamedTuple):
    """Where to look: a share of the turns lies beside the last round's finds, and the rest anywhere."""

    share: float
    cells: float  # How far beside, in the conditions.
    scatter: float  # And in the forces, as a share of their grip.
    at_close_calls: bool = False  # Else at failures, above all those that were deep inside.


AT_FAILURES = Aim(0.4, 0.8, 0.15)
# As in subset simulation, rounds of these climb to failures that are too rare to be met by chance.
AT_CLOSE_CALLS = Aim(0.6, 0.6, 0.12, at_close_calls=True)
_CLOSE_SHARE = 0.15
_EASE = np.where(AXES.grade == 0, 0.15, 1)[:, None]  # A failure on a slight grade should cost the level road little.


class _Finds(NamedTuple):
    at: Conditions
    shares: Table
    worth: Array


class Failures:
    def __init__(self, job: Job[Manoeuvre], domain: Domain, work: Work, random: np.random.Generator) -> None:
        self._job, self._domain, self._work, self._random = job, domain, work, random
        self.at = Conditions(*np.empty((len(AXES), 0)))
        self.shares = np.empty((0, len(job.prepared().drives)), np.float32)
        self.tried = self.runs = 0
        self._latest = self._close_calls = _Finds(self.at, self.shares, np.empty(0))

    def look_within(self, planes_at: Callable[[Conditions], Table], tasks: int, aim: Aim) -> None:
        at, aimed_shares = self._where_to_look(tasks * TURNS_PER_TASK, aim)
        planes, lateral_mps2, parts = planes_at(at), self._domain.lateral_mps2(at), tasks_of(at)
        seeds = self._random.integers(2**32, size=len(parts)).tolist()
        probes = [
            search.Probe(at.take(part), lateral_mps2[part], planes[part], aimed_shares[part], aim.scatter, seed)
            for part, seed in zip(parts, seeds, strict=True)
        ]
        found = list(self._work.map(partial(search.unsafe_points, self._job), probes))
        turn = np.concatenate([part.start + each["turn"] for part, each in zip(parts, found, strict=True)])
        shares, closest, closeness = (
            np.concatenate([each[name] for each in found]) for name in ("shares", "closest", "closeness")
        )
        depth = np.maximum(-faces.heights(planes[turn], shares).max(axis=1), 1e-3).astype(float)
        self._latest = _Finds(at.take(turn), shares, depth)
        is_close = closeness >= np.quantile(closeness, 1 - _CLOSE_SHARE)
        self._close_calls = _Finds(at, closest, is_close.astype(float))
        self.at = Conditions(*np.hstack([self.at, self._latest.at]))
        self.shares = np.vstack([self.shares, shares])
        self.tried += len(planes) * search.POINTS_PER_TURN
        self.runs += sum(int(each["runs"]) for each in found)

    def cut_off(self, planes: Table) -> None:
        """Change a table so that each failure that was inside is beyond the face nearest to it."""
        corners = Corners(AXES, self.at)
        here = corners.interpolate(planes)
        heights = faces.heights(here, self.shares)
        face = heights.argmax(axis=1)
        most = (heights + here[..., -1])[np.arange(len(face)), face]
        planes[..., -1] = corners.lowered(planes[..., -1], most, face, _EASE)

    def _where_to_look(self, turns: int, aim: Aim) -> tuple[Conditions, Table]:
        at, shares = self._domain.anywhere(turns), np.zeros((turns, self.shares.shape[1]), np.float32)
        finds = self._close_calls if aim.at_close_calls else self._latest
        if len(finds.worth):
            aimed = self._random.random(turns) < aim.share
            chosen = self._random.choice(len(finds.worth), aimed.sum(), p=finds.worth / finds.worth.sum())
            shares[aimed] = finds.shares[chosen]
            for values, near in zip(at, self._domain.beside(finds.at.take(chosen), aim.cells), strict=True):
                values[aimed] = near
        return at, shares
