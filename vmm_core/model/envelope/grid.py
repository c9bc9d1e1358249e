"""The conditions that an envelope covers, as a grid, and interpolating on it for many points at once."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import Array

Table = NDArray[np.float32]


class Conditions(NamedTuple):
    """The five axes of an envelope, or as many points. `lateral_share` is of the most that the others allow."""

    friction: Array
    speed_mps: Array
    load_share: Array
    grade: Array
    lateral_share: Array

    def take(self, index: Any) -> "Conditions":
        return Conditions(*(values[index] for values in self))


def nodes(axes: Sequence[Array]) -> list[Array]:
    return [each.ravel() for each in np.meshgrid(*axes, indexing="ij")]


def draw(axes: Sequence[Array], count: int, random: np.random.Generator) -> list[Array]:
    """As many points in each cell as in any other, and some more on the grid's outer faces, where extremes lie."""
    return [np.interp(random.uniform(-0.15, len(axis) - 0.85, count), np.arange(len(axis)), axis) for axis in axes]


def beside(axes: Sequence[Array], points: Sequence[Array], cells: float, random: np.random.Generator) -> list[Array]:
    """A point within the grid about so many cells from each of these, along every axis."""
    places = [np.interp(values, axis, np.arange(len(axis))) for axis, values in zip(axes, points, strict=True)]
    moved = random.normal(places, cells)
    return [np.interp(place, np.arange(len(axis)), axis) for axis, place in zip(axes, moved, strict=True)]


class Corners:
    """The nodes around each of many points within the grid, and their weights in a multilinear interpolation."""

    def __init__(self, axes: Sequence[Array], points: Sequence[Array]) -> None:
        uppers = np.array(list(product((0, 1), repeat=len(axes)))).T
        self._dimensions = len(axes)
        self._nodes = np.zeros((len(points[0]), uppers.shape[1]), int)
        self._weights = np.ones(self._nodes.shape, np.float32)
        for axis, values, upper in zip(axes, points[: len(axes)], uppers, strict=True):
            place = np.interp(values, axis, np.arange(len(axis)))[:, None]
            below = np.minimum(place.astype(int), len(axis) - 2)
            self._nodes = self._nodes * len(axis) + below + upper
            self._weights *= np.where(upper, place - below, 1 - place + below)

    def interpolate(self, table: Table) -> Table:
        from scipy.sparse import csr_matrix

        cell = table.shape[self._dimensions :]
        flat = table.reshape(-1, int(np.prod(cell)))
        starts = np.arange(len(self._nodes) + 1) * self._nodes.shape[1]
        matrix = csr_matrix((self._weights.ravel(), self._nodes.ravel(), starts), (len(self._nodes), len(flat)))
        return (matrix @ flat).reshape(-1, *cell)

    def lowered(self, table: Table, most: Array, column: Any = 0, ease: Any = 1) -> Table:
        """The table, lowered only around the points where its `column` exceeds `most`, until it does so nowhere.

        The nodes around a point share its cut in proportion to their `ease`, among other things.
        """
        flat = table.reshape(int(np.prod(table.shape[: self._dimensions])), -1).copy()
        column = np.broadcast_to(column, most.shape)[:, None]
        # The square root spreads a cut over the cell: what failed at one point will fail beside it.
        spread = np.sqrt(self._weights) * np.broadcast_to(ease, table.shape[: self._dimensions]).ravel()[self._nodes]
        spread /= np.sum(spread * self._weights, axis=1, keepdims=True)
        for part in (0.5, 0.5, 0.5, 0.5, 1):  # In steps, since the cuts of neighbours add up.
            excess = np.sum(flat[self._nodes, column] * self._weights, axis=1) - most
            cut, over = np.zeros_like(flat), excess > 0
            np.maximum.at(cut, (self._nodes[over], column[over]), (excess[over, None] * spread[over]).astype(cut.dtype))
            flat -= part * cut
        return flat.reshape(table.shape)
