"""vmm prepare"""

import os
from pathlib import Path
from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, PluginFiles, Set, VehicleName, print_result
from vmm_core.support.errors import InputError, RunError


def command(
    vehicle: VehicleName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="To copy to the truck, where VMM_CACHE names it.")],
    controller: Annotated[str, typer.Option(metavar="C", help="A bundled name or a file; full.")] = "",
    can: Annotated[str, typer.Option(metavar="MAP", help="Also check that this signal map can actuate it.")] = "",
    plugin: PluginFiles = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Build a vehicle's kernels and envelope, for a computer that has no compiler."""
    from vmm_core.on_demand import LiveArguments
    from vmm_core.onboard.deployment.preparation import build_kernels, bus_report
    from vmm_core.support.compiler import PORTABLE_VARIABLE, compiler
    from vmm_core.support.output import is_writable

    live = LiveArguments.model_construct(
        vehicle=vehicle, controller=controller, set=tuple(assignments or ()), plugin=tuple(plugin or ())
    )
    loaded = live.load()[0]
    buses = bus_report(can, loaded) if can else {}
    if not compiler():
        raise RunError("There is no C compiler here (install gcc, or set CC). Prepare on a computer that has one.")
    if not is_writable(out):
        raise InputError(f"{out} is no folder that can be written.")
    os.environ |= {"VMM_CACHE": str(out), PORTABLE_VARIABLE: "1"}
    build_kernels(live.graph(), loaded)
    built = {kind: len(list(out.glob(f"{kind}/*.{end}"))) for kind, end in (("kernels", "so"), ("envelopes", "npz"))}
    print_result({"vehicle": loaded.name, "folder": out, **built, **buses}, as_json)
