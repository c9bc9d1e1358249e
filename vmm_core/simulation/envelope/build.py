"""Build an envelope by search: propose polytopes, try their boundaries on the plant, and keep out what failed.

1. Find the most lateral acceleration at each friction, speed, load and grade.
2. In rounds, try forces in random conditions, and fit the polytopes to all failures so far.
3. Tabulate them, with every face moved in by a margin for the failures that are never found.
4. Look for failures within that table, each round beside the closest calls of the last, and cut them off.
"""

import logging
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from vmm_core.model.envelope import grid
from vmm_core.model.envelope.forces import axle_loads_n, draw_shares
from vmm_core.model.envelope.grid import Conditions, Corners, Table
from vmm_core.model.envelope.store import METHOD, fingerprint
from vmm_core.model.envelope.table import Envelope
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.envelope import faces, search
from vmm_core.simulation.envelope.domain import AXES, LOAD_NODES, NODE_TASKS, Domain
from vmm_core.simulation.envelope.failures import AT_CLOSE_CALLS, AT_FAILURES, Failures
from vmm_core.simulation.envelope.fit import Points, SmoothPolytopes
from vmm_core.simulation.envelope.job import Job
from vmm_core.simulation.envelope.manoeuvre import Criteria, Manoeuvre
from vmm_core.support.errors import InputError
from vmm_core.support.tasks import working


class SearchSettings(NamedTuple):
    """How long to search, and how far to stay from the failures that the search never finds."""

    effort: float  # Multiplies the runs.
    margin: tuple[float, ...]  # Every face moves in by these shares of the grip, at each of _MARGIN_AT.
    slip_share: float  # Of the limits on side slip, beyond which the builder counts a run as failed.
    front_grip_used: float = 0.935  # Likewise of the front axle's grip.
    front_grip_in_tight_turns: float = 0.008  # So much less is allowed there.


_MARGIN_AT = (0, 0.8, 1)  # Shares of the most lateral acceleration.
# By the number of forces. A margin costs volume in every dimension, so with three it pays to search longer instead.
# With two, that thin margin would double the time of a build and let a false "safe" through.
_SEARCH = {
    2: SearchSettings(0.4, (0.025, 0.055, 0.07), slip_share=0.8),
    3: SearchSettings(1, (0.005, 0.012, 0.037), slip_share=0.95, front_grip_used=0.945, front_grip_in_tight_turns=0),
    4: SearchSettings(1, (0.02, 0.045, 0.07), slip_share=0.9),
}
_GRADE_MARGIN = (0.025, 0.035, 0.045)  # Grades are searched less densely. It comes off before the cuts, and after.
# Tasks of each stage. The rounds of the fit grow, since its first polytopes are rough and only the last are kept.
_LIMIT_TASKS, _FITTING_TASKS, _CHECKING_TASKS = 14, (2, 3, 4, 6, 8, 12, 16, 20, 24, 28), 20
_STEPS_PER_ROUND, _CHECKING_ROUNDS = 400, 18
_VOLUME_CONDITIONS, _VOLUME_RAYS = 30_000, 8  # The fit measures volume along so many rays in each of these.


def build_envelope(vehicle: Vehicle, scheduler: str | None = None, effort: float = 1.0) -> Envelope:
    """`effort` scales the runs; the margins assume 1 or more. After an interruption it goes on where it stopped."""
    if not (forces := np.count_nonzero(axle_loads_n(vehicle).any(axis=1))):
        raise InputError(f"{vehicle.name} has neither motors nor brakes, so it has no envelope.")
    if not builds_quickly(vehicle):
        logging.getLogger("vmm").warning(
            "Without a C compiler this can take an hour; after an interruption it goes on where it stopped. "
            "Quicker: install gcc, or use a file from `vmm envelope build` on another machine (soe_lookup.file)."
        )
    settings = _SEARCH[int(np.clip(forces, min(_SEARCH), max(_SEARCH)))]
    limit_tasks = max(round(effort * _LIMIT_TASKS), 1)
    *rounds, checking_tasks = (max(round(effort * settings.effort * n), 1) for n in (*_FITTING_TASKS, _CHECKING_TASKS))
    steps = max(round(_STEPS_PER_ROUND * min(effort * settings.effort, 2)), 10)
    total = NODE_TASKS + limit_tasks + sum(rounds) + _CHECKING_ROUNDS * checking_tasks
    identity = f"envelope {METHOD} {fingerprint(vehicle)} {effort}"
    with working(f"Building the envelope of {vehicle.name}", total, scheduler, identity) as work:
        criteria = search.force_criteria(
            settings.slip_share, settings.front_grip_used, settings.front_grip_in_tight_turns
        )
        random, job = np.random.default_rng(0), Job(search.prepare, vehicle, criteria)
        manoeuvre, domain = job.prepared(), Domain(vehicle, work, limit_tasks, random)
        failures = Failures(job, domain, work, random)
        planes = _fitted(manoeuvre, domain, failures, rounds, steps, random)
        on_grades = np.outer(AXES.grade != 0, _by_lateral_share(_GRADE_MARGIN))
        margin = on_grades + _by_lateral_share(settings.margin)
        planes = _cut_to_failures(_moved_in(planes, on_grades, manoeuvre), margin, manoeuvre, failures, checking_tasks)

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


def builds_quickly(vehicle: Vehicle) -> bool:
    return bool(Job(search.prepare, vehicle, search.TURN_CRITERIA).prepared().runs.rollouts.is_compiled)


def _fitted(
    manoeuvre: Manoeuvre, domain: Domain, failures: Failures, rounds: list[int], steps: int, random: np.random.Generator
) -> Table:
    features = domain.features(domain.anywhere(_VOLUME_CONDITIONS))
    rays = draw_shares(manoeuvre.acts, (len(features), _VOLUME_RAYS), random)[..., manoeuvre.acts].astype(np.float32)
    box = Points(features, search.BEYOND_GRIP * rays / np.abs(rays).max(axis=2, keepdims=True))
    polytopes = SmoothPolytopes(faces.template(manoeuvre.drives), features.shape[1], random)
    for tasks, progress in zip(rounds, np.linspace(0, 1, len(rounds) * steps).reshape(-1, steps), strict=True):
        failures.look_within(lambda at: polytopes.planes(domain.features(at)), tasks, AT_FAILURES)
        polytopes.improve(box, Points(domain.features(failures.at), failures.shares), failures.tried, progress)
    planes = polytopes.planes(domain.features(Conditions(*grid.nodes(AXES))))
    return planes.reshape(*map(len, AXES), *planes.shape[1:])


def _cut_to_failures(planes: Table, margin: Array, manoeuvre: Manoeuvre, failures: Failures, tasks: int) -> Table:
    """The table in which every known failure lies the margin beyond a face."""

    def final(at: Conditions) -> Table:
        return Corners(AXES, at).interpolate(_moved_in(planes, margin, manoeuvre))

    for _ in range(_CHECKING_ROUNDS):
        failures.cut_off(planes)
        failures.look_within(final, tasks, AT_CLOSE_CALLS)
    failures.cut_off(planes)
    return _moved_in(planes, margin, manoeuvre)


def _by_lateral_share(margin: tuple[float, ...]) -> Array:
    return np.interp(AXES.lateral_share, _MARGIN_AT, margin)


def _moved_in(planes: Table, margin: Array, manoeuvre: Manoeuvre) -> Table:
    moved = planes.copy()
    moved[..., -1] -= margin[..., None] * faces.exposure(planes, manoeuvre.drives)
    return moved
