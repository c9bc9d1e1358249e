"""The processes of a simulation in lockstep: one for each block, and a recorder that leads."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from vmm_core.onboard.deployment.processes import (
    MARKERS,
    WATCH_PERIOD_S,
    Plan,
    Process,
    ProcessLayout,
    Result,
    temporary_notes,
)
from vmm_core.onboard.deployment.run_notes import START_ALLOWANCE_S, RunNotes
from vmm_core.onboard.runner import Runner
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.over_ros.arguments import ClockArguments, RecorderArguments, RunArguments
from vmm_core.simulation.runner import Run
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.trace.spooled_trace import SpooledTrace
from vmm_core.support.errors import INTERRUPTED

RECORDER, PLANT = "recorder", "plant_simulator"
SAVING = "saving"  # The recorder's last beat.
_SAVING_ALLOWANCE_S = 600  # Enough for the report of a run of hours.


@contextmanager
def simulation_plan(
    run: RunArguments,
    clock: ClockArguments,
    recorder: RecorderArguments,
    layout: ProcessLayout,
    save: Callable[[Run], None],
) -> Iterator[Plan]:
    """It checks all input, and builds the kernels and the envelope that the nodes then find in the cache.

    `save` gets the trace of a recorder that died.
    """
    setup = run.load()
    graph = layout.with_params(simulation_graph(setup))
    with closing(Runner(graph)) as runner:
        runner.step(0)
    told = {PLANT: [run, clock]}
    processes = [
        *(layout.process(n.name, n.executable, *told.get(n.name, [run]), more=layout.from_file) for n in graph),
        layout.process(RECORDER, RECORDER, run, recorder),
        *([layout.process(MARKERS, MARKERS, run)] if layout.markers else []),
    ]
    with temporary_notes() as notes:
        yield _RecordedPlan(processes, notes, setup, recorder.patience_s, save)


class _RecordedPlan(Plan):
    """The recorder watches the blocks, and this watches the recorder."""

    notes: RunNotes

    def __init__(
        self, processes: list[Process], notes: RunNotes, setup: Setup, patience_s: float, save: Callable[[Run], None]
    ) -> None:
        super().__init__(processes, notes, RECORDER)
        self._setup, self._patience_s, self._save = setup, patience_s, save
        self._start_s, self._beat, self._silent_s = time.perf_counter(), "", 0.0

    def leader_has_hung(self) -> bool:
        """Silence is counted in calls, so a suspended machine is not taken for a hang."""
        beat = self.notes.last_beat()
        self._silent_s = self._silent_s + WATCH_PERIOD_S if beat == self._beat else 0.0
        self._beat = beat
        allowance_s = {"": START_ALLOWANCE_S, SAVING: _SAVING_ALLOWANCE_S}.get(beat, 0)
        if hung := self._silent_s > self._patience_s + allowance_s:
            self.break_off(f"The node {RECORDER} has hung: it was silent for {self._silent_s:.0f} s.")
        return hung

    def finish(self) -> Result:
        if result := self.notes.result():
            return result
        trace = SpooledTrace(self._setup, self.notes.rows)
        trace.recover()
        summary = trace.summary(time.perf_counter() - self._start_s)
        run = Run(self._setup, trace, summary, self.notes.reason() or INTERRUPTED)
        self._save(run)
        return run.summary, run.broke_off
