"""vmm sim"""

from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, Out, Set, overrides, print_result


def command(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A bundled name, or a scenario file.")],
    vehicle: Annotated[str | None, typer.Option(metavar="V", help="In place of the scenario's vehicle.")] = None,
    controller: Annotated[str | None, typer.Option(metavar="C", help="A bundled name or a file; full.")] = None,
    out: Out = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Run one scenario in closed loop."""
    from vmm_core.files.errors import RunError
    from vmm_core.loop.runner import simulate
    from vmm_core.loop.setup import load_setup

    run = simulate(load_setup(scenario, vehicle, controller, overrides(assignments)), keep_if_broken=True)
    if run.broke_off:
        raise RunError(run.broke_off, run.summary)
    print_result(run.summary, as_json)
