"""A run as ROS 2 processes: which to start, and what their ends mean. It imports no ROS.

A simulation, a replay, a truck and a simulated truck each make a Plan. The launch files and `starter.py` carry out any.
"""

import json
import re
import signal
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmm_core.onboard.deployment.parameters import with_params_file
from vmm_core.onboard.deployment.run_notes import FOLDER_VARIABLE, RunNotes
from vmm_core.onboard.node import Node
from vmm_core.support.errors import INTERRUPTED, InputError
from vmm_core.support.settings import Settings

MARKERS = "markers"
LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")
WATCH_PERIOD_S = 0.1  # How often a starter looks at its processes: too short for anyone to notice the wait.
RESPAWN_S = 0.5  # Soon, but so that a node which fails at once leaves the processor to the others.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # The matrices are tiny, and more only spin.

Result = tuple[dict[str, Any], str]
"""A run's summary, and why it broke off if it did."""


@dataclass(frozen=True)
class Process:
    name: str
    executable: str
    namespace: str  # From the root.
    ros_arguments: list[str]  # What follows --ros-args, but for the name and the namespace.
    respawn: bool = False  # If it ends it is started again, and the run goes on.


@dataclass(frozen=True)
class ProcessLayout:
    """What all the processes of a run have in common."""

    composed: bool = False
    namespace: str = ""
    params_file: str = ""
    log_level: str = "info"
    markers: bool = False
    ros_arguments: tuple[str, ...] = ()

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
        """Each field of `arguments` becomes a ROS parameter."""
        words = [word for each in arguments for word in _parameter_words(each)]
        shared = ["--log-level", self.log_level, *self.ros_arguments]
        return Process(name, executable, f"/{self.namespace.strip('/')}", [*shared, *words, *more])


@dataclass
class Plan:
    """The run is over when its leader ends or, if it has none, when any process ends that is not started again.

    Those processes share `notes`, and each ends by itself once it reads there of a reason to break off.
    """

    processes: list[Process]
    notes: RunNotes | None = None
    leader: str = ""  # It gives the summary, and may need a while to save what it has.

    def variables(self, process: Process) -> Mapping[str, str]:
        """To add to its environment."""
        return ONE_THREAD | ({FOLDER_VARIABLE: str(self.notes.folder)} if self.notes and not process.respawn else {})

    def break_off(self, reason: str) -> None:
        if self.notes:
            self.notes.break_off(reason)

    def ended(self, name: str, status: int) -> bool:
        """Note the end of a process that is not started again. Returns whether the run is over."""
        how = f"was killed by {_signal_name(-status)}" if status < 0 else f"ended with status {status}"
        self.break_off(f"The node {name} {how}.")
        return self.leader in ("", name)

    def leader_has_hung(self) -> bool:
        """Ask every WATCH_PERIOD_S, and kill the leader if so."""
        return False

    def finish(self) -> Result:
        """Call once, when the run is over."""
        if not self.notes:
            return {}, INTERRUPTED
        return self.notes.result() or ({}, self.notes.reason() or INTERRUPTED)


@contextmanager
def temporary_notes() -> Iterator[RunNotes]:
    # A node that is still ending may write there meanwhile.
    with tempfile.TemporaryDirectory(prefix="vmm-run-", ignore_cleanup_errors=True) as folder:
        yield RunNotes(Path(folder))


def _parameter_words(arguments: Settings) -> list[str]:
    """Values go as JSON, which ROS reads as YAML: text stays text. ROS has no empty list, so defaults are left out."""
    values = arguments.model_dump(mode="json", exclude_defaults=True)
    return [
        word for name, value in values.items() for word in ("-p", f"{name}:={json.dumps(value, ensure_ascii=False)}")
    ]


def _signal_name(number: int) -> str:
    return next((known.name for known in signal.Signals if known == number), f"signal {number}")
