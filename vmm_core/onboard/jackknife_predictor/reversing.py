"""See a trailer fold in reverse. No tyre slides then, so the angles and their rates tell all."""

import math

import numpy as np

from vmm_core.model.signals import VehicleState
from vmm_core.support.tracing.vocabulary import Number, finite_or, where

_FOLDED_RAD = math.radians(60)  # Where Xie and Pei (2024) count a jackknife.
_LEAST_RATE_RADPS = 0.02  # Beyond the bias of two gyros. An angle that grows more slowly is being held.


def time_to_fold_s(state: VehicleState) -> Number:
    """If each articulation goes on growing as now; infinite if none grows."""
    angles_rad = np.hstack([0.0, state.articulation_rad])
    rates_radps = np.hstack([0.0, state.yaw_rate_radps[:-1] - state.yaw_rate_radps[1:]]) * np.sign(angles_rad)
    left_s = np.maximum(_FOLDED_RAD - abs(angles_rad), 0.0) / rates_radps
    return finite_or(where(rates_radps > _LEAST_RATE_RADPS, left_s, np.inf), np.inf).min()
