"""Step a graph in one process."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import numpy as np

from vmm_core.model.coded_signals import SignalCode
from vmm_core.model.signals import TICK_S, Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.block import Block
from vmm_core.onboard.bus import Bus
from vmm_core.onboard.compiled_block import CompiledBlock
from vmm_core.onboard.node import Node
from vmm_core.support.cores import cores
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.kernel import Kernel

Listener = Callable[[str, Signal], None]


def make_block(node: Node, settings: Settings, at_end: ExitStack) -> Block:
    """A block that holds something, as a plant may, has a method `close`, which `at_end` will call."""
    block = node.make(settings)
    if hasattr(block, "close"):
        at_end.callback(block.close)
    return block


class Runner:
    """`newest` holds the last signal on each topic. Put there what no block of the graph gives.

    Compiled blocks pass their signals on as numbers. A block in Python may stand anywhere between them.
    """

    def __init__(
        self, graph: Sequence[Node], listener: Listener | None = None, coded_for: Vehicle | None = None
    ) -> None:
        """With `coded_for`, the signals of blocks in Python are all kept as numbers too, as a trace needs them."""
        with ExitStack() as stack:  # If a block cannot be made, those before it are closed.
            self.blocks = [(node, make_block(node, node.settings, stack)) for node in graph]
            self.newest, self._clock, self._listener = Bus(self._codes(coded_for)), np.zeros(()), listener
            self._steps = [
                (node.period_ticks, self._connected(node, block), node.outputs) for node, block in self.blocks
            ]
            self._open, self._is_compiled = stack.pop_all(), False

    def compile(self) -> "Runner":
        """Now rather than at the first step. The kernels that the cache lacks are compiled side by side."""
        with ThreadPoolExecutor(cores()) as pool:
            list(pool.map(Kernel.compile, [block.kernel for _, block in self._compiled()]))
        self._is_compiled = True
        return self

    def close(self) -> None:
        self._open.close()

    def reset(self) -> None:
        self.newest.clear()
        for _, block in self.blocks:
            block.reset()

    def step(self, tick: int, blocks: slice = slice(None)) -> None:
        """A tick may be taken in parts, by the places of the `blocks` in the graph."""
        if not self._is_compiled:
            self.compile()
        self._clock[...], listener = tick * TICK_S, self._listener
        for period_ticks, run, topics in self._steps[blocks]:
            if tick % period_ticks == 0:
                run()
                for topic in topics if listener else ():
                    if signal := self.newest.get(topic):
                        listener(topic, signal)  # type: ignore[misc]

    def _compiled(self) -> list[tuple[Node, CompiledBlock]]:
        return [(node, block) for node, block in self.blocks if isinstance(block, CompiledBlock)]

    def _codes(self, vehicle: Vehicle | None) -> dict[str, SignalCode]:
        """A compiled sender's code comes last, and so holds: it may have more detail than its readers'."""
        codes: dict[str, SignalCode] = {}
        if vehicle:
            codes = {topic: code for node, _ in self.blocks for topic, code in node.output_codes(vehicle).items()}
        for node, block in self._compiled():
            wired = zip(input_topics(node, block), block.input_codes, strict=True)
            codes |= {topic: code for topic, code in wired if topic}
        for node, block in self._compiled():
            codes |= zip(node.outputs, block.output_codes, strict=True)
        return codes

    def _connected(self, node: Node, block: Block) -> Callable[[], None]:
        if not isinstance(block, CompiledBlock):
            return partial(self._step_in_python, node, block)
        parts, wired = self.newest.parts, zip(input_topics(node, block), block.input_codes, strict=True)
        inputs = [parts[topic][: code.size] if topic else np.full(code.size, np.nan) for topic, code in wired]
        block.kernel.bind([self._clock, *inputs], [parts[topic] for topic in node.outputs])
        return block.run

    def _step_in_python(self, node: Node, block: Block) -> None:
        outputs = block.step(float(self._clock), block.Inputs(**node.read(self.newest)))
        self.newest.update(zip(node.outputs, outputs if isinstance(outputs, tuple) else (outputs,), strict=True))


def input_topics(node: Node, block: CompiledBlock) -> list[str]:
    return block.input_topics({name: source.topics for name, source in node.inputs.items()})
