"""The path that the pilot follows: a lane of the road, or the change from one to the next."""

import math
from typing import Protocol

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.electric import Pantograph
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp

_LOWERING_MARGIN_S = 0.3  # A pantograph is down this long before its wire ends.
# The value, slope and bend of a quintic at 0 and at 1, from its coefficients; inverted.
_QUINTIC = np.linalg.inv([polyval(at, polyder(np.eye(6), order)) for at in (0, 1) for order in range(3)])


class Highway(Protocol):
    """Its centre line is the middle of lane 0, and the other lanes lie to the left."""

    lanes: int
    lane_width_m: float

    def locate(self, x_m: float, y_m: float, near_m: float) -> tuple[float, float]: ...

    def heading_at(self, distance_m: float) -> float: ...

    def headings_at(self, distances_m: Array) -> Array: ...

    def has_wire(self, from_m: float, to_m: float) -> bool: ...


def wire_lasts(road: Highway, pantograph: Pantograph, distance_m: Number, speed_mps: Number) -> Flag:
    """There is a wire here, and for long enough to bring the pantograph down before its end."""
    return road.has_wire(
        distance_m, distance_m + np.maximum(speed_mps, 0.0) * (pantograph.lower_s + _LOWERING_MARGIN_S)
    )


class LanePath:
    """Distances are the first axle's, along the road. It is also a Path for the PathFollower."""

    def __init__(self, road: Highway) -> None:
        self._road = road
        self.lane = self._lane_left = 0
        self._start_m, self._length_m = -1e9, 1.0
        self._shape = np.zeros((6, 3))  # The coefficients of the offset, its slope and its bend.

    @property
    def end_m(self) -> float:
        """Of the last change of lane."""
        return self._start_m + self._length_m

    def change_to(self, lane: int, at_m: float, length_m: float) -> None:
        """It joins smoothly, also in the middle of another change."""
        per_length = length_m ** np.arange(3.0)
        offset = _QUINTIC @ [*(self.at(np.array([at_m]))[0] * per_length), lane * self._road.lane_width_m, 0, 0]
        self._shape = np.column_stack([np.pad(polyder(offset, order), (0, order)) for order in range(3)]) / per_length
        self._lane_left, self.lane, self._start_m, self._length_m = self.lane, lane, at_m, length_m

    def at(self, distances_m: Array) -> Array:
        """Rows of the offset left of the road's centre line, its slope and its bend."""
        share = clamp((distances_m - self._start_m) / self._length_m, 0, 1)
        return share[:, None] ** np.arange(6) @ self._shape

    def lanes_in_use(self, rear_m: float) -> tuple[int, int]:
        """The rightmost and the leftmost, for a truck whose rear is here."""
        other = self._lane_left if rear_m < self.end_m else self.lane
        return min(other, self.lane), max(other, self.lane)

    def locate(self, x_m: float, y_m: float, near_m: float) -> tuple[float, float]:
        distance_m, left_m = self._road.locate(x_m, y_m, near_m)
        return distance_m, left_m - float(self.at(np.array([distance_m]))[0, 0])

    def heading_at(self, distance_m: float) -> float:
        return self._road.heading_at(distance_m) + math.atan(self.at(np.array([distance_m]))[0, 1])
