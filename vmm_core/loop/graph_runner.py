"""Step a graph in one process."""

from collections.abc import Callable, Sequence
from typing import Any

from vmm_core.loop.node import Node
from vmm_core.signals import TICK_S, Signal

Listener = Callable[[str, Signal], None]


class Runner:
    """`newest` holds the last signal on each topic. Put there what no block of the graph gives."""

    def __init__(self, graph: Sequence[Node], listener: Listener | None = None) -> None:
        self._blocks = [(node, node.make(node.settings)) for node in graph]
        self._listener = listener
        self.newest: dict[str, Any] = {}

    def reset(self) -> None:
        self.newest.clear()
        for _, block in self._blocks:
            block.reset()

    def step(self, tick: int) -> None:
        newest = self.newest
        for node, block in self._blocks:
            if tick % node.period_ticks:
                continue
            outputs = block.step(tick * TICK_S, block.Inputs(**node.read(newest)))
            newest.update(zip(node.outputs, outputs if isinstance(outputs, tuple) else (outputs,), strict=True))
            if self._listener:
                for topic in node.outputs:
                    self._listener(topic, newest[topic])
