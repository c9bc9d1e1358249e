"""What a report needs of any number of rows, in a bounded amount of memory."""

from collections.abc import Sequence

import numpy as np

from vmm_core.model.signals import Array

MAX_STRETCHES = 6000


class Overview:
    """The first row, and the lowest and highest values, of stretches of rows. The stretches grow with the log."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names, self.rows = list(names), 0
        self._stride, self._kept = 1, np.full((3, MAX_STRETCHES, len(names)), np.nan)

    def add(self, rows: Array) -> None:
        while self.rows + len(rows) > self._stride * MAX_STRETCHES:
            even, odd, half = self._kept[:, 0::2], self._kept[:, 1::2], MAX_STRETCHES // 2
            self._kept[:, :half] = even[0], np.fmin(even[1], odd[1]), np.fmax(even[2], odd[2])
            self._kept[:, half:], self._stride = np.nan, 2 * self._stride
        stretch, place = np.divmod(self.rows + np.arange(len(rows)), self._stride)
        starts = np.flatnonzero(np.diff(stretch, prepend=-1))
        first, lowest, highest = self._kept
        at = stretch[starts]
        first[stretch[place == 0]] = rows[place == 0]
        lowest[at] = np.fmin(lowest[at], np.fmin.reduceat(rows, starts))
        highest[at] = np.fmax(highest[at], np.fmax.reduceat(rows, starts))
        self.rows += len(rows)

    def sampled(self, name: str) -> Array:
        return self._column(0, name)

    def lowest(self, name: str) -> Array:
        return self._column(1, name)

    def highest(self, name: str) -> Array:
        return self._column(2, name)

    def line(self, name: str) -> tuple[Array, Array]:
        """Times and values that reach every extreme."""
        if self._stride == 1:
            return self.sampled("time_s"), self.sampled(name)
        times_s, values = (np.column_stack([self.lowest(each), self.highest(each)]) for each in ("time_s", name))
        falling = self.sampled(name) > values.mean(axis=1)
        return times_s.ravel(), np.where(falling[:, None], values[:, ::-1], values).ravel()

    def _column(self, kind: int, name: str) -> Array:
        return self._kept[kind, : -(-self.rows // self._stride), self.names.index(name)]
