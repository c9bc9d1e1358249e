"""What a traced function remembers from one call to the next."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from vmm_core.support.tracing.program import TRACING, Call, View
from vmm_core.support.tracing.traced import Traced, contiguous, copy_into, elementwise, origin, program
from vmm_core.support.tracing.vocabulary import Number, rows_of, take

_CHANGED: ContextVar[set["Variable"]] = ContextVar("changed")


@contextmanager
def noting_changes(changed: set["Variable"]) -> Iterator[None]:
    """So that a function which is never traced can be reset too."""
    outer = _CHANGED.set(changed)
    try:
        yield
    finally:
        _CHANGED.reset(outer)


class Variable:
    """`array` always holds its value, also once a kernel works on it. A flag stays a flag."""

    def __init__(self, start: Any) -> None:
        self.is_flag, self.start = np.asarray(start).dtype == bool, np.array(start, dtype=float)
        self.array = self.start.copy()

    def get(self) -> Any:
        if TRACING.get() is None:
            return self.array != 0 if self.is_flag else self.array.copy()[()]
        return elementwise("{0}", [Traced(self.view)], self.is_flag)

    def set(self, value: Any, part: Any = ...) -> None:
        if TRACING.get() is None:
            self.array[part] = value
            _CHANGED.get(set()).add(self)
        else:
            copy_into(Traced(self.view)[part].view, value)

    @property
    def view(self) -> View:
        return program().remembered(self, self.array.shape)


class Memory:
    """Named values, with their starts: after `memory = Memory(count=0)`, write `memory.count += 1`."""

    variables: dict[str, Variable]

    def __init__(self, **starts: Any) -> None:
        vars(self)["variables"] = {name: Variable(start) for name, start in starts.items()}

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("variables", ()):
            raise AttributeError(name)
        return self.variables[name].get()

    def __setattr__(self, name: str, value: Any) -> None:
        self.variables[name].set(value)


class History:
    """The last `length` rows. Those from before the first are `start`."""

    def __init__(self, length: int, start: Any) -> None:
        self._length, self._rows = length, Variable(np.tile(start, (length, 1)))
        self._newest = Variable(0)

    def add(self, row: Number) -> None:
        self._newest.set(place := (self._newest.get() + 1) % self._length)
        if TRACING.get() is None:
            self._rows.array[int(place)] = row
            _CHANGED.get(set()).add(self._rows)
            return
        width = np.size(row)
        template = (
            f"for (int i = 0; i < {width}; i++) {{0}}[{width} * row_of(*{{1}}, {self._length}) + i] = ({{2}})[i];"
        )
        program().add(Call(template, (self._rows.view,), (contiguous(place), contiguous(row)), origin()))

    def fill(self, row: Number) -> None:
        """As if it had always been so."""
        self._rows.set(row)

    def ago(self, steps: Number) -> Number:
        """The newest row is 0 steps ago."""
        place = (self._newest.get() - steps) % self._length
        if TRACING.get() is None:
            return take(self._rows.array, place)
        return rows_of(self._rows.view, self._rows.array.shape, place)

    def each_ago(self, steps: Number) -> Number:
        """One row, of which each value is from its own number of steps ago."""
        width, rows = len(steps), self._rows
        places = (self._newest.get() - steps) % self._length * width + np.arange(float(width))
        if TRACING.get() is None:
            return take(rows.array.ravel(), places)
        return rows_of(rows.view, (rows.array.size,), places)

    @property
    def rows(self) -> Number:
        """In no order; see `ages`."""
        return self._rows.get()

    @property
    def ages(self) -> Number:
        """How many steps ago each of `rows` was added."""
        return (self._newest.get() - np.arange(float(self._length))) % self._length
