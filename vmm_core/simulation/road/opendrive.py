"""The points of a route from an ASAM OpenDRIVE file: which of its roads are driven, and which way."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.simulation.road.opendrive_road import lane_points, road_length_m
from vmm_core.simulation.road.survey import MAX_LENGTH_M, Survey
from vmm_core.support.errors import InputError, hint
from vmm_core.support.xml_file import XmlFile

_MEETING_M = 15.0  # Roads whose lanes end further apart than a few lanes' width do not meet.
_MOST_NAMED = 12


def read_opendrive(path: Path, road_ids: Sequence[str] = ()) -> Survey:
    """Without `road_ids`: the longest road, and those that it is linked to without a junction."""
    file = XmlFile(path, "OpenDRIVE")
    roads = {str(road.get("id")): road for road in file.root.findall("road")}
    if not roads:
        raise InputError(f"{path} has no <road>.")
    for name in road_ids:
        if name not in roads:
            raise InputError(f"{path} has no road with the id {name}. {hint(name, roads)}")
    names, forward = (list(road_ids), None) if road_ids else _longest_chain(file, roads)
    if (length_m := sum(road_length_m(file, roads[name]) for name in names)) > MAX_LENGTH_M:
        raise InputError(
            f"{path}: the route is {length_m / 1000:.0f} km long. The limit is {MAX_LENGTH_M / 1000:g} km."
        )

    parts = _in_driving_order(file, [roads[name] for name in names], forward)
    for (before, after), name in zip(pairwise(parts), names[1:], strict=True):
        if (apart_m := _apart_m(before, after)) > _MEETING_M:
            problem = f"road {name} begins {apart_m:,.0f} m from the end of the road before it"
            raise file.error(
                roads[name], f"{problem}. List every road of the route in road.ids, those of junctions too"
            )
    for before, after in pairwise(parts):  # Their lanes need not line up, and a step sideways would be a sharp bend.
        after |= {key: after[key] + before[key][-1] - after[key][0] for key in ("x_m", "y_m")}
    columns = {key: np.concatenate([parts[0][key], *(part[key][1:] for part in parts[1:])]) for key in parts[0]}
    survey = Survey(path, columns, is_route=True)
    if not road_ids and len(names) < len(roads):
        driven = ", ".join(names[:_MOST_NAMED]) + " and more" * (len(names) > _MOST_NAMED)
        survey.note(0, f"of its {len(roads):,} roads, the route takes {driven}. Choose others with road.ids")
    return survey


def _longest_chain(file: XmlFile, roads: Mapping[str, Element]) -> tuple[list[str], bool]:
    """The ids in driving order, and whether the first road is driven forward."""
    longest = max(roads, key=lambda name: road_length_m(file, roads[name]))
    seen = {longest}

    def beyond(leaving_by: str) -> tuple[list[str], str]:
        """The roads that follow from that end, and the end by which the last is left."""
        names, road = [], roads[longest]
        while (link := road.find(f"link/{leaving_by}")) is not None and link.get("elementType") == "road":
            if (name := str(link.get("elementId"))) in seen or name not in roads:
                break
            seen.add(name)
            names.append(name)
            road, leaving_by = roads[name], "predecessor" if link.get("contactPoint") == "end" else "successor"
        return names, leaving_by

    (after, _), (before, first_end) = beyond("successor"), beyond("predecessor")
    return [*before[::-1], longest, *after], first_end == "predecessor"


def _in_driving_order(file: XmlFile, roads: Sequence[Element], forward: bool | None) -> list[dict[str, Array]]:
    """Each road is driven from the end that is nearer to the one before. The first likewise, unless `forward` says."""
    ways = [[lane_points(file, road, way) for way in (True, False)] for road in roads]
    if forward is None:
        gaps_m = [min(_apart_m(first, second) for second in ways[1]) for first in ways[0]] if ways[1:] else [0, 0]
        forward = gaps_m[0] <= max(gaps_m[1], _MEETING_M)
    parts = [ways[0][not forward]]
    for both in ways[1:]:
        parts.append(min(both, key=lambda part: _apart_m(parts[-1], part)))
    return parts


def _apart_m(before: Mapping[str, Array], after: Mapping[str, Array]) -> float:
    return float(np.hypot(*(after[key][0] - before[key][-1] for key in ("x_m", "y_m"))))
