"""Tell noise from shape in a series of values along a road, and take it out."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.special import erfinv

from vmm_core.model.signals import Array

_LEAST_POINTS = 30  # Fewer are written by hand, and say nothing of noise.


def smoothed(values: Array, steps: float, order: int = 3) -> Array:
    """Whittaker's smoother. With third differences it leaves a steady curve alone, and with second a steady slope."""
    count = len(values)
    if count <= order:
        return values
    stencil = np.diff(np.eye(order + 1), order)[:, 0]
    differences = sparse.diags(stencil, range(order + 1), (count - order, count))
    weight = steps ** (2 * order)
    # Solving for the small correction keeps the rounding of far coordinates out of the result.
    roughness = weight * (differences.T @ np.diff(values, order, axis=0))
    return values - spsolve((sparse.identity(count) + weight * (differences.T @ differences)).tocsc(), roughness)


def noise(along_m: Array, values: Array, share: float) -> float:
    """The standard deviation of white noise on rows of `values`, from how far each five miss a cubic.

    It is judged by the `share` that miss least, so that corners and outliers do not count.
    """
    if len(along_m) < _LEAST_POINTS:
        return 0.0
    at_m = sliding_window_view(along_m, 5)
    weights = 1 / (at_m[:, :, None] - at_m[:, None, :] + np.eye(5)).prod(axis=2)  # Of the fourth divided difference.
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    windows = sliding_window_view((values - values[0]).reshape(len(along_m), -1), 5, axis=0)
    misses = np.linalg.norm((windows * weights[:, None]).sum(axis=2), axis=1)
    return float(np.quantile(misses, share) / (np.sqrt(2) * erfinv(share)))


def with_slope_at_most(values: Array, most_per_step: Array) -> Array:
    """A step that is too large is spread to both sides. Far from any, the values stay as they are."""
    reach = np.append(0, np.cumsum(most_per_step))

    def highest_below(series: Array) -> Array:
        from_behind = np.minimum.accumulate(series - reach) + reach
        return np.minimum(from_behind, np.minimum.accumulate((series + reach)[::-1])[::-1] - reach)

    return (highest_below(values) - highest_below(-values)) / 2
