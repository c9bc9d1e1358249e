"""Tell when the filter is lost: when no motion of the truck explains what its sensors say."""

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, where

# Of the yaw rate and the lateral acceleration. A racing car at its limit, with its accelerometer 20% off, leaves about
# half of these, and a jackknife less.
_MOST_RESIDUALS = np.array([0.03, 1.5])
_AVERAGING_S = 0.3  # Longer than a bump, and shorter than a bend.
_MOST_OF_ONE_SAMPLE = 2.0  # Times the limit, so that no spike is enough: it takes 0.2 s.
_SETTLING_S = 1.0  # A filter that has started again needs this long to find the side slip.


class Consistency:
    def __init__(self) -> None:
        self._memory = Memory(residuals=np.zeros(len(_MOST_RESIDUALS)), doubted_s=0)

    @property
    def lost(self) -> Flag:
        """From a failure until the filter has settled again."""
        return self._memory.doubted_s > 0

    def fails(self, turning_residuals: Number, impossible: Flag) -> Flag:
        """Call once a tick. Noise averages out of the residuals, and a contradiction does not."""
        memory = self._memory
        shares = clamp(turning_residuals / _MOST_RESIDUALS, -_MOST_OF_ONE_SAMPLE, _MOST_OF_ONE_SAMPLE)
        averages = memory.residuals + (shares - memory.residuals) * TICK_S / _AVERAGING_S
        failed = impossible | ~(abs(averages) < 1).all()
        memory.residuals = where(failed, 0.0, averages)
        memory.doubted_s = where(failed, _SETTLING_S, np.maximum(memory.doubted_s - TICK_S, 0.0))
        return failed
