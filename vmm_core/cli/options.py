"""The options that commands share, and how a command gives its result."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the results and a report here.")]
Set = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override one key; may be repeated.")]
VehicleName = Annotated[str, typer.Argument(metavar="VEHICLE", help="A bundled name, or a vehicle file.")]
PlantName = Annotated[str, typer.Option(metavar="P", help="Your plant: a plug-in's name, or an .fmu file.")]
PlantMap = Annotated[str, typer.Option(metavar="FILE", help="An FMU's map; the .yaml file beside it.")]
PluginFiles = Annotated[
    list[str] | None, typer.Option(metavar="FILE.py", help="A file that defines plug-ins; may be repeated.")
]
Scheduler = Annotated[str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")]


def overrides(assignments: Sequence[str] | None, optional_prefix: str = "") -> dict[str, Any]:
    """What --set gave. Where the main file is a vehicle, `optional_prefix` lets its keys start with `vehicle.` too."""
    from vmm_core.support.document import parse_overrides

    return {key.removeprefix(optional_prefix): value for key, value in parse_overrides(assignments or []).items()}


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(plain(result), indent=2))


def plain(value: Any) -> Any:
    """As JSON holds it: no NumPy types or paths, and null for what is not finite."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def print_result(result: Mapping[str, Any], as_json: bool) -> None:
    """A flat result, as JSON or as a line for each key."""
    if as_json:
        print_json(result)
    else:
        print_table(None, result.items())


def print_table(header: Sequence[str] | None, rows: Iterable[Sequence[Any]]) -> None:
    cells = [[_cell(value) for value in plain(row)] for row in ([header, *rows] if header else rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "-" if value is None else "".join(letter if letter.isprintable() else " " for letter in str(value))
