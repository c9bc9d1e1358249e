"""vmm sim"""

from enum import Enum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vmm_core.cli.options import AsJson, Out, PlantMap, PlantName, PluginFiles, Set, print_result
from vmm_core.cli.standard_output import printing_to_stderr
from vmm_core.support.errors import RunError

if TYPE_CHECKING:
    from vmm_core.simulation.over_ros.arguments import RunArguments
    from vmm_core.support.interruption import Interruption

_LONGEST_RECORDED_M = 10_000  # A bag takes about 10 MB for each minute driven, and far longer to write than the run.


class RunnerName(str, Enum):
    inproc = "inproc"
    ros = "ros"


def command(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A bundled name, or a scenario file.")],
    vehicle: Annotated[str, typer.Option(metavar="V", help="In place of the scenario's vehicle.")] = "",
    controller: Annotated[str, typer.Option(metavar="C", help="A bundled name or a file; full.")] = "",
    plant: PlantName = "",
    plant_map: PlantMap = "",
    plugin: PluginFiles = None,
    runner: Annotated[RunnerName, typer.Option(help="In one process, or as ROS 2 nodes.")] = RunnerName.inproc,
    patience_s: Annotated[float, typer.Option(metavar="S", help="A ROS node silent for this long has hung.")] = 30,
    out: Out = None,
    bag: Annotated[
        bool | None,
        typer.Option("--bag/--no-bag", help="In one process: write a bag, as on all but routes over 10 km."),
    ] = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Run one scenario in closed loop."""
    from vmm_core.support.interruption import Interruption

    with Interruption() as interruption, printing_to_stderr():
        from vmm_core.simulation.over_ros.arguments import RunArguments

        arguments = RunArguments.model_construct(
            scenario=scenario,
            vehicle=vehicle,
            controller=controller,
            set=tuple(assignments or ()),
            plant=plant,
            plant_map=plant_map,
            plugin=tuple(plugin or ()),
        )
        if runner is RunnerName.ros:
            summary, broke_off = _as_nodes(arguments, out, interruption, patience_s), ""
        else:
            summary, broke_off = _in_one_process(arguments, out, interruption, bag)
    if broke_off:
        raise RunError(broke_off, summary)
    print_result(summary | ({"report": out / "report.html"} if out and not as_json else {}), as_json)


def _in_one_process(
    arguments: "RunArguments", out: Path | None, interruption: "Interruption", bag: bool | None
) -> tuple[dict[str, Any], str]:
    from vmm_core.simulation.configuration import settings_of
    from vmm_core.simulation.graph import simulation_graph
    from vmm_core.simulation.outputs.run_outputs import run_outputs
    from vmm_core.simulation.runner import simulate
    from vmm_core.support.plugins import tell_if_unused

    setup = arguments.load()
    tell_if_unused(setup.plugins, setup.uses_plugins)
    graph = simulation_graph(setup)
    with run_outputs(out) as outputs:

        def listen(topic: str, signal: Any) -> None:
            if topic == first_topic:  # Between ticks, where the trace and the bag agree.
                interruption.check()
            outputs.hear(topic, signal)

        first_topic = next(iter(graph[0].outputs))
        if bag is None:
            bag = not (setup.scenario.route and setup.road.length_m > _LONGEST_RECORDED_M)
        outputs.check(setup)
        if bag:
            outputs.start_bag(setup, graph, settings_of(graph))
        # Making a signal for the listener takes longer than the tick, and only the bag needs them.
        run = simulate(setup, listen if out and bag else None, keep_if_broken=True)
        interruption.defer()
        if setup.scenario.route:
            from vmm_core.analysis.routes.bound import with_bound

            run = with_bound(run)
        outputs.save(run)
    return run.summary, run.broke_off


def _as_nodes(
    arguments: "RunArguments", out: Path | None, interruption: "Interruption", patience_s: float
) -> dict[str, Any]:
    from vmm_core.onboard.deployment.starter import carry_out, executables_folder, private_layout
    from vmm_core.simulation.outputs.run_outputs import check_folder, save_without_bag
    from vmm_core.simulation.over_ros.arguments import ClockArguments, RecorderArguments
    from vmm_core.simulation.over_ros.plan import simulation_plan
    from vmm_core.support.settings import validate

    executables_folder()
    recorder = validate(RecorderArguments, {"record": str(out or ""), "patience_s": patience_s, "print_outcome": False})
    check_folder(out)
    save = partial(save_without_bag, out)
    with simulation_plan(arguments, ClockArguments(), recorder, private_layout(), save) as plan:
        interruption.check()
        return carry_out(plan)
