"""Brake a truck that rolls against its gear although the driver asks it to go."""

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, finite_or, where

_FROM_MPS = 0.2  # Any truck may settle back this fast while its motors take up the load.
_GOING_MPS = 0.05  # Forward, and above the noise of the speed.
_GAIN_PER_S, _GAIN_PER_S2 = 2.0, 2.0  # On the speed and on the distance. Damped well, even through an air brake.
_EASING_PER_S = 0.3  # At rest the brakes ease off, so the truck goes as soon as its tyres can take it.
_MOST_MPS2 = 2.0  # Holds on 20%, and is within the gate's bound on unasked braking.
_LEAST_MPS2 = 0.02  # A hold that has eased off to less than this is over.


class HillHold:
    def __init__(self) -> None:
        self._memory = Memory(held_mps2=0)

    def deceleration_mps2(self, speed_mps: Number, propelling: Flag) -> Number:
        """The speed is in the direction of the gear. Call once a tick."""
        last_mps2, back_mps = self._memory.held_mps2, finite_or(-speed_mps, 0.0)
        holds = propelling & (back_mps > where(last_mps2 > _LEAST_MPS2, -_GOING_MPS, _FROM_MPS))
        back_mps = np.maximum(back_mps, 0.0)
        held_mps2 = last_mps2 + TICK_S * (_GAIN_PER_S2 * back_mps - _EASING_PER_S * last_mps2)
        self._memory.held_mps2 = held_mps2 = holds * np.minimum(held_mps2, _MOST_MPS2)
        return holds * clamp(held_mps2 + _GAIN_PER_S * back_mps, 0.0, _MOST_MPS2)
