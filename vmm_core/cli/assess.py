"""vmm assess"""

from pathlib import Path
from typing import Annotated, Any

import typer

from vmm_core.cli.options import AsJson, Out, PluginFiles, Set, VehicleName, overrides, print_json, print_table
from vmm_core.support.errors import InputError
from vmm_core.support.output import check_writable

Level = Annotated[str, typer.Option(metavar="L", help="linear, single-track, two-track or plant.")]
Effect = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="Switch one effect, as in roll=true; may be repeated.")
]
Limits = Annotated[
    str | None, typer.Option(metavar="FILE", help="A limits file or a bundled name. Exit with 1 if one is not met.")
]
Procedure = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Drive a test with the controller, such as fmvss-136. Exit with 1 if it fails."),
]


def command(
    vehicle: VehicleName,
    level: Level = "plant",
    effect: Effect = None,
    limits: Limits = None,
    procedure: Procedure = None,
    controller: Annotated[str | None, typer.Option(metavar="C", help="With a procedure: the controller; full.")] = None,
    plant: Annotated[str | None, typer.Option(metavar="P", help="With a procedure: a plug-in or an FMU.")] = None,
    plugin: PluginFiles = None,
    assignments: Set = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Hold a combination against performance-based standards, or drive a test procedure."""
    if out:
        check_writable(out)
    if procedure is not None:
        if level != "plant" or effect or limits is not None:
            raise InputError("--level, --effect and --limits are for the standards, and do not go with --procedure.")
        _drive(procedure, vehicle, controller or "full", overrides(assignments), plant, plugin or [], out, as_json)
        return
    if controller or plant or plugin:
        raise InputError("--controller, --plant and --plugin need --procedure. The standards are for the bare vehicle.")

    from vmm_core.analysis.assess.assessment import HEADER, assess
    from vmm_core.analysis.assess.case import Case, read_switches
    from vmm_core.analysis.assess.limits import DEFAULT_LIMITS, load_limits
    from vmm_core.model.vehicle.assemble import load_vehicle
    from vmm_core.support.document import with_prefix

    changes = overrides(assignments, "vehicle.")
    case = Case(
        load_vehicle(vehicle, {key: value for key, value in changes.items() if not key.startswith("limits.")}),
        load_limits(DEFAULT_LIMITS if limits is None else limits, with_prefix(changes, "limits.")),
        level,
        read_switches(effect or []),
    )
    assessment = assess(case)
    if out:
        from vmm_core.analysis.assess.page import write_assessment

        write_assessment(out, assessment)
    if as_json:
        print_json(assessment.summary())
    else:
        print_table(HEADER, assessment.rows())
        print()
        print_table(None, [[line] for line in (*assessment.mishaps(), assessment.headline())])
        if out:
            print(f"Report: {out / 'report.html'}")
    if limits is not None and assessment.failed:
        raise typer.Exit(1)


def _drive(
    procedure: str,
    vehicle: str,
    controller: str,
    changes: dict[str, Any],
    plant: str | None,
    plugins: list[str],
    out: Path | None,
    as_json: bool,
) -> None:
    from vmm_core.analysis.procedures.procedure import NO_CERTIFICATE, drive_procedure

    tested = drive_procedure(procedure, vehicle, controller, changes, plant, plugins)
    if out:
        tested.write(out)
    if as_json:
        print_json(tested.summary())
    else:
        print_table(tested.result.header, tested.result.rows)
        print(f"\n{tested.result.headline} {NO_CERTIFICATE}")
        if out:
            print(f"Report: {out / 'report.html'}")
    if not tested.result.passed:
        raise typer.Exit(1)
