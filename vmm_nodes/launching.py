"""What the launch files share. Only they import this, as only they need launch and launch_ros."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown, TimerAction
from launch.logging import get_logger
from launch.substitutions import TextSubstitution
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from vmm_core.cli.main import log_to_stderr
from vmm_core.files.errors import INTERRUPTED, BadValueError, InputError
from vmm_core.files.settings import SettingsT, validate
from vmm_core.loop.arguments import ClockArguments
from vmm_core.loop.processes import RECORDER, WATCH_PERIOD_S, Layout, Process, ProcessRun

Arguments = Mapping[str, str]

SHARED_ARGUMENTS = {
    "vehicle": ("", "A bundled name or a vehicle file. With a scenario, that one's by default."),
    "controller": ("", "A bundled name or a controller file; full."),
    "set": ("", "KEY=VALUE overrides, as `vmm sim --set` takes them, with ; between them."),
    "rviz": ("false", "Show the run in RViz."),
    "record": ("", "A folder for what is recorded. true is out/ here."),
    "namespace": ("", "Of every node and topic."),
    "params_file": ("", "ROS parameters for the blocks."),
    "log_level": ("info", "debug, info, warn, error or fatal."),
}
REALTIME_FACTOR = ("", "Simulated time over wall time, at most; 0 has no limit. 1 with rviz, else 0.")
_SAVING_S = "60"


def describe(own: Mapping[str, tuple[str, str]], start: Callable[[Arguments], list[Any]]) -> LaunchDescription:
    """`own` has the default and the meaning of each further argument. `start` turns their values into actions."""
    declared = {**own, **SHARED_ARGUMENTS}

    def started(context: LaunchContext) -> list[Any]:
        log_to_stderr()
        given = {name: context.launch_configurations[name] for name in declared}
        viewer = [_rviz(given["namespace"])] if is_on(given, "rviz") else []
        return [*start(given), *viewer]

    arguments = [DeclareLaunchArgument(name, default_value=v, description=text) for name, (v, text) in declared.items()]
    return LaunchDescription([*arguments, OpaqueFunction(function=started)])


def settings_from(kind: type[SettingsT], arguments: Arguments, **values: Any) -> SettingsT:
    """Each field from the launch argument of its name, unless `values` has it."""
    given: dict[str, Any] = {name: text for name, text in arguments.items() if name in kind.model_fields and text}
    if "set" in given:
        given["set"] = [part for part in given["set"].split(";") if part.strip()]
    try:
        return validate(kind, given | values)
    except BadValueError as error:
        raise InputError(f"The launch argument {error}") from None


def is_on(arguments: Arguments, name: str) -> bool:
    if (word := arguments[name].lower()) not in ("true", "false", "1", "0"):
        raise InputError(f"The launch argument {name} should be true or false, not {arguments[name]!r}.")
    return word in ("true", "1")


def clock(arguments: Arguments) -> ClockArguments:
    default = "1" if is_on(arguments, "rviz") else "0"
    return settings_from(ClockArguments, {"realtime_factor": arguments["realtime_factor"] or default})


def layout(arguments: Arguments, markers: bool = False) -> Layout:
    """With RViz there are always markers."""
    composed, markers = "composed" in arguments and is_on(arguments, "composed"), markers or is_on(arguments, "rviz")
    return Layout(composed, arguments["namespace"], arguments["params_file"], arguments["log_level"], markers)


def record_folder(arguments: Arguments) -> str:
    return {"true": "out", "false": ""}.get(arguments["record"].lower(), arguments["record"])


def node(process: Process, variables: Mapping[str, str], **options: Any) -> Node:
    return Node(
        package="vmm",
        executable=process.executable,
        name=process.name,
        exec_name=process.name,
        ros_arguments=[TextSubstitution(text=word) for word in process.ros_arguments],
        additional_env=dict(variables),
        output="screen",
        **options,
    )


def _rviz(namespace: str) -> Node:
    # launch would find out only while it starts the other nodes, and then end without ending them.
    if "rviz2" not in get_packages_with_prefixes():
        raise InputError("rviz:=true needs RViz, which is not installed. On Ubuntu: apt install ros-jazzy-rviz2")
    view = Path(get_package_share_directory("vmm")) / "rviz" / "vmm.rviz"
    return Node(package="rviz2", executable="rviz2", namespace=namespace, arguments=["-d", str(view)])


def watched(run: ProcessRun, save: Callable[[Any], None]) -> list[Any]:
    """The run's nodes. The launch ends with its recorder, and fails if the run broke off."""

    def on_exit(name: str) -> Callable[[Any, LaunchContext], Any]:
        def ended(event: Any, context: LaunchContext) -> Any:
            if context.is_shutdown:
                run.notes.break_off(INTERRUPTED)
            run.ended(name, event.returncode)
            return finish(context) if name == RECORDER else None

        return ended

    def finish(context: LaunchContext) -> Any:
        if (broke_off := run.finish(save)[1]) and not context.is_shutdown:
            raise RuntimeError(broke_off)
        if broke_off:
            get_logger("vmm").warning(broke_off)
        return None if context.is_shutdown else Shutdown(reason="The run is over.")

    def watch(context: LaunchContext) -> list[Any]:
        if run.recorder_has_hung():
            raise RuntimeError(run.notes.reason())
        return [TimerAction(period=WATCH_PERIOD_S, actions=[OpaqueFunction(function=watch)])]

    nodes = []
    for process in run.processes():
        patience = {"sigterm_timeout": _SAVING_S} if process.name == RECORDER else {}
        nodes.append(node(process, run.variables(), on_exit=on_exit(process.name), **patience))
    return [*nodes, OpaqueFunction(function=watch)]
