"""Step a graph in one process."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from vmm_core.model.signals import TICK_S, Signal
from vmm_core.onboard.block import Block
from vmm_core.onboard.node import Node
from vmm_core.support.settings import Settings

Listener = Callable[[str, Signal], None]


def make_block(node: Node, settings: Settings, at_end: ExitStack) -> Block:
    """A block that holds something, as a plant may, has a method `close`, which `at_end` will call."""
    block = node.make(settings)
    if hasattr(block, "close"):
        at_end.callback(block.close)
    return block


class Runner:
    """`newest` holds the last signal on each topic. Put there what no block of the graph gives."""

    def __init__(self, graph: Sequence[Node], listener: Listener | None = None) -> None:
        with ExitStack() as stack:  # If a block cannot be made, those before it are closed.
            self._blocks = [(node, make_block(node, node.settings, stack)) for node in graph]
            self._open = stack.pop_all()
        self._listener = listener
        self.newest: dict[str, Any] = {}

    def close(self) -> None:
        self._open.close()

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
