"""A closed-loop run in one process."""

import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import count
from typing import Any

from vmm_core.onboard.node import Node
from vmm_core.onboard.runner import Listener, Runner
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.trace.trace import Trace
from vmm_core.support.errors import INTERRUPTED, RunError


@dataclass(frozen=True)
class Run:
    """One simulated drive: its `setup`, its `trace`, the `summary` that `vmm sim --json` prints, and `broke_off`."""

    setup: Setup
    trace: Trace
    summary: dict[str, Any]
    broke_off: str = ""  # Why, if it did. The trace then holds the run so far.


def simulate(setup: Setup, listener: Listener | None = None, keep_if_broken: bool = False) -> Run:
    """Drive a setup in closed loop, and return the `Run`. `listener(topic, signal)` is called with every signal.

    With `keep_if_broken`, Ctrl-C or a failure of the plant ends the run and is told in its `broke_off`.
    """
    return run_graph(setup, simulation_graph(setup), listener, keep_if_broken)


def run_graph(
    setup: Setup, graph: Sequence[Node], listener: Listener | None = None, keep_if_broken: bool = False
) -> Run:
    """Likewise, for a caller that has made the setup's graph itself."""
    trace, broke_off, start_s = Trace(setup), "", time.perf_counter()
    try:
        with closing(Runner(graph, listener, coded_for=setup.vehicle)) as runner:
            runner.compile()
            start_s = time.perf_counter()  # Building kernels is no part of the run.
            for tick in count():
                runner.step(tick)
                trace.add(runner.newest)
                if trace.outcome:
                    break
    except (KeyboardInterrupt, RunError) as error:
        if not keep_if_broken:
            raise
        broke_off = str(error) or INTERRUPTED
    return Run(setup, trace, trace.summary(time.perf_counter() - start_s), broke_off)
