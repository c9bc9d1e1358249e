"""One <road> of an ASAM OpenDRIVE file, as points along the middle of the lane that a truck would take."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid

from vmm_core.model.signals import Array
from vmm_core.simulation.road.smoothing import with_slope_at_most
from vmm_core.simulation.road.survey import MAX_LENGTH_M
from vmm_core.support.xml_file import XmlFile

_STEP_M = 2.0
_FINE_STEP_M = 0.25  # Of the sums that give a spiral's points and a cubic's length.
_KMH_PER_UNIT = {"m/s": 3.6, "km/h": 1.0, "mph": 1.609344}
_NO_LIMIT = ("no limit", "undefined")
_LIMITER_KMH = 90.0  # A truck's speed limiter in Europe, which holds where the road allows more.
_LANE_CHANGE_SLOPE = 0.03  # Where the lane ends or jumps, the truck moves over by a lane in about 200 m.
_FARTHEST_M, _MOST_BANK = 1e8, 0.4


def road_length_m(file: XmlFile, road: Element) -> float:
    pieces = road.findall("planView/geometry")
    lengths_m = [file.number(piece, "length") for piece in pieces]
    if not pieces or min(lengths_m) < 0 or not 0 < sum(lengths_m) <= MAX_LENGTH_M:
        limit = f"lengths that are not negative, and add up to at most {MAX_LENGTH_M / 1000:g} km"
        raise file.error(road, f"this road needs <geometry> in its <planView>, with {limit}")
    return sum(lengths_m)


def lane_points(file: XmlFile, road: Element, forward: bool) -> dict[str, Array]:
    """The columns of a Survey, in driving order. `forward` is the way in which the road's own distance s grows."""
    with np.errstate(all="ignore"):  # Numbers that overflow are refused below.
        s_m, place_m, heading_rad, lines = _reference_line(file, road)
        left_m = _cubics(file, road.findall("lanes/laneOffset"), s_m) + _lane_middle_m(file, road, s_m, forward)
        left_m = with_slope_at_most(left_m, _LANE_CHANGE_SLOPE * abs(np.diff(s_m)))
        place_m = place_m + 1j * np.exp(1j * heading_rad) * left_m
        roll_rad = _cubics(file, road.findall("lateralProfile/superelevation"), s_m)
        heights = road.findall("elevationProfile/elevation")
        z_m = _cubics(file, heights, s_m)
        limits = {
            f"lies more than {_FARTHEST_M:g} m from the origin": abs(place_m) + abs(z_m) < _FARTHEST_M,
            f"is banked by more than the limit of {100 * _MOST_BANK:g} %": abs(roll_rad) <= np.arctan(_MOST_BANK),
        }
    for problem, holds in limits.items():
        if not holds.all():
            raise file.error(road, f"at s = {s_m[holds.argmin()]:.0f} m this road {problem}")
    columns = {
        "line": lines,
        "x_m": place_m.real,
        "y_m": place_m.imag,
        "z_m": z_m if heights else np.full(len(s_m), np.nan),
        "bank_percent": 100 * np.tan(roll_rad) * (1 if forward else -1),
        "speed_kmh": _speeds_kmh(file, road, s_m),
    }
    return {key: values if forward else values[::-1] for key, values in columns.items()}


def _reference_line(file: XmlFile, road: Element) -> tuple[Array, Array, Array, Array]:
    """s, the place as x + iy, the heading, and the line of the file."""
    pieces = [piece for piece in road.findall("planView/geometry") if file.number(piece, "length") > 0]
    parts = []
    for piece in sorted(pieces, key=lambda piece: file.number(piece, "s")):
        s_m, x_m, y_m, heading_rad, length_m = (file.number(piece, key) for key in ("s", "x", "y", "hdg", "length"))
        fine_m = np.linspace(0, length_m, int(length_m / _FINE_STEP_M) + 3)
        along_m, local_m = _shape(file, piece, fine_m)
        turned_rad = np.unwrap(np.angle(np.gradient(local_m, edge_order=2)))
        at_m = np.linspace(0, length_m, int(length_m / _STEP_M) + 2)
        place_m = complex(x_m, y_m) + np.exp(1j * heading_rad) * np.interp(at_m, along_m, local_m)
        lines = np.full(len(at_m), float(file.line(piece)))
        parts.append((s_m + at_m, place_m, heading_rad + np.interp(at_m, along_m, turned_rad), lines))
    # Each piece ends where the next begins.
    s, place, heading, line = (
        np.concatenate([*(p[:-1] for p in each), each[-1][-1:]]) for each in zip(*parts, strict=True)
    )
    return s, place, heading, line


def _shape(file: XmlFile, piece: Element, fine_m: Array) -> tuple[Array, Array]:
    """Distances along one piece, and its points there as u + iv: ahead of its start, and to the left."""
    length_m = fine_m[-1]

    def coefficients(shape: Element, axis: str = "") -> list[float]:
        return [file.number(shape, name + axis) for name in "abcd"]

    def measured(local_m: Array) -> Array:
        return np.append(0, np.cumsum(abs(np.diff(local_m))))

    for shape in piece:
        if shape.tag in ("line", "arc", "spiral"):
            keys = {"line": (), "arc": ("curvature", "curvature"), "spiral": ("curvStart", "curvEnd")}[shape.tag]
            first_per_m, last_per_m = [file.number(shape, key) for key in keys] or (0.0, 0.0)
            turned_rad = fine_m * (first_per_m + (last_per_m - first_per_m) * fine_m / (2 * length_m))
            return fine_m, cumulative_trapezoid(np.exp(1j * turned_rad), fine_m, initial=0)
        if shape.tag == "poly3":
            local_m = fine_m + 1j * polyval(fine_m, coefficients(shape))
            return measured(local_m), local_m
        if shape.tag == "paramPoly3":
            parameter = fine_m if shape.get("pRange") == "arcLength" else fine_m / length_m
            local_m = polyval(parameter, coefficients(shape, "U")) + 1j * polyval(parameter, coefficients(shape, "V"))
            along_m = measured(local_m)
            return along_m * length_m / along_m[-1], local_m
    raise file.error(piece, "this <geometry> has none of <line>, <arc>, <spiral>, <poly3> and <paramPoly3>")


def _in_force(file: XmlFile, records: Sequence[Element], s_m: Array, key: str = "s") -> NDArray[np.intp]:
    """For each s, the place of the record that holds there; -1 before the first."""
    starts_m = np.array([file.number(record, key) for record in records])
    if (wrong := np.diff(starts_m) < 0).any():
        raise file.error(records[int(wrong.argmax()) + 1], f"{key} is less than in the <{records[0].tag}> before")
    return np.searchsorted(starts_m, s_m, "right") - 1


def _cubics(file: XmlFile, records: Sequence[Element], s_m: Array, key: str = "s") -> Array:
    """Each record is a cubic in the distance from its own start. Before the first, the value is 0."""
    rows = np.array([*([file.number(each, name) for name in (key, *"abcd")] for each in records), [0.0] * 5])
    start_m, *coefficients = rows[_in_force(file, records, s_m, key)].T
    return np.asarray(polyval(s_m - start_m, np.array(coefficients), tensor=False))


def _lane_middle_m(file: XmlFile, road: Element, s_m: Array, forward: bool) -> Array:
    """To the left: of the outermost driving lane on the side that traffic keeps to, or else on the other."""
    sides = [("right", -1), ("left", 1)][:: 1 if forward == (road.get("rule") != "LHT") else -1]
    sections, left_m = road.findall("lanes/laneSection"), np.zeros(len(s_m))
    in_force = _in_force(file, sections, s_m)
    for index in np.unique(in_force[in_force >= 0]):
        section, here = sections[index], in_force == index
        for side, sign in sides:
            lanes = sorted(section.findall(f"{side}/lane"), key=lambda lane: abs(file.number(lane, "id")))
            if driving := [place for place, lane in enumerate(lanes) if lane.get("type") == "driving"]:
                within_m = s_m[here] - file.number(section, "s")
                widths_m = [_cubics(file, lane.findall("width"), within_m, "sOffset") for lane in lanes]
                left_m[here] = sign * (sum(widths_m[: driving[-1]]) + widths_m[driving[-1]] / 2)
                break
    return left_m


def _speeds_kmh(file: XmlFile, road: Element, s_m: Array) -> Array:
    def limit_kmh(speed: Element | None) -> float:
        if speed is None:
            return np.nan
        if speed.get("max") in _NO_LIMIT:
            return _LIMITER_KMH
        if (unit := speed.get("unit", "m/s")) not in _KMH_PER_UNIT:
            raise file.error(speed, f"the unit is {unit[:20]!r}. Expected one of: {', '.join(_KMH_PER_UNIT)}")
        given_kmh = file.number(speed, "max") * _KMH_PER_UNIT[unit]
        return min(given_kmh, _LIMITER_KMH) if given_kmh > 0 else np.nan

    kinds = road.findall("type")
    return np.array([*(limit_kmh(kind.find("speed")) for kind in kinds), np.nan])[_in_force(file, kinds, s_m)]
