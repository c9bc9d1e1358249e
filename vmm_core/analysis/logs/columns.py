"""Match named columns to vmm's values. MF4 channels and MATLAB variables are columns too."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import mul
from pathlib import Path

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.findings import Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import Pick
from vmm_core.support import units
from vmm_core.support.cells import Clock
from vmm_core.support.errors import InputError, hint
from vmm_core.support.table import Column

TIME_STEMS = ("time", "t", "timestamp", "timestamps", "time_stamp", "elapsed_time", "zeit", "tid")
NO_TIME = "Name it time_s, or give a map `time: {column: NAME}`, or `time: {rate_hz: 10}` for even samples."


def told_apart(columns: Sequence[Column], groups: Sequence[str] = ()) -> list[Column]:
    """A name that repeats gets the name of its group, as in Speed@CCVS, or else a number from 1, as in Speed@2."""
    groups = groups or [""] * len(columns)
    owners: defaultdict[str, list[str]] = defaultdict(list)
    for column, group in zip(columns, groups, strict=True):
        owners[column.name].append(group)
    by_group = {name for name, each in owners.items() if all(each) and len(set(each)) == len(each)}
    seen, result = Counter[str](), []
    for column, group in zip(columns, groups, strict=True):
        seen[name := column.name] += 1
        suffix = f"@{group if name in by_group else seen[name]}" if name and len(owners[name]) > 1 else ""
        result.append(replace(column, name=name + suffix))
    return result


def pick_columns(
    path: Path,
    columns: Sequence[Column],
    log_map: LogMap,
    findings: Findings,
    varies: Callable[[Column], bool] | None = None,
) -> list[tuple[Column, Pick]]:
    """Those that the map names, then those whose name and unit say what they are.

    If a name in the map repeats, and `varies` holds for only one of those columns, that one is meant.
    """
    picked = []
    for name, source in log_map.sources.items():
        alike = [each for each in columns if each.name.startswith(f"{source.column}@")]
        if varies and len(alike) > 1 and len(live := list(filter(varies, alike))) == 1:
            column = live[0]
            findings.note(
                f"Of {', '.join(each.name for each in alike)}, only {column.name} varies, so it is read as {name}. "
                "A map may give one of these names."
            )
        else:
            column = named(path, columns, source.column, log_map, ("signals", name))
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


def named(path: Path, columns: Sequence[Column], name: str | None, log_map: LogMap, key: tuple[str, ...]) -> Column:
    if name is None:
        raise log_map.error(key, f"names a topic, but {path} has columns.")
    found = [each for each in columns if name in (each.name, each.name.rpartition("@")[0])]
    found = found or [each for each in columns if each.stem == units.split(name)[0]]
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(each.name for each in found)
        raise log_map.error(key, f"names {name}, of which {path} has {len(found)}. Write one of: {choices}.")
    known = [each.name for each in columns]
    raise log_map.error(key, f"names {name}, which is not in {path}. {hint(name, known)}")


def mapped_time(
    path: Path, columns: Sequence[Column], log_map: LogMap
) -> tuple[Column, Callable[[float], float]] | None:
    """The column of time that the map names, and the way from its numbers to seconds."""
    if not ((given := log_map.file.time) and given.column):
        return None
    column = named(path, columns, given.column, log_map, ("time",))
    if given.unit == "hhmmss" and not column.is_clock:
        return column, Clock().from_hhmmss
    factor = 1.0 if column.is_clock else units.factor(given.unit or column.unit or "s", "s")
    if factor is None:
        raise log_map.error(("time",), f"needs a `unit`, one of: {units.spellings('s')}, hhmmss.")
    return column, partial(mul, factor)
