"""vmm size-battery"""

from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, Out, Set, overrides, print_json, print_table

CellName = Annotated[str, typer.Option(metavar="NAME", help="A bundled cell or a file; the vehicle's, or nmc-power.")]
Series = Annotated[int | None, typer.Option(metavar="N", min=1, max=2000, help="Cells in each string.")]
LeastCharge = Annotated[float, typer.Option(metavar="SHARE", help="The state of charge that must be left; 0 to 1.")]
Strings = Annotated[
    list[int] | None, typer.Option(metavar="N", min=1, max=100_000, help="Show a pack of this many; may be repeated.")
]


def command(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="The route: a bundled name, or a scenario file.")],
    vehicle: Annotated[str, typer.Option(metavar="V", help="In place of the scenario's vehicle.")] = "",
    cell: CellName = "",
    series: Series = None,
    min_charge: LeastCharge = 0.5,
    strings: Strings = None,
    out: Out = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Find the smallest battery for a route, by energy and by power."""
    from vmm_core.analysis.sizing.battery_size import size_battery
    from vmm_core.analysis.sizing.summary import PACK_KEYS, headline, packs, summary
    from vmm_core.model.vehicle.electric import load_cell
    from vmm_core.simulation.setup import load_setup
    from vmm_core.support.output import check_writable

    if out:
        check_writable(out)
    setup = load_setup(scenario, vehicle or None, overrides=overrides(assignments))
    sizing = size_battery(setup, load_cell(cell) if cell else None, series, min_charge)
    tried = [packs(size, strings or ()) for size in sizing.sizes]
    result = summary(sizing, tried)
    if out:
        from vmm_core.analysis.sizing.page import write_sizing

        write_sizing(out, sizing, tried, result)
    if as_json:
        print_json(result)
        return
    for unit in result["units"]:
        print_table(None, [(key, value) for key, value in unit.items() if key != "packs"])
        print()
        print_table(PACK_KEYS, [pack.values() for pack in unit["packs"]])
        print()
    print_table(None, [[line] for line in headline(sizing)])
    if out:
        print(f"Report: {out / 'report.html'}")
