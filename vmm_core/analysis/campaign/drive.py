"""A drive as a few named values, which can be drawn, nudged by the search, and made plainer."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

Values = dict[str, Any]

_DIGITS = 3
_NUDGE_SHARE = 0.15  # Of a value's range, as a standard deviation.
_NUDGED_AT_ONCE = 3  # On average.


class Span(NamedTuple):
    """`plain` is the value at which it plays no part, if there is one."""

    least: float
    most: float
    plain: float | None = None

    def drawn(self, random: np.random.Generator) -> float:
        return rounded(random.uniform(self.least, self.most))

    def nudged(self, value: float, random: np.random.Generator) -> float:
        step = random.normal() * _NUDGE_SHARE * (self.most - self.least)
        return rounded(min(max(value + step, self.least), self.most))


class OneOf(NamedTuple):
    """The first is the plainest. One that is listed twice is drawn twice as often."""

    options: tuple[Any, ...]

    @property
    def plain(self) -> Any:
        return self.options[0]

    def drawn(self, random: np.random.Generator) -> Any:
        return self.options[random.integers(len(self.options))]

    def nudged(self, value: Any, random: np.random.Generator) -> Any:
        return self.drawn(random)


Ranges = Mapping[str, Span | OneOf]


class Drive(NamedTuple):
    """`values` has those of its manoeuvre and of each of its conditions, as JSON can hold them."""

    family: str
    manoeuvre: str
    values: Values

    def with_values(self, **values: Any) -> "Drive":
        return self._replace(values=self.values | values)

    def nudged(self, ranges: Ranges, random: np.random.Generator) -> "Drive":
        names = random.permutation(list(self.values))[: 1 + random.poisson(_NUDGED_AT_ONCE - 1)].tolist()
        return self.with_values(**{name: ranges[name].nudged(self.values[name], random) for name in names})

    def plainer_values(self, ranges: Ranges) -> Iterator[tuple[str, Any]]:
        return (
            (name, plain) for name, value in self.values.items() if (plain := ranges[name].plain) not in (None, value)
        )


def rounded(value: float) -> float:
    """So that a file is easy to read, and holds exactly what was driven."""
    return float(f"{value:.{_DIGITS}g}")
