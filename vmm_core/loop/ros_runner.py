"""Run a simulation's nodes with no launch system, and leave none behind."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from uuid import uuid4

from vmm_core.files.errors import INTERRUPTED, InputError
from vmm_core.loop.interruption import Interruption
from vmm_core.loop.processes import RECORDER, WATCH_PERIOD_S, Process, ProcessRun

_GRACE_S = 3.0


def executables_folder() -> Path:
    """Of the vmm package in the sourced ROS 2."""
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        if (Path(prefix) / "lib" / "vmm" / RECORDER).is_file() and find_spec("rclpy"):
            return Path(prefix) / "lib" / "vmm"
    raise InputError(
        "--runner ros needs ROS 2 and the built vmm package. Source a colcon workspace that has it, "
        "or use ./run in a checkout. --runner inproc needs no ROS and gives the same result."
    )


def private_namespace() -> str:
    return f"vmm_{uuid4().hex[:12]}"


def on_this_computer(variables: Mapping[str, str]) -> dict[str, str]:
    """The environment with these variables, in which ROS's traffic stays on this computer."""
    # Discovery on one machine reaches a few dozen processes in a domain, so runs spread over domains as well.
    domain = {"ROS_DOMAIN_ID": str(1 + os.getpid() % 100)}
    return {**domain, **os.environ, **variables, "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def command_of(process: Process, folder: Path) -> list[str]:
    arguments = ["--ros-args", "-r", f"__node:={process.name}", *process.ros_arguments]
    return [sys.executable, str(folder / process.executable), *arguments]


def run_processes(run: ProcessRun, interruption: Interruption) -> None:
    """Returns when the run is over and every process has ended."""
    folder, children = executables_folder(), {}
    variables = on_this_computer(run.variables())
    interruption.defer()
    try:
        for process in run.processes():
            command = command_of(process, folder)
            # In a session of their own, they hear of Ctrl-C only from here. Standard output is kept for the result.
            children[process.name] = subprocess.Popen(
                command, env=variables, stdin=subprocess.DEVNULL, stdout=2, start_new_session=True
            )
        _watch(run, children, interruption)
    finally:
        end_all(children)


def _watch(run: ProcessRun, children: dict[str, subprocess.Popen[bytes]], interruption: Interruption) -> None:
    """Until the recorder has ended, which it does by itself once it reads of a reason to break off."""
    while children[RECORDER].returncode is None:
        time.sleep(WATCH_PERIOD_S)
        if interruption.caught:
            run.notes.break_off(INTERRUPTED)
        for name, child in children.items():
            if (status := child.poll()) is not None:
                run.ended(name, status)
        if run.recorder_has_hung():
            children[RECORDER].kill()


def end_all(children: dict[str, subprocess.Popen[bytes]]) -> None:
    for child in children.values():
        child.terminate()
    deadline_s = time.monotonic() + _GRACE_S
    for child in children.values():
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(deadline_s - time.monotonic(), 0))
        child.kill()
        child.wait()
