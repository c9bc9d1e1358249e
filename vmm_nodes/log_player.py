"""Feed the live nodes from any log, on the log's clock, and say what they made of it."""

import json
import logging
import math
import time
from pathlib import Path

from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from vmm_core.analysis.logs.live_ticks import live_ticks
from vmm_core.analysis.logs.recording import open_log
from vmm_core.analysis.replay.plan import PLAYER, PlayerArguments
from vmm_core.analysis.replay.source import lacking_for, tell_of_flaws
from vmm_core.cli.options import print_result
from vmm_core.model.signals import TICK_S, JackknifeRisk, Signal
from vmm_core.onboard.graph import LIVE_TOPICS
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.outputs.bag_writer import write_bag
from vmm_nodes.lockstep_node import LOCKSTEP_QOS
from vmm_nodes.messages import ANNOUNCEMENTS, CLOCK, LIVE_QOS, message_type, time_of, to_message
from vmm_nodes.process import VmmNode, run_node

log = logging.getLogger("vmm")

_SETTLING_S = 0.5  # For the nodes to find each other, once all are there.
_PATIENCE_S = 0.25  # A tick that the supervisor has not answered by then is left behind.


class LogPlayer:
    """A tick waits for the supervisor's answer to the last, so a busy machine slows the clock and loses nothing."""

    def __init__(self, node: VmmNode) -> None:
        live = node.parameters.declare_live()
        arguments = node.parameters.declare(PlayerArguments(log=""), last=True)
        graph, vehicle, path = live.graph(), live.load()[0], Path(arguments.log).expanduser()
        recording = node.at_end.enter_context(open_log(path, arguments.map, vehicle))
        self._ticks = live_ticks(recording, vehicle, arguments.friction)
        self._missing = lacking_for(recording.names, *live.load()[:2])
        folder = Path(arguments.record).expanduser() if arguments.record else None
        tell_of_flaws(recording, vehicle, self._missing, folder)

        self._node, self._bag, types = node, None, topic_types(graph)
        if folder:
            settings = {"made_by": PLAYER, **live.model_dump(mode="json"), **arguments.model_dump(mode="json")}
            bag = write_bag(folder / "bag", LIVE_TOPICS | types, json.dumps(settings, indent=1))
            self._bag = bag.__enter__()
            node.at_end.callback(bag.__exit__, None, None, None)  # Ctrl-C keeps what was played.
        self._period_s = TICK_S / arguments.realtime_factor if arguments.realtime_factor else 0.0
        self._absent = {block.name for block in graph}
        self._due_s = self._sent_s = math.inf
        self._sent = self._answered = -1
        self._first_warning_s: float | None = None
        self._publishers = {t: node.create_publisher(message_type(k), t, LIVE_QOS) for t, k in LIVE_TOPICS.items()}
        self._clock = node.create_publisher(Clock, CLOCK, 10)
        for topic in types.keys() if folder else types.keys() & {"supervisor_status", "jackknife_risk"}:
            node.listen_to(types[topic], topic, self._hear, LIVE_QOS)
        node.listen(String, ANNOUNCEMENTS, self._announced, LOCKSTEP_QOS)
        node.every(TICK_S / 2, self._play)

    def _announced(self, message: String) -> None:
        if self._absent:
            self._absent -= json.loads(message.data).keys()
            self._due_s = math.inf if self._absent else time.monotonic() + _SETTLING_S

    def _hear(self, topic: str, signal: Signal) -> None:
        if self._bag:
            self._bag.write(topic, signal)
        if isinstance(signal, JackknifeRisk) and signal.warning and self._first_warning_s is None:
            self._first_warning_s = round(signal.tick * TICK_S, 2)
            log.warning("A warning of %s at %.2f s.", signal.mode.replace("_", " "), self._first_warning_s)
        if topic == "supervisor_status":
            self._answered = signal.tick
            self._play()

    def _play(self) -> None:
        now_s = time.monotonic()
        if now_s < self._due_s or (self._answered < self._sent and now_s < self._sent_s + _PATIENCE_S):
            return
        if (played := next(self._ticks, None)) is None:
            self._finish()
            return
        self._sent, _, signals = played
        self._sent_s, self._due_s = now_s, max(self._due_s, now_s - _PATIENCE_S) + self._period_s
        self._clock.publish(Clock(clock=time_of(self._sent)))
        for topic, signal in signals.items():
            self._publishers[topic].publish(to_message(signal))
            if self._bag:
                self._bag.write(topic, signal)

    def _finish(self) -> None:
        summary = {"duration_s": round(self._sent * TICK_S, 2), "first_warning_s": self._first_warning_s}
        print_result(summary | {"missing_signals": list(self._missing)}, as_json=False)
        self._node.at_end.close()  # The run has ended well only once its bag is whole.
        if self._node.notes:
            self._node.notes.finish(summary, "")
        self._node.end()


def main() -> int:
    return run_node(PLAYER, LogPlayer)
