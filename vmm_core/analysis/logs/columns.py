"""Tables: CSV, TSV and their kin. MF4 channels are matched to vmm's names in the same way."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.findings import DAMAGED_LINES, Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import Channel, Pick, Sample
from vmm_core.support import units
from vmm_core.support.errors import InputError, hint
from vmm_core.support.table import Column, Table

_TIME_STEMS = ("time", "t", "timestamp", "timestamps", "time_stamp", "elapsed_time", "zeit", "tid")


def table_samples(path: Path, log_map: LogMap, findings: Findings) -> Iterator[Sample]:
    table = Table(path, log_map.file.decimal_mark, findings.cut_off)
    picked = pick_columns(path, table.columns, log_map, findings)
    time, to_seconds = _time_column(table, log_map)
    if time is None:
        findings.note("No column of time was found. Name it time_s, or give `time` in a map.")
        return
    findings.hold(time.name, time.unit).used = True
    channel, rows = Channel([pick for _, pick in picked]), 0
    for line, values in table.rows([time, *(column for column, _ in picked)], findings.damaged_line):
        if math.isnan(time_s := float(values[0])):
            findings.damaged_line(line, f"{time.name} is empty")
        else:
            rows += 1
            yield channel, time_s * to_seconds, values[1:]
    if findings.skipped[DAMAGED_LINES] > rows:
        raise InputError(f"{path}: most lines cannot be read. The first is {findings.first_skipped[DAMAGED_LINES]}.")
    for holding in findings.holdings.values():
        holding.count = rows


def pick_columns(
    path: Path, columns: Sequence[Column], log_map: LogMap, findings: Findings
) -> list[tuple[Column, Pick]]:
    """Those that the map names, then those whose name and unit say what they are."""
    picked = []
    for name, source in log_map.sources.items():
        column = _named(path, columns, source.column, log_map, ("signals", name))
        picked.append((column, log_map.pick(name, column.name, column.unit)))
    found: dict[str, Column] = {}
    for column in columns:
        known = names.name_for(column.stem, column.unit)
        if not known or known in log_map.file.signals or any(column is other for other, _ in picked):
            continue
        unit = names.unit_of(known)
        if (factor := units.factor(column.unit or "1", unit)) is None:
            has = f"is in {column.unit}" if column.unit else "has no unit"
            findings.note(f"{column.name} {has}, so it is not used. Expected one of: {units.spellings(unit)}.")
        elif known in found and found[known].unit == column.unit:
            raise InputError(f"{path}: {found[known].name} and {column.name} both give {known}. Choose one in a map.")
        else:
            found[known] = column
            picked.append((column, log_map.at_road_wheels(Pick(known, column.name, factor=factor))))
    used = {column.index for column, _ in picked}
    for column in columns:
        findings.hold(column.name, column.unit).used |= column.index in used
    return picked


def _named(path: Path, columns: Sequence[Column], name: str | None, log_map: LogMap, key: tuple[str, ...]) -> Column:
    if name is None:
        raise log_map.error(key, f"names a topic, but {path} has columns.")
    found = [each for each in columns if each.name == name]
    found = found or [each for each in columns if each.stem == units.split(name)[0]]
    if len(found) == 1:
        return found[0]
    if found:
        raise log_map.error(key, f"names {name}, of which {path} has {len(found)}.")
    known = [each.name for each in columns]
    raise log_map.error(key, f"names {name}, which is not in {path}. {hint(name, known)}")


def _time_column(table: Table, log_map: LogMap) -> tuple[Column | None, float]:
    if given := log_map.file.time:
        column = _named(table.path, table.columns, given.column, log_map, ("time",))
        factor = 1.0 if column.is_clock else units.factor(given.unit or column.unit or "s", "s")
        if factor is None:
            raise log_map.error(("time",), f"needs a `unit`, one of: {units.spellings('s')}.")
        return column, factor
    for stem in _TIME_STEMS:
        if found := table.find(f"{stem}_s"):
            return found
    return next((column for column in table.columns if column.is_clock), None), 1.0
