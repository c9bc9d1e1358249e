"""All unsafe forces that the builder has found, and where it looks for more."""

from collections.abc import Callable
from functools import partial

import numpy as np

from vmm_core.envelope import faces, search
from vmm_core.envelope.domain import AXES, TURNS_PER_TASK, Domain, tasks_of
from vmm_core.envelope.grid import Conditions, Corners, Table
from vmm_core.envelope.job import Job
from vmm_core.envelope.manoeuvre import Manoeuvre
from vmm_core.work.tasks import Work

_AIMED_SHARE = 0.4


class Failures:
    def __init__(self, job: Job[Manoeuvre], domain: Domain, work: Work, random: np.random.Generator) -> None:
        self._job, self._domain, self._work, self._random = job, domain, work, random
        self.at = Conditions(*np.empty((len(AXES), 0)))
        self.shares = np.empty((0, len(job.prepared().drives)), np.float32)
        self.tried = self.runs = 0
        self._latest_depth = np.empty(0)

    def look_within(self, planes_at: Callable[[Conditions], Table], tasks: int, least_lateral_share: float = 0) -> None:
        at, aim = self._where_to_look(tasks * TURNS_PER_TASK, least_lateral_share)
        planes, lateral_mps2, parts = planes_at(at), self._domain.lateral_mps2(at), tasks_of(at)
        seeds = self._random.integers(2**32, size=len(parts)).tolist()
        probes = [
            search.Probe(at.take(part), lateral_mps2[part], planes[part], aim[part], seed)
            for part, seed in zip(parts, seeds, strict=True)
        ]
        found = list(self._work.map(partial(search.unsafe_points, self._job), probes))
        turn = np.concatenate([part.start + each["turn"] for part, each in zip(parts, found, strict=True)])
        shares = np.vstack([each["shares"] for each in found], dtype=np.float32)
        self._latest_depth = np.maximum(-faces.heights(planes[turn], shares).max(axis=1), 1e-3).astype(float)
        self.at = Conditions(*np.hstack([self.at, at.take(turn)]))
        self.shares = np.vstack([self.shares, shares])
        self.tried += len(planes) * search.POINTS_PER_TURN
        self.runs += sum(int(each["runs"]) for each in found)

    def cut_off(self, planes: Table) -> None:
        """Change a table so that each failure that was inside is beyond the face nearest to it."""
        corners = Corners(AXES, self.at)
        here = corners.interpolate(planes)
        heights = faces.heights(here, self.shares)
        face = heights.argmax(axis=1)
        planes[..., -1] = corners.lowered(planes[..., -1], (heights + here[..., -1])[np.arange(len(face)), face], face)

    def _where_to_look(self, turns: int, least_lateral_share: float) -> tuple[Conditions, Table]:
        """Partly anywhere, and partly beside the last round's failures, above all those that were deep inside."""
        at, aim = self._domain.anywhere(turns), np.zeros((turns, self.shares.shape[1]), np.float32)
        at.lateral_share[:] += least_lateral_share * (1 - at.lateral_share)
        if len(depth := self._latest_depth):
            aimed = self._random.random(turns) < _AIMED_SHARE
            chosen = self._random.choice(np.arange(-len(depth), 0), aimed.sum(), p=depth / depth.sum())
            aim[aimed] = self.shares[chosen]
            for values, near in zip(at, self._domain.beside(self.at.take(chosen)), strict=True):
                values[aimed] = near
        return at, aim
