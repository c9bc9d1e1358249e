"""The studies behind docs/validation.md and docs/papers.md.

Each public module has `run(seed: int, share: float) -> Findings`. `share` is the part of the full study to run, for
those that are long.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Aim(NamedTuple):
    """A figure, and the range that it must lie in. The figure is None if this part of the study cannot tell it."""

    what: str
    figure: float | None
    least: float = -math.inf
    most: float = math.inf

    @property
    def met(self) -> bool | None:
        return None if self.figure is None else bool(self.least <= self.figure <= self.most)

    @property
    def wanted(self) -> str:
        if self.least == self.most:
            return f"{self.least:g}"
        if math.isinf(self.most):
            return f"at least {self.least:g}"
        return f"at most {self.most:g}" if math.isinf(self.least) else f"{self.least:g} to {self.most:g}"


@dataclass(frozen=True)
class Findings:
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    figures: dict[str, Any]  # The same and more, for --json.
    aims: Sequence[Aim]


def percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def off_by_percent(ours: float, theirs: float) -> float:
    return 100 * abs(ours / theirs - 1)


def if_whole(share: float, aims: Sequence[Aim]) -> list[Aim]:
    """These aims are for whole drives, so a study that cuts its drives short cannot tell their figures."""
    return [aim if share == 1 else aim._replace(figure=None) for aim in aims]
