"""The points of a road as a file gives them, and what has been noted about them."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import Array
from vmm_core.support.errors import InputError

MAX_POINTS = 200_000
MAX_LENGTH_M = 200_000
MAX_SPEED_KMH = 200.0


@dataclass
class Survey:
    """`columns` are named as those of a table, with NaN where a value is not known.

    `line` is each point's own. A file that may be all on one line gives each point's `number` too.
    """

    path: Path
    columns: dict[str, Array]
    is_route: bool  # It is meant for getting somewhere, so its flaws are repaired. A test track's are refused.
    has_rough_heights: bool = False  # From satellites or a terrain model.
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if len(self) > MAX_POINTS:
            raise InputError(f"{self.path} has more than the limit of {MAX_POINTS:,} points.")
        if len(self) < 2:
            raise InputError(f"{self.path}: a road needs at least two points.")

    def __len__(self) -> int:
        return len(self.columns["line"])

    @property
    def points_m(self) -> Array:
        return np.column_stack([self.columns["x_m"], self.columns["y_m"]])

    @property
    def steps_m(self) -> Array:
        return np.hypot(*np.diff(self.points_m, axis=0).T)

    @property
    def along_m(self) -> Array:
        return np.append(0, np.cumsum(self.steps_m))

    def nearest(self, distance_m: float) -> int:
        return int(np.abs(self.along_m - distance_m).argmin())

    def error(self, point: int, problem: str) -> InputError:
        return InputError(f"{self.path}, {self._place(point)}: {problem}.")

    def note(self, point: int, repair: str, places: int = 1) -> None:
        """Of a repair that was first made at this point."""
        further = f" and {places - 1:,} more" if places > 1 else ""
        self.notes.append(f"{self.path.name}, {self._place(point)}{further}: {repair}.")

    def leave_out(self, unwanted: NDArray[np.bool_], which: str) -> None:
        if unwanted.any():
            self.note(int(unwanted.argmax()), f"points {which} are left out", int(unwanted.sum()))
            self.columns = {key: values[~unwanted] for key, values in self.columns.items()}

    def _place(self, point: int) -> str:
        number = f", point {self.columns['number'][point]:.0f}" if "number" in self.columns else ""
        return f"line {self.columns['line'][point]:.0f}{number}"
