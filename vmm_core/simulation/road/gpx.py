"""The points of a route from a GPX file, version 1.0 or 1.1. x is east of its first point, and y north."""

from pathlib import Path
from xml.etree.ElementTree import Element

import gpxpy
import numpy as np
import pymap3d
from gpxpy.gpx import GPXException

from vmm_core.simulation.road.survey import MAX_POINTS, MAX_SPEED_KMH, Survey
from vmm_core.support.errors import InputError
from vmm_core.support.xml_file import XmlFile

_RANGES = {"lat": (-90, 90), "lon": (-180, 180), "ele": (-1e4, 1e4), "speed": (0, np.inf)}
_WIDEST_DEG = 45  # The plane that touches the earth at the first point folds the far side back onto the near one.


def read_gpx(path: Path) -> Survey:
    """All tracks, one after the other; or, if there are none, all routes."""
    file = XmlFile(path, "gpx")
    tracked = file.root.findall("trk/trkseg/trkpt")
    elements = tracked or file.root.findall("rte/rtept")
    if not elements:
        raise InputError(f"{path} has no track (<trkpt>) and no route (<rtept>). Waypoints alone are no road.")
    if len(elements) > MAX_POINTS:
        raise InputError(f"{path} has more than the limit of {MAX_POINTS:,} points.")
    for element in elements:  # gpxpy would not say where a number is wrong.
        _check(file, element)
    try:
        gpx = gpxpy.parse(file.text)
    except (GPXException, ValueError) as error:
        raise InputError(f"{path} is not valid GPX: {error}") from None
    points = list(gpx.walk(only_points=True)) if tracked else [each for route in gpx.routes for each in route.points]
    if len(points) != len(elements):
        raise InputError(f"{path}: its points have a namespace prefix, as in <gpx:trkpt>. Save it without.")

    rows = [(each.latitude, each.longitude, each.elevation, getattr(each, "speed", None)) for each in points]
    latitude_deg, longitude_deg, z_m, speed_mps = np.array(rows, dtype=float).T
    x_m, y_m, up_m = pymap3d.geodetic2enu(latitude_deg, longitude_deg, 0.0, latitude_deg[0], longitude_deg[0], 0.0)
    if (far := np.arctan2(-up_m, np.hypot(x_m, y_m)) > np.radians(_WIDEST_DEG)).any():
        raise file.error(elements[far.argmax()], "this point is on the other side of the earth from the first")
    columns = {"line": np.array(list(map(file.line, elements)), dtype=float), "x_m": x_m, "y_m": y_m, "z_m": z_m}
    columns["number"] = np.arange(1.0, len(points) + 1)
    if (speed_mps > 0).any():
        columns["speed_kmh"] = np.minimum(3.6 * speed_mps, MAX_SPEED_KMH)
    return Survey(path, columns, is_route=True, has_rough_heights=True)


def _check(file: XmlFile, point: Element) -> None:
    values = {name: file.number(point, name) for name in ("lat", "lon")}
    values |= {each.tag: file.number(each) for each in point if each.tag in ("ele", "speed") and each.text}
    for name, value in values.items():
        least, most = _RANGES[name]
        if not least <= value <= most:
            raise file.error(point, f"{name} is {value:g}. Expected from {least:g} to {most:g}")
