"""vmm fit"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, Set, overrides, print_json, print_table
from vmm_core.support.errors import InputError, spell


def command(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Recordings of one vehicle at one load.")],
    vehicle: Annotated[str, typer.Option(metavar="V", help="The vehicle to start from: a bundled name, or a file.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The fitted vehicle file.")],
    log_map: Annotated[str | None, typer.Option("--map", metavar="FILE", help="Where the logs' signals are.")] = None,
    checks: Annotated[
        list[Path] | None, typer.Option("--check", metavar="LOG", help="A log to try the result on. It is not fitted.")
    ] = None,
    friction: Annotated[
        float | None, typer.Option(metavar="MU", min=0.05, max=2, help="The road's friction, if it is known.")
    ] = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Fit a vehicle's tyres, inertias, centres of gravity and lags to logs."""
    from vmm_core.analysis.fit.comparison import agreement
    from vmm_core.analysis.fit.files import check_out, log_pieces, report_of, write_vehicle
    from vmm_core.analysis.fit.fit import Log, fit
    from vmm_core.analysis.fit.page import write_report
    from vmm_core.model.vehicle.assemble import load_vehicle
    from vmm_core.support import document

    changes, warnings = overrides(assignments, "vehicle."), list[str]()
    start = load_vehicle(vehicle, changes)
    checks = checks or []
    check_out(out, vehicle, [*logs, *checks], log_map)
    distinct = {path.resolve(): path for path in logs}  # One given twice would narrow the intervals.
    if both := [str(path) for path in checks if path.resolve() in distinct]:
        raise InputError(f"--check {both[0]}: this log is also fitted, so it is no check. Give it only once.")
    logs = list(distinct.values())
    fitted, checked = (
        [Log(str(p), log_pieces(p, log_map, start, warnings, friction)) for p in each] for each in (logs, checks)
    )
    result = fit(start, fitted, checked, hold_out=True)
    write_vehicle(out, document.load("vehicles", vehicle, changes), result, logs)
    warnings += result.warnings()
    write_report(report_of(out), start.name, result, warnings)
    for warning in warnings:
        logging.getLogger("vmm").warning("%s", warning)
    if as_json:
        print_json(result.summary() | {"warnings": warnings, "out": out, "report": report_of(out)})
        return
    found = [(spell(key), each) for key, each in result.parameters.items()]
    print_table(
        ("Identified", "Start", "Fitted", "95% from", "to"),
        [(key, each.start, each.value, each.low, each.high) for key, each in found if each.identified],
    )
    for needs, keys in result.unidentified().items():
        print(f"\nNot identified, and so left as they were. They take more of this: {needs}.", *keys, sep="\n  ")
    unseen = {name: (each.start, each.fitted) for name, each in agreement(result.unseen).items()}
    print()
    print_table(
        ("Root mean square", "Of the signal", "Error at the start", "Fitted", "Not fitted: at the start", "Fitted"),
        [(name, *vars(each).values(), *unseen.get(name, ("", ""))) for name, each in agreement(result.curves).items()],
    )
    print("", *result.usage, sep="\n")
    print(f"Fitted {len(result.values)} of {len(found)} values to {result.used_s:g} s of driving: {out}")
    print(f"Report: {report_of(out)}")
