"""A simulation as ROS 2 processes: which to start, and what their ends mean.

`vmm sim --runner ros` and sim.launch.py both go by this. It imports no ROS.
"""

import json
import os
import re
import signal
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vmm_core.files.errors import INTERRUPTED, InputError
from vmm_core.files.settings import Settings
from vmm_core.loop.arguments import ClockArguments, RecorderArguments, RunArguments
from vmm_core.loop.graph import Node, simulation_graph
from vmm_core.loop.parameters import with_params_file
from vmm_core.loop.run_notes import (
    FOLDER_VARIABLE,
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
class Layout:
    composed: bool = False
    namespace: str = ""
    params_file: str = ""
    log_level: str = "info"
    markers: bool = False

    def __post_init__(self) -> None:
        if self.namespace and not re.fullmatch(r"/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", self.namespace, re.ASCII):
            raise InputError(f"namespace should be words joined by /, such as fleet/truck1, not {self.namespace!r}.")
        if self.log_level.lower() not in LOG_LEVELS:
            raise InputError(f"log_level should be one of {', '.join(LOG_LEVELS)}, not {self.log_level!r}.")

    @property
    def from_file(self) -> list[str]:
        return ["--params-file", self.params_file] if self.params_file else []

    def with_params(self, graph: list[Node]) -> list[Node]:
        return with_params_file(graph, Path(self.params_file), self.namespace) if self.params_file else graph

    def process(self, name: str, executable: str, *arguments: Settings, more: Sequence[str] = ()) -> Process:
        words = [word for each in arguments for word in parameter_words(each)]
        shared = ["-r", f"__ns:=/{self.namespace.strip('/')}", "--log-level", self.log_level]
        return Process(name, executable, [*shared, *words, *more])


@dataclass(frozen=True)
class Plan:
    run: RunArguments
    clock: ClockArguments = field(default_factory=ClockArguments)
    recorder: RecorderArguments = field(default_factory=RecorderArguments)
    layout: Layout = field(default_factory=Layout)


class ProcessRun:
    """Making one checks all input, and builds the kernels and the envelope that the nodes then find in the cache."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._setup = plan, plan.run.load()
        self._graph = plan.layout.with_params(simulation_graph(self._setup))
        Runner(self._graph).step(0)
        self._scratch = tempfile.TemporaryDirectory(prefix="vmm-run-")
        self.notes = RunNotes(Path(self._scratch.name))
        self._start_s, self._beat, self._silent_s = time.perf_counter(), "", 0.0

    def processes(self) -> list[Process]:
        plan, layout = self.plan, self.plan.layout
        told = {PLANT: [plan.run, plan.clock]}
        return [
            *(
                layout.process(node.name, node.executable, *told.get(node.name, [plan.run]), more=layout.from_file)
                for node in self._graph
            ),
            layout.process(RECORDER, RECORDER, plan.run, plan.recorder),
            *([layout.process(MARKERS, MARKERS, plan.run)] if layout.markers else []),
        ]

    def variables(self) -> dict[str, str]:
        return variables() | {FOLDER_VARIABLE: str(self.notes.folder)}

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


def variables() -> dict[str, str]:
    """To add to each node's environment. One BLAS thread: the matrices are tiny, and more only spin."""
    return {STARTER_VARIABLE: str(os.getpid()), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def parameter_words(arguments: Settings) -> list[str]:
    """Values go as JSON, which ROS reads as YAML: text stays text. ROS has no empty list, so defaults are left out."""
    values = arguments.model_dump(mode="json", exclude_defaults=True)
    return [
        word for name, value in values.items() for word in ("-p", f"{name}:={json.dumps(value, ensure_ascii=False)}")
    ]


def _signal_name(number: int) -> str:
    return next((known.name for known in signal.Signals if known == number), f"signal {number}")
