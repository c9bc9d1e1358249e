"""How signals become rows of numbers, many ticks at once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.onboard.bus import Bus


@dataclass(frozen=True)
class Column:
    """One quantity. It has several names if it is an array, as over units or wheels.

    Each source is a field as `topic.field`. `derive` takes their values as numbers, with ticks along the first axis,
    and gives the column's. One source that is the column already needs none.
    """

    names: Sequence[str]
    sources: Sequence[str]
    derive: Callable[..., Any] = lambda values: values

    @cached_property
    def topics(self) -> frozenset[str]:
        return frozenset(source.partition(".")[0] for source in self.sources)


class Columns:
    """Columns side by side. One is NaN at a tick that lacks any of its topics."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._columns = list(columns)
        self.names = [name for column in self._columns for name in column.names]

    def rows(self, bus: Bus, vectors: Array) -> Array:
        """Ticks by names, from what the bus's vector held at each tick."""
        rows, end = np.full((len(vectors), len(self.names)), np.nan), 0
        for column in self._columns:
            start, end = end, end + len(column.names)
            if column.topics <= bus.codes.keys():
                values = column.derive(*(vectors[:, bus.place(source)] for source in column.sources))
                rows[:, start:end] = values.reshape(len(vectors), end - start)
        return rows


def weighted_sums(values: Array, weights: Array) -> Array:
    """`values @ weights.T`, with the same bits for one tick as for many."""
    return np.multiply(values[:, None], weights, order="C").sum(axis=-1)
