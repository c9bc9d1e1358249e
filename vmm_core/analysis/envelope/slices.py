"""Simulate a slice through the forces in one steady turn, point by point, to hold an envelope against it."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.envelope.table import HalfPlanes
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.envelope.job import Job
from vmm_core.simulation.envelope.manoeuvre import Manoeuvre, Turns
from vmm_core.support.errors import InputError
from vmm_core.support.tasks import run_tasks

MOST_POINTS = 1001
_RUNS_PER_TASK = 1000


@dataclass(frozen=True)
class Turn:
    friction: float
    speed_mps: float
    lateral_mps2: float
    load_share: float
    grade: float


@dataclass(frozen=True)
class Slice:
    """The first force that has axles against the second; the others are zero. With one force, there is one row."""

    forces: list[int]
    names: list[str]  # Of those forces.
    forces_n: Array  # Rows, columns, then all forces.
    outcomes: NDArray[np.str_]  # Rows by columns.

    @property
    def safe_share(self) -> float:
        return float(np.mean(self.outcomes == "safe"))

    def inside(self, planes: HalfPlanes | None) -> NDArray[np.bool_]:
        if planes is None:
            return np.zeros(self.outcomes.shape, bool)
        return np.all(self.forces_n @ planes.normals.T <= planes.offsets_n + 1, axis=2)  # To a newton.


def simulate_slice(vehicle: Vehicle, turn: Turn, points: int, braking_only: bool) -> Slice:
    job = Job(Manoeuvre, vehicle, [turn.load_share])
    manoeuvre = job.prepared()
    friction, speed_mps, lateral_mps2 = np.array([[turn.friction], [turn.speed_mps], [turn.lateral_mps2]])
    start = manoeuvre.turns(friction, speed_mps, lateral_mps2, 0, turn.grade)
    if not start.settled[0]:
        raise InputError(
            f"{vehicle.name} cannot hold a steady turn at {abs(turn.lateral_mps2):.3g} m/s² there, even without force. "
            "Lower the speed or widen the radius."
        )
    forces = np.flatnonzero(manoeuvre.acts)[:2].tolist()
    axes = [np.linspace(-1, 0 if braking_only or force == vehicle.unit_count else 1, points) for force in forces]
    shares = np.zeros((points ** len(forces), len(manoeuvre.acts)))
    shares[:, forces] = np.column_stack([each.ravel() for each in np.meshgrid(*axes)])
    tasks = np.array_split(shares, -(-len(shares) // _RUNS_PER_TASK))
    outcomes = np.concatenate(list(run_tasks(partial(_outcomes, job, start), tasks, label="Simulating the slice")))
    names = [*(f"{name}'s driven axles" for name in vehicle.units.name), "undriven axles"]
    forces_n = (shares * turn.friction * manoeuvre.load_n[0]).reshape(-1, points, len(names))
    return Slice(forces, [names[force] for force in forces], forces_n, outcomes.reshape(-1, points))


def _outcomes(job: Job[Manoeuvre], start: Turns, shares: Array) -> NDArray[np.str_]:
    manoeuvre = job.prepared()
    return manoeuvre.outcomes(manoeuvre.ends(start.take(np.zeros(len(shares), int)), shares))
