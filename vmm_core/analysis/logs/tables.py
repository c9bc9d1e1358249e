"""Tables: CSV, TSV and their kin."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import mul
from pathlib import Path

from vmm_core.analysis.logs.columns import NO_TIME, TIME_STEMS, mapped_time, pick_columns, told_apart
from vmm_core.analysis.logs.findings import DAMAGED_LINES, Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import Channel, Sample
from vmm_core.model.signals import Array
from vmm_core.support.errors import InputError
from vmm_core.support.table import Column, Table

Rows = Iterator[tuple[float, Sequence[float] | Array]]


def table_samples(path: Path, log_map: LogMap, findings: Findings) -> Iterator[Sample]:
    rate_hz = log_map.rate_hz
    table = Table(path, log_map.file.decimal_mark, findings.cut_off, may_have_one_column=bool(rate_hz))
    table.columns = told_apart(table.columns)
    picked = pick_columns(path, table.columns, log_map, findings)
    columns, channel, count = [column for column, _ in picked], Channel([pick for _, pick in picked]), 0
    if rate_hz:
        rows = _even_rows(table, columns, rate_hz, findings)
    elif time := mapped_time(path, table.columns, log_map) or _time_column(table):
        rows = _stamped_rows(table, columns, *time, findings)
    else:
        findings.note(f"No column of time was found. {NO_TIME}")
        return
    for time_s, values in rows:
        count += 1
        yield channel, time_s, values
    findings.refuse_if_mostly_damaged(path, count)
    if table.cut_cell:
        findings.note(table.cut_cell)
    for holding in findings.holdings.values():
        holding.count = count


def _even_rows(table: Table, columns: Sequence[Column], rate_hz: float, findings: Findings) -> Rows:
    """A damaged row took its time too, so the rows after it must not move up."""
    blank_lines = None
    for row, (line, values) in enumerate(table.rows(columns, findings.damaged_line)):
        if blank_lines is None:
            blank_lines = table.blank_lines
        elif blank_lines < table.blank_lines:
            findings.note(
                f"Empty rows, as before line {line}, take no time. If they are lost samples, write NaN in them."
            )
            blank_lines = sys.maxsize
        yield (row + findings.skipped[DAMAGED_LINES]) / rate_hz, values


def _stamped_rows(
    table: Table, columns: Sequence[Column], time: Column, to_seconds: Callable[[float], float], findings: Findings
) -> Rows:
    findings.hold(time.name, time.unit).used = True
    last_s = math.nan
    for line, values in table.rows([time, *columns], findings.damaged_line):
        try:
            time_s = to_seconds(float(values[0]))
        except ValueError:
            time_s = math.nan
        if math.isnan(time_s):
            findings.damaged_line(line, f"{time.name} holds no time")
            continue
        # As hhmmss, the turn of a minute is a step from 59 to 100.
        if 40 < time_s - last_s <= 41.001 and 59 <= last_s % 100 < 60 and time_s % 100 < 1 and not time.is_clock:
            raise InputError(
                f"{table.path}, line {line}: {time.name} goes from {last_s:.10g} to {time_s:.10g}, as a time of day "
                f"does. Give a map `time: {{column: {time.name}, unit: hhmmss}}`."
            )
        last_s = time_s
        yield time_s, values[1:]


def _time_column(table: Table) -> tuple[Column, Callable[[float], float]] | None:
    for stem in TIME_STEMS:
        if found := table.find(f"{stem}_s"):
            return found[0], partial(mul, found[1])
    return next(((column, float) for column in table.columns if column.is_clock), None)
