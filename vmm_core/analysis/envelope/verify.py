"""Try an envelope on the plant, at the simulator's step and by the stated criteria, in random conditions."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.envelope.forces import draw_shares
from vmm_core.model.envelope.table import Envelope
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.envelope.job import Job
from vmm_core.simulation.envelope.manoeuvre import Manoeuvre, Turns
from vmm_core.support.errors import InputError
from vmm_core.support.tasks import run_tasks

Marks = NDArray[np.bool_]

FRICTION, SPEED_KMH, STEEPEST_GRADE = (0.15, 0.9), (15, 90), 0.1
JUST_INSIDE = (0.99, 1.0)  # Of the way from no force to the boundary.
MOST_SAMPLES = 10_000_000
_LOADS = np.linspace(0, 1, 42).tolist()  # But for empty and full, none is one that the builder tries.
_SAMPLES_PER_TASK = 500
_MOST_DRAWS = 200


def verify(envelope: Envelope, vehicle: Vehicle, samples: int, seed: int, grades: bool = False) -> dict[str, Any]:
    """Half of the forces are drawn evenly within grip, and give the coverage; half lie just inside the boundary.

    Half of the latter are on grades. With `grades`, all forces are.
    """
    counts = [min(_SAMPLES_PER_TASK, samples - first) for first in range(0, samples, _SAMPLES_PER_TASK)]
    function = partial(_sample, Job(Manoeuvre, vehicle, _LOADS), envelope, grades, seed)
    totals: Counter[str] = Counter()
    failures = []
    for counted, failed in run_tasks(function, list(enumerate(counts)), label=f"Verifying {vehicle.name}"):
        totals.update(counted)
        failures += failed
    return {
        "samples": totals["samples"],
        "false_safe": len(failures),
        "coverage": totals["kept"] / totals["truly_safe"] if totals["truly_safe"] else None,
        "truly_safe": totals["truly_safe"],
        "at_the_boundary": totals["at_the_boundary"],
        "seed": seed,
        "failures": failures[:20],
    }


def _sample(
    job: Job[Manoeuvre], envelope: Envelope, grades: bool, seed: int, task: tuple[int, int]
) -> tuple[dict[str, int], list[dict[str, Any]]]:
    manoeuvre, (index, count) = job.prepared(), task
    random = np.random.default_rng([seed, index])
    at_boundary = np.arange(count) % 2 == 1
    turns, conditions = _held_turns(manoeuvre, envelope, at_boundary, grades | (np.arange(count) % 4 == 1), random)
    shares = draw_shares(manoeuvre.acts, (count,), random)
    grip_n = turns.friction[:, None] * manoeuvre.load_n[turns.load]
    half_planes = envelope.compiled()
    polytopes = [half_planes(*each) for each in conditions.tolist()]
    inside = np.zeros(count, bool)
    for run, planes in enumerate(polytopes):
        if planes and at_boundary[run]:
            rate = planes.normals @ (shares[run] * grip_n[run])
            shares[run] *= random.uniform(*JUST_INSIDE) * np.min(planes.offsets_n[rate > 0] / rate[rate > 0])
        inside[run] = bool(planes and planes.contain(shares[run] * grip_n[run]))
    outcomes = manoeuvre.outcomes(manoeuvre.ends(turns, shares, random.random(shares.shape) < 0.5))
    truly_safe = (outcomes == "safe") & ~at_boundary
    names = ("friction", "speed_mps", "lateral_acceleration_mps2", "load_share", "grade")
    failures = [
        dict(zip(names, conditions[run].tolist(), strict=True))
        | {"forces_n": (shares[run] * grip_n[run]).tolist(), "outcome": str(outcomes[run])}
        for run in np.flatnonzero(inside & (outcomes != "safe"))
    ]
    counted = {"truly_safe": truly_safe, "kept": truly_safe & inside, "at_the_boundary": at_boundary & inside}
    return {"samples": count} | {name: int(each.sum()) for name, each in counted.items()}, failures


def _held_turns(
    manoeuvre: Manoeuvre, envelope: Envelope, in_table: Marks, graded: Marks, random: np.random.Generator
) -> tuple[Turns, Array]:
    """Turns that the vehicle can hold, and the arguments that look each up. Those marked `in_table` have a boundary."""
    turns, conditions = _turns(manoeuvre, graded, random)
    missing = np.arange(len(graded))
    for _ in range(_MOST_DRAWS):
        fits = np.array([not in_table[run] or bool(envelope.half_planes(*conditions[run].tolist())) for run in missing])
        fits[fits] = manoeuvre.held(turns.take(missing[fits]))
        if not len(missing := missing[~fits]):
            return turns, conditions
        again, conditions[missing] = _turns(manoeuvre, graded[missing], random)
        for part, values in enumerate(turns):
            np.asarray(values)[missing] = again[part]
    raise InputError("The vehicle can hold hardly any steady turn, so there is nothing to verify.")


def _turns(manoeuvre: Manoeuvre, graded: Marks, random: np.random.Generator) -> tuple[Turns, Array]:
    count = len(graded)
    friction, speed_mps = random.uniform(*FRICTION, count), random.uniform(*SPEED_KMH, count) / 3.6
    load, grade = random.integers(len(_LOADS), size=count), graded * random.uniform(-1, 1, count) * STEEPEST_GRADE
    reference_mps2 = manoeuvre.reference_mps2(friction, speed_mps, manoeuvre.wheel_lift_mps2[load])
    lateral_mps2 = random.uniform(0, 1.2, count) * reference_mps2 * random.choice([-1, 1], count)
    variant = random.integers(manoeuvre.variant_count, size=count)
    turns = manoeuvre.turns(friction, speed_mps, lateral_mps2, load, grade, variant)
    return turns, np.column_stack([friction, speed_mps, lateral_mps2, np.take(_LOADS, load), grade])
