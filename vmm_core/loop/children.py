"""Start the nodes of a run over CAN with no launch system, and leave none behind."""

import subprocess
import tempfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from vmm_core.files.errors import RunError
from vmm_core.loop.can_processes import HilPlan, hil_processes
from vmm_core.loop.processes import Process, variables
from vmm_core.loop.ros_runner import command_of, end_all, executables_folder, on_this_computer
from vmm_core.loop.run_notes import FOLDER_VARIABLE, RunNotes


def local_environment() -> dict[str, str]:
    """In which ROS's traffic stays on this computer."""
    return on_this_computer(variables())


class Children(dict[str, "subprocess.Popen[bytes]"]):
    """By name."""

    def start(self, process: Process, more_variables: Mapping[str, str] | None = None) -> None:
        command = command_of(process, executables_folder())
        environment = local_environment() | dict(more_variables or {})
        self[process.name] = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=2)

    def close(self) -> None:
        end_all(self)


def run_hil(plan: HilPlan) -> dict[str, Any]:
    """The summary of what hil.launch.py would run."""
    with tempfile.TemporaryDirectory(prefix="vmm-run-") as folder, hil_processes(plan) as (truck, *others):
        with closing(Children()) as children:
            children.start(truck, {FOLDER_VARIABLE: folder})
            for process in others:
                children.start(process)
            status = children[truck.name].wait()
        notes = RunNotes(Path(folder))
        summary, broke_off = notes.result() or ({}, notes.reason() or f"{truck.name} ended with status {status}.")
    if broke_off:
        raise RunError(broke_off, summary)
    return summary
