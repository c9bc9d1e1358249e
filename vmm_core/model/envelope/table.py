"""An envelope in memory, and looking it up."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.envelope.grid import Conditions, Table
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2
from vmm_core.support.tracing.kernel import Kernel
from vmm_core.support.tracing.vocabulary import Flag, Number, interval, take, where

_UPPER = np.array(list(product((False, True), repeat=4)))  # The 16 corners of a cell, by the first four axes.


class HalfPlanes(NamedTuple):
    """Forces are safe if `normals @ forces_n <= offsets_n`. Rows have unit length.

    The first rows hold each force that has axles to their grip in driving, in the order of the forces.
    """

    normals: Array
    offsets_n: Array
    lateral_share: float

    def contain(self, forces_n: Array) -> bool:
        """Whether these are safe: a force for each unit's driven axles, and last one for all other axles."""
        return bool(np.all(self.normals @ forces_n <= self.offsets_n))


class Lookup(NamedTuple):
    """The fields of HalfPlanes, which mean nothing unless `found`."""

    normals: Number
    offsets_n: Number
    lateral_share: Number
    found: Flag
    most_lateral_mps2: Number  # Where the table ends under these other conditions.

    def half_planes(self) -> HalfPlanes | None:
        return HalfPlanes(self.normals.copy(), self.offsets_n.copy(), float(self.lateral_share)) if self.found else None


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
        """The `HalfPlanes` in this turn; None outside the table, or if the turn is unsafe even without force."""
        with np.errstate(all="ignore"):
            return self.look_up(friction, speed_mps, lateral_mps2, load_share, grade).half_planes()

    def compiled(self) -> Callable[[float, float, float, float, float], HalfPlanes | None]:
        """`half_planes`, for many calls."""
        kernel = Kernel("envelope_lookup", self.look_up, *[()] * len(self.axes))
        return lambda *conditions: Lookup(*kernel(*conditions)).half_planes()

    def look_up(
        self, friction: Number, speed_mps: Number, lateral_mps2: Number, load_share: Number, grade: Number
    ) -> Lookup:
        """A traced function. It interpolates between the nodes around these conditions."""
        conditions, axes = np.hstack([friction, speed_mps, load_share, grade]), self._axes[:4]
        within = (conditions >= np.array([axis[0] for axis in axes])) & (
            conditions <= np.array([axis[-1] for axis in axes])
        )
        below, parts = map(np.hstack, zip(*map(_cell, axes, conditions), strict=True))
        nodes_apart = np.cumprod([1.0, *self.lateral_limit.shape[:0:-1]])[::-1]
        corners = (below + _UPPER) @ nodes_apart
        weights = math.prod(where(_UPPER, parts, 1 - parts).T)

        lighter, heavier = take(self._by_load, below[2] + np.array([0, 1]))
        at_load = lighter + parts[2] * (heavier - lighter)
        load_n, wheel_lift_mps2 = at_load[:-1], at_load[-1]
        reference_mps2 = np.hstack(
            [friction * GRAVITY_MPS2, wheel_lift_mps2, speed_mps**2 / self.tightest_radius_m]
        ).min()
        most_mps2 = reference_mps2 * (weights @ take(self._lateral_limits, corners))

        shares, share = self._axes[4], abs(lateral_mps2) / most_mps2
        inner, part = _cell(shares, np.maximum(share, shares[0]))
        first_rows = len(shares) * corners + inner
        rows = take(self._planes, np.concatenate([first_rows, first_rows + 1]))
        planes = (np.concatenate([(1 - part) * weights, part * weights]) @ rows).reshape(self.planes.shape[5:])

        normals, offsets = planes[:, :-1] @ self._acting / load_n, planes[:, -1]
        length = np.sqrt((normals**2).sum(axis=1))
        found = within.all() & (abs(lateral_mps2) < most_mps2) & (offsets.min() >= 0)
        return Lookup(normals / length[:, None], offsets * (friction / length), share, found, most_mps2)

    def why_outside(
        self, friction: float, speed_mps: float, lateral_mps2: float, load_share: float, grade: float = 0.0
    ) -> str:
        """Why `half_planes` gives None here."""
        asked = (("friction", friction, 1), ("speed in km/h", speed_mps, 3.6), ("load share", load_share, 1))
        for axis, (name, value, scale) in zip(self._axes, (*asked, ("grade", grade, 1)), strict=False):
            if not axis[0] <= value <= axis[-1]:
                span = f"{axis[0] * scale:.3g} to {axis[-1] * scale:.3g}"
                return f"The {name}, {value * scale:.4g}, is outside the table, which covers {span}."
        most_mps2 = self.look_up(friction, speed_mps, 0.0, load_share, grade).most_lateral_mps2
        turn = f"A turn at {abs(lateral_mps2):.3g} m/s² is outside the table"
        if abs(lateral_mps2) >= most_mps2:
            return f"{turn}, which ends at {most_mps2:.3g} m/s² here: about the most that the vehicle can hold."
        return f"{turn}: here it is too near the vehicle's limit for any force to be safe."

    @cached_property
    def _axes(self) -> list[Array]:
        return [np.array(axis, dtype=float) for axis in self.axes]

    @cached_property
    def _acting(self) -> Array:
        """From the forces that have axles to all the forces."""
        return np.eye(self.load_n.shape[1])[self.load_n[0] > 0]

    @cached_property
    def _by_load(self) -> Array:
        return np.ascontiguousarray(np.column_stack([np.maximum(self.load_n, 1), self.wheel_lift_mps2]), dtype=float)

    @cached_property
    def _lateral_limits(self) -> Table:
        return np.ascontiguousarray(self.lateral_limit).ravel()

    @cached_property
    def _planes(self) -> Table:
        """A row for each node."""
        return np.ascontiguousarray(self.planes).reshape(-1, math.prod(self.planes.shape[5:]))


def _cell(axis: Array, value: Number) -> tuple[Number, Number]:
    """The node below, and the part of the way to the next."""
    below = np.minimum(interval(axis, value), len(axis) - 2)
    start, end = take(axis, below + np.array([0, 1]))
    return below, (value - start) / (end - start)
