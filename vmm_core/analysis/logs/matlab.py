"""MATLAB's .mat files up to version 7: vectors, the columns of matrices, and both within structs."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import mul
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.bags import start_of
from vmm_core.analysis.logs.columns import NO_TIME, TIME_STEMS, mapped_time, pick_columns, told_apart
from vmm_core.analysis.logs.findings import Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import Channel, Pick, Sample
from vmm_core.support import units
from vmm_core.support.errors import InputError
from vmm_core.support.table import MAX_COLUMNS, Column

MAX_BYTES, MAX_DEPTH = 500_000_000, 16
_VALUES = ("data", "value", "values")  # The field of a struct that stands for the struct.
_TIME_STEMS = (*TIME_STEMS, "tout")  # Simulink's.

Vector = tuple[str, str, np.ndarray]
"""Its name, a unit that is stated beside it, and its values."""


def matlab_samples(path: Path, shown: Path, log_map: LogMap, findings: Findings) -> Iterator[Sample]:
    columns, vectors = list[Column](), []
    for name, unit, values in _vectors("", _loaded(path, shown), shown, findings):
        if len(columns) == MAX_COLUMNS:
            raise InputError(f"{shown} has more than the limit of {MAX_COLUMNS} vectors.")
        stem, own_unit = _stem_and_unit(name)
        columns.append(Column(len(columns), name, stem, unit or own_unit, is_clock=False))
        vectors.append(values)
    columns = told_apart(columns)
    for column, values in zip(columns, vectors, strict=True):
        findings.hold(column.name, column.unit).count = len(values)
    rate_hz, mapped = log_map.rate_hz, mapped_time(shown, columns, log_map)
    groups: defaultdict[tuple[int, Column | None], list[tuple[Column, Pick]]] = defaultdict(list)
    for column, pick in pick_columns(shown, columns, log_map, findings):
        length = len(vectors[column.index])
        as_long = [each for each in columns if len(vectors[each.index]) == length]
        time = None if rate_hz else mapped[0] if mapped and mapped[0] in as_long else _time_beside(column, as_long)
        if time or rate_hz:
            groups[length, time].append((column, pick))
        else:
            findings.hold(column.name, column.unit).used = False
            findings.note(f"{column.name} has {length:,} values, and no one vector of time is as long. {NO_TIME}")
    for (length, time), picked in groups.items():
        if time:
            findings.hold(time.name, time.unit).used = True
        stamps = vectors[time.index] if time else np.arange(length) / rate_hz
        to_seconds = mapped[1] if mapped and mapped[0] is time else _in_seconds(time, shown)
        channel, rows = Channel([pick for _, pick in picked]), np.column_stack([vectors[c.index] for c, _ in picked])
        for stamp, row in zip(stamps, rows.astype(float, order="C"), strict=True):
            try:
                yield channel, to_seconds(float(stamp)), row
            except ValueError as error:
                raise log_map.error(("time",), f"does not fit {shown}: {error}.") from None


def _loaded(path: Path, shown: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    if start_of(path).startswith(b"MATLAB 7."):
        raise InputError(f"{shown} is a MAT-file of version 7.3, which is HDF5. In MATLAB, save it again with -v7.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{shown} is larger than the limit of {MAX_BYTES / 1e6:g} MB for a MAT-file.")
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of repeated and unreadable variables, which the notes name.
            variables = loadmat(file, simplify_cells=True)
    except Exception as error:  # SciPy has no one class for a file that it cannot read, so the cause is passed on.
        raise InputError(f"{shown} cannot be read as a MAT-file. SciPy says: {error!r}.") from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _vectors(
    name: str, value: Any, shown: Path, findings: Findings, unit: str = "", depth: int = 0
) -> Iterator[Vector]:
    """Named as in MATLAB, from 1: log.speed, or data(3) for the third column of a matrix."""
    if depth > MAX_DEPTH:
        raise InputError(f"{shown}: {name} is nested deeper than the limit of {MAX_DEPTH}.")
    within = partial(_vectors, shown=shown, findings=findings, depth=depth + 1)
    if isinstance(value, dict):
        texts = {key.lower(): each for key, each in value.items() if isinstance(each, str)}
        if "label" in texts and "values" in value:  # Simulink's "structure with time".
            name = f"{name.rpartition('.')[0]}.{texts['label']}".lstrip(".")
        for key, each in value.items():
            if name and key.lower() in _VALUES and not isinstance(each, dict):
                yield from within(f"{name}.{key}", each, unit=texts.get("unit") or texts.get("units", ""))
            else:
                yield from within(f"{name}.{key}".lstrip("."), each)
    elif isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        if all(np.isscalar(field) for field in value[0].values()):  # A struct for each sample.
            yield from within(name, {key: _numbers([each.get(key) for each in value]) for key in value[0]})
        else:
            for number, each in enumerate(value, start=1):
                yield from within(f"{name}({number})", each)
    elif isinstance(value, np.ndarray) and value.size > 1 and value.dtype.kind in "biuf" and value.ndim <= 2:
        if value.ndim == 1:
            yield name, unit, value
        else:  # Time runs along the longer side.
            for number, column in enumerate(value.T if value.shape[0] >= value.shape[1] else value, start=1):
                yield f"{name}({number})", unit, column
    elif type(value).__name__ == "MatlabOpaque":
        findings.note("It holds an object, such as a table or a timeseries, which only MATLAB reads. Save its vectors.")
    elif not np.isscalar(value) and np.size(value if isinstance(value, np.ndarray) else 0) != 0:
        findings.hold(name, "neither a vector nor a matrix of numbers")


def _numbers(values: Sequence[Any]) -> np.ndarray:
    return np.array([each if isinstance(each, int | float) else np.nan for each in values], dtype=float)


def _stem_and_unit(name: str) -> tuple[str, str]:
    """The structs around a name are dropped until vmm knows it: run.unit1.yaw_rate_radps is the trailer's."""
    parts = name.split(".")
    parts = parts[:-1] if len(parts) > 1 and parts[-1].lower() in _VALUES else parts
    endings = [units.split(".".join(parts[start:])) for start in range(len(parts))]
    return next((each for each in endings if names.name_for(*each)), endings[-1])


def _time_beside(column: Column, as_long: Sequence[Column]) -> Column | None:
    """That of its own struct, or else of the nearest around it. None if several are as near."""
    nearness = {}
    for each in as_long:
        scope = each.name[: each.name.rfind(".") + 1]
        if each.stem in _TIME_STEMS:
            nearness[each] = (len(scope) if column.name.startswith(scope) else -1, -_TIME_STEMS.index(each.stem))
    nearest = [each for each, near in nearness.items() if near == max(nearness.values())]
    return nearest[0] if len(nearest) == 1 else None


def _in_seconds(time: Column | None, shown: Path) -> Callable[[float], float]:
    if time is None or not time.unit:
        return float
    if (factor := units.factor(time.unit, "s")) is None:
        raise InputError(f"{shown}: {time.name} is in {time.unit}. Expected one of: {units.spellings('s')}.")
    return partial(mul, factor)
