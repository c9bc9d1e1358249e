"""Build an envelope by search: propose polytopes, try their boundaries on the plant, and keep out what failed.

1. Find the most lateral acceleration at each friction, speed, load and grade.
2. In rounds, try forces in random conditions, and fit the polytopes to all failures so far.
3. Tabulate them. Try the table as it is looked up, and cut off every failure.
4. Move every face in by a margin, for the failures that were not found.
"""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from vmm_core.envelope import faces, grid, search
from vmm_core.envelope.domain import AXES, LOAD_NODES, NODE_TASKS, Domain
from vmm_core.envelope.failures import Failures
from vmm_core.envelope.fit import Points, SmoothPolytopes
from vmm_core.envelope.forces import axle_loads_n, draw_shares
from vmm_core.envelope.grid import Conditions, Corners, Table
from vmm_core.envelope.job import Job
from vmm_core.envelope.manoeuvre import Criteria, Manoeuvre
from vmm_core.envelope.store import METHOD, fingerprint
from vmm_core.envelope.table import Envelope
from vmm_core.files.errors import InputError
from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.work.tasks import working


class _Care(NamedTuple):
    effort: float
    margin: tuple[float, float]  # Shares of grip: when going straight, and in the hardest turn.
    hard_turn_tasks: int  # For a last round in hard turns only, where the boundary is least regular.


# By the number of forces. A margin costs volume in every dimension, so with three it pays to search longer instead.
_CARE = {
    2: _Care(0.35, (0.022, 0.06), 16),
    3: _Care(1, (0.011, 0.045), 48),
    4: _Care(1, (0.03, 0.08), 24),
}
_GRADE_MARGIN = (0.03, 0.05)  # On top of that, since grades are searched less densely.
_LIMIT_TASKS, _FITTING_TASKS, _CUTTING_TASKS = 10, (2, 3, 4, 6, 8, 12, 16, 20, 24, 28), 32
_STEPS_PER_ROUND = 400


def build_envelope(vehicle: Vehicle, scheduler: str | None = None, effort: float = 1.0) -> Envelope:
    """`effort` scales the runs; the margins assume 1 or more. After an interruption it goes on where it stopped."""
    if not (forces := np.count_nonzero(axle_loads_n(vehicle).any(axis=1))):
        raise InputError(f"{vehicle.name} has neither motors nor brakes, so it has no envelope.")
    care = _CARE[int(np.clip(forces, min(_CARE), max(_CARE)))]
    limit_tasks = max(round(effort * _LIMIT_TASKS), 1)
    *rounds, cutting_tasks = (max(round(effort * care.effort * n), 1) for n in (*_FITTING_TASKS, _CUTTING_TASKS))
    steps = max(round(_STEPS_PER_ROUND * min(effort * care.effort, 2)), 10)
    hard_turn_tasks = round(effort * care.hard_turn_tasks)
    total = NODE_TASKS + limit_tasks + sum(rounds) + cutting_tasks + hard_turn_tasks
    identity = f"envelope {METHOD} {fingerprint(vehicle)} {effort}"
    with working(f"Building the envelope of {vehicle.name}", total, scheduler, identity) as work:
        random, job = np.random.default_rng(0), Job(search.prepare, vehicle, search.FORCE_CRITERIA)
        manoeuvre, domain = job.prepared(), Domain(vehicle, work, limit_tasks, random)
        failures = Failures(job, domain, work, random)
        planes = _fitted(manoeuvre, domain, failures, rounds, steps, random)
        _move_in(planes, np.outer(AXES.grade != 0, _by_lateral_share(_GRADE_MARGIN)), manoeuvre)
        failures.cut_off(planes)
        for tasks, least_lateral_share in ((cutting_tasks, 0), (hard_turn_tasks, 0.55)):
            if tasks:
                failures.look_within(lambda at: Corners(AXES, at).interpolate(planes), tasks, least_lateral_share)
                failures.cut_off(planes)
    _move_in(planes, _by_lateral_share(care.margin), manoeuvre)

    box = faces.box(manoeuvre.drives)
    about = {
        "vehicle": vehicle.name,
        "fingerprint": fingerprint(vehicle),
        "manoeuvre": "From a steady turn on the plant, with slip control, hold the steering and apply the forces.",
        "criteria": asdict(Criteria()),
        "runs": domain.runs + failures.runs,
    }
    return Envelope(
        AXES,
        np.concatenate([np.broadcast_to(box, (*planes.shape[:5], *box.shape)), planes], axis=5),
        domain.lateral_limit,
        manoeuvre.load_n[LOAD_NODES],
        manoeuvre.wheel_lift_mps2[LOAD_NODES],
        manoeuvre.tightest_radius_m,
        about,
    )


def _fitted(
    manoeuvre: Manoeuvre, domain: Domain, failures: Failures, rounds: list[int], steps: int, random: np.random.Generator
) -> Table:
    features = domain.features(domain.anywhere(30_000))
    rays = draw_shares(manoeuvre.acts, (len(features), 8), random)[..., manoeuvre.acts].astype(np.float32)
    box = Points(features, search.BEYOND_GRIP * rays / np.abs(rays).max(axis=2, keepdims=True))
    polytopes = SmoothPolytopes(faces.template(manoeuvre.drives), features.shape[1], random)
    for tasks, progress in zip(rounds, np.linspace(0, 1, len(rounds) * steps).reshape(-1, steps), strict=True):
        failures.look_within(lambda at: polytopes.planes(domain.features(at)), tasks)
        polytopes.improve(box, Points(domain.features(failures.at), failures.shares), failures.tried, progress)
    planes = polytopes.planes(domain.features(Conditions(*grid.nodes(AXES))))
    return planes.reshape(*map(len, AXES), *planes.shape[1:])


def _by_lateral_share(margin: tuple[float, float]) -> Array:
    return np.interp(AXES.lateral_share**2, (0, 1), margin)


def _move_in(planes: Table, margin: Array, manoeuvre: Manoeuvre) -> None:
    planes[..., -1] -= margin[..., None] * faces.exposure(planes, manoeuvre.drives)
