"""Convex curves of power over force, one for each moment of a drive, and the best way to share a force among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import Array

_TINY_N = 1e-9


class Curve(NamedTuple):
    """It starts at its least force, and rises in straight pieces of growing slope. Moments are the first axis."""

    least_n: Array
    least_w: Array
    widths_n: Array
    slopes_mps: Array


def below(forces_n: Array, powers_w: Array) -> Curve:
    """The highest convex curve that is nowhere above these points. Their forces do not fall along a row."""
    hull_w, count = powers_w.copy(), forces_n.shape[1]
    for first in range(count):
        for last in range(first + 2, count):
            span_n = np.maximum(forces_n[:, [last]] - forces_n[:, [first]], _TINY_N)
            share = (forces_n[:, first:last] - forces_n[:, [first]]) / span_n
            chord_w = powers_w[:, [first]] + share * (powers_w[:, [last]] - powers_w[:, [first]])
            hull_w[:, first:last] = np.minimum(hull_w[:, first:last], chord_w)
    widths_n = np.diff(forces_n)
    return Curve(forces_n[:, 0], hull_w[:, 0], widths_n, np.diff(hull_w) / np.maximum(widths_n, _TINY_N))


def together(curves: Sequence[Curve]) -> Curve:
    """The least power for each sum of their forces: all their pieces, the flattest first."""
    widths_n, slopes_mps = (np.hstack([getattr(curve, name) for curve in curves]) for name in Curve._fields[2:])
    order = slopes_mps.argsort(axis=1)
    least_n, least_w = (np.sum([getattr(curve, name) for curve in curves], axis=0) for name in Curve._fields[:2])
    return Curve(least_n, least_w, np.take_along_axis(widths_n, order, 1), np.take_along_axis(slopes_mps, order, 1))


def within(curve: Curve, least_w: float, most_w: float) -> Curve:
    """The part that a supply allows, with no falling piece.

    Brakes can take any force for nothing, so no force needs more power than a higher one does.
    """
    falling = curve.slopes_mps <= 0
    start_w = curve.least_w + (falling * curve.widths_n * curve.slopes_mps).sum(axis=1)
    rises_w = ~falling * curve.widths_n * curve.slopes_mps
    ends_w = start_w[:, None] + rises_w.cumsum(axis=1)

    def width_below_n(limit_w: float) -> Array:
        under_w = np.clip(limit_w - (ends_w - rises_w), 0, rises_w)
        return np.where(falling, curve.widths_n, under_w / np.where(falling, 1, curve.slopes_mps))

    skipped_n = width_below_n(least_w)
    least_n = curve.least_n + skipped_n.sum(axis=1)
    return Curve(least_n, np.maximum(start_w, least_w), width_below_n(most_w) - skipped_n, curve.slopes_mps)


def cheapest_w(curves: Sequence[Curve], prices: Array, force_n: Array) -> tuple[Array, Array]:
    """Moments by curves: the power of each, where the sum at these prices is least. Also the force that is unmet.

    The brakes take whatever is asked below the least force.
    """
    widths_n, slopes_mps = (np.hstack([getattr(curve, name) for curve in curves]) for name in Curve._fields[2:])
    owner = np.repeat(np.arange(len(curves)), [curve.widths_n.shape[1] for curve in curves])
    order = (slopes_mps * prices[:, owner]).argsort(axis=1, kind="stable")
    wanted_n, sorted_n = force_n - sum(curve.least_n for curve in curves), np.take_along_axis(widths_n, order, 1)
    used_n = np.empty_like(widths_n)
    np.put_along_axis(used_n, order, np.clip(wanted_n[:, None] - (sorted_n.cumsum(axis=1) - sorted_n), 0, sorted_n), 1)
    added_w = (used_n * slopes_mps) @ (owner[:, None] == np.arange(len(curves)))
    unmet_n = np.maximum(wanted_n - widths_n.sum(axis=1), 0)
    return np.column_stack([curve.least_w for curve in curves]) + added_w, unmet_n
