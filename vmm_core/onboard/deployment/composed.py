"""The whole live graph in one process, stepped by the first bus's ticks."""

from collections.abc import Sequence
from typing import Protocol

from vmm_core.model.signals import ActuatorCommand, Measurements, MotionRequest, Signal
from vmm_core.onboard.can.bridge import Reading
from vmm_core.onboard.can.merge import Merge
from vmm_core.onboard.node import Node
from vmm_core.onboard.runner import Runner


class Outlet(Protocol):
    """Where commands leave for one bus."""

    def follow(self, measurements: Measurements, request: MotionRequest) -> None: ...

    def command(self, command: ActuatorCommand) -> None: ...


class Composed:
    """The outlets get each command as soon as it exists, before the blocks that are off its path have stepped."""

    def __init__(self, graph: Sequence[Node], merge: Merge, outlets: Sequence[Outlet]) -> None:
        self._runner, self._merge, self._outlets = Runner(graph, self._hear).compile(), merge, outlets
        self.newest, self._tick = self._runner.newest, -1
        self._made: dict[str, Signal] = {}

    def step(self, reading: Reading) -> dict[str, Signal]:
        """The signals of this tick, by topic."""
        if reading.tick < self._tick:
            self._runner.reset()
        self._tick = reading.tick
        self._made = self._merge.signals(reading)
        self.newest.update(self._made)
        for outlet in self._outlets:
            outlet.follow(self.newest["measurements"], self.newest["motion_request"])
        self._runner.step(reading.tick)
        return self._made

    def _hear(self, topic: str, signal: Signal) -> None:
        self._made[topic] = signal
        if isinstance(signal, ActuatorCommand):
            for outlet in self._outlets:
                outlet.command(signal)
