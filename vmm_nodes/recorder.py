"""Hears every topic of a simulation. It starts the plant, writes the outputs, notices a hang, and ends the run."""

import json
import time
from pathlib import Path
from typing import Any

from std_msgs.msg import Int64, String

from vmm_core.cli.options import print_result
from vmm_core.model.signals import TICK_S, Signal
from vmm_core.onboard.deployment.run_notes import START_ALLOWANCE_S
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.outputs.run_outputs import run_outputs
from vmm_core.simulation.over_ros.arguments import RecorderArguments, RunArguments
from vmm_core.simulation.over_ros.lockstep import LEAD_TICKS, Lockstep
from vmm_core.simulation.over_ros.plan import RECORDER, SAVING
from vmm_core.simulation.runner import Run
from vmm_core.simulation.trace.spooled_trace import SpooledTrace
from vmm_core.simulation.trace.trace import Trace
from vmm_core.support.errors import INTERRUPTED, RunError
from vmm_nodes.lockstep_node import LOCKSTEP_QOS, RECORDED_TICKS
from vmm_nodes.messages import ANNOUNCEMENTS, LATCHED_QOS
from vmm_nodes.process import VmmNode, run_node

_WATCH_PERIOD_S = 0.25


class Recorder:
    def __init__(self, node: VmmNode) -> None:
        self._node, self._setup = node, node.parameters.declare(RunArguments()).load()
        self._arguments = node.parameters.declare(RecorderArguments(), last=True)
        self._graph = simulation_graph(self._setup)
        self._lockstep = Lockstep.of_every_topic(self._graph)
        self._trace = SpooledTrace(self._setup, node.notes.rows) if node.notes else Trace(self._setup)
        self._outputs = node.at_end.enter_context(run_outputs(self._arguments.record))
        self._settings: dict[str, Any] = {}
        self._start_s = self._latest_s = time.perf_counter()
        self._silent_s = 0.0

        self._recorded = node.create_publisher(Int64, RECORDED_TICKS, LATCHED_QOS)
        for topic, kind in topic_types(self._graph).items():
            node.listen_to(kind, topic, self._receive, LOCKSTEP_QOS)
        node.listen(String, ANNOUNCEMENTS, self._on_announcement, LOCKSTEP_QOS)
        node.every(_WATCH_PERIOD_S, self._watch)
        node.at_end.push(self._finish)

    def _absent(self) -> list[str]:
        return [block.name for block in self._graph if block.name not in self._settings]

    def _on_announcement(self, announcement: String) -> None:
        was_waiting = bool(self._absent())
        self._settings |= json.loads(announcement.data)
        if was_waiting and not self._absent():
            self._outputs.start_bag(self._setup, self._graph, {b.name: self._settings[b.name] for b in self._graph})
            self._node.get_logger().info(f"All {len(self._graph)} blocks are up. Driving {self._setup.name}.")
            self._start_s, self._silent_s = time.perf_counter(), 0.0
            self._recorded.publish(Int64(data=0))

    def _receive(self, topic: str, signal: Signal) -> None:
        self._lockstep.put(topic, signal)
        while not self._trace.outcome and (due := self._lockstep.take()):
            for name, newest in due.newest.items():
                if newest.tick == due.tick:
                    self._outputs.hear(name, newest)
            self._trace.add(due.newest)
            self._latest_s, self._silent_s = time.perf_counter(), 0.0
            if len(self._trace) % (LEAD_TICKS // 4) == 0:
                self._recorded.publish(Int64(data=len(self._trace)))
        if self._trace.outcome:
            self._node.end()

    def _watch(self) -> None:
        if notes := self._node.notes:
            notes.beat(str(time.monotonic()))
        self._silent_s += _WATCH_PERIOD_S
        if self._silent_s > self._arguments.patience_s + (0 if len(self._trace) else START_ALLOWANCE_S):
            raise RunError(self._who_has_hung())

    def _who_has_hung(self) -> str:
        if absent := self._absent():
            return f"No word from {', '.join(absent)} within {self._silent_s:.0f} s of the start."
        # The graph is in the order of stepping, so the first block that owes a signal has all its inputs.
        awaited = set(self._lockstep.awaited())
        name = next(block.name for block in self._graph if awaited & set(block.outputs))
        at_s = self._lockstep.tick * TICK_S
        return f"The node {name} has hung: it was silent for {self._silent_s:.0f} s, at {at_s:.2f} s of the run."

    def _finish(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        notes, broke_off = self._node.notes, ""
        if notes:
            notes.beat(SAVING)
        if not self._trace.outcome:
            broke_off = (notes.reason() if notes else "") or str(error or "") or INTERRUPTED
        run = Run(self._setup, self._trace, self._trace.summary(self._latest_s - self._start_s), broke_off)
        self._outputs.save(run)
        if self._arguments.print_outcome and len(self._trace):
            folder = self._arguments.record
            print_result(run.summary | ({"report": Path(folder, "report.html")} if folder else {}), as_json=False)
        if notes:
            notes.finish(run.summary, broke_off)


def main() -> int:
    return run_node(RECORDER, Recorder)
