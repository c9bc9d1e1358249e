"""Repair the flaws of a road's points, with a note of each, or refuse them with the place and the reason."""

import math

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from vmm_core.model.signals import Array
from vmm_core.simulation.road.survey import MAX_LENGTH_M, Survey
from vmm_core.support.errors import InputError

_LEAST_STEP_M = 0.5
_LEAST_LOGGED_STEP_M = 3.0  # A receiver at rest wanders about this far.
_DOUBLING_BACK_RAD = math.radians(135)
_MOST_PASSES = 12  # Each takes one point off a stretch that doubles back. What is longer is no slip of a receiver.
_GAP_M, _GAP_STEPS = 200.0, 10  # A gap is longer than this, and than so many usual steps.
_LONGEST_GAP_M = 5000.0
_STRAY_HEIGHT_M, _STRAY_GRADE = 10.0, 0.3  # A stray height is off by more than this, and than this share of a step.
_NEIGHBOURS = 7  # Their median outvotes up to three stray heights in a row.
_WALKING_KMH = 5.0


def repair(survey: Survey) -> None:
    _leave_out_repeats(survey)
    if survey.is_route:
        _leave_out_doubling_back(survey)
        _check_gaps(survey)
    if not _LEAST_STEP_M <= (length_m := survey.along_m[-1]) <= MAX_LENGTH_M:
        raise InputError(
            f"{survey.path}: the road is {length_m:.4g} m long. Expected from {_LEAST_STEP_M:g} m to the limit of "
            f"{MAX_LENGTH_M / 1000:g} km, with any x_m and y_m in metres."
        )
    if survey.is_route:
        _repair_heights(survey)
        _keep_moving(survey)


def _leave_out_repeats(survey: Survey) -> None:
    """They are where a surveying vehicle stood still. The last point stays, so that the road keeps its end."""
    least_m = _LEAST_LOGGED_STEP_M if survey.has_rough_heights else _LEAST_STEP_M
    points, kept = (survey.columns["x_m"] + 1j * survey.columns["y_m"]).tolist(), [0]
    for index, point in enumerate(points):
        if abs(point - points[kept[-1]]) >= least_m:
            kept.append(index)
    if len(kept) > 1 and points[-1] != points[kept[-2]]:
        kept[-1] = len(points) - 1
    survey.leave_out(~np.isin(np.arange(len(points)), kept), f"within {least_m:g} m of the one before")


def _leave_out_doubling_back(survey: Survey) -> None:
    """Such points are outliers, or the wandering of a receiver at rest."""
    points, kept, apex = survey.columns["x_m"] + 1j * survey.columns["y_m"], np.arange(len(survey)), 0
    for _ in range(_MOST_PASSES):
        steps = np.diff(points[kept])
        turns_rad = abs(np.angle(steps[1:] * steps[:-1].conj()))
        crowded = np.minimum(abs(steps[1:]), abs(steps[:-1])) < _LEAST_STEP_M / 2  # As the two sides of an outlier are.
        sharp = np.flatnonzero((turns_rad > _DOUBLING_BACK_RAD) | crowded) + 1
        if not len(sharp):
            survey.leave_out(~np.isin(np.arange(len(points)), kept), "at which the route doubles back")
            return
        apex, kept = kept[sharp[0]], np.delete(kept, sharp)
    raise survey.error(
        apex, "near here the route turns back along itself, which a truck cannot. Split it, or add a loop to turn in"
    )


def _check_gaps(survey: Survey) -> None:
    if len(steps_m := survey.steps_m) < 2:
        return
    gaps = steps_m > max(_GAP_M, _GAP_STEPS * np.quantile(steps_m, 0.5, method="lower"))
    if (refused := gaps & (steps_m > _LONGEST_GAP_M)).any():
        problem = f"this point is {steps_m[refused][0] / 1000:,.1f} km from the one before"
        advice = f"A gap of over {_LONGEST_GAP_M / 1000:g} km is not bridged. Add points, or split the route"
        raise survey.error(int(refused.argmax()) + 1, f"{problem}. {advice}")
    if gaps.any():
        repaired = f"gaps of up to {steps_m[gaps].max():,.0f} m are bridged by a straight line"
        survey.note(int(gaps.argmax()) + 1, repaired, int(gaps.sum()))


def _repair_heights(survey: Survey) -> None:
    z_m: Array = survey.columns.get("z_m", np.full(len(survey), np.nan)).copy()
    if not (known := np.isfinite(z_m)).any():
        if "grade_percent" not in survey.columns:
            survey.note(0, "there are no heights, so the route is level, unless road.grade_percent is given")
        return
    if not known.all():
        survey.note(int(known.argmin()), "missing heights are taken from their neighbours", int((~known).sum()))
    beside_m = maximum_filter1d(np.diff(survey.along_m[known], prepend=0), _NEIGHBOURS)
    off_m = abs(z_m[known] - median_filter(z_m[known], _NEIGHBOURS, mode="mirror"))
    if len(stray := np.flatnonzero(known)[off_m > np.maximum(_STRAY_HEIGHT_M, _STRAY_GRADE * beside_m)]):
        survey.note(stray[0], "heights that are far off their neighbours' are left out", len(stray))
        z_m[stray] = np.nan
        survey.columns["z_m"] = z_m


def _keep_moving(survey: Survey) -> None:
    """A speed of zero at a place would hold the truck there for ever."""
    speed_kmh = survey.columns.get("speed_kmh", np.array([]))
    if (slow := speed_kmh < _WALKING_KMH).any():
        survey.note(int(slow.argmax()), f"lower speeds are raised to {_WALKING_KMH:g} km/h", int(slow.sum()))
        survey.columns["speed_kmh"] = np.maximum(speed_kmh, _WALKING_KMH)
