"""vmm campaign"""

import time
from typing import Annotated

import typer

from vmm_core.cli.options import (
    AsJson,
    Out,
    PlantMap,
    PlantName,
    PluginFiles,
    Scheduler,
    Set,
    VehicleName,
    overrides,
    plain,
    print_json,
    print_table,
)
from vmm_core.cli.standard_output import printing_to_stderr

_MOST_PAIRS = 1_000_000


def command(
    vehicle: VehicleName,
    controller: Annotated[str, typer.Option(metavar="C", help="A bundled name, or a controller file.")] = "full",
    pairs: Annotated[int, typer.Option(metavar="N", min=1, max=_MOST_PAIRS, help="How many drives to draw.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", min=0, help="The same seed gives the same drives.")] = 1,
    plant: PlantName = "",
    plant_map: PlantMap = "",
    plugin: PluginFiles = None,
    scheduler: Scheduler = None,
    out: Out = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Look for drives in which a controller does worse than a conventional truck. Exit 1 if there is one."""
    from vmm_core.analysis.campaign import files, page, table
    from vmm_core.analysis.campaign.campaign import load_rig, run_campaign
    from vmm_core.report.page import write_summary
    from vmm_core.support.document import with_prefix
    from vmm_core.support.output import check_writable

    if out:
        check_writable(out)
        files.check_replaceable(out / "harms")
    start_s, given = time.perf_counter(), overrides(assignments)
    with printing_to_stderr():
        rig = load_rig(vehicle, controller, given, plant=plant, plugins=plugin or (), plant_map=plant_map)
        campaign = run_campaign(rig, pairs, seed, scheduler)
    result = {"vehicle": rig.setup.vehicle.name, "controller": rig.setup.controller_name, "seed": seed}
    result |= table.overview(campaign) | {"wall_s": time.perf_counter() - start_s}
    if out:
        harm_files = files.write_harms(out / "harms", campaign, vehicle, with_prefix(given, "vehicle."))
        result |= {"harm_files": harm_files, "report": out / "report.html"}
        write_summary(out, plain(result))
        page.write_report(out / "report.html", campaign, harm_files)

    if as_json:
        print_json(result)
    else:
        rows = table.by_family(campaign.pairs) | {"all": table.counts(campaign.pairs)}
        rows["production"] = table.counts(campaign.pairs, table.production)
        print_table(["family", *table.COUNTS], [[name, *row.values()] for name, row in rows.items()])
        verdict = page.verdict(campaign)
        print(f"\n{verdict.text}. {verdict.detail}")
        print(f"Report: {result['report']}" if out else "With --out DIR you get a report, and each harm as a scenario.")
    if campaign.harms:
        raise typer.Exit(1)
