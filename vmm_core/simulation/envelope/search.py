"""The builder's runs: find how hard the vehicle can corner, and find unsafe forces within a polytope.

Both use a longer step than the simulator, and anti-lock control that does not cycle. Stricter criteria make up for it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmm_core.model.dynamics.effects import SMOOTH_PLANT
from vmm_core.model.envelope.forces import draw_shares
from vmm_core.model.envelope.grid import Conditions, Table
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.envelope import faces
from vmm_core.simulation.envelope.job import Job
from vmm_core.simulation.envelope.manoeuvre import Criteria, Manoeuvre, Turns

LOAD_STEPS = 12
STEP_S = 0.02
# Downhill and in tight turns, the front's grip creeps up whatever the forces are, so no margin on those covers it.
_PER_DESCENT = 0.5
# Stricter than for forces, so that the hardest turn leaves room for some.
TURN_CRITERIA = Criteria(3.6, 2.2, 0.925, 0.96, front_grip_per_descent=_PER_DESCENT)
POINTS_PER_TURN = 16
BEYOND_GRIP = 1.025  # Searching past the grip keeps the margin from coming off forces that are safe up to it.
_INSIDE_SHARE = 0.25
_LIMIT_HALVINGS, _FORCE_HALVINGS = 7, 5


def force_criteria(slip_share: float, front_grip_used: float, in_tight_turns: float) -> Criteria:
    return Criteria(
        first_slip_growth_deg=slip_share * Criteria.first_slip_growth_deg,
        towed_slip_growth_deg=slip_share * Criteria.towed_slip_growth_deg,
        front_grip_used=front_grip_used,
        load_transfer=0.985,
        driving_s=2.05,
        least_driving_share=0.01,
        front_grip_per_descent=_PER_DESCENT,
        front_grip_in_tight_turns=in_tight_turns,
    )


def prepare(vehicle: Vehicle, criteria: Criteria) -> Manoeuvre:
    return Manoeuvre(vehicle, np.linspace(0, 1, LOAD_STEPS + 1).tolist(), criteria, STEP_S, SMOOTH_PLANT)


def lateral_limits(job: Job[Manoeuvre], task: tuple[Conditions, Array]) -> dict[str, Array]:
    """The most lateral acceleration that can be held, coasting and braking lightly, as a share of the given one."""
    manoeuvre, (at, reference_mps2) = job.prepared(), task
    lightly = np.clip(at.grade / at.friction - 0.02, -0.25, 0)[:, None] * manoeuvre.acts
    limit = np.zeros(len(at.friction))
    for step in 1.28 * 0.5 ** np.arange(1, _LIMIT_HALVINGS + 1):
        holds = np.ones(len(limit), bool)
        for variant in range(manoeuvre.variant_count):
            turns = _turns(manoeuvre, at, (limit + step) * reference_mps2, variant)
            holds &= manoeuvre.held(turns) & manoeuvre.stable(turns, lightly)
        limit += step * holds
    return {"limit": limit, "runs": np.array(3 * _LIMIT_HALVINGS * manoeuvre.variant_count * len(limit))}


class Probe(NamedTuple):
    """Turns, and the polytope to try in each. Forces are drawn around `aim`, or anywhere if it is zero."""

    at: Conditions
    lateral_mps2: Array
    planes: Table
    aim: Table
    scatter: float
    seed: int


def unsafe_points(job: Job[Manoeuvre], probe: Probe) -> dict[str, NDArray[Any]]:
    """Try forces on each polytope's boundary. Follow each that fails inwards, to where it only just does.

    Also gives, for each turn, the forces that came closest to a limit.
    """
    manoeuvre, random = job.prepared(), np.random.default_rng(probe.seed)
    variant = (probe.seed + np.arange(len(probe.lateral_mps2))) % manoeuvre.variant_count
    turns = _turns(manoeuvre, probe.at, probe.lateral_mps2, variant)
    weights, level = manoeuvre.balance(turns)
    tried = _boundary_shares(manoeuvre, probe, weights, level, random)
    turn = np.repeat(np.arange(len(level)), POINTS_PER_TURN)
    by_brake = random.random(tried.shape) < 0.5
    run, closeness = np.flatnonzero(probe.planes[turn, :, -1].min(axis=1) > 0), np.zeros(len(tried))
    ends = manoeuvre.ends(turns.take(turn[run]), tried[run], by_brake[run])
    failed, closeness[run] = run[~manoeuvre.runs.within_limits(ends)], manoeuvre.closeness(ends)
    closest = closeness.reshape(len(level), -1).argmax(axis=1) + POINTS_PER_TURN * np.arange(len(level))
    closest_shares = tried[closest][:, manoeuvre.acts].astype(np.float32)
    tried, turn, by_brake = tried[failed], turn[failed], by_brake[failed]

    # Downhill, no force at all counts as driving. So braking is followed to the least that still is braking.
    braking = np.sum(weights[turn] * tried, axis=1) <= level[turn]
    inwards = (braking * np.clip(level[turn] - 0.02, -0.9, 0))[:, None] * manoeuvre.acts - tried
    root = np.zeros((len(tried), 1))  # Of the part of the way, since most failures are shallow.
    for step in 0.5 ** np.arange(1, _FORCE_HALVINGS + 1):
        root += step * ~manoeuvre.stable(turns.take(turn), tried + (root + step) ** 2 * inwards, by_brake)[:, None]
    way = (root + 0.7 * step) ** 2 * inwards
    return {
        "closeness": closeness[closest],
        "closest": closest_shares,
        "turn": turn,
        "shares": (tried + way)[:, manoeuvre.acts].astype(np.float32),
        "runs": np.array(len(level) + len(run) + _FORCE_HALVINGS * len(tried)),
    }


def _boundary_shares(
    manoeuvre: Manoeuvre, probe: Probe, weights: Array, level: Array, random: np.random.Generator
) -> Array:
    """Half on faces, and half on edges and vertices: those stick out first, and are where an allocator ends up.

    The plane between braking and driving counts as a face, because forces act five times as long on its near side.
    """
    acts, shape = manoeuvre.acts, (len(level), POINTS_PER_TURN)
    box = faces.box(manoeuvre.drives, BEYOND_GRIP)
    balance = np.column_stack([weights[:, acts], level - 1e-4]).astype(np.float32)
    planes = np.concatenate([probe.planes, np.tile(box, (len(level), 1, 1)), balance[:, None]], axis=1)
    slides = random.integers(1, max(acts.sum(), 2), shape) * (random.random(shape) < 0.5)
    rays = draw_shares(acts, shape, random)[..., acts].astype(np.float32)
    aimed = probe.aim[:, None].any(axis=2, keepdims=True) & (np.arange(POINTS_PER_TURN) % 4 > 0)[:, None]
    rays = np.where(aimed, probe.aim[:, None] + probe.scatter * random.standard_normal(rays.shape, np.float32), rays)
    rays[..., ~manoeuvre.drives] = -np.abs(rays[..., ~manoeuvre.drives])
    shares = np.zeros((*shape, len(acts)))
    shares[..., acts] = faces.boundary_points(planes, rays, slides, random)
    # Some lie further in: at speed, moderate braking can tip a truck that harder braking would have slowed in time.
    shares *= np.where(random.random((*shape, 1)) < _INSIDE_SHARE, random.uniform(0.35, 1, (*shape, 1)), 1)
    return shares.reshape(-1, len(acts))


def _turns(manoeuvre: Manoeuvre, at: Conditions, lateral_mps2: Array, variant: ArrayLike) -> Turns:
    load = np.rint(at.load_share * LOAD_STEPS).astype(int)
    return manoeuvre.turns(at.friction, at.speed_mps, lateral_mps2, load, at.grade, variant)
