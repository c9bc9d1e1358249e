"""A road from a file of points: a table, a GPX file or an OpenDRIVE file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.simulation.road.centre_line import USUAL_SMOOTHING_M, centre_line
from vmm_core.simulation.road.grades import grades
from vmm_core.simulation.road.opendrive import read_opendrive
from vmm_core.simulation.road.repair import repair
from vmm_core.simulation.road.road import Arc, Road, Surface
from vmm_core.simulation.road.survey import Survey
from vmm_core.simulation.road.table import read_table

_ARC_M = 1.0


def read_road(
    path: Path,
    base: Surface,
    smoothing_m: float | None = None,
    height_smoothing_m: float | None = None,
    road_ids: Sequence[str] = (),
) -> Road:
    """What the file does not say of the surface is `base`. The road starts in the file's coordinates."""
    repair(survey := _survey(path, road_ids))
    along_m = survey.along_m
    nodes_m = np.linspace(0, along_m[-1], max(round(along_m[-1] / _ARC_M), 4) + 1)
    line = centre_line(survey, nodes_m, smoothing_m)
    middles_m = (nodes_m[1:] + nodes_m[:-1]) / 2
    behind = np.searchsorted(along_m, middles_m) - 1

    def held(key: str, otherwise: Array | float) -> Array:
        """From its point to the next."""
        values = survey.columns.get(key, np.full(len(along_m), np.nan))[behind]
        return np.where(np.isnan(values), otherwise, values)

    def slope(key: str, otherwise: float) -> Array:
        """It changes evenly between points."""
        if not (known := np.isfinite(survey.columns.get(key, np.nan))).any():
            return np.full(len(middles_m), otherwise)
        return np.interp(middles_m, along_m[known], survey.columns[key][known]) / 100

    grade = grades(survey, nodes_m, USUAL_SMOOTHING_M if smoothing_m is None else smoothing_m, height_smoothing_m)
    surfaces = np.column_stack(
        [
            held("friction_left", held("friction", base.friction_left)),
            held("friction_right", held("friction", base.friction_right)),
            slope("grade_percent", base.grade) if grade is None else grade,
            slope("bank_percent", base.bank),
        ]
    )
    curvatures_per_m, speeds_mps = np.diff(line.heading_rad) / line.length_m, held("speed_kmh", np.nan) / 3.6
    rows = line.length_m.tolist(), curvatures_per_m.tolist(), map(Surface._make, surfaces.tolist()), speeds_mps.tolist()
    road = Road(map(Arc, *rows), (float(line.start_m[0]), float(line.start_m[1]), float(line.heading_rad[0])))
    road.is_route, road.notes = survey.is_route, tuple(survey.notes)
    return road


def _survey(path: Path, road_ids: Sequence[str]) -> Survey:
    if path.suffix.lower() == ".gpx":
        from vmm_core.simulation.road.gpx import read_gpx

        return read_gpx(path)
    return read_opendrive(path, road_ids) if path.suffix.lower() == ".xodr" else read_table(path)
