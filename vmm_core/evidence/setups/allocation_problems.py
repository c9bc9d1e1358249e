"""Random problems of the kinds that the two allocators solve, and their solution by SciPy."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from scipy import optimize

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.actuator_limits import ActuatorLimits, Bounds
from vmm_core.onboard.allocation.effectiveness import LATERAL
from vmm_core.onboard.allocation.least_squares import Solution, Terms, least_squares
from vmm_core.onboard.allocation.sharing import Sharing, envelope_forces
from vmm_core.onboard.allocation.unit_actuators import UnitActuators
from vmm_core.onboard.combination_allocator.block import CombinationSettings
from vmm_core.onboard.combination_allocator.problem import CombinationProblem
from vmm_core.onboard.unit_allocator.problem import unit_terms
from vmm_core.support.tracing.kernel import Kernel

_FACES = 24


def unit_problems(vehicle: Vehicle, unit: int, count: int, random: np.random.Generator) -> Iterator[Terms]:
    """Each of the five forces is asked for at up to 70% of what the unit can give, so some bounds are active."""
    limits = ActuatorLimits(vehicle, unit)
    for _ in range(count):
        bounds_n = _bounds_n(vehicle, limits.actuators, random)
        asked = 0.7 * random.uniform(*limits.capabilities(vehicle, bounds_n))
        yield unit_terms(vehicle, limits.actuators, asked, bounds_n, limits.actuators.by_load(vehicle, asked))


def combination_problems(vehicle: Vehicle, count: int, random: np.random.Generator) -> Iterator[Terms]:
    """The preferred forces, for a demand of up to 0.3 g either way, meet random half-planes around the origin."""
    settings, units = CombinationSettings(), vehicle.unit_count
    problem = CombinationProblem(vehicle, settings.demand_weight, settings.motor_weight)
    limits = [ActuatorLimits(vehicle, unit) for unit in range(units)]
    for _ in range(count):
        ranges = [each.capabilities(vehicle, _bounds_n(vehicle, each.actuators, random)) for each in limits]
        least, most = np.swapaxes(ranges, 0, 1)
        force_n, desired = random.uniform(-0.3, 0.3) * vehicle.mass_kg * GRAVITY_MPS2, np.zeros_like(least)
        desired[:, :LATERAL] = Sharing(vehicle, least[:, :LATERAL], most[:, :LATERAL]).preferred(force_n, "motors")
        normals = random.normal(size=(_FACES, units + 1))
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        room_n = random.uniform(0.2, 1, _FACES) * np.abs(desired).sum() - normals @ envelope_forces(desired)
        articulation_rad = random.uniform(-0.5, 0.5, units - 1) * (random.random() < 0.5)
        yield problem.terms(desired, least, most, normals, room_n, articulation_rad)


def by_compiled_daqp(terms: Terms) -> Solution:
    """As a compiled block solves it."""
    given = [each for each in terms if each is not None]
    x, found = _solving(tuple(each.shape for each in given))(*given)
    return Solution(x.copy(), bool(found))


@cache
def _solving(shapes: tuple[tuple[int, ...], ...]) -> Kernel:
    return Kernel("least_squares", lambda *terms: least_squares(Terms(*terms)), *shapes)


SOLVERS: dict[str, Callable[[Terms], Solution]] = {
    "osqp": partial(least_squares, solver="osqp"),
    "daqp": by_compiled_daqp,
}


def by_scipy(terms: Terms) -> Array:
    """By bounded-variable least squares; with half-planes, as a least-distance problem by non-negative least squares.

    That reduction is from Lawson and Hanson, Solving Least Squares Problems, chapter 23.
    """
    matrix, target, least, most, rows, row_most = terms
    most = np.maximum(most, least + 1e-9)
    if rows is None or row_most is None:
        return np.asarray(optimize.lsq_linear(matrix, target, (least, most), method="bvls", tol=1e-13).x)
    normals = np.vstack([np.eye(len(least)), -np.eye(len(least)), -rows])
    free_x, to_x = np.linalg.lstsq(matrix, target, rcond=None)[0], np.linalg.inv(np.linalg.qr(matrix, mode="r"))
    system = np.vstack([(normals @ to_x).T, np.concatenate([least, -most, -row_most]) - normals @ free_x])
    last = np.eye(len(system))[-1]
    residual = system @ optimize.nnls(system, last, maxiter=10_000)[0] - last
    return np.asarray(free_x - to_x @ residual[:-1] / residual[-1])


def _bounds_n(vehicle: Vehicle, actuators: UnitActuators, random: np.random.Generator) -> Bounds:
    grip_n = actuators.load_n(vehicle) * random.uniform(0.15, 0.9) * random.uniform(0.5, 1, len(actuators))
    motor_n = np.minimum(actuators.motor_limit_n, actuators.motor_limit_w / random.uniform(3, 25))
    either_way_n = motor_n + actuators.steer_limit_n(vehicle)
    return Bounds(-np.minimum(either_way_n + actuators.brake_limit_n, grip_n), np.minimum(either_way_n, grip_n))
