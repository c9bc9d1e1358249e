"""Limit a trailer's torque to that of the nearest safe run: Andersson and Hansson (2022), Algorithm 1.

The thesis filters and sorts every point at each step. Here the points are dealt once into overlapping tiles of
friction, speed and articulation, each sorted by the longitudinal coupling force. A lookup reads a short stretch of one
tile, and more only while a nearer point could lie beyond it. The answer is the same.
"""

import math
from bisect import bisect_right
from itertools import product

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.envelope.torque_table import Points
from vmm_core.model.signals import Array

SPEED_WINDOW_MPS = 1.0  # Equation 3.6.
ARTICULATION_WINDOW_RAD = math.radians(5)  # Equation 3.8.
_FIRST_REACH = 96


class NearestSafeTorque:
    def __init__(self, points: Points, frictions: Array) -> None:
        """`frictions` are all that were simulated, also any at which no run was safe."""
        self._frictions = np.unique(frictions).tolist()
        points = Points(*(np.asarray(column, dtype=float) for column in points))
        side = np.where(points.articulation_rad < 0, -1, 1)  # At speed a trailer may run outside the turn.
        table = np.column_stack(
            points._replace(
                articulation_rad=side * points.articulation_rad, coupling_force_y_n=side * points.coupling_force_y_n
            )
        )
        self._tiles = {key: _Tile(Points(*table[members].T)) for key, members in self._deal(Points(*table.T)).items()}

    def torque_nm(
        self,
        friction: float,
        speed_mps: float,
        articulation_rad: float,
        coupling_force_x_n: float,
        coupling_force_y_n: float,
        *,
        driving: bool,
    ) -> float | None:
        """The most torque per wheel, or the least if not `driving`. None if no safe run is like this state."""
        if not math.isfinite(friction + speed_mps + articulation_rad + coupling_force_x_n + coupling_force_y_n):
            return None
        if articulation_rad < 0:
            articulation_rad, coupling_force_y_n = -articulation_rad, -coupling_force_y_n
        layer = bisect_right(self._frictions, friction + 1e-9) - 1  # Equation 3.7.
        tile = self._tiles.get(
            (layer, driving, speed_mps // SPEED_WINDOW_MPS, articulation_rad // ARTICULATION_WINDOW_RAD)
        )
        if tile is None:
            return None
        return tile.nearest_nm(speed_mps, articulation_rad, coupling_force_x_n, coupling_force_y_n)

    def _deal(self, points: Points) -> dict[tuple[float, ...], NDArray[np.intp]]:
        """Tiles are two windows wide and start one apart, so every window lies whole in the tile where it starts."""
        home = np.column_stack(
            [
                np.searchsorted(self._frictions, points.friction),
                points.torque_nm >= 0,
                points.speed_mps // SPEED_WINDOW_MPS,
                points.articulation_rad // ARTICULATION_WINDOW_RAD,
            ]
        )
        keys = np.concatenate([home - (0, 0, *back) for back in product((0, 1), repeat=2)])
        order = np.lexsort(keys.T)
        groups = np.split(order, np.flatnonzero(np.diff(keys[order], axis=0).any(axis=1)) + 1)
        return {tuple(keys[group[0]].tolist()): group % len(home) for group in groups if len(group)}


class _Tile:
    def __init__(self, points: Points) -> None:
        order = points.coupling_force_x_n.argsort()
        self._speed_mps, self._articulation_rad = points.speed_mps[order], points.articulation_rad[order]
        self._coupling_n = (points.coupling_force_x_n + 1j * points.coupling_force_y_n)[order]
        self._x_n, self._torque_nm = points.coupling_force_x_n[order], points.torque_nm[order]

    def nearest_nm(self, speed_mps: float, articulation_rad: float, x_n: float, y_n: float) -> float | None:
        middle, reach = int(self._x_n.searchsorted(x_n)), _FIRST_REACH
        while True:
            first, end = max(middle - reach, 0), middle + reach
            its_mps, its_rad = self._speed_mps[first:end], self._articulation_rad[first:end]
            unlike = (its_mps < speed_mps) | (its_mps > speed_mps + SPEED_WINDOW_MPS)
            unlike |= (its_rad < articulation_rad) | (its_rad > articulation_rad + ARTICULATION_WINDOW_RAD)
            distance_n = np.abs(self._coupling_n[first:end] - complex(x_n, y_n))
            distance_n[unlike] = math.inf
            best = distance_n.argmin()
            below_n = x_n - self._x_n[first - 1] if first else math.inf
            above_n = self._x_n[end] - x_n if end < len(self._x_n) else math.inf
            if distance_n[best] <= min(below_n, above_n):
                return float(self._torque_nm[first + best]) if distance_n[best] < math.inf else None
            reach *= 8
