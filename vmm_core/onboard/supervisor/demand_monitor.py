"""Tell a block that has gone wrong from one that is only catching up with the driver.

The gate corrects both alike. This decides whether it is also a fault.
"""

from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.gate import Gate, Situation
from vmm_core.support.tracing.memory import History, Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, repeat, where

BREACHES = (
    "steering beyond the grant",
    "more propulsion than asked for",
    "less braking than asked for",
    "too much unasked braking",
    "too much yaw moment",
)

# Within these margins a command is corrected without a word.
_FORCE_SHARE, _FORCE_MPS2 = 0.05, 0.03
_STEER_RAD = 0.005
_OVER_BOUND = 2.0  # Stability control may press against its bounds. Only a multiple of them is a fault.

_CONFIRMING_TICKS = 5  # Half of the 100 ms within which a fault must be found.
_IN_TRANSIT_TICKS = 2  # A request may answer a demand that is this much older than its own state.
_REMEMBERED_TICKS = 110  # Longer than any signal may be late.


class DemandRange(NamedTuple):
    least_force_n: Number
    most_force_n: Number
    least_steer_rad: Number
    most_steer_rad: Number


class RecentDemands:
    def __init__(self, length: int) -> None:
        self._length, self._history = length, History(length, [np.nan, np.nan])

    def add(self, demand: MotionRequest) -> None:
        self._history.add(np.hstack([demand.force_n, demand.steer_rad]))

    def range(self, count: Number) -> DemandRange:
        """Of the newest so many."""

        def widened(so_far: tuple[Number, Number, Number]) -> tuple[Number, Number, Number]:
            age, least, most = so_far
            demand = self._history.ago(age)
            return age + 1, np.fmin(least, demand), np.fmax(most, demand)

        unknown = np.full(2, np.nan)
        _, least, most = repeat(np.minimum(count, self._length), widened, (0.0, unknown, unknown))
        return DemandRange(least[0], most[0], least[1], most[1])


def excesses(gate: Gate, command: Number, demands: DemandRange, situation: Situation) -> Number:
    """For each of the BREACHES, by how much the command goes beyond every demand in the range; positive if it does."""
    vehicle = situation.vehicle
    steer_rad, margin_n = command[vehicle.actuators.steering], _FORCE_MPS2 * vehicle.mass_kg
    off_course_rad = np.maximum(steer_rad - demands.most_steer_rad, demands.least_steer_rad - steer_rad)
    most_propulsion_n = (1 + _FORCE_SHARE) * np.maximum(demands.most_force_n, 0.0)
    least_braking_n, most_braking_n = np.maximum(-demands.most_force_n, 0.0), np.maximum(-demands.least_force_n, 0.0)
    missing_n = gate.missing_braking_n(command, least_braking_n, situation)
    missing_n = missing_n - where(missing_n > margin_n, gate.still_held_n(command, situation), 0.0)
    return np.hstack(
        [
            off_course_rad - vehicle.steering_grant_rad - _STEER_RAD,
            gate.propulsion_n(command, situation) - most_propulsion_n - margin_n,
            missing_n - _FORCE_SHARE * least_braking_n - margin_n,
            gate.retarding_n(command, situation) - _OVER_BOUND * gate.most_retarding_n(most_braking_n, situation),
            gate.yaw_moment_share(command, most_braking_n, situation) - _OVER_BOUND,
        ]
    )


class DemandMonitor:
    """Watches the allocators' requests, before the gate."""

    def __init__(self, vehicle: Vehicle, gate: Gate) -> None:
        self._gate, self.demands = gate, RecentDemands(_REMEMBERED_TICKS)
        rows = [row for row in vehicle.actuators.rows if row.force_n_per_nm and row.most]
        # An allocator that is held back by a rate limit gains at least the slowest actuator's reach at each tick.
        reach_n = TICK_S * min((row.max_rate_per_s * abs(row.force_n_per_nm) for row in rows), default=np.inf)
        self._least_progress = np.array([np.inf, reach_n / 2, reach_n / 2, reach_n / 2, np.inf])
        self._memory = Memory(excesses=np.zeros(len(BREACHES)), stuck_ticks=np.zeros(len(BREACHES)))

    def breaches(self, requested: Number, age_ticks: Number, situation: Situation) -> Flag:
        """Which of the BREACHES are faults by now."""
        memory, demands = self._memory, self.demands.range(1 + np.maximum(age_ticks, 0.0) + _IN_TRANSIT_TICKS)
        excess = excesses(self._gate, requested, demands, situation)
        stuck = memory.excesses - excess < self._least_progress
        memory.excesses, memory.stuck_ticks = excess, where(excess > 0, memory.stuck_ticks + stuck, 0.0)
        return memory.stuck_ticks >= _CONFIRMING_TICKS
