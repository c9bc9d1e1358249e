"""How signals become rows of numbers: tick by tick in a run, and many ticks at once in a replay."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from numpy import ndarray

from vmm_core.model.signals import Array

Newest = Mapping[str, Any]
"""The newest signal on each topic, at one tick."""
Getter = Callable[[Any], Any]


@dataclass(frozen=True)
class Column:
    """One quantity. It has several names if it is an array, as over units or wheels.

    Each source is a field as `topic.field`, or a topic for its whole signal. `derive` takes their values and gives the
    column's; one source that is the column already needs none. If `vectorised`, it also takes arrays of those values,
    with ticks along the first axis.
    """

    names: Sequence[str]
    sources: Sequence[str]
    derive: Callable[..., Any] | None = None
    vectorised: bool = False

    @cached_property
    def topics(self) -> frozenset[str]:
        return frozenset(source.partition(".")[0] for source in self.sources)


class Columns:
    """Columns side by side. One is NaN at a tick that lacks any of its topics."""

    def __init__(self, columns: Iterable[Column]) -> None:
        self._columns = list(columns)
        self._readers = [_reader(column) for column in self._columns]
        self.names = [name for column in self._columns for name in column.names]

    def row(self, newest: Newest) -> list[float]:
        row: list[float] = []
        for topic, get, derive in self._readers:
            try:
                values = get(newest[topic] if topic else newest)
            except KeyError:  # A topic has yet to be heard.
                return list(self.rows([newest])[0])
            if derive:
                values = derive(values)
            if type(values) is ndarray:
                row += values.tolist()
            else:
                row.append(values)
        return row

    def rows(self, ticks: Sequence[Newest]) -> Array:
        """Ticks by names."""
        signals = cache(lambda topic: [newest[topic] for newest in ticks if topic in newest])

        def values(source: str) -> list[Any]:
            topic, get = _split(source)
            return list(map(get, signals(topic)))

        stacked = cache(lambda source: np.array(values(source)))
        rows, end = np.full((len(ticks), len(self.names)), math.nan), 0
        for column in self._columns:
            start, end = end, end + len(column.names)
            if any(len(signals(topic)) < len(ticks) for topic in column.topics):
                if there := [index for index, newest in enumerate(ticks) if newest.keys() >= column.topics]:
                    rows[there, start:end] = Columns([column]).rows([ticks[index] for index in there])
                continue
            if column.derive is None:
                found = stacked(*column.sources)
            elif column.vectorised:
                found = column.derive(*map(stacked, column.sources))
            else:
                found = np.array(list(map(column.derive, *map(values, column.sources))))
            rows[:, start:end] = found.reshape(len(ticks), end - start)
        return rows


def _split(source: str) -> tuple[str, Getter]:
    """Its topic, and how to get its value from that topic's signal."""
    topic, _, field = source.partition(".")
    return topic, attrgetter(field) if field else lambda signal: signal


def _reader(column: Column) -> tuple[str | None, Getter, Getter | None]:
    """A topic, what to get from its signal, and what to derive from that. With no topic, `get` takes the whole tick."""
    sources, derive = [_split(source) for source in column.sources], column.derive
    if len(sources) == 1 or derive is None:
        return *sources[0], derive
    return None, lambda newest: derive(*[get(newest[topic]) for topic, get in sources]), None
