"""The folder of a run: summary.json, trace.csv, bag/ and report.html. Nothing else in it is touched."""

import fcntl
import json
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from vmm_core.model.signals import Signal
from vmm_core.onboard.node import Node, topic_types
from vmm_core.simulation.configuration import NodeSettings, configuration_text
from vmm_core.simulation.outputs.bag_writer import BagWriter, is_replaceable, write_bag
from vmm_core.simulation.runner import Run
from vmm_core.simulation.setup import Setup
from vmm_core.support.errors import InputError, RunError
from vmm_core.support.output import locked, refuse_to_overwrite, remove_stale, write_text

_FILES = ("summary.json", "trace.csv", "report.html")


class RunOutputs:
    """With no folder, it writes nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._open_bag = ExitStack()
        self._bag: BagWriter | None = None

    def check(self, setup: Setup) -> None:
        if self._folder:
            refuse_to_overwrite(self._folder / "trace.csv", *setup.tables)

    def start_bag(self, setup: Setup, graph: Sequence[Node], settings: NodeSettings) -> None:
        if self._folder:
            self.check(setup)
            bag = write_bag(self._folder / "bag", topic_types(graph), configuration_text(setup, settings))
            self._bag = self._open_bag.enter_context(bag)

    def hear(self, topic: str, signal: Signal) -> None:
        if self._bag:
            try:
                self._bag.write(topic, signal)
            except OSError as error:
                self.discard_bag()
                raise RunError(f"The bag cannot be written: {error.strerror or error}.") from None

    def save(self, run: Run) -> None:
        """A run that broke off before its first tick leaves an earlier run's outputs as they are."""
        from vmm_core.simulation.outputs.run_page import write_run_report

        if not self._folder or not len(run.trace):
            return
        run.trace.write_csv(self._folder / "trace.csv")
        # What an earlier run left must not pass for this one's.
        remove_stale(self._folder / "report.html")
        write_text(self._folder / "summary.json", json.dumps(stored_summary(run), indent=2) + "\n")
        _check_bag(self._folder / "bag")
        if not self._bag:
            shutil.rmtree(self._folder / "bag", ignore_errors=True)
        self._open_bag.close()
        write_run_report(self._folder / "report.html", [run])

    def discard_bag(self) -> None:
        self._bag, reason = None, GeneratorExit()
        self._open_bag.__exit__(type(reason), reason, None)


@contextmanager
def run_outputs(folder: str | Path | None) -> Iterator[RunOutputs]:
    """Refuses at once a folder that cannot take the outputs, and keeps other runs out of it meanwhile."""
    if not folder:
        yield RunOutputs(None)
        return
    folder = Path(folder).expanduser()
    with claimed(folder, _FILES, lambda _: _check_bag(folder / "bag")):
        outputs = RunOutputs(folder)
        try:
            yield outputs
        finally:
            outputs.discard_bag()


@contextmanager
def claimed(folder: Path, files: Sequence[str], prepare: Callable[[Path], None] | None = None) -> Iterator[None]:
    """Refuses a folder that cannot take these files, and keeps other runs out of it meanwhile."""
    with ExitStack() as stack:
        try:
            _lock(folder, stack)
            if prepare:
                prepare(folder)
        except BlockingIOError:
            raise InputError(f"{folder} is being written by another run.") from None
        except FileExistsError:
            raise InputError(f"{folder} is a file; expected a folder.") from None
        except OSError as error:
            raise InputError(f"{folder} cannot be written: {error.strerror or error}.") from None
        for name in files:
            if (folder / name).is_dir():
                raise InputError(f"{folder / name} is a folder, where a run writes a file. Move it, or choose another.")
        yield


def stored_summary(run: Run) -> dict[str, Any]:
    return run.summary | ({"error": run.broke_off} if run.broke_off else {})


def check_folder(folder: str | Path | None) -> None:
    with run_outputs(folder):
        pass


def save_without_bag(folder: str | Path | None, run: Run) -> None:
    with run_outputs(folder) as outputs:
        outputs.save(run)


def _lock(folder: Path, stack: ExitStack) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        stack.enter_context(locked(folder, fcntl.LOCK_NB))
    except BlockingIOError:
        raise
    except OSError:
        pass  # Some network file systems cannot lock a folder.
    tempfile.TemporaryFile(dir=folder).close()


def _check_bag(path: Path) -> None:
    if not is_replaceable(path):
        raise InputError(f"{path} holds something other than a bag of vmm's. Move it, or choose another folder.")
