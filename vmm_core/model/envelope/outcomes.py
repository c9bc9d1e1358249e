"""How a run of one of the papers' manoeuvres can end."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Outcomes = NDArray[np.uint8]


class Outcome(IntEnum):
    """Files hold these numbers."""

    SAFE = 0
    JACKKNIFE = 1
    TRAILER_SWING = 2
    SPIN_OUT = 3
    OFF_TRACK = 4
    ROLLOVER = 5
    UNDECIDED = 6  # The run ran out of steps or of finite numbers. It never counts as safe.


OUTCOME_NAMES = tuple(outcome.name.lower() for outcome in Outcome)


def named(outcomes: Outcomes) -> NDArray[np.object_]:
    return np.array(OUTCOME_NAMES, dtype=object)[outcomes]
