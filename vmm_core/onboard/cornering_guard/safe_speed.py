"""The speed from which the combination can slow gently for every bend that it is told of."""

import numpy as np

from vmm_core.model.signals import TICK_S, RoadAhead
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, finite_or, where

_STALE_S = 5.0  # A source that has been silent for so long may be telling of another road.
_REACTING_S = 1.5  # From the advice until the brakes act.


class SafeSpeed:
    def __init__(self, length_m: float, deceleration_mps2: float) -> None:
        self._length_m, self._deceleration_mps2 = length_m, deceleration_mps2
        self._memory = Memory(tick=np.nan, driven_m=0, age_s=0)

    def speed_mps(self, road: RoadAhead, speed_mps: Number, lateral_mps2: Number) -> Number:
        """At which no bend takes more than this lateral acceleration; inf if none is known. Call once a tick."""
        memory, forward_mps = self._memory, finite_or(np.maximum(speed_mps, 0.0), 0.0)
        since = memory.driven_m + TICK_S * forward_mps, memory.age_s + TICK_S
        memory.driven_m, memory.age_s = where(road.tick == memory.tick, since, (0.0, 0.0))
        memory.tick = road.tick

        ahead_m = road.ahead_m - memory.driven_m
        room_m = np.maximum(ahead_m - _REACTING_S * forward_mps, 0.0)
        squared = finite_or(lateral_mps2 / abs(road.curvature_per_m) + 2 * self._deceleration_mps2 * room_m, np.inf)
        counts = (ahead_m > -self._length_m) & (memory.age_s < _STALE_S)  # Until the last trailer has passed.
        return np.sqrt(where(counts, squared, np.inf).min())
