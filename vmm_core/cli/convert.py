"""vmm convert"""

from pathlib import Path
from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, print_result
from vmm_core.cli.replay import Log, Map

_LISTED = 10


def command(
    log: Log,
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A .csv or .tsv file, or else a folder for a bag.")],
    map_name: Map = "",
    vehicle: Annotated[str, typer.Option(metavar="V", help="Give a bag the topics that the nodes hear.")] = "",
    as_json: AsJson = False,
) -> None:
    """Write any log as a table or a bag, at 100 Hz, in vmm's names and units."""
    from vmm_core.analysis.replay.convert import convert
    from vmm_core.model.vehicle.assemble import load_vehicle

    result = convert(Path(log).expanduser(), out.expanduser(), map_name, load_vehicle(vehicle) if vehicle else None)
    if not as_json:
        del result["notes"]  # They were logged.
        result["signals"] = result["signals"] if len(result["signals"]) <= _LISTED else len(result["signals"])
    print_result(result, as_json)
