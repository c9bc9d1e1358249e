"""Build an envelope by search: propose polytopes, try their boundaries on the plant, and keep out what failed.

1. Find the most lateral acceleration at each friction, speed, load and grade.
2. In rounds, try forces in random conditions, and fit the polytopes to all failures so far.
3. Tabulate them. Try the table as it is looked up, and cut off every failure.
4. Move every face in by a margin, for the failures that were not found.
"""

from dataclasses import asdict
from functools import partial

import numpy as np

from vmm_core.envelope import faces, grid, search
from vmm_core.envelope.fit import SmoothPolytopes
from vmm_core.envelope.forces import draw_shares
from vmm_core.envelope.grid import Conditions, Corners, Table
from vmm_core.envelope.job import Job
from vmm_core.envelope.manoeuvre import BRAKING_S, DRIVING_S, Criteria
from vmm_core.envelope.store import METHOD, fingerprint
from vmm_core.envelope.table import Envelope
from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.work.tasks import Work, working

AXES = Conditions(
    friction=np.array([0.1, 0.15, 0.22, 0.3, 0.4, 0.5, 0.6, 0.72, 0.85, 1]),
    speed_mps=np.array([10, 14, 18, 23, 30, 40, 53, 70, 90, 120]) / 3.6,
    load_share=np.array([0, 2, 6, 12]) / search.LOAD_STEPS,
    grade=np.array([-0.1, -0.04, 0, 0.1]),
    lateral_share=np.array([0.02, 0.08, 0.18, 0.3, 0.43, 0.56, 0.68, 0.78, 0.87, 0.94, 1]),
)
_TURNS_PER_TASK = 250
_LIMIT_TASKS = 10
_FITTING_TASKS = (2, 2, 4, 4, 6, 8, 10, 12)  # In each round.
_CUTTING_TASKS = (16,)
_STEPS_PER_ROUND = 200
_MARGIN = (0.03, 0.06)  # Shares of grip, when going straight and at the most lateral acceleration.


def build_envelope(vehicle: Vehicle, scheduler: str | None = None, effort: float = 1.0) -> Envelope:
    """`effort` scales the number of runs. After an interruption, the same call goes on where it stopped."""
    limit_tasks, *rounds = (max(round(effort * n), 1) for n in (_LIMIT_TASKS, *_FITTING_TASKS, *_CUTTING_TASKS))
    node_tasks = -(-len(grid.nodes(AXES[:4])[0]) // _TURNS_PER_TASK)
    label, identity = f"Building the envelope of {vehicle.name}", f"{METHOD} {fingerprint(vehicle)} {effort}"
    with working(label, node_tasks + limit_tasks + sum(rounds), scheduler, identity) as work:
        builder = _Builder(vehicle, work)
        builder.find_lateral_limit(limit_tasks)
        planes = builder.fitted(rounds[: len(_FITTING_TASKS)], max(round(_STEPS_PER_ROUND * min(effort, 1)), 20))
        for tasks in rounds[len(_FITTING_TASKS) :]:
            planes = builder.cut(planes, tasks)
    return builder.finished(planes)


class _Builder:
    def __init__(self, vehicle: Vehicle, work: Work) -> None:
        self._vehicle, self._work, self._random = vehicle, work, np.random.default_rng(0)
        self._job = Job(search.prepare, vehicle, search.FORCE_CRITERIA)
        self._manoeuvre = self._job.prepared()
        self._load_nodes = np.rint(AXES.load_share * search.LOAD_STEPS).astype(int)
        self._failed_at = Conditions(*np.empty((5, 0)))
        self._failed_shares = np.empty((0, len(self._manoeuvre.drives)), np.float32)
        self._runs = self._tried = 0

    def find_lateral_limit(self, tasks: int) -> None:
        """At the nodes; then lowered wherever interpolation gives more than is found at random points between them."""
        nodes, between = Conditions(*grid.nodes([*AXES[:4], [1.0]])), self._draw(tasks * _TURNS_PER_TASK)
        limits = []
        for at in (nodes, between):
            parts = [at.take(part) for part in _parts(at)]
            function = partial(search.lateral_limits, Job(search.prepare, self._vehicle, search.TURN_CRITERIA))
            results = list(self._work.map(function, [(part, self._reference_mps2(part)) for part in parts]))
            self._runs += sum(int(each["runs"]) for each in results)
            limits.append(np.concatenate([each["limit"] for each in results]).astype(np.float32))
        table = limits[0].reshape([len(axis) for axis in AXES[:4]])
        self._limit = np.maximum(Corners(AXES[:4], between).lowered(table, limits[1]), 0)

    def fitted(self, rounds: list[int], steps: int) -> Table:
        acts, random = self._manoeuvre.acts, self._random
        features = self._features(self._draw(30_000))
        rays = draw_shares(acts, (len(features), 8), random)[..., acts].astype(np.float32)
        rays *= search.BEYOND_GRIP / np.abs(rays).max(axis=2, keepdims=True)
        polytopes = SmoothPolytopes(faces.template(self._manoeuvre.drives), features.shape[1], random)
        for tasks, progress in zip(rounds, np.linspace(0, 1, len(rounds) * steps).reshape(-1, steps), strict=True):
            at = self._draw(tasks * _TURNS_PER_TASK)
            self._try(at, polytopes.planes(self._features(at)))
            unsafe = self._features(self._failed_at), self._failed_shares
            polytopes.improve((features, rays), unsafe, self._tried, progress)
        planes = polytopes.planes(self._features(Conditions(*grid.nodes(AXES))))
        return self._without_failures(planes.reshape(*map(len, AXES), *planes.shape[1:]))

    def cut(self, planes: Table, tasks: int) -> Table:
        at = self._draw(tasks * _TURNS_PER_TASK)
        self._try(at, Corners(AXES, at).interpolate(planes))
        return self._without_failures(planes)

    def finished(self, planes: Table) -> Envelope:
        manoeuvre = self._manoeuvre
        planes[..., -1] -= (_MARGIN[0] + (_MARGIN[1] - _MARGIN[0]) * AXES.lateral_share**2)[:, None]
        box = faces.box(manoeuvre.drives)
        about = {
            "vehicle": self._vehicle.name,
            "fingerprint": fingerprint(self._vehicle),
            "manoeuvre": {"start": "steady turn, steering held", "driving_s": DRIVING_S, "braking_s": BRAKING_S},
            "criteria": asdict(Criteria()),
            "runs": self._runs,
        }
        return Envelope(
            AXES,
            np.concatenate([np.broadcast_to(box, (*planes.shape[:5], *box.shape)), planes], axis=5),
            self._limit,
            manoeuvre.load_n[self._load_nodes],
            manoeuvre.wheel_lift_mps2[self._load_nodes],
            manoeuvre.tightest_radius_m,
            about,
        )

    def _try(self, at: Conditions, planes: Table) -> None:
        lateral_mps2, parts = self._lateral_mps2(at), _parts(at)
        seeds = self._random.integers(2**32, size=len(parts)).tolist()
        probes = [search.Probe(at.take(p), lateral_mps2[p], planes[p], s) for p, s in zip(parts, seeds, strict=True)]
        for probe, found in zip(probes, self._work.map(partial(search.unsafe_points, self._job), probes), strict=True):
            self._failed_at = Conditions(*np.hstack([self._failed_at, probe.at.take(found["turn"])]))
            self._failed_shares = np.vstack([self._failed_shares, found["shares"]])
            self._runs += int(found["runs"])
        self._tried += len(planes) * search.POINTS_PER_TURN

    def _without_failures(self, planes: Table) -> Table:
        """Each failure that is inside is cut off by the face nearest to it."""
        corners = Corners(AXES, self._failed_at)
        here = corners.interpolate(planes)
        heights = faces.heights(here, self._failed_shares)
        face = heights.argmax(axis=1)
        most = (heights + here[..., -1])[np.arange(len(face)), face]
        planes[..., -1] = corners.lowered(planes[..., -1], most, face)
        return planes

    def _draw(self, count: int) -> Conditions:
        at = Conditions(*grid.draw(AXES, count, self._random))
        return at._replace(load_share=np.rint(at.load_share * search.LOAD_STEPS) / search.LOAD_STEPS)

    def _wheel_lift_mps2(self, at: Conditions) -> Array:
        return np.interp(at.load_share, AXES.load_share, self._manoeuvre.wheel_lift_mps2[self._load_nodes])

    def _reference_mps2(self, at: Conditions) -> Array:
        return self._manoeuvre.reference_mps2(at.friction, at.speed_mps, self._wheel_lift_mps2(at))

    def _lateral_mps2(self, at: Conditions) -> Array:
        return at.lateral_share * Corners(AXES[:4], at).interpolate(self._limit) * self._reference_mps2(at)

    def _features(self, at: Conditions) -> Table:
        """What the safe forces depend on smoothly, each from about -1 to 1."""
        lateral_mps2 = self._lateral_mps2(at)
        features = [
            3 * np.sqrt(at.friction) - 2,
            np.log(at.speed_mps / 9),
            (2 * np.sqrt(at.load_share) - 1) * (self._vehicle.payload_kg > 0),
            8 * at.grade,
            2 * at.grade / at.friction,
            3 * at.lateral_share - 1.5,
            2 * np.sqrt(at.lateral_share) - 1,
            3 * lateral_mps2 / (at.friction * GRAVITY_MPS2) - 1.5,
            3 * lateral_mps2 / self._wheel_lift_mps2(at) - 1,
            3 * lateral_mps2 / at.speed_mps**2 * self._manoeuvre.tightest_radius_m - 1,
            np.ones_like(lateral_mps2),
        ]
        return np.column_stack(features).astype(np.float32)


def _parts(at: Conditions) -> list[slice]:
    return [slice(first, first + _TURNS_PER_TASK) for first in range(0, len(at.friction), _TURNS_PER_TASK)]
