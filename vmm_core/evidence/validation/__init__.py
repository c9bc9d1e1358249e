"""The studies behind docs/validation.md.

Each public module has `run(seed: int, share: float) -> Findings`. `share` is the part of the full study to run, for
those that are long.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Findings:
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    figures: dict[str, Any]  # The same and more, for --json.
