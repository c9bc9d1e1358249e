"""Step a graph in one process."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from vmm_core.control.block import Block
from vmm_core.files.errors import INTERRUPTED, RunError
from vmm_core.files.settings import Settings
from vmm_core.loop.graph import Node, simulation_graph
from vmm_core.loop.setup import Setup
from vmm_core.loop.trace import Trace
from vmm_core.signals import TICK_S, Signal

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


@dataclass(frozen=True)
class Run:
    setup: Setup
    trace: Trace
    summary: dict[str, Any]
    broke_off: str = ""  # Why, if it did. The trace then holds the run so far.


def simulate(setup: Setup, listener: Listener | None = None, keep_if_broken: bool = False) -> Run:
    """One closed-loop run. `listener` hears every signal.

    With `keep_if_broken`, Ctrl-C or a failure of the plant ends the run and is told in its `broke_off`.
    """
    trace, broke_off, start_s = Trace(setup), "", time.perf_counter()
    try:
        with closing(Runner(simulation_graph(setup), listener)) as runner:
            start_s = time.perf_counter()  # Building kernels is no part of the run.
            while not trace.outcome:
                runner.step(len(trace))
                trace.add(runner.newest)
    except (KeyboardInterrupt, RunError) as error:
        if not keep_if_broken:
            raise
        broke_off = str(error) or INTERRUPTED
    return Run(setup, trace, trace.summary(time.perf_counter() - start_s), broke_off)
