"""vmm fit"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, Set, overrides, print_json, print_table


def command(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Recordings of one vehicle at one load.")],
    vehicle: Annotated[str, typer.Option(metavar="V", help="The vehicle to start from: a bundled name, or a file.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The fitted vehicle file.")],
    log_map: Annotated[str | None, typer.Option("--map", metavar="FILE", help="Where the logs' signals are.")] = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Fit a vehicle's tyres, inertias, centres of gravity and lags to logs."""
    from vmm_core.analysis.fit.files import check_out, log_pieces, write_vehicle
    from vmm_core.analysis.fit.fit import Log, fit
    from vmm_core.model.vehicle.assemble import load_vehicle
    from vmm_core.support import document
    from vmm_core.support.errors import spell

    changes, warnings = overrides(assignments, "vehicle."), list[str]()
    start = load_vehicle(vehicle, changes)
    check_out(out, vehicle, logs, log_map)
    logs = list({path.resolve(): path for path in logs}.values())  # One given twice would narrow the intervals.
    result = fit(start, [Log(str(path), log_pieces(path, log_map, start, warnings)) for path in logs])
    write_vehicle(out, document.load("vehicles", vehicle, changes), result, logs)
    warnings += result.warnings()
    for warning in warnings:
        logging.getLogger("vmm").warning("%s", warning)
    if as_json:
        print_json(result.summary() | {"warnings": warnings, "out": out})
        return
    found = [(spell(key), each) for key, each in result.parameters.items()]
    print_table(
        ("Identified", "Start", "Fitted", "95% from", "to"),
        [(key, each.start, each.value, each.low, each.high) for key, each in found if each.identified],
    )
    for needs, keys in result.unidentified().items():
        print(f"\nNot identified, and so left as they were. They take more of this: {needs}.", *keys, sep="\n  ")
    print()
    print_table(
        ("Root mean square", "Of the signal", "Error at the start", "Fitted"),
        [(name, each.signal, each.start, each.fitted) for name, each in result.agreement.items()],
    )
    print(f"\nFitted {len(result.values)} of {len(found)} values to {result.used_s:g} s of driving: {out}")
