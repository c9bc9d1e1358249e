"""Tell a block that has gone wrong from one that is only catching up with the driver.

The gate corrects both alike. This decides whether it is also a fault.
"""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice

import numpy as np

from vmm_core.model.signals import TICK_S, ActuatorCommand, Array, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.gate import Gate, Situation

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

_CONFIRMING_TICKS = 5
_IN_TRANSIT_TICKS = 2  # A request may answer a demand that is this much older than its own state.
_REMEMBERED_TICKS = 110  # Longer than any signal may be late.
_LAST_CHECK_TICKS = 8  # The supervisor follows a demand until it is this old.
_REFUSING_TICKS = 100


def excesses(gate: Gate, command: Array, demands: Sequence[MotionRequest], situation: Situation) -> list[float]:
    """For each of the BREACHES, by how much the command goes beyond all of these demands; positive if it does."""
    forces_n, angles_rad = [each.force_n for each in demands], [each.steer_rad for each in demands]
    vehicle, steer_rad = situation.vehicle, command.item(situation.vehicle.actuators.steering)
    margin_n = _FORCE_MPS2 * vehicle.mass_kg
    least_braking_n, most_braking_n = max(-max(forces_n), 0.0), max(-min(forces_n), 0.0)
    most_retarding_n = gate.most_retarding_n(most_braking_n, situation)
    missing_n = gate.missing_braking_n(command, least_braking_n, situation)
    missing_n -= gate.still_held_n(command, situation) if missing_n > margin_n else 0.0
    return [
        max(steer_rad - max(angles_rad), min(angles_rad) - steer_rad) - vehicle.steering_grant_rad - _STEER_RAD,
        gate.propulsion_n(command, situation) - (1 + _FORCE_SHARE) * max(*forces_n, 0.0) - margin_n,
        missing_n - _FORCE_SHARE * least_braking_n - margin_n,
        gate.retarding_n(command, situation) - _OVER_BOUND * most_retarding_n,
        gate.yaw_moment_share(command, most_braking_n, situation) - _OVER_BOUND,
    ]


class DemandMonitor:
    """Watches the allocators' requests, before the gate."""

    def __init__(self, vehicle: Vehicle, gate: Gate) -> None:
        self._gate, self._demands = gate, deque[MotionRequest](maxlen=_REMEMBERED_TICKS)
        rows = [row for row in vehicle.actuators.rows if row.force_n_per_nm and row.most]
        # An allocator that is held back by a rate limit gains at least the slowest actuator's reach at each tick.
        reach_n = TICK_S * min((row.max_rate_per_s * abs(row.force_n_per_nm) for row in rows), default=np.inf)
        self._least_progress = [np.inf, reach_n / 2, reach_n / 2, reach_n / 2, np.inf]
        self._excesses, self._ticks = [0.0] * len(BREACHES), [0] * len(BREACHES)

    def hear(self, demand: MotionRequest) -> None:
        self._demands.appendleft(demand)

    def faults(self, requested: Array, age_ticks: int, situation: Situation) -> list[str]:
        demands = list(islice(self._demands, 1 + max(age_ticks, 0) + _IN_TRANSIT_TICKS))
        before, self._excesses = self._excesses, excesses(self._gate, requested, demands, situation)
        for index, excess in enumerate(self._excesses):
            stuck = before[index] - excess < self._least_progress[index]
            self._ticks[index] = self._ticks[index] + stuck if excess > 0 else 0
        found = zip(BREACHES, self._ticks, strict=True)
        return [f"actuator_request: {breach}" for breach, ticks in found if ticks >= _CONFIRMING_TICKS]


class LastCheck:
    """Watches the supervisor itself, from where its commands meet the truck and the pedals are read at first hand."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._gate = vehicle, Gate(vehicle)
        self._demands = deque[MotionRequest](maxlen=_LAST_CHECK_TICKS)
        self._speed_mps, self._breach, self._until_tick = 0.0, "", 0

    def hear(self, demand: MotionRequest, speed_mps: float) -> None:
        if self._demands and self._demands[-1].tick == demand.tick:
            self._demands.pop()
        if math.isfinite(demand.force_n):
            self._demands.append(demand)
        self._speed_mps = speed_mps if math.isfinite(speed_mps) else 0.0

    def breach(self, command: ActuatorCommand) -> str:
        """What is unsafe about this command, or was within the last second. Empty if it may pass.

        A command that has overtaken the demand of its own tick cannot be judged.
        """
        if not self._demands:
            return ""
        vector, demand = self._vehicle.actuators.vector(command), self._demands[-1]
        if command.engaged and demand.tick >= command.tick:
            found = excesses(self._gate, vector, self._demands, Situation(self._vehicle, demand.gear, self._speed_mps))
            # The other two need the mass and the lost brakes, which only the supervisor knows.
            for breach, excess in zip(BREACHES[:3], found, strict=False):
                if excess > 0:
                    self._breach, self._until_tick = breach, demand.tick + _REFUSING_TICKS
        self._gate.note(vector)
        return self.lasting_breach(demand.tick)

    def lasting_breach(self, tick: int) -> str:
        return self._breach if tick < self._until_tick else ""
