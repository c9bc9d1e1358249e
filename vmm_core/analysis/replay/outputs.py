"""The folder of a replay: what a run's holds, and a scenario for each warning."""

import shutil
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from vmm_core.analysis.logs.table_writer import write_table
from vmm_core.analysis.replay.replay import Replay
from vmm_core.analysis.replay.setup import ReplaySetup
from vmm_core.analysis.replay.source import open_source, tell_of_flaws
from vmm_core.analysis.replay.what_if import write_scenarios
from vmm_core.model.signals import Array, Signal
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.outputs.bag_writer import is_replaceable, write_bag
from vmm_core.simulation.outputs.run_outputs import run_outputs
from vmm_core.support.errors import InputError
from vmm_core.support.output import refuse_to_overwrite, remove_stale
from vmm_core.support.progress import progress

_OUTPUTS = ("bag", "trace.csv", "summary.json", "report.html")
_SHOW_PROGRESS_TICKS = 30_000


def replay_to(folder: Path | None, setup: ReplaySetup, with_bag: bool = True) -> Replay:
    """With no folder, it writes nothing but a draft map, and that only if signals are missing."""
    if folder:
        for name in _OUTPUTS:
            refuse_to_overwrite(folder / name, setup.log, setup.arguments.map, setup.arguments.vehicle)
    with run_outputs(folder), open_source(setup) as source:
        if source.recording:
            tell_of_flaws(source.recording, setup.vehicle, source.missing, folder)
        replay = Replay(setup, source)
        with ExitStack() as stack:
            ticks = source.recording.ticks if source.recording else 0
            advance = stack.enter_context(progress("Replaying", ticks)) if ticks > _SHOW_PROGRESS_TICKS else None
            hear = _bag_listener(folder / "bag", replay, stack) if folder and with_bag else None
            write = stack.enter_context(write_table(folder / "trace.csv", replay.names)) if folder else None

            def on_rows(rows: Array) -> None:
                if write:
                    write(rows)
                if advance:
                    advance(len(rows))

            replay.run(on_rows, hear)
            if not replay.overview.rows:
                raise InputError(" ".join([f"{setup.log} holds no whole tick.", *source.findings.warnings()]))
        if not source.recording:
            source.findings.log(setup.log)
        if folder and not with_bag and is_replaceable(folder / "bag"):
            shutil.rmtree(folder / "bag", ignore_errors=True)  # An earlier one must not pass for this replay's.
        if folder:
            _save(folder, replay)
    return replay


def _bag_listener(path: Path, replay: Replay, stack: ExitStack) -> Callable[[str, Signal], None]:
    topics, configuration = topic_types(replay.source.graph), replay.setup.configuration_text()
    bag = stack.enter_context(write_bag(path, topics, configuration))

    def hear(topic: str, signal: Signal | None) -> None:
        if signal:
            bag.write(topic, signal)

    return hear


def _save(folder: Path, replay: Replay) -> None:
    from vmm_core.analysis.replay.page import write_replay_report
    from vmm_core.report.page import write_summary

    remove_stale(folder / "report.html")
    write_summary(folder, replay.summary())
    write_scenarios(folder, replay.setup, replay.moments.moments, "brake_pedal" in replay.source.missing)
    write_replay_report(folder / "report.html", replay)
