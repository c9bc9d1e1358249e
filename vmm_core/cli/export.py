"""vmm export"""

import logging
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from vmm_core.cli.options import AsJson, Set, VehicleName, overrides, print_json, print_table
from vmm_core.support.errors import InputError


class Format(str, Enum):
    c = "c"
    fmu = "fmu"
    table = "table"


def command(
    vehicle: VehicleName,
    form: Annotated[Format, typer.Option("--format", help="C99, a co-simulation FMU, or a calibration table.")],
    out: Annotated[Path, typer.Option(metavar="PATH", help="A folder; for an FMU, its file.")],
    controller: Annotated[str, typer.Option(metavar="C", help="A bundled name or a file.")] = "full",
    prefer: Annotated[str, typer.Option(metavar="P", help="Who takes the force if stability allows.")] = "motors",
    daqp_source: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A checkout of DAQP v0.5.0, to take the solver along as source.")
    ] = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Write a vehicle's controller for an ECU or another simulator."""
    from vmm_core.support.output import check_writable, refuse_to_overwrite

    out = out.expanduser()
    check_writable(out.parent if out.suffix and not out.is_dir() else out)
    if not out.is_dir():
        refuse_to_overwrite(out, vehicle, controller)
    if out.is_file() and out.suffix.lower() != {Format.fmu: ".fmu", Format.table: ".csv"}.get(form):
        raise InputError(f"--out {out} is a file of another kind. Choose another place.")
    if form is Format.table:
        result = _table(vehicle, controller, overrides(assignments), out)
    else:
        result = _code(vehicle, controller, prefer, overrides(assignments), form, out, daqp_source)
    if as_json:
        print_json(result)
    else:
        files = result.pop("files")
        print_table(None, [*result.items(), ("written", files if len(files) <= 3 else f"{len(files)} files in {out}")])


def _table(name: str, controller: str, changes: dict[str, Any], out: Path) -> dict[str, Any]:
    from vmm_core.analysis.calibration.files import Files, write_calibration
    from vmm_core.analysis.calibration.table import calibration, driven_units
    from vmm_core.model.envelope.table import Envelope
    from vmm_core.on_demand import envelope_on_demand
    from vmm_core.onboard.deployment.live_arguments import load_live

    files = Files.at(out)
    files.check_replaceable(out)
    vehicle, settings = load_live(name, controller, changes, ())
    driven_units(vehicle)
    lookup = settings.soe_lookup
    envelope = envelope_on_demand(lookup, vehicle) if lookup and lookup.method == "polytope" else None
    if not isinstance(envelope, Envelope):
        raise InputError(f"A table is made of the envelope, and {controller} has none for {vehicle.name}. Try full.")
    table = calibration(vehicle, envelope)
    write_calibration(files, table)
    return {"vehicle": vehicle.name, "maps": list(table.maps), "rows": table.forces_n[..., 0, 0].size, "files": files}


def _code(
    vehicle: str,
    controller: str,
    prefer: Any,
    changes: dict[str, Any],
    form: Format,
    out: Path,
    daqp_source: Path | None,
) -> dict[str, Any]:
    from vmm_core.on_demand import Controller
    from vmm_core.onboard.deployment.live_arguments import load_live
    from vmm_core.onboard.export.c_folder import check_replaceable, write_c_folder
    from vmm_core.onboard.export.daqp_files import daqp_files
    from vmm_core.onboard.export.fmu import write_fmu
    from vmm_core.onboard.export.sources import Sources
    from vmm_core.support import document

    if form is Format.c:
        check_replaceable(out)
    if document.load("controllers", controller).data.get("blocks"):
        raise InputError(f"{controller} has a block of your own, which is Python, and cannot be exported.")
    daqp, settings = daqp_files(daqp_source), load_live(vehicle, controller, changes, ())[1]
    if settings.soe_lookup and settings.soe_lookup.method == "nearest-point":
        raise InputError(f"{controller} has the lookup nearest-point, which is Python, and cannot be exported.")
    for block in ("combination_allocator", "unit_allocator"):
        if getattr(settings, block).solver != "daqp":
            logging.getLogger("vmm").warning("%s is exported with DAQP, which gives the same solutions as OSQP.", block)
            changes = changes | {f"controller.{block}.solver": "daqp"}
    stepper = Controller(vehicle, controller, prefer, overrides=changes)
    sources = Sources(stepper, Path(controller).stem)
    if form is Format.c:
        files = write_c_folder(out, sources, daqp)
    else:
        files = write_fmu(out / "vmm.fmu" if out.is_dir() else out, sources, daqp)
    return {
        "vehicle": stepper.vehicle.name,
        "controller": Path(controller).stem,
        **sources.footprint._asdict(),
        "files": files,
    }
