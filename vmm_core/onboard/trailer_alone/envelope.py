"""How much force a trailer may put on its driven axles, knowing neither the road's friction nor its tractor.

It rests on the trailer's own tyres. A trailer that brakes stretches the combination, so its risk is to swing, and one
that pushes could fold it. So it never pushes the kingpin, and keeps its driven wheels' slip small: there a tyre has
nearly all of its side force, on any road.
"""

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.onboard.trailer_alone.sensing import Sensed
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, ramp

_STRAIGHT_SHARE, _BEND_SHARE = 0.25, 0.06  # Of an axle's load. The second is half the grip of ice.
_BEND_MPS2 = (0.3, 1.0)  # From the one to the other. On ice, the second is all that the tyres can hold.
# On a dry road those shares take about two thirds of these slips, so more shows that the grip is running out.
_STRAIGHT_SLIP, _BEND_SLIP = 0.025, 0.012
_CUT_S, _RETURN_S = 0.3, 10.0  # At twice that slip the share is gone within the first. It returns over the second.


class TrailerEnvelope:
    def __init__(self) -> None:
        self._memory = Memory(gripping=1)

    def most_share(self, sensed: Sensed) -> Number:
        """Of each driven axle's load, beyond its part of the braking that is asked for. Call once a tick."""
        bend, memory = ramp(sensed.lateral_mps2, *_BEND_MPS2), self._memory
        excess = finite_or(sensed.slip / (_STRAIGHT_SLIP + bend * (_BEND_SLIP - _STRAIGHT_SLIP)) - 1, 1.0)
        change = TICK_S * (1 / _RETURN_S - np.maximum(excess, 0.0) / _CUT_S)
        memory.gripping = clamp(memory.gripping + change, 0.0, 1.0)
        return finite_or(memory.gripping * (_STRAIGHT_SHARE + bend * (_BEND_SHARE - _STRAIGHT_SHARE)), 0.0)

    @property
    def gripping(self) -> Number:
        """From 1 to 0, once the driven wheels have slipped."""
        return self._memory.gripping
