"""Share a total in proportion to weights, where each share has its bounds."""

import numpy as np

from vmm_core.support.tracing.vocabulary import Number, clamp, where


def fill(total: Number, weights: Number, caps: Number, floors: Number = 0.0) -> Number:
    """Amounts between their floors and their caps that add up to `total` if they can.

    It works as water fills vessels whose widths are the weights. As the common level rises, each amount starts to
    follow it at one level and stops at another. Between two such levels the sum is a straight line.
    """
    caps = where(weights > 0, np.maximum(caps, floors), floors)
    widths = where(weights > 0, weights, 1.0)
    starts, stops = floors / widths, caps / widths
    levels = np.concatenate([starts, stops])
    sums = clamp(levels[:, None] * weights, floors, caps).sum(axis=1)
    passed = where(sums <= total, levels, 0.0).max()

    missing = np.fmax(total - clamp(passed * weights, floors, caps).sum(), 0.0)
    rising = where((starts <= passed) & (passed < stops), weights, 0.0).sum()
    level = passed + missing / where(rising > 0, rising, np.inf)
    return clamp(level * weights, floors, caps)
