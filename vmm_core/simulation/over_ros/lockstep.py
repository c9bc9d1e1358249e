"""Lockstep between processes: in whatever order signals arrive, each block reads what it would in one process."""

import time
from collections import deque
from collections.abc import Sequence

from vmm_core.model.signals import TICK_S, Signal
from vmm_core.onboard.deployment.pace import Due
from vmm_core.onboard.node import Input, Node, topic_types
from vmm_core.support.errors import RunError

LEAD_TICKS = 20  # How far the plant may be ahead of the recorder, and so of every block.


class Lockstep:
    """Holds signals back until every one that the next tick reads has arrived."""

    def __init__(self, graph: Sequence[Node], inputs: Sequence[Input], period_ticks: int = 1) -> None:
        self._periods = {topic: node.period_ticks for node in graph for topic in node.outputs}
        self._delays = {topic: source.delay_ticks for source in inputs for topic in source.topics}
        self._queues: dict[str, deque[Signal]] = {topic: deque() for topic in self._delays}
        self._expected = dict.fromkeys(self._delays, 0)
        self._newest: dict[str, Signal] = {}
        self._period_ticks = period_ticks
        self.tick = 0

    @classmethod
    def of(cls, graph: Sequence[Node], node: Node) -> "Lockstep":
        return cls(graph, list(node.inputs.values()), node.period_ticks)

    @classmethod
    def of_every_topic(cls, graph: Sequence[Node]) -> "Lockstep":
        return cls(graph, [Input(topic) for topic in topic_types(graph)])

    def put(self, topic: str, signal: Signal) -> None:
        if signal.tick != self._expected[topic]:
            raise RunError(
                f"{topic} brought tick {signal.tick} where {self._expected[topic]} was due. "
                "Does another run use this namespace and ROS_DOMAIN_ID?"
            )
        self._expected[topic] += self._periods[topic]
        self._queues[topic].append(signal)

    def awaited(self) -> list[str]:
        """The topics that hold the next tick up."""
        return [topic for topic, delay in self._delays.items() if self._expected[topic] <= self.tick - delay]

    def take(self) -> Due | None:
        if self.awaited():
            return None
        for topic, queue in self._queues.items():
            while queue and queue[0].tick <= self.tick - self._delays[topic]:
                self._newest[topic] = queue.popleft()
        due = Due(self.tick, dict(self._newest))
        self.tick += self._period_ticks
        return due


class PlantPace:
    """The plant also waits for the recorder and, with a real-time factor other than 0, for the wall clock."""

    def __init__(self, lockstep: Lockstep, realtime_factor: float) -> None:
        self._lockstep, self.put = lockstep, lockstep.put
        self._tick_wall_s = TICK_S / realtime_factor if realtime_factor else 0.0
        self._next_wall_s = 0.0
        self.recorded_ticks: int | None = None  # None until the recorder has heard from every node.
        self.ended = False

    def take(self) -> Due | None:
        if self.ended or self.recorded_ticks is None or self._lockstep.tick >= self.recorded_ticks + LEAD_TICKS:
            return None
        due = self._lockstep.take()
        if due and self._tick_wall_s:
            now_s = time.monotonic()
            time.sleep(max(self._next_wall_s - now_s, 0))
            # Jitter is made up for, but a long hold-up is not followed by a rush.
            earliest_s = now_s - LEAD_TICKS * self._tick_wall_s if due.tick else now_s
            self._next_wall_s = max(self._next_wall_s, earliest_s) + self._tick_wall_s
        return due
