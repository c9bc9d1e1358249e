"""Carry out a plan of processes with no launch system, and leave none behind."""

import os
import subprocess
import sys
import time
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from uuid import uuid4

from vmm_core.onboard.deployment.processes import ONE_THREAD, RESPAWN_S, WATCH_PERIOD_S, Plan, Process, ProcessLayout
from vmm_core.onboard.deployment.run_notes import STARTER_VARIABLE
from vmm_core.support.errors import INTERRUPTED, InputError, RunError
from vmm_core.support.interruption import Interruption

_GRACE_S = 3.0  # From SIGTERM to SIGKILL. A node looks for the first five times a second.


def executables_folder() -> Path:
    """Of the vmm package in the sourced ROS 2."""
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if (Path(prefix) / "lib" / "vmm" / "supervisor").is_file() and find_spec("rclpy"):
            return Path(prefix) / "lib" / "vmm"
    raise InputError(
        "--runner ros needs ROS 2 and the built vmm package. Source a colcon workspace that has it, "
        "or use ./run in a checkout. --runner inproc needs no ROS and gives the same result."
    )


def private_namespace() -> str:
    return f"vmm_{uuid4().hex[:12]}"


def private_layout(composed: bool = False) -> ProcessLayout:
    """For a quiet run that disturbs no other: even its clock stays in a namespace of its own."""
    return ProcessLayout(composed, private_namespace(), log_level="warn", ros_arguments=("-r", "/clock:=clock"))


def local_environment() -> dict[str, str]:
    """For a child of this process, whose ROS traffic is to stay on this computer."""
    # Discovery on one machine reaches a few dozen processes in a domain, so runs spread over domains as well.
    domain = {"ROS_DOMAIN_ID": str(1 + os.getpid() % 100)}
    own = {STARTER_VARIABLE: str(os.getpid()), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    return {**domain, **os.environ, **ONE_THREAD, **own}


class Children(dict[str, "subprocess.Popen[bytes]"]):
    """Those of a plan's processes that have been started, by name."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def start(self, *processes: Process) -> None:
        for process in processes:
            names = ["-r", f"__node:={process.name}", "-r", f"__ns:={process.namespace}"]
            program = [sys.executable, str(executables_folder() / process.executable)]
            # In a session of their own, they hear of Ctrl-C only from here. Standard output is kept for the result.
            self[process.name] = subprocess.Popen(
                [*program, "--ros-args", *names, *process.ros_arguments],
                env={**local_environment(), **self._plan.variables(process)},
                stdin=subprocess.DEVNULL,
                stdout=2,
                start_new_session=True,
            )

    def close(self) -> None:
        for child in self.values():
            child.terminate()
        deadline_s = time.monotonic() + _GRACE_S
        for child in self.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(deadline_s - time.monotonic(), 0))
            child.kill()
            child.wait()


def carry_out(plan: Plan) -> dict[str, Any]:
    """The summary, once every process has ended. Raises a RunError that holds it if the run broke off."""
    with Interruption() as interruption:
        interruption.defer()
        with closing(Children(plan)) as children:
            children.start(*plan.processes)
            _watch(plan, children, interruption)
        summary, broke_off = plan.finish()
    if broke_off:
        raise RunError(broke_off, summary)
    return summary


def _watch(plan: Plan, children: Children, interruption: Interruption) -> None:
    """Until the run is over."""
    ended_s: dict[str, float] = {}
    while plan.leader or not interruption.caught:
        time.sleep(WATCH_PERIOD_S)
        if interruption.caught:
            plan.break_off(INTERRUPTED)
        for process in plan.processes:
            if (status := children[process.name].poll()) is None:
                continue
            if not process.respawn and plan.ended(process.name, status):
                return
            if process.respawn and time.monotonic() > ended_s.setdefault(process.name, time.monotonic()) + RESPAWN_S:
                del ended_s[process.name]
                children.start(process)
        if plan.leader_has_hung():
            children[plan.leader].kill()
