"""The conditions that the builder works in: its grid, and how hard the vehicle can corner at each place in it."""

from functools import partial

import numpy as np

from vmm_core.model.envelope import grid
from vmm_core.model.envelope.grid import Conditions, Corners, Table
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.envelope import search
from vmm_core.simulation.envelope.job import Job
from vmm_core.simulation.envelope.manoeuvre import Manoeuvre
from vmm_core.support.tasks import Work

AXES = Conditions(
    friction=np.array([0.1, 0.15, 0.22, 0.3, 0.4, 0.5, 0.6, 0.72, 0.85, 1]),
    speed_mps=np.array([10, 14, 18, 23, 30, 40, 53, 70, 90, 120]) / 3.6,
    load_share=np.array([0, 2, 6, 12]) / search.LOAD_STEPS,
    grade=np.array([-0.1, -0.03, 0, 0.03, 0.1]),
    lateral_share=np.array([0.02, 0.08, 0.18, 0.3, 0.43, 0.56, 0.68, 0.78, 0.87, 0.94, 1]),
)
LOAD_NODES = np.rint(AXES.load_share * search.LOAD_STEPS).astype(int)
TURNS_PER_TASK = 250
_NODES = Conditions(*grid.nodes([*AXES[:4], np.ones(1)]))


def tasks_of(at: Conditions) -> list[slice]:
    return [slice(first, first + TURNS_PER_TASK) for first in range(0, len(at.friction), TURNS_PER_TASK)]


NODE_TASKS = len(tasks_of(_NODES))


class Domain:
    """Finds the lateral limit at the nodes, and lowers it wherever it is found to be less in `tasks` between them."""

    def __init__(self, vehicle: Vehicle, work: Work, tasks: int, random: np.random.Generator) -> None:
        self._vehicle, self._random = vehicle, random
        job = Job(search.prepare, vehicle, search.TURN_CRITERIA)
        self._manoeuvre: Manoeuvre = job.prepared()
        between = self.anywhere(tasks * TURNS_PER_TASK)
        parts = [at.take(part) for at in (_NODES, between) for part in tasks_of(at)]
        found = list(work.map(partial(search.lateral_limits, job), [(at, self._reference_mps2(at)) for at in parts]))
        self.runs = sum(int(each["runs"]) for each in found)
        at_nodes, most = np.split(np.concatenate([each["limit"] for each in found]), [len(_NODES.friction)])
        table = at_nodes.astype(np.float32).reshape([len(axis) for axis in AXES[:4]])
        self.lateral_limit = np.maximum(Corners(AXES[:4], between).lowered(table, most), 0)

    def anywhere(self, count: int) -> Conditions:
        """Half are on the level, where trucks mostly drive."""
        at = Conditions(*grid.draw(AXES, count, self._random))
        at.grade[::2] = 0
        return _on_load_steps(at)

    def beside(self, these: Conditions, cells: float) -> Conditions:
        at = Conditions(*grid.beside(AXES, these, cells, self._random))
        at.grade[these.grade == 0] = 0
        return _on_load_steps(at)

    def lateral_mps2(self, at: Conditions) -> Array:
        return at.lateral_share * Corners(AXES[:4], at).interpolate(self.lateral_limit) * self._reference_mps2(at)

    def features(self, at: Conditions) -> Table:
        """What the safe forces depend on smoothly, each from about -1 to 1."""
        lateral_mps2 = self.lateral_mps2(at)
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

    def _reference_mps2(self, at: Conditions) -> Array:
        return self._manoeuvre.reference_mps2(at.friction, at.speed_mps, self._wheel_lift_mps2(at))

    def _wheel_lift_mps2(self, at: Conditions) -> Array:
        return np.interp(at.load_share, AXES.load_share, self._manoeuvre.wheel_lift_mps2[LOAD_NODES])


def _on_load_steps(at: Conditions) -> Conditions:
    return at._replace(load_share=np.rint(at.load_share * search.LOAD_STEPS) / search.LOAD_STEPS)
