"""Share a force over motors so that they and their tyres lose least.

Idle losses make the problem non-convex: it pays to let some motors rest. So the force is cut into equal parts, and
dynamic programming finds the best way to hand those out, whatever the shape of the maps.

Economy yields to everything else. It loads no axle beyond a small share of its grip, unless the plain sharing does, and
it ends in a bend, or when slip control or a guard acts.
"""

from collections.abc import Sequence

import numpy as np

from vmm_core.model.signals import TICK_S, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.fill import fill
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, finite_or, first_true, only_if, ramp, take, where

_PARTS = 24  # Two, three, four or six motors can share these equally.
_PERIOD_TICKS = 20  # About a motor's lag. The choice is made no more often.
_WORTH_W = 50.0  # A sharing must save this much more than the present one, or a clutch would open and close for ever.
_MOVING_S = 1.0  # Force takes this long to move, so that motors of unlike lags hand it over without a jerk.
_OVERLOAD_W_PER_N = 1e3  # The cost of force beyond a motor's limit. It outweighs any loss.
_RESTING = 1e-6  # The weight of a motor that acts only once the others can do no more.

_GRIP_SHARE = 0.3  # Of the cautious grip. The predictor takes a truck for calm while no axle uses more than 0.35.
_CORNERING_SHARES = (0.35, 0.25)  # Of the cautious grip: economy has ended at the first, and is whole at the second.
_SPEEDS_MPS = (3.0, 6.0)  # It comes in between these. Pulling away and stopping are left as they are.
_RETURNING_S = 5.0  # After a guard or slip control has acted, it comes back over this time.


def free_motors(vehicle: Vehicle) -> list[int]:
    """The axles whose motors vmm may set as it likes."""
    motor = vehicle.axles.motor
    return np.flatnonzero((motor.max_torque_nm > 0) & (motor.authority == "command")).tolist()


def lose_unequally(vehicle: Vehicle, axles: Sequence[int]) -> bool:
    """If not, only the tyres' slip depends on the sharing, and that is least when it is by load."""
    efficiencies = set(vehicle.axles.motor.efficiency[list(axles)].tolist())
    return len(axles) > 1 and (len(efficiencies) > 1 or any(vehicle.motor_losses[axle] for axle in axles))


class LeastLoss:
    """Arrays are over `axles`. Forces are sizes, and `sense` is 1 if they propel and -1 if they brake."""

    def __init__(self, vehicle: Vehicle, axles: Sequence[int], is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._axles, described = np.array(axles), vehicle.axles
        self._maps, self._efficiency = [vehicle.motor_losses[axle] for axle in axles], described.motor.efficiency[axles]
        none = np.zeros(len(axles))
        self._memory = Memory(ticks=0, aim=none, shares=none, saves=False, amount=0, trust=1)

    def forces_n(
        self,
        vehicle: Vehicle,
        state: VehicleState,
        sense: Number,
        plain_n: Number,
        most_n: Number,
        guarded: Flag = np.False_,
        prices: Number = 1.0,
    ) -> Number:
        """The sum of `plain_n`, shared anew within `most_n`. `prices` weigh each motor's power. Call once a tick."""
        memory, total_n, load_n = self._memory, plain_n.sum(), vehicle.axles.load_n[self._axles]
        caps_n = np.maximum(plain_n, np.minimum(most_n, self._gentle_share(state, guarded) * load_n))

        def choose() -> None:
            stiffness_n = vehicle.slip_stiffness_n[self._axles]
            self._choose(sense, abs(state.speed_mps), plain_n, caps_n, stiffness_n, prices * np.ones(len(self._axles)))

        is_due = (memory.ticks % _PERIOD_TICKS == 0) & self._is_wanted
        only_if(is_due & np.isfinite(state.speed_mps) & (total_n > 0), choose)
        memory.ticks += 1
        step, apart = TICK_S / _MOVING_S, memory.aim - memory.shares
        moved = memory.shares + apart * np.minimum(step / np.maximum(abs(apart).max(), _RESTING), 1.0)
        memory.shares = where(memory.amount > 0, moved, memory.aim)
        memory.amount = amount = clamp(memory.amount + where(memory.saves, step, -step), 0.0, 1.0)

        def shared_n() -> Number:
            return plain_n + amount * (fill(total_n, memory.shares + _RESTING, caps_n) - plain_n)

        return only_if(amount > 0, shared_n, plain_n)

    def _gentle_share(self, state: VehicleState, guarded: Flag) -> Number:
        """Of its load: the most that an axle may be given for economy's sake."""
        memory, friction = self._memory, state.friction_low
        alarmed = guarded | state.slip_control_active | state.lost
        memory.trust = where(alarmed, 0.0, np.minimum(memory.trust + TICK_S / _RETURNING_S, 1.0))
        lateral_mps2 = abs(np.hstack([state.lateral_acceleration_mps2, state.front_lateral_acceleration_mps2])).max()
        straight = ramp(lateral_mps2 / (friction * GRAVITY_MPS2), *_CORNERING_SHARES)
        return finite_or(_GRIP_SHARE * friction * straight * ramp(state.speed_mps, *_SPEEDS_MPS) * memory.trust, 0.0)

    def _choose(
        self, sense: Number, speed_mps: Number, plain_n: Number, caps_n: Number, stiffness_n: Number, prices: Number
    ) -> None:
        memory, total_n = self._memory, plain_n.sum()
        kept_n = fill(total_n, memory.aim + _RESTING, caps_n)
        rows = []
        for motor, cap_n in enumerate(caps_n):
            force_n = np.hstack([total_n * np.linspace(0, 1, _PARTS + 1), plain_n[motor], kept_n[motor]])
            power_w = self._power_w(motor, sense * force_n, speed_mps, stiffness_n[motor])
            # Up to a part too much is no overload: the others take it, and a motor can so be used to its very limit.
            rows.append(prices[motor] * power_w + _OVERLOAD_W_PER_N * np.maximum(force_n - cap_n - total_n / _PARTS, 0))
        costs_w = np.stack(rows)
        parts = cheapest_parts(costs_w[:, : _PARTS + 1])
        best_n = fill(total_n, parts / _PARTS + _RESTING, caps_n)
        best_w = sum(
            prices[motor] * self._power_w(motor, sense * best_n[motor], speed_mps, stiffness_n[motor])
            for motor in range(len(rows))
        )
        plain_w, kept_w = costs_w[:, -2].sum(), costs_w[:, -1].sum()
        better = best_w < kept_w - _WORTH_W
        memory.aim = where(better, parts / _PARTS, memory.aim)
        memory.saves = where(better, best_w, kept_w) < plain_w - where(memory.saves, 0.0, _WORTH_W)

    def _power_w(self, motor: int, force_n: Number, speed_mps: Number, stiffness_n: Number) -> Number:
        """What it takes from its battery or its fuel."""
        work_w = force_n * speed_mps * (1 + force_n / stiffness_n)
        if losses := self._maps[motor]:
            return work_w + losses.loss_w(force_n, speed_mps)
        return work_w * where(work_w > 0, 1 / self._efficiency[motor], self._efficiency[motor])


def cheapest_parts(costs: Number) -> Number:
    """How many parts each row gets, for the least cost in all. A row has the cost of 0, 1, ... and of all parts."""
    counts = np.arange(costs.shape[1])
    left_over = counts[:, None] - counts  # For the rows before, by the parts in all and those that this row takes.
    least, tables = costs[0], []
    for row in range(1, len(costs)):
        tables.append(where(left_over >= 0, least[np.maximum(left_over, 0)] + costs[row], np.inf))
        least = tables[-1].min(axis=1)
    left, parts = float(counts[-1]), list[Number]()
    for table in reversed(tables):
        options = take(table, left)
        parts.append(first_true(options == options.min()))
        left = left - parts[-1]
    return np.hstack([left, *reversed(parts)])
