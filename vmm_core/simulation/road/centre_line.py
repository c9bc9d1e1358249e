"""A smooth line along a road's points, as short arcs."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from vmm_core.model.signals import Array
from vmm_core.simulation.road.smoothing import noise, smoothed, with_slope_at_most
from vmm_core.simulation.road.survey import Survey

USUAL_SMOOTHING_M = 2.0
MIN_RADIUS_M = 3.0
MIN_ROUTE_RADIUS_M = 12.5  # The circle within which a truck in Europe must be able to turn (Directive 96/53/EC).
_STRAIGHT_STEPS = 5  # A step this many times the usual one is a straight, given by its ends.
_UNEVEN_STEPS = 3  # Beside a step that is so many times shorter, a spline would swing out.

_QUIET_CURVATURE_PER_M = 1e-3  # Noise may leave this much. At 80 km/h it is 0.5 m/s².
_CURVATURE_NOISE_GAIN = 0.056  # The smoother leaves a variance of this × that of the points × their step / length⁵.
_MOST_POINT_SMOOTHING_M = 8.0  # More would shrink a hairpin to a point, so the rest is done to the headings.
_MOST_SMOOTHING_M = 25.0
_MIRRORED = 5  # Smoothing lengths. The smoother feels little from further away.
_MOST_NOISE_M = 5.0  # No receiver scatters more. Points that seem to are a planner's, far apart and on the road.


class CentreLine(NamedTuple):
    start_m: Array
    heading_rad: Array  # At each node.
    length_m: Array  # Of each arc between them.


def centre_line(survey: Survey, nodes_m: Array, smoothing_m: float | None) -> CentreLine:
    """`nodes_m` are evenly spaced along the points. Without `smoothing_m`, the points' own noise decides it."""
    along_m, points_m = survey.along_m, survey.points_m
    wanted_m = _smoothing_for_noise_m(survey) if smoothing_m is None else smoothing_m
    of_points_m = min(wanted_m, _MOST_POINT_SMOOTHING_M) if survey.is_route else wanted_m
    knots_m = _graded(along_m) if survey.is_route else _with_straights_filled(along_m)
    knots = np.column_stack([np.interp(knots_m, along_m, values) for values in (points_m - points_m[0]).T])
    line = smoothed(CubicSpline(knots_m, knots)(nodes_m), of_points_m / nodes_m[1])
    heading_rad = _headings(line)
    length_m = np.hypot(*np.diff(line, axis=0).T) / np.sinc(np.diff(heading_rad) / (2 * np.pi))
    if wanted_m > of_points_m:
        beyond = round(_MIRRORED * wanted_m / nodes_m[1])  # So that the route neither starts nor ends in a false bend.
        heading_rad = smoothed(np.pad(heading_rad, beyond, "reflect"), wanted_m / nodes_m[1], order=2)[beyond:-beyond]

    least_radius_m = MIN_ROUTE_RADIUS_M if survey.is_route else MIN_RADIUS_M
    if (tight := abs(np.diff(heading_rad)) * least_radius_m >= length_m).any():
        point = survey.nearest(nodes_m[tight.argmax()])
        if not survey.is_route:
            advice = "Put the points in driving order, or raise road.smoothing_m if they are noisy"
            raise survey.error(point, f"the road turns tighter than the limit of {MIN_RADIUS_M:g} m radius. {advice}")
        bends = int((np.diff(nodes_m[:-1][tight], prepend=-np.inf) > 2 * least_radius_m).sum())
        survey.note(point, f"tighter bends are widened to a radius of at least {least_radius_m:g} m", bends)
        heading_rad = with_slope_at_most(heading_rad, length_m / least_radius_m)
    return CentreLine(points_m[0] + line[0], heading_rad, np.maximum(length_m, 1e-9))


def _smoothing_for_noise_m(survey: Survey) -> float:
    noise_m = noise(survey.along_m, survey.points_m, share=0.5) if survey.is_route else 0.0
    if noise_m > _MOST_NOISE_M:
        return USUAL_SMOOTHING_M
    variance = _CURVATURE_NOISE_GAIN * noise_m**2 * np.median(survey.steps_m)
    needed_m = min((variance / _QUIET_CURVATURE_PER_M**2) ** (1 / 5), _MOST_SMOOTHING_M)
    if needed_m > 2 * USUAL_SMOOTHING_M:
        survey.note(0, f"the points scatter by {noise_m:.2g} m, so the line is smoothed over {needed_m:.0f} m")
    return float(max(needed_m, USUAL_SMOOTHING_M))


def _with_straights_filled(along_m: Array) -> Array:
    steps_m = np.diff(along_m)
    beside_m = np.maximum(np.append(0, steps_m[:-1]), np.append(steps_m[1:], 0))
    usual_m = np.median(steps_m)
    straight = steps_m > _STRAIGHT_STEPS * np.maximum(beside_m, usual_m)
    pieces = np.where(straight, np.ceil(steps_m / usual_m), 1).astype(int)
    return np.concatenate([*map(np.linspace, along_m, along_m[1:], pieces, [False] * len(pieces)), along_m[-1:]])


def _graded(along_m: Array) -> Array:
    """With long steps halved until none is far longer than its neighbours. A planner gives a straight by its ends."""
    while True:
        steps_m = np.diff(along_m)
        beside_m = np.minimum(np.append(np.inf, steps_m[:-1]), np.append(steps_m[1:], np.inf))
        if not len(long := np.flatnonzero(steps_m > _UNEVEN_STEPS * beside_m)):
            return along_m
        along_m = np.insert(along_m, long + 1, along_m[long] + steps_m[long] / 2)


def _headings(line: Array) -> Array:
    """At each node, such that an arc from one heading to the next runs along its chord, and the road does not drift."""
    chord_rad = np.unwrap(np.arctan2(*np.diff(line, axis=0).T[::-1]))
    heading_rad = np.zeros(len(line))
    for _ in range(2):
        missing_rad = np.pad(chord_rad - (heading_rad[1:] + heading_rad[:-1]) / 2, 1, "reflect", reflect_type="odd")
        heading_rad += (missing_rad[1:] + missing_rad[:-1]) / 2
    return heading_rad
