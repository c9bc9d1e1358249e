"""What the launch files share: their common arguments, and how a plan of processes becomes actions.

`ros2 launch` runs this in the system's Python, so it imports only ROS and the standard library. The plan comes from the
executable `launch_plan`, which runs in vmm's own Python.
"""

import asyncio
import json
import signal
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_prefix, get_package_share_directory, get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, OpaqueCoroutine, OpaqueFunction, Shutdown
from launch.events import matches_action
from launch.events.process import SignalProcess
from launch.logging import get_logger
from launch.substitutions import TextSubstitution
from launch_ros.actions import Node
from launch_ros.utilities import prefix_namespace

from launch import LaunchContext, LaunchDescription

SHARED_ARGUMENTS = {
    "vehicle": ("", "A bundled name or a vehicle file. Needed, unless a scenario or a bag names one."),
    "controller": ("", "A bundled name or a controller file. By default it is full."),
    "set": ("", "KEY=VALUE overrides, as `vmm sim --set` takes them, with ; between them."),
    "plugin": ("", "Python files that define users' blocks or plants, with ; between them."),
    "rviz": ("false", "Show the run in RViz."),
    "record": ("", "A folder for what is recorded. true is out/ here."),
    "namespace": ("", "Of every node, and of every topic but /clock, /tf and /diagnostics."),
    "params_file": ("", "ROS parameters for the blocks."),
    "log_level": ("info", "debug, info, warn, error or fatal."),
}
REALTIME_FACTOR = ("", "Simulated time over wall time, at most; 0 has no limit. 1 with rviz, else 0.")
PLANT = ("", "Your plant in place of vmm's: a plug-in's name, or an .fmu file.")
PLANT_MAP = ("", "An FMU's map. By default it is the .yaml file beside it.")
_SAVING_S = "60"  # After Ctrl-C, the leader has this long to write its report.


def describe(kind: str, own: Mapping[str, tuple[str, str]], sim_time: bool = True) -> LaunchDescription:
    """`kind` names a plan of `launch_plan`. `own` has the default and the meaning of each further argument."""
    declared = {**own, **SHARED_ARGUMENTS}

    def start(context: LaunchContext) -> list[Any]:
        given = {name: context.launch_configurations[name] for name in declared}
        given["namespace"] = _namespace(context.launch_configurations.get("ros_namespace"), given["namespace"])
        viewer = [_rviz(given["namespace"], sim_time)] if given["rviz"].lower() in ("true", "1") else []
        return [*_actions(_RemotePlan(kind, given)), *viewer]

    arguments = [DeclareLaunchArgument(name, default_value=v, description=text) for name, (v, text) in declared.items()]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


class _RemotePlan:
    """A vmm_core.onboard.deployment.processes.Plan in another process."""

    def __init__(self, kind: str, arguments: Mapping[str, str]) -> None:
        program = Path(get_package_prefix("vmm")) / "lib" / "vmm" / "launch_plan"
        command = [str(program), kind, json.dumps(arguments)]
        self._child: Any = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.is_open = True
        try:
            self.description = self._answer()
        except KeyboardInterrupt:  # It may be building an envelope, and systemd signals only the launch.
            self._child.terminate()
            self.close()
            raise

    def call(self, method: str, *arguments: object) -> Any:
        with suppress(BrokenPipeError):  # Then no answer comes either, and that is reported.
            self._child.stdin.write(json.dumps([method, *arguments]).encode() + b"\n")
        return self._answer()

    def close(self) -> None:
        self.is_open = False
        self._child.communicate()

    def _answer(self) -> Any:
        reply = json.loads(self._child.stdout.readline() or "{}")
        if "answer" in reply:
            return reply["answer"]
        self.close()
        raise RuntimeError(reply.get("error") or f"vmm's launch_plan ended with status {self._child.returncode}.")


def _namespace(pushed: str | None, given: str) -> str:
    """An including file often pushes its own argument `namespace`, which we then see too. That counts once."""
    if not given or (pushed and pushed.endswith(f"/{given}")):
        return pushed or ""
    return str(prefix_namespace(pushed, given))


def _actions(plan: _RemotePlan) -> list[Any]:
    processes, leader, nodes = plan.description["processes"], plan.description["leader"], {}
    for process in processes:
        name = process["name"]
        if process["respawn"]:
            ending = {"respawn": True, "respawn_delay": plan.description["respawn_s"]}
        else:
            ending = {"on_exit": partial(_ended, plan, name)}
        nodes[name] = Node(
            package="vmm",
            executable=process["executable"],
            name=name,
            namespace=process["namespace"],
            exec_name=name,
            ros_arguments=[TextSubstitution(text=word) for word in process["ros_arguments"]],
            additional_env=process["variables"],
            output="screen",
            **ending,
            **({"sigterm_timeout": _SAVING_S} if name == leader else {}),
        )
    if all(process["respawn"] for process in processes):
        plan.close()  # A truck depends on no process but its nodes.
    return [*nodes.values(), *([OpaqueCoroutine(coroutine=_watch, args=[plan, nodes[leader]])] if leader else [])]


def _ended(plan: _RemotePlan, name: str, event: Any, context: LaunchContext) -> Any:
    """The launch ends with the run, and fails if that broke off."""
    if not plan.is_open:
        return None
    if context.is_shutdown:
        plan.call("interrupt")
    if not plan.call("ended", name, event.returncode):
        return None
    broke_off = plan.call("finish")
    plan.close()
    if broke_off and not context.is_shutdown:
        raise RuntimeError(broke_off)
    if broke_off:
        get_logger("vmm").warning(broke_off)
    return None if context.is_shutdown else Shutdown(reason="The run is over.")


async def _watch(context: LaunchContext, plan: _RemotePlan, leader: Node) -> None:
    with suppress(asyncio.CancelledError):  # That is how a shutdown ends this.
        while plan.is_open and not plan.call("leader_has_hung"):
            await asyncio.sleep(plan.description["watch_period_s"])
        if plan.is_open:
            context.emit_event_sync(SignalProcess(signal_number=signal.SIGKILL, process_matcher=matches_action(leader)))


def _rviz(namespace: str, sim_time: bool) -> Node:
    # launch would find out only while it starts the other nodes, and then end without ending them.
    if "rviz2" not in get_packages_with_prefixes():
        raise RuntimeError("rviz:=true needs RViz, which is not installed. On Ubuntu: apt install ros-jazzy-rviz2")
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=f"/{namespace.strip('/')}",
        arguments=["-d", str(Path(get_package_share_directory("vmm")) / "rviz" / "vmm.rviz")],
        parameters=[{"use_sim_time": True}] if sim_time else None,
    )
