"""vmm replay"""

from typing import Annotated

import typer

from vmm_core.cli.options import AsJson, Out, PluginFiles, Set, print_result
from vmm_core.cli.standard_output import printing_to_stderr
from vmm_core.support.errors import BadValueError, InputError

Log = Annotated[str, typer.Argument(metavar="LOG", help="A bag, a CAN log, a table, or an MF4, VBOX or MATLAB file.")]
Map = Annotated[str, typer.Option("--map", metavar="FILE", help="The log's map, or a CAN signal map.")]


def command(
    log: Log,
    vehicle: Annotated[str, typer.Option(metavar="V", help="A bundled name or a file; a simulated bag's own.")] = "",
    map_name: Map = "",
    controller: Annotated[str, typer.Option(metavar="C", help="A bundled name or a file; full.")] = "",
    prefer: Annotated[str, typer.Option(metavar="WHO", help="motors, tractor, trailer or load; motors.")] = "",
    friction: Annotated[float | None, typer.Option(metavar="MU", help="The road's friction, if known.")] = None,
    plugin: PluginFiles = None,
    out: Out = None,
    no_bag: Annotated[
        bool, typer.Option("--no-bag", help="Leave the bag out of --out. It takes most of the time.")
    ] = False,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Run the blocks on a recording: how near the limit was it, and what would vmm have done?"""
    from vmm_core.analysis.replay.outputs import replay_to
    from vmm_core.analysis.replay.setup import ReplayArguments, load_replay
    from vmm_core.support.settings import validate

    given = {"log": log, "map": map_name, "vehicle": vehicle, "controller": controller, "friction": friction}
    try:
        arguments = validate(
            ReplayArguments, given | {"prefer": prefer or None, "set": assignments or (), "plugin": plugin or ()}
        )
    except BadValueError as error:
        raise InputError(f"--{error}") from None
    with printing_to_stderr():
        summary = replay_to(out.expanduser() if out else None, load_replay(arguments), not no_bag).summary()
    if not as_json:
        del summary["notes"]  # They were logged.
    print_result(summary | ({"report": out / "report.html"} if out and not as_json else {}), as_json)
