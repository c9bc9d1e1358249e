"""The grade along a road, from heights that may be noisy."""

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.simulation.road.smoothing import noise, smoothed, with_slope_at_most
from vmm_core.simulation.road.survey import Survey

MAX_GRADE = 0.4
_MAX_ROUGH_GRADE = 0.15  # Main roads are seldom steeper. In a terrain model, what is steeper is a cutting or a bridge.
_QUIET_GRADE = 0.003  # Noise may leave this much: under half of a truck's rolling resistance.
_GRADE_NOISE_GAIN = 0.088  # The smoother leaves a variance of this × that of the heights × their step / length³.
_LEAST_ROUGH_SMOOTHING_M = 20.0  # Rough heights also err in ways that look smooth from one point to the next.
_MOST_SMOOTHING_M = 300.0
_JUDGED_SHARE = 0.8  # Heights that are rounded to a metre are level between most points, so the median would be 0.


def grades(survey: Survey, nodes_m: Array, line_smoothing_m: float, smoothing_m: float | None) -> Array | None:
    """Between the nodes; None without heights. Without `smoothing_m`, the heights' own noise decides it."""
    if not (known := np.isfinite(survey.columns.get("z_m", np.nan))).any():
        return None
    along_m, given_m, step_m = survey.along_m[known], survey.columns["z_m"][known], nodes_m[1]
    if smoothing_m is None:
        smoothing_m = _smoothing_for_noise_m(survey, along_m, given_m, line_smoothing_m)
    z_m = np.interp(nodes_m, along_m, given_m)
    z_m = smoothed(z_m, smoothing_m / step_m, order=2 if smoothing_m > line_smoothing_m else 3)

    most = _MAX_ROUGH_GRADE if survey.has_rough_heights else MAX_GRADE
    if (steep := abs(np.diff(z_m)) > most * step_m).any():
        point = survey.nearest(nodes_m[steep.argmax()])
        if not survey.has_rough_heights:
            raise survey.error(point, f"z_m makes the road steeper than the limit of {100 * most:g} %")
        stretches = int((np.diff(steep * 1, prepend=0) > 0).sum())
        survey.note(point, f"steeper grades are eased to at most {100 * most:g} %", stretches)
        z_m = with_slope_at_most(z_m, np.full(len(steep), most * step_m))
    return np.diff(z_m) / step_m


def _smoothing_for_noise_m(survey: Survey, along_m: Array, z_m: Array, least_m: float) -> float:
    if survey.has_rough_heights:
        least_m = max(least_m, _LEAST_ROUGH_SMOOTHING_M)
    if not (noise_m := noise(along_m, z_m, _JUDGED_SHARE)):
        return least_m
    variance = _GRADE_NOISE_GAIN * noise_m**2 * np.median(np.diff(along_m))
    if (needed_m := min((variance / _QUIET_GRADE**2) ** (1 / 3), _MOST_SMOOTHING_M)) <= least_m:
        return least_m
    survey.note(0, f"the heights scatter by {noise_m:.2g} m, so they are smoothed over {needed_m:.0f} m")
    return float(needed_m)
