"""The newest signal on each topic. Compiled blocks share them as numbers, and Python sees them as signals."""

from collections.abc import Iterator, Mapping, MutableMapping
from itertools import count, pairwise, repeat
from typing import Any

import numpy as np

from vmm_core.model.coded_signals import SignalCode
from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.signals import Array, RoadAhead, RoadFriction


class Bus(MutableMapping[str, Any]):
    """A topic that has a code is a part of `vector`, and becomes a signal only when Python asks for it."""

    def __init__(self, codes: Mapping[str, SignalCode]) -> None:
        self.codes, self.layout = dict(codes), Layout(**{topic: code.size for topic, code in codes.items()})
        self.vector = np.full(self.layout.size, np.nan)
        self.parts = vars(self.layout.view(self.vector))
        self._signals: dict[str, Any] = {}
        self._numbers: dict[str, bytes] = {}  # What each coded topic held when its signal was put or last made.
        self._messages = count()

    def __getitem__(self, topic: str) -> Any:
        if topic in self.parts and (numbers := self.parts[topic].tobytes()) != self._numbers.get(topic):
            self._signals[topic], self._numbers[topic] = self.codes[topic].decode(self.parts[topic]), numbers
        if (signal := self._signals.get(topic)) is None:
            raise KeyError(topic)
        return signal

    def __setitem__(self, topic: str, signal: Any) -> None:
        part = self.parts.get(topic)
        if part is not None and not (signal is self._signals.get(topic) and part.tobytes() == self._numbers.get(topic)):
            if signal is None:
                part.fill(np.nan)
            else:
                self.codes[topic].encode(signal, part)
            # An outside source may not know the tick, and each message counts.
            if isinstance(signal, RoadFriction | RoadAhead):
                part[0] = next(self._messages)
            self._numbers[topic] = part.tobytes()
        self._signals[topic] = signal

    def __delitem__(self, topic: str) -> None:
        self[topic] = None

    def __iter__(self) -> Iterator[str]:
        return (topic for topic in {**self.parts, **self._signals} if topic in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def holds(self, topic: str, signal: Any) -> bool:
        """Whether a coded topic's numbers are those of this signal, to the bit."""
        numbers = np.empty_like(self.parts[topic])
        self.codes[topic].encode(signal, numbers)
        return numbers.tobytes() == self.parts[topic].tobytes()

    def place(self, source: str) -> Any:
        """Where in `vector` a field lies that is named as `topic.field`. Of a text it is the first number."""
        topic, _, field = source.partition(".")
        code, start = self.codes[topic], self.layout[topic].start
        if isinstance(within := code.layout[field], slice) and field not in code.free_text:
            return slice(start + within.start, start + within.stop)
        return start + getattr(within, "start", within)

    def signals(self, topic: str, vectors: Array, field: str = "tick") -> Iterator[Any]:
        """The topic's signal in each of these earlier `vector`s. It is made anew only where this field has changed."""
        if topic not in self.codes:
            yield from repeat(None, len(vectors))
            return
        code, parts = self.codes[topic], vectors[:, self.layout[topic]]
        watched = parts[:, code.layout[field]].reshape(len(parts), -1)
        changes = [0, *(np.flatnonzero((watched[1:] != watched[:-1]).any(axis=1)) + 1).tolist(), len(parts)]
        for start, end in pairwise(changes):
            yield from repeat(code.decode(parts[start]), end - start)

    def clear(self) -> None:
        self.vector.fill(np.nan)
        self._signals.clear()
        self._numbers.clear()
