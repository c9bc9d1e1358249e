"""The points of a road from a table."""

from pathlib import Path

import numpy as np

from vmm_core.simulation.road.survey import MAX_POINTS, MAX_SPEED_KMH, Survey
from vmm_core.support.errors import InputError
from vmm_core.support.table import Table

_FRICTION, _SLOPE, _PLACE = (0.02, 1.5), (-40.0, 40.0), (-1e8, 1e8)
_RANGES = {
    **dict.fromkeys(("x_m", "y_m", "z_m"), _PLACE),
    **dict.fromkeys(("friction", "friction_left", "friction_right"), _FRICTION),
    **dict.fromkeys(("grade_percent", "bank_percent"), _SLOPE),
    "speed_kmh": (0.0, MAX_SPEED_KMH),
}
_SYNONYMS = {key: (key.replace("friction", "mu"),) for key in _RANGES if key.startswith("friction")}


def read_table(path: Path) -> Survey:
    table = Table(path)
    found = {key: match for key in _RANGES if (match := table.find(key, *_SYNONYMS.get(key, ())))}
    if not {"x_m", "y_m"} <= found.keys():
        names = ", ".join(column.name for column in table.columns[:20])
        raise InputError(f"{path}: a road needs the columns x_m and y_m. This table has: {names}.")
    if {"z_m", "grade_percent"} <= found.keys():
        raise InputError(f"{path}: give either z_m or grade_percent, not both.")
    table.warn_of_unused([column for column, _ in found.values()], _RANGES)
    rows = []
    for line, values in table.rows([column for column, _ in found.values()], table.refuse):
        values = [value * factor for value, (_, factor) in zip(values, found.values(), strict=True)]
        for key, value in zip(found, values, strict=True):
            least, most = _RANGES[key]
            if key in ("x_m", "y_m") and np.isnan(value):
                table.refuse(line, f"{key} is empty")
            if value < least or value > most:
                table.refuse(line, f"{key} is {value:g}. Expected from {least:g} to {most:g}")
        rows.append([line, *values])
        if len(rows) > MAX_POINTS:
            break
    columns = dict(zip(("line", *found), np.reshape(rows, (-1, 1 + len(found))).T, strict=True))
    return Survey(path, columns, is_route=bool(np.isfinite(columns.get("speed_kmh", np.nan)).any()))
