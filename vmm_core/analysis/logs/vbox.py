"""Racelogic's VBOX files (.vbo): sections in brackets, the last of which is a table with spaces between its cells."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from vmm_core.analysis.logs.columns import mapped_time, pick_columns, told_apart
from vmm_core.analysis.logs.findings import Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.names import name_for
from vmm_core.analysis.logs.samples import Channel, Sample
from vmm_core.support import units
from vmm_core.support.cells import Clock
from vmm_core.support.errors import InputError
from vmm_core.support.table import MAX_COLUMNS, Column
from vmm_core.support.text import read_lines

_SECTION = re.compile(r"\s*\[([^\]]+)\]\s*")
_MAX_HEADER_LINES = 4 * MAX_COLUMNS
# The receiver's own channels come first, and [channel units] leaves them out. Its heading is a compass's.
_STANDARD = {
    **dict.fromkeys(("sats", "time", "lat", "long", "vert-vel", "tsample", "solution_type", "avifileindex"), ""),
    "velocity": "km/h",
    "heading": "deg",
    "height": "m",
    "longacc": "g",
    "latacc": "g",
}
_STEMS = {"velocity": "speed", "heading": "compass_heading"}


def vbox_samples(path: Path, log_map: LogMap, findings: Findings) -> Iterator[Sample]:
    unended: list[bool] = []
    lines = enumerate(read_lines(path, findings.cut_off, lambda: unended.append(True)), start=1)
    columns = told_apart(_columns(_sections(path, lines)))
    place_of = {column.name.lower(): column.index for column in columns}
    if not (mapped := mapped_time(path, columns, log_map)) and "time" not in place_of:
        raise InputError(f"{path}: its [column names] have no `time`. Give a map `time: {{column: NAME}}`.")
    time, to_seconds = mapped or (columns[place_of["time"]], float)
    if time.name.lower() == "time" and not (log_map.file.time and log_map.file.time.unit):
        to_seconds = Clock().from_hhmmss
    picked = pick_columns(path, columns, log_map, findings)
    findings.hold(time.name, time.unit).used = True
    channel, places = Channel([pick for _, pick in picked]), [column.index for column, _ in picked]
    satellites, speed = place_of.get("sats"), place_of.get("velocity")
    count, width = 0, 0
    for line, text in lines:
        if not (cells := text.replace(",", ".").split()):
            continue
        if unended and len(cells) <= len(columns) and len(cells[-1]) < width:  # A logger pads its numbers.
            findings.note(f"Line {line} has no newline and a short last number, so it is left out as cut off.")
            continue
        try:
            if len(cells) != len(columns):
                raise ValueError(f"it has {len(cells)} cells where there are {len(columns)} column names")
            if satellites is not None and speed is not None and float(cells[satellites]) == 0 == float(cells[speed]):
                cells[speed] = str(math.nan)  # With no satellite in sight, a logger writes zeros.
            sample = channel, to_seconds(float(cells[time.index])), [float(cells[place]) for place in places]
        except ValueError as error:
            findings.damaged_line(line, str(error)[:100])
        else:
            count, width = count + 1, len(cells[-1].lstrip("+-"))
            yield sample
    findings.refuse_if_mostly_damaged(path, count)
    for holding in findings.holdings.values():
        holding.count = count


def _sections(path: Path, lines: Iterator[tuple[int, str]]) -> dict[str, list[str]]:
    """The lines of each section before [data]."""
    sections: dict[str, list[str]] = {}
    name = ""
    for line, text in lines:
        if heading := _SECTION.fullmatch(text):
            if (name := heading[1].lower()) == "data":
                return sections
        elif line > _MAX_HEADER_LINES:
            break
        elif text.strip():
            sections.setdefault(name, []).append(text.strip())
    raise InputError(f"{path} is a VBOX file with no [data] section within {_MAX_HEADER_LINES:,} lines.")


def _columns(sections: Mapping[str, list[str]]) -> list[Column]:
    """A list that does not line up with the columns gives no units, since a wrong one would go unnoticed."""
    names = " ".join(sections.get("column names", [])).split()
    titles, listed = sections.get("header", []), sections.get("channel units", [])
    added = [index for index, name in enumerate(names) if name.lower() not in _STANDARD]
    owners = next((each for each in (range(len(names)), added) if len(each) == len(listed)), ())
    stated = {index: unit for index, unit in zip(owners, listed, strict=False) if units.is_unit(unit)}
    title_of = dict(enumerate(titles)) if len(titles) == len(names) else {}
    columns = []
    for index, name in enumerate(names):
        stem, own_unit = units.split(name)
        title = title_of.get(index) or next(
            (each for each in titles if each.lower().startswith(f"{name.lower()} ")), ""
        )
        unit = units.split(title)[1] or stated.get(index) or own_unit or _STANDARD.get(name.lower(), "")
        is_second_speed = "velocity" in names and name_for(stem, unit) == "speed_mps"  # As from the vehicle's bus.
        stem = f"other_{stem}" if is_second_speed else _STEMS.get(stem, stem)
        columns.append(Column(index, name, stem, unit, is_clock=False))
    return columns
