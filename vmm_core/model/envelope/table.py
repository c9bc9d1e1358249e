"""An envelope in memory, and looking it up."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.envelope.grid import Conditions, Table
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2


class HalfPlanes(NamedTuple):
    """Forces are safe if normals @ forces_n <= offsets_n. Rows have unit length.

    The first rows hold each force that has axles to their grip in driving, in the order of the forces.
    """

    normals: Array
    offsets_n: Array
    lateral_share: float

    def contain(self, forces_n: Array) -> bool:
        return bool(np.all(self.normals @ forces_n <= self.offsets_n))


@dataclass(frozen=True, eq=False)
class Envelope:
    """A polytope of safe forces at each node of a grid. docs/envelope.md gives the meaning of every array."""

    axes: Conditions
    planes: Table  # The five axes, faces, then a normal over the forces that have axles and last an offset.
    lateral_limit: Table  # The first four axes: the most lateral acceleration, as a share of the reference.
    load_n: Array  # Load nodes by forces: the static load on each force's axles. Times friction, it is their grip.
    wheel_lift_mps2: Array  # Per load node.
    tightest_radius_m: float
    about: dict[str, Any] = field(default_factory=dict)  # What it was built for, and how.

    @property
    def box_faces(self) -> int:
        """So many faces come first and hold each force to its grip."""
        return 2 * (self.planes.shape[-1] - 1)

    def half_planes(
        self, friction: float, speed_mps: float, lateral_mps2: float, load_share: float, grade: float = 0.0
    ) -> HalfPlanes | None:
        """None outside the table, and where the turn is not safe even without force."""
        if not (around := self._around(friction, speed_mps, load_share, grade)):
            return None
        corners, weights, most_mps2, per_n = around
        if not abs(lateral_mps2) < most_mps2:
            return None
        shares, share = self._axes[4], abs(lateral_mps2) / most_mps2
        index, part = _cell(shares, max(share, shares[0]))
        pair = weights.dot(self._lateral_pairs[corners, index]).reshape(2, -1)
        planes = np.array((1 - part, part)).dot(pair).reshape(-1, len(per_n))
        normals, offsets = planes.dot(per_n), planes[:, -1]
        if min(offsets.tolist()) < 0:
            return None
        length = np.sqrt((normals * normals).dot(self._ones))
        return HalfPlanes(normals / length[:, None], offsets * (friction / length), share)

    def why_outside(
        self, friction: float, speed_mps: float, lateral_mps2: float, load_share: float, grade: float = 0.0
    ) -> str:
        """Why `half_planes` gives None here."""
        asked = (("friction", friction, 1), ("speed in km/h", speed_mps, 3.6), ("load share", load_share, 1))
        for axis, (name, value, scale) in zip(self._axes, (*asked, ("grade", grade, 1)), strict=False):
            if not axis[0] <= value <= axis[-1]:
                span = f"{axis[0] * scale:.3g} to {axis[-1] * scale:.3g}"
                return f"The {name}, {value * scale:.4g}, is outside the table, which covers {span}."
        around = self._around(friction, speed_mps, load_share, grade)
        turn = f"A turn at {abs(lateral_mps2):.3g} m/s² is outside the table"
        if around and abs(lateral_mps2) >= around[2]:
            return f"{turn}, which ends at {around[2]:.3g} m/s² here: about the most that the vehicle can hold."
        return f"{turn}: here it is too near the vehicle's limit for any force to be safe."

    def _around(
        self, friction: float, speed_mps: float, load_share: float, grade: float
    ) -> tuple[NDArray[np.intp], Table, float, Array] | None:
        """16 nodes, their weights, the most lateral acceleration, and a map from a face to its normal over newtons."""
        first, cells = 0, []
        for axis, value in zip(self._axes, (friction, speed_mps, load_share, grade), strict=False):
            if not axis[0] <= value <= axis[-1]:  # NaN too.
                return None
            cells.append(_cell(axis, value))
            first = first * len(axis) + cells[-1][0]
        (_, a), (_, b), (load, c), (_, d) = cells
        inner = (1 - c) * (1 - d), (1 - c) * d, c * (1 - d), c * d
        outer = (1 - a) * (1 - b), (1 - a) * b, a * (1 - b), a * b
        corners, weights = first + self._corner_steps, np.array([x * y for x in outer for y in inner], np.float32)
        start, change = self._load_lines[load]
        at_load = start + c * change
        reference = min(friction * GRAVITY_MPS2, at_load.item(-1), speed_mps**2 / self.tightest_radius_m)
        limit = float(weights.dot(self.lateral_limit.take(corners)))
        return corners, weights, reference * limit, self._acting / at_load[:-1]

    @cached_property
    def _axes(self) -> list[list[float]]:
        return [axis.tolist() for axis in self.axes]

    @cached_property
    def _acting(self) -> Array:
        """A row for each force that has axles, and an empty one for a face's offset."""
        forces = self.load_n.shape[1]
        return np.eye(forces + 1, forces)[np.append(self.load_n[0] > 0, True)]

    @cached_property
    def _ones(self) -> Array:
        return np.ones(self.load_n.shape[1])

    @cached_property
    def _load_lines(self) -> list[tuple[Array, Array]]:
        values = np.column_stack([np.maximum(self.load_n, 1), self.wheel_lift_mps2])
        return list(zip(values, np.diff(values, axis=0), strict=False))

    @cached_property
    def _lateral_pairs(self) -> Table:
        """A view: by node of the first four axes and cell of the fifth, the planes at both ends of that cell."""
        size = math.prod(self.planes.shape[5:])
        rows = self.planes.reshape(self.lateral_limit.size, -1)
        return np.lib.stride_tricks.sliding_window_view(rows, 2 * size, axis=1)[:, ::size]

    @cached_property
    def _corner_steps(self) -> Any:
        return np.ravel_multi_index(tuple(zip(*product((0, 1), repeat=4), strict=True)), self.lateral_limit.shape)


def _cell(axis: list[float], value: float) -> tuple[int, float]:
    """The node below, and the part of the way to the next."""
    index = min(bisect_right(axis, value), len(axis) - 1) - 1
    return index, (value - axis[index]) / (axis[index + 1] - axis[index])
