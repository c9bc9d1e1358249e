"""The files of a fit: logs in pieces, and the fitted vehicle file."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap

from vmm_core.analysis.fit.result import Fit
from vmm_core.analysis.fit.stretches import Columns
from vmm_core.analysis.logs.recording import open_log
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.assemble import with_values
from vmm_core.model.vehicle.defaults import assumptions, complete
from vmm_core.model.vehicle.description import VehicleFile
from vmm_core.model.vehicle.uncertainty import UNCERTAIN_KEYS
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support import document, yaml_text
from vmm_core.support.bundled import find
from vmm_core.support.errors import InputError, Key
from vmm_core.support.output import is_writable, write_text
from vmm_core.support.settings import validate
from vmm_core.support.text import read_text

_PIECE_TICKS = 12_000


def log_pieces(
    path: Path, map_name: str | None, vehicle: Vehicle, warnings: list[str], friction: float | None = None
) -> Iterator[Columns]:
    """Two minutes at a time, so that a long log takes no more memory. The reader's warnings join `warnings`."""
    with open_log(path, map_name, vehicle) as recording:

        def joined(first_tick: int, blocks: list[Array]) -> Columns:
            columns: dict[str, Any] = dict(zip(recording.names, np.vstack(blocks).T, strict=True)) if blocks else {}
            ticks = sum(map(len, blocks))
            given = {"known_friction": np.full(ticks, friction)} if friction else {}
            columns["time_s"] = TICK_S * (first_tick + np.arange(ticks))
            return columns | given

        first_tick, blocks = 0, list[Array]()
        for tick, restart, block in recording.blocks(interpolate=True):
            if blocks and (restart or sum(map(len, blocks)) >= _PIECE_TICKS):
                yield joined(first_tick, blocks)
                first_tick, blocks = tick, []
            blocks.append(block)
        yield joined(first_tick, blocks)
        warnings += [f"{path}: {each}" for each in recording.findings.warnings()]


def report_of(out: Path) -> Path:
    return out.with_name(f"{out.stem}-report.html")


def check_out(out: Path, vehicle_name: str, logs: Sequence[Path], map_name: str | None) -> None:
    """Refuses before the work starts. The vehicle has been read, so its chain of `extends` is sound."""
    if out.suffix.lower() not in (".yaml", ".yml") or out.is_dir():
        raise InputError(f"--out {out}: expected the name of a file that ends in .yaml.")
    inputs = [*logs, *_extended(find("vehicles", vehicle_name))]
    inputs += [log.with_name("metadata.yaml") for log in logs if log.is_file()]
    inputs += _extended(Path(map_name)) if map_name and Path(map_name).is_file() else []
    for path in filter(Path.exists, inputs):
        if path.resolve() in out.resolve().parents or (out.exists() and out.samefile(path)):
            raise InputError(f"--out {out} would change {path}, which is an input. Choose another name.")
    if not is_writable(out.parent):
        raise InputError(f"{out} cannot be written: {out.parent} is not a writable folder.")


def _extended(path: Path) -> Iterator[Path]:
    """This file, and those beside it that it extends."""
    for _ in range(document.MAX_EXTENDS + 1):
        yield path
        data = yaml_text.parse(read_text(path, yaml_text.MAX_BYTES), str(path))[0]
        try:
            path = find("vehicles", str(data["extends"]), path.parent)
        except (InputError, KeyError, TypeError):
            return


def write_vehicle(out: Path, source: document.Document, fit: Fit, logs: Sequence[Path]) -> None:
    """The starting file, complete in itself, with the fitted values. A comment on each gives its interval."""
    described = source.read(VehicleFile)
    changes: dict[Key, Any] = {key: int(value) if value >= 1000 else value for key, value in fit.values.items()}
    for i, unit in enumerate(described.units):
        for j, axle in enumerate(unit.axles):
            if axle.tyre.file and not Path(axle.tyre.file).is_absolute():
                key = ("units", i, "axles", j, "tyre", "file")
                tyre_file = source.origin(key).folder / axle.tyre.file
                changes[key] = os.path.relpath(tyre_file.resolve(), out.parent.resolve())
    changes |= _uncertainties(fit)
    pinned = _moved_defaults(with_values(source.data, changes), fit)
    if described.assumed or pinned:
        changes["assumed",] = _still_assumed(described, fit, pinned)
    data = _commented(with_values({"format": 1} | source.data, changes | pinned), (), fit)

    header = [f"Fitted by `vmm fit` to {fit.used_s:g} s of {', '.join(ascii(str(log)) for log in logs)}."]
    header += fit.warnings()
    for needs, keys in fit.unidentified().items():
        header.append(f"Not identified, and so as in the starting file. They take more of this: {needs}.")
        header += [f"  {key}" for key in keys]
    yaml, text = YAML(), io.StringIO()
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.width = 10_000
    yaml.dump(data, text)
    write_text(out, "".join(f"# {line}\n" for line in header) + text.getvalue())


def _uncertainties(fit: Fit) -> dict[Key, float]:
    """From each value to the further end of its interval, for those that the envelope allows for."""
    return {
        (*key[:-1], "plus_minus", key[-1]): float(f"{max(each.value - each.low, each.high - each.value):.3g}")
        for key, each in fit.parameters.items()
        if key[-1] in UNCERTAIN_KEYS and each.low is not None and each.high is not None
    }


def _moved_defaults(data: Mapping[str, Any], fit: Fit) -> dict[Key, float]:
    """What was not identified keeps its start, even where its default follows a fitted value, as inertia does mass."""
    completed: Any = complete(validate(VehicleFile, data)).model_dump()
    kept = {key: each.start for key, each in fit.parameters.items() if not each.identified}
    return {key: start for key, start in kept.items() if reduce(getitem, key, completed) not in (start, None)}


def _still_assumed(described: VehicleFile, fit: Fit, pinned: Iterable[Key]) -> list[str]:
    """A mark may cover many keys, so each is spelled out, without those that were fitted."""
    names = [unit.name for unit in complete(described).units]

    def mark(key: Key) -> str:
        parts = (names[int(key[1])], *key[2:]) if key[0] == "units" else key
        return ".".join(part for part in parts if isinstance(part, str))

    known = {*assumptions(described.model_copy(update={"assumed": ()})), *map(mark, fit.values)}
    return list(dict.fromkeys([*(key for key in assumptions(described) if key not in known), *map(mark, pinned)]))


def _commented(data: Any, key: Key, fit: Fit) -> Any:
    if isinstance(data, list):
        return [_commented(item, (*key, index), fit) for index, item in enumerate(data)]
    if not isinstance(data, Mapping):
        return data
    mapping = CommentedMap({name: _commented(item, (*key, name), fit) for name, item in data.items()})
    for name in data:
        if (each := fit.parameters.get((*key, name))) and each.identified:
            mapping.yaml_add_eol_comment(
                f"fitted: {each.low:.8g} to {each.high:.8g} (95%); was {each.start:.8g}", name, 0
            )
    return mapping
