"""What a scenario says for each stretch of time, as a table that a traced function can read."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from vmm_core.support.tracing.vocabulary import Number, interval, take

_ROUNDING_S = 1e-9  # A tick's time may fall this short of the time that a file gives.


class Schedule:
    def __init__(self, changes_s: Iterable[float | None], in_force: Callable[[float], Any]) -> None:
        """`in_force` gives the numbers that hold from a time on. They change only at `changes_s`."""
        self._from_s = np.array(sorted({-1.0, *(at_s for at_s in changes_s if at_s is not None)}))
        self._rows = np.array([in_force(from_s) for from_s in self._from_s.tolist()], dtype=float)

    def at(self, now_s: Number) -> Number:
        return take(self._rows, interval(self._from_s, now_s + _ROUNDING_S))
