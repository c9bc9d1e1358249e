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
        self._runner, self._merge, self._outlets = Runner(graph).compile(), merge, outlets
        self.newest, self._graph, self._tick = self._runner.newest, graph, -1
        self._on_path = 1 + next(place for place, node in enumerate(graph) if "actuator_command" in node.outputs)

    def step(self, reading: Reading) -> dict[str, Signal]:
        """The signals of this tick, by topic."""
        if reading.tick < self._tick:
            self._runner.reset()
        self._tick = tick = reading.tick
        read = self._merge.signals(reading)
        self.newest.update(read)
        for outlet in self._outlets:
            outlet.follow(self.newest["measurements"], self.newest["motion_request"])
        self._runner.step(tick, slice(self._on_path))
        if command := self.newest.get("actuator_command"):
            for outlet in self._outlets:
                outlet.command(command)
        self._runner.step(tick, slice(self._on_path, None))
        stepped = (topic for node in self._graph if tick % node.period_ticks == 0 for topic in node.outputs)
        return read | {topic: signal for topic in stepped if (signal := self.newest.get(topic))}
