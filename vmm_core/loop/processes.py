"""A simulation as ROS 2 processes: which to start, and what their ends mean.

`vmm sim --runner ros` and sim.launch.py both go by this. It imports no ROS.
"""

import json
import os
import re
import signal
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vmm_core.files.errors import InputError
from vmm_core.files.settings import Settings
from vmm_core.loop.arguments import ClockArguments, RecorderArguments, RunArguments
from vmm_core.loop.graph import simulation_graph
from vmm_core.loop.parameters import with_params_file
from vmm_core.loop.run_notes import (
    FOLDER_VARIABLE,
    INTERRUPTED,
    START_ALLOWANCE_S,
    STARTER_VARIABLE,
    RunNotes,
    SpooledTrace,
)
from vmm_core.loop.runner import Run, Runner

RECORDER, MARKERS, PLANT = "recorder", "markers", "plant_simulator"
SAVING = "saving"  # The recorder's last beat.
SAVING_ALLOWANCE_S = 600
WATCH_PERIOD_S = 0.1
LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")


@dataclass(frozen=True)
class Process:
    name: str
    executable: str
    ros_arguments: list[str]  # What follows --ros-args, but for the node's name.


@dataclass(frozen=True)
class Plan:
    run: RunArguments
    clock: ClockArguments = field(default_factory=ClockArguments)
    recorder: RecorderArguments = field(default_factory=RecorderArguments)
    namespace: str = ""
    params_file: str = ""
    log_level: str = "info"
    markers: bool = False


class ProcessRun:
    """Making one checks all input, and builds the kernels and the envelope that the nodes then find in the cache."""

    def __init__(self, plan: Plan) -> None:
        check_names(plan.namespace, plan.log_level)
        self.plan, self._setup = plan, plan.run.load()
        self._graph = simulation_graph(self._setup)
        if plan.params_file:
            self._graph = with_params_file(self._graph, Path(plan.params_file), plan.namespace)
        Runner(self._graph).step(0)
        self._scratch = tempfile.TemporaryDirectory(prefix="vmm-run-")
        self.notes = RunNotes(Path(self._scratch.name))
        self._start_s, self._beat, self._silent_s = time.perf_counter(), "", 0.0

    def processes(self) -> list[Process]:
        plan = self.plan
        from_file = ["--params-file", plan.params_file] if plan.params_file else []
        shared = [
            "-r",
            f"__ns:=/{plan.namespace.strip('/')}",
            "--log-level",
            plan.log_level,
            *parameter_words(plan.run),
        ]
        own = {PLANT: parameter_words(plan.clock)}
        return [
            *(
                Process(node.name, node.executable, [*shared, *own.get(node.name, []), *from_file])
                for node in self._graph
            ),
            Process(RECORDER, RECORDER, [*shared, *parameter_words(plan.recorder)]),
            *([Process(MARKERS, MARKERS, shared)] if plan.markers else []),
        ]

    def variables(self) -> dict[str, str]:
        """To add to each node's environment. One BLAS thread: the matrices are tiny, and more only spin."""
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        return {FOLDER_VARIABLE: str(self.notes.folder), STARTER_VARIABLE: str(os.getpid()), **threads}

    def ended(self, name: str, status: int) -> None:
        """Note a process that ended without being told to."""
        how = f"was killed by {_signal_name(-status)}" if status < 0 else f"ended with status {status}"
        self.notes.break_off(f"The node {name} {how}.")

    def recorder_has_hung(self) -> bool:
        """Ask every WATCH_PERIOD_S. Silence is counted in those, so a suspended machine is not taken for a hang."""
        beat = self.notes.last_beat()
        self._silent_s = self._silent_s + WATCH_PERIOD_S if beat == self._beat else 0.0
        self._beat = beat
        allowance_s = {"": START_ALLOWANCE_S, SAVING: SAVING_ALLOWANCE_S}.get(beat, 0)
        if hung := self._silent_s > self.plan.recorder.patience_s + allowance_s:
            self.notes.break_off(f"The node {RECORDER} has hung: it was silent for {self._silent_s:.0f} s.")
        return hung

    def finish(self, save: Callable[[Run], None]) -> tuple[dict[str, Any], str]:
        """The summary, and why the run broke off if it did. `save` gets the trace of a recorder that died."""
        with self._scratch:
            if result := self.notes.result():
                return result
            trace = SpooledTrace(self._setup, self.notes.rows)
            trace.recover()
            summary = trace.summary(time.perf_counter() - self._start_s)
            run = Run(self._setup, trace, summary, self.notes.reason() or INTERRUPTED)
            save(run)
            return run.summary, run.broke_off


def check_names(namespace: str, log_level: str) -> None:
    if namespace and not re.fullmatch(r"/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", namespace, re.ASCII):
        raise InputError(f"namespace should be words joined by /, such as fleet/truck1, not {namespace!r}.")
    if log_level.lower() not in LOG_LEVELS:
        raise InputError(f"log_level should be one of {', '.join(LOG_LEVELS)}, not {log_level!r}.")


def parameter_words(arguments: Settings) -> list[str]:
    """Values go as JSON, which ROS reads as YAML: text stays text. ROS has no empty list, so defaults are left out."""
    values = arguments.model_dump(mode="json", exclude_defaults=True)
    return [
        word for name, value in values.items() for word in ("-p", f"{name}:={json.dumps(value, ensure_ascii=False)}")
    ]


def _signal_name(number: int) -> str:
    return next((known.name for known in signal.Signals if known == number), f"signal {number}")
