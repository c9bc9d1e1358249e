"""The least energy in which any sharing of the force could have driven a run's motion, knowing the whole route.

It shares nothing with the allocators. The motors' maps and ratings, the tyres' slip, and the batteries' power and room
limit it; grip and stability do not. For given prices of each battery's energy, the cheapest sharing of each moment is
found exactly. A linear program mixes such plans, stretch by stretch, within the batteries' room, and its duals are the
next prices (Dantzig-Wolfe decomposition). By weak duality each round gives a lower bound, converged or not.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from vmm_core.analysis.routes.curves import cheapest_w
from vmm_core.analysis.routes.sources import Source, sources
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.runner import Run
from vmm_core.support.errors import RunError
from vmm_core.support.units import JOULES_PER_KWH

_MOMENT_TICKS = 50  # Force and speed are averaged over so many, which is about how fast a motor can follow.
_MOST_MOMENTS = 10_000  # A longer run has longer moments, which keeps the memory small.
_STRETCHES = 100  # The batteries' room is checked only where these end, which can only lower the bound.
_MOST_ROUNDS = 40
_CLOSE_ENOUGH = 1e-4  # Of the energy that changes hands.
_OVERDRAWN_PRICE = 10.0  # Of energy from an empty battery, so that a plan always exists. A diesel's is about 2.5.
_UNMET_W_PER_N = 100.0  # The cost of force that is left out. It is beyond that of any motor at any truck's speed.


class Drive(NamedTuple):
    """Moment by moment."""

    force_n: Array  # Of the motors and brakes together; positive propels.
    speed_mps: Array
    lasts_s: Array


def with_bound(run: Run) -> Run:
    """The same run, with `least_energy_kwh` in its summary if it was a route."""
    if not (run.setup.scenario.route and "energy_kwh" in run.summary):
        return run
    lowest = run.trace.per_unit("state_of_charge").min(axis=0)  # Idling may take a battery a little below empty.
    least_kwh = least_energy_kwh(run.setup.plant_vehicle, drive_of(run), np.minimum(lowest, 0))
    return replace(run, summary=run.summary | {"least_energy_kwh": least_kwh})


def drive_of(run: Run) -> Drive:
    trace, vehicle, table = run.trace, run.setup.plant_vehicle, run.setup.plant_vehicle.actuators
    speed_mps, force_n = trace["speed_mps"], np.zeros(len(trace))
    motors, brakes = table.value_names[table.motors], table.value_names[table.brakes]
    for motor, brake, radius_m in zip(motors, brakes, np.repeat(vehicle.axles.wheel_radius_m, 2), strict=True):
        force_n += (np.sign(speed_mps) * trace[motor] - trace[brake]) / radius_m
    starts = np.arange(1, len(trace), max(_MOMENT_TICKS, len(trace) // _MOST_MOMENTS))
    ticks = np.diff(starts, append=len(trace))
    travel, work = (np.add.reduceat(values, starts) for values in (abs(speed_mps), force_n * abs(speed_mps)))
    return Drive(work / np.maximum(travel, 1e-9), travel / ticks, ticks * TICK_S)


def least_energy_kwh(vehicle: Vehicle, drive: Drive, empty: Array | None = None) -> float:
    """Electrical energy, net, and that of the fuel. `empty` is the state of charge at which each unit's battery is."""
    if not (supplies := sources(vehicle, drive.speed_mps)):
        return 0.0
    stretch_of = np.arange(len(drive.lasts_s)) * (count := min(_STRETCHES, len(drive.lasts_s))) // len(drive.lasts_s)
    room = _Room(supplies, np.zeros(vehicle.unit_count) if empty is None else empty)
    prices, plans, bound_kwh = np.ones((count, len(supplies))), [], -np.inf
    for _ in range(_MOST_ROUNDS):
        moments_kwh = _cheapest_w(supplies, prices[stretch_of], drive.force_n) * drive.lasts_s[:, None] / JOULES_PER_KWH
        plans.append(np.add.reduceat(moments_kwh, np.searchsorted(stretch_of, np.arange(count))))
        bound_kwh = max(bound_kwh, (prices * plans[-1]).sum() - room.worth_kwh(prices))
        mixed_kwh, prices = room.best_mix(np.array(plans))
        if mixed_kwh - bound_kwh <= _CLOSE_ENOUGH * abs(moments_kwh).sum():
            break
    return float(bound_kwh)


def _cheapest_w(supplies: Sequence[Source], prices: Array, force_n: Array) -> Array:
    """Moments by sources, with the best choice of coupled motors at each."""
    best_w, least_cost_w = np.zeros(prices.shape), np.full(len(force_n), np.inf)
    for curves in product(*(source.curves for source in supplies)):
        powers_w, unmet_n = cheapest_w(curves, prices, force_n)
        cost_w = (prices * powers_w).sum(axis=1) + _UNMET_W_PER_N * unmet_n
        best_w = np.where((cost_w < least_cost_w)[:, None], powers_w, best_w)
        least_cost_w = np.minimum(cost_w, least_cost_w)
    return best_w


class _Room:
    """How much may have been drawn from each source, net, at the end of any stretch."""

    def __init__(self, supplies: Sequence[Source], empty: Array) -> None:
        self._limited = np.array([source.battery is not None for source in supplies])
        self._least_kwh, self._most_kwh = np.zeros((2, len(supplies)))
        for index, source in enumerate(supplies):
            if battery := source.battery:
                charge, capacity_kwh = battery.state_of_charge, battery.energy_kwh
                self._least_kwh[index] = min(charge - battery.max_state_of_charge, 0) * capacity_kwh
                self._most_kwh[index] = (charge - empty[source.unit]) * capacity_kwh

    def worth_kwh(self, prices: Array) -> float:
        """The most that could be gained by storing energy while it is cheap, and drawing it while it is dear."""
        falls = prices - np.vstack([prices[1:], np.ones(prices.shape[1])])
        return float(np.maximum(falls * self._least_kwh, falls * self._most_kwh).sum())

    def best_mix(self, plans_kwh: Array) -> tuple[float, Array]:
        """From plans by stretches by sources: the least energy of any mix, and the prices that go with it.

        The variables are each plan's share of each stretch; then, by stretch and source, what has been drawn so far,
        what is thrown away, and what is overdrawn.
        """
        plans, stretches, count = plans_kwh.shape
        size, one = stretches * count, sparse.identity(stretches * count)
        drawing = sparse.hstack([sparse.block_diag(list(plan[:, :, None])) for plan in plans_kwh])
        balances = sparse.hstack([-drawing, one - sparse.eye(size, k=-count), -one, one])
        wholes = sparse.hstack([*[sparse.identity(stretches)] * plans, sparse.csr_matrix((stretches, 3 * size))])
        at_the_end = np.arange(size) >= size - count
        costs = np.concatenate(
            [np.zeros(plans * stretches), at_the_end, np.zeros(size), np.full(size, _OVERDRAWN_PRICE)]
        )
        bounds = np.tile([0, np.inf], (len(costs), 1))
        drawn = np.where(self._limited, [self._least_kwh, self._most_kwh], [[-np.inf], [np.inf]]).T
        bounds[plans * stretches :][:size] = np.tile(drawn, (stretches, 1))
        totals = np.append(np.zeros(size), np.ones(stretches))
        solution = linprog(costs, A_eq=sparse.vstack([balances, wholes]), b_eq=totals, bounds=bounds)
        if not solution.success:
            raise RunError(f"The least energy could not be worked out: {solution.message}")
        prices = np.maximum(solution.eqlin.marginals[:size].reshape(stretches, count), 0)
        return float(solution.fun), np.where(self._limited, prices, 1.0)
