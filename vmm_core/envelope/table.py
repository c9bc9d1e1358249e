"""An envelope in memory, and looking it up."""

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import GRAVITY_MPS2

_CORNERS = np.array(list(product((0, 1), repeat=5)))


class Conditions(NamedTuple):
    """The table's five axes, or as many points in it. Lateral acceleration is a share of `reference_mps2`."""

    friction: Array
    speed_mps: Array
    lateral_share: Array
    load_share: Array
    grade: Array

    def take(self, index: Any) -> "Conditions":
        return Conditions(*(values[index] for values in self))


def reference_mps2(friction: Any, speed_mps: Any, wheel_lift_mps2: Any, tightest_radius_m: float) -> Array:
    """About the most that the vehicle can corner: by grip, by rollover, or by its turning circle."""
    return np.minimum(np.minimum(friction * GRAVITY_MPS2, wheel_lift_mps2), speed_mps**2 / tightest_radius_m)


@dataclass(frozen=True, eq=False)
class Envelope:
    """At each node, the shares of grip that are safe: normals @ shares <= offsets. A negative offset leaves none."""

    axes: Conditions
    normals: Array  # Faces by forces.
    offsets: NDArray[np.float32]  # The five axes, then faces.
    load_n: Array  # Load nodes by forces: the static load on each force's axles. Times friction, it is their grip.
    wheel_lift_mps2: Array  # Per load node.
    tightest_radius_m: float
    about: dict[str, Any] = field(default_factory=dict)  # What it was built for, and how.

    def half_planes(
        self, friction: float, speed_mps: float, lateral_mps2: float, load_share: float, grade: float = 0.0
    ) -> tuple[Array, Array] | None:
        """(normals, offsets_n): forces are safe if normals @ forces_n <= offsets_n. Rows have unit length.

        None outside the table, or where the turn cannot be held even without force.
        """
        frictions, speeds, laterals, loads, grades = self._axes
        mu, speed = _cell(frictions, friction), _cell(speeds, speed_mps)
        load, slope = _cell(loads, load_share) if len(loads) > 1 else (0, 0.0), _cell(grades, grade)
        if mu is None or speed is None or load is None or slope is None:
            return None
        wheel_lift_mps2, per_n = self._at_load(*load)
        reference = min(friction * GRAVITY_MPS2, wheel_lift_mps2, speed_mps**2 / self.tightest_radius_m)
        if (lateral := _cell(laterals, max(abs(lateral_mps2) / reference, laterals[0]))) is None:
            return None
        weights, first = [1.0], 0
        for (index, part), stride in zip((mu, speed, lateral, load, slope), self._strides, strict=True):
            weights = [each for weight in weights for each in (weight - weight * part, weight * part)]
            first += index * stride
        offsets = np.dot(weights, self._flat.take(first + self._corner_steps, axis=0))
        if offsets.min() < 0:
            return None
        normals, length = per_n
        return normals, offsets * (friction / length)

    def why_outside(
        self, friction: float, speed_mps: float, lateral_mps2: float, load_share: float, grade: float = 0.0
    ) -> str:
        """Why `half_planes` gives None here."""
        frictions, speeds, _, loads, grades = self._axes
        for name, axis, value, scale in (
            ("friction", frictions, friction, 1),
            ("speed in km/h", speeds, speed_mps, 3.6),
            ("load share", loads if len(loads) > 1 else [0.0, 1.0], load_share, 1),
            ("grade", grades, grade, 1),
        ):
            if _cell(axis, value) is None:
                span = f"{axis[0] * scale:.3g} to {axis[-1] * scale:.3g}"
                return f"The {name}, {value * scale:.4g}, is outside the table, which covers {span}."
        return f"A turn at {abs(lateral_mps2):.3g} m/s² is outside the table: here it is at or near the vehicle's limit."

    def corners(self, at: Conditions) -> tuple[NDArray[np.int_], Array]:
        """For many points within the table: the 32 nodes around each, as flat indices, and their weights."""
        first, weights = np.zeros(len(at.friction), int), np.ones((len(at.friction), 32))
        for axis, values, stride, upper in zip(self.axes, at, self._strides, _CORNERS.T, strict=True):
            place = np.interp(values, axis, np.arange(len(axis)))
            index = np.minimum(place.astype(int), max(len(axis) - 2, 0))
            first += index * stride
            weights *= np.where(upper, (place - index)[:, None], (1 - place + index)[:, None])
        return first[:, None] + self._corner_steps, weights

    def offsets_at(self, at: Conditions) -> Array:
        nodes, weights = self.corners(at)
        return np.einsum("pc,pcf->pf", weights, self._flat[nodes])

    def lateral_mps2(self, at: Conditions) -> Array:
        wheel_lift_mps2 = np.interp(at.load_share, self.axes.load_share, self.wheel_lift_mps2)
        return at.lateral_share * reference_mps2(at.friction, at.speed_mps, wheel_lift_mps2, self.tightest_radius_m)

    def _at_load(self, index: int, part: float) -> tuple[float, tuple[Array, Array]]:
        upper = min(index + 1, len(self.load_n) - 1)
        load_n = self.load_n[index] * (1 - part) + self.load_n[upper] * part
        normals = self.normals / np.maximum(load_n, 1)
        length = np.sqrt(np.einsum("ij,ij->i", normals, normals))
        wheel_lift_mps2 = self.wheel_lift_mps2[index] * (1 - part) + self.wheel_lift_mps2[upper] * part
        return float(wheel_lift_mps2), (normals / length[:, None], length)

    @cached_property
    def _axes(self) -> list[list[float]]:
        return [axis.tolist() for axis in self.axes]

    @cached_property
    def _flat(self) -> NDArray[np.float32]:
        return self.offsets.reshape(-1, len(self.normals))

    @cached_property
    def _strides(self) -> list[int]:
        sizes = self.offsets.shape[:5]
        return [int(np.prod(sizes[axis + 1 :])) * (size > 1) for axis, size in enumerate(sizes)]

    @cached_property
    def _corner_steps(self) -> NDArray[np.int_]:
        return _CORNERS @ self._strides


def _cell(axis: list[float], value: float) -> tuple[int, float] | None:
    """The node below, and the part of the way to the next. None beyond the axis, and for NaN."""
    if not axis[0] <= value <= axis[-1]:
        return None
    index = min(bisect_right(axis, value), len(axis) - 1) - 1
    return index, (value - axis[index]) / (axis[index + 1] - axis[index])
