"""A scenario's faults of nodes and of the bus, injected where a block reads its inputs.

Every block still steps and publishes at every tick, so such a run stays in lockstep, and is the same in both runners.
"""

import random
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from vmm_core.model.signals import TICK_S, Measurements, Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.block import Block
from vmm_core.onboard.node import Node
from vmm_core.simulation.faults.description import BUS_KINDS, Fault
from vmm_core.simulation.faults.wrong_answers import WRONG_ANSWERS

_TO_THE_TRUCK, _FROM_THE_TRUCK = "actuator_command", "measurements"
# With these, frames still come in, and the bridge knows that its commands do not act.
_KNOWN = {"full_buffer": "bus: transmit buffer full", "refused_brake_request": "bus: the brake system refuses requests"}


def with_faults(graph: Sequence[Node], faults: Sequence[Fault], seed: int, vehicle: Vehicle) -> list[Node]:
    outputs = {node.name: node.outputs for node in graph}
    by_topic: dict[str, list[Fault]] = {}
    for fault in faults:
        for topic in (_TO_THE_TRUCK, _FROM_THE_TRUCK) if fault.kind in BUS_KINDS else outputs.get(fault.node or "", ()):
            by_topic.setdefault(topic, []).append(fault)

    def injected(node: Node) -> Node:
        # The pedals are the truck's own, whatever becomes of their message.
        read = {topic for source in node.inputs.values() for topic in source.topics}
        read -= {"motion_request"} if node.name == "plant_simulator" else set()
        own = {topic: by_topic[topic] for topic in read & by_topic.keys()}
        deaths = [fault for fault in faults if (fault.node, fault.kind) == (node.name, "dead")]
        return replace(node, make=partial(_Impaired, node, own, deaths, seed, vehicle)) if own or deaths else node

    return list(map(injected, graph))


class _Impaired:
    """A block that hears some topics through faults, and starts afresh after each of its own deaths."""

    def __init__(
        self,
        node: Node,
        faults: Mapping[str, Sequence[Fault]],
        deaths: Sequence[Fault],
        seed: int,
        vehicle: Vehicle,
        settings: Any,
    ) -> None:
        self._node, self._faults, self._deaths, self._seed = node, faults, deaths, seed
        self._vehicle = vehicle
        self._block: Block = node.make(settings)
        self.Inputs = self._block.Inputs
        if hasattr(self._block, "close"):
            self.close = self._block.close
        self.reset()

    def reset(self) -> None:
        self._block.reset()
        self._on_the_way: dict[str, deque[tuple[float, Signal]]] = {topic: deque() for topic in self._faults}
        self._arrived: dict[str, Signal] = {}

    def step(self, now_s: float, inputs: Any) -> Signal | tuple[Signal, ...]:
        before_s = now_s - self._node.period_ticks * TICK_S
        if any(death.is_on(before_s) and not death.is_on(now_s) for death in self._deaths):
            self._block.reset()
        sent: dict[str, Any] = {}
        for name, source in self._node.inputs.items():
            value = getattr(inputs, name)
            sent |= zip(source.topics, value if isinstance(value, tuple) else [value], strict=True)
        heard = sent | {topic: self._heard(now_s, topic, sent[topic]) for topic in self._faults}
        return self._block.step(now_s, self.Inputs(**self._node.read(heard)))

    def _heard(self, now_s: float, topic: str, signal: Signal | None) -> Signal | None:
        if signal is None:
            return None
        for fault in self._faults[topic]:
            if fault.kind in WRONG_ANSWERS and fault.is_on(signal.tick * TICK_S):
                signal = WRONG_ANSWERS[fault.kind](signal, topic, self._vehicle)
        known = [_KNOWN[each.kind] for each in self._faults[topic] if each.kind in _KNOWN and each.is_on(now_s)]
        if known and isinstance(signal, Measurements):
            return replace(signal, bus_fault=known[0])
        queue, delay_s = self._on_the_way[topic], self._delay_s(topic, signal.tick)
        if delay_s == 0 or topic not in self._arrived:  # A block cannot start on nothing, so the first always arrives.
            queue.clear()
            self._arrived[topic] = signal
        elif delay_s is not None:
            queue.append((now_s + delay_s - 1e-9, signal))
        while queue and queue[0][0] <= now_s:
            self._arrived[topic] = queue.popleft()[1]
        return self._arrived[topic]

    def _delay_s(self, topic: str, tick: int) -> float | None:
        """None if the signal is lost."""
        delay_s = 0.0
        for fault in self._faults[topic]:
            if fault.kind in WRONG_ANSWERS or not fault.is_on(tick * TICK_S):
                continue
            if fault.kind in ("late", "delayed"):
                delay_s += fault.delay_s
            elif fault.kind != "dropped" or random.Random(f"{self._seed} {topic} {tick}").random() < fault.share:
                return None
        return delay_s
