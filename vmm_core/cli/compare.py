"""vmm compare"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vmm_core.cli.options import (
    AsJson,
    Out,
    PlantMap,
    PlantName,
    PluginFiles,
    Set,
    overrides,
    plain,
    print_json,
    print_table,
)
from vmm_core.cli.standard_output import printing_to_stderr
from vmm_core.support.errors import INTERRUPTED, InputError, RunError

if TYPE_CHECKING:
    from vmm_core.simulation.setup import Setup

log = logging.getLogger("vmm")


def command(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A bundled name, or a scenario file.")],
    controllers: Annotated[
        list[str], typer.Option("--controller", metavar="C", help="A bundled name or a file; once for each.")
    ],
    vehicle: Annotated[str, typer.Option(metavar="V", help="In place of the scenario's vehicle.")] = "",
    plant: PlantName = "",
    plant_map: PlantMap = "",
    plugin: PluginFiles = None,
    out: Out = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Drive one scenario under each of several controllers, and show them in one report."""
    from vmm_core.simulation.setup import load_setup
    from vmm_core.support.plugins import tell_if_unused

    load = partial(load_setup, scenario, vehicle, plant=plant, plant_map=plant_map, plugins=plugin or ())
    with printing_to_stderr():
        setups = [
            replace(load(given, overrides(assignments)), controller_name=name)
            for name, given in _by_name(controllers).items()
        ]
    tell_if_unused(plugin or (), any(setup.uses_plugins for setup in setups))
    if len({setup.controller.driver_model for setup in setups}) > 1:
        log.warning("These controllers set driver_model differently, so the runs do not have the same driver.")
    compare(setups, out, as_json)


def compare(
    setups: Sequence["Setup"], out: Path | None, as_json: bool, json_runs: Callable[[dict[str, Any]], Any] = dict
) -> None:
    """Drive each, write the outputs, and print the result. `json_runs` shapes the summaries, given them by name.

    A run that breaks off does not stop the others. Ctrl-C or bad input does, and keeps what has been driven.
    """
    from vmm_core.analysis.routes.bound import with_bound
    from vmm_core.simulation.outputs.comparison_outputs import comparison_outputs
    from vmm_core.simulation.outputs.trip_verdict import energy_table, verdicts
    from vmm_core.simulation.runner import simulate
    from vmm_core.support.interruption import Interruption

    runs = []
    with Interruption() as interruption, printing_to_stderr(), comparison_outputs(out, setups) as save:
        try:
            for setup in setups:
                log.info("Driving %s with controller %s.", setup.name, setup.controller_name)
                runs.append(simulate(setup, keep_if_broken=True))
                if interruption.caught:
                    break
                runs[-1] = with_bound(runs[-1])
        finally:  # Some bad input shows only when its run is set up, and the runs before it may have taken long.
            interruption.defer()
            result = save(runs)
    result["runs"] = json_runs(result["runs"])

    if not as_json:
        for said in verdicts(runs):
            print(f"{said.text}.\n  {said.detail}")
        if trips := [run for run in runs if "energy_kwh" in run.summary]:
            table = energy_table(trips)
            print_table(table.header, table.rows)
        if "report" in result:
            print(f"Report: {result['report']}")
    if any(run.broke_off == INTERRUPTED for run in runs) or len(runs) < len(setups):
        raise RunError(INTERRUPTED, plain(result))
    if reasons := [f"Controller {run.setup.controller_name}: {run.broke_off}" for run in runs if run.broke_off]:
        raise RunError("\n".join(reasons), plain(result))
    if as_json:
        print_json(result)


def _by_name(controllers: Sequence[str]) -> dict[str, str]:
    """A controller goes by its file's stem. Those that share a stem go by what was typed."""
    from vmm_core.support.bundled import find

    paths = [find("controllers", given) for given in controllers]
    files, stems = [path.resolve() for path in paths], [path.stem for path in paths]
    for given, file in zip(controllers, files, strict=True):
        if files.count(file) > 1:
            raise InputError(f"The controller {given} is given twice. Both runs would be the same, so name it once.")
    names = [stem if stems.count(stem) == 1 else given for given, stem in zip(controllers, stems, strict=True)]
    return dict(zip(names if len(set(names)) == len(names) else controllers, controllers, strict=True))
