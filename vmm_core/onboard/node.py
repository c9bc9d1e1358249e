"""A block's place in the graph."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from vmm_core.model.coded_signals import SignalCode
from vmm_core.model.signals import RoadAhead, RoadFriction, Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.block import Block
from vmm_core.support.settings import Settings

ROAD_TOPICS: dict[str, type[Signal]] = {"road_friction": RoadFriction, "road_ahead": RoadAhead}
"""What any other node may tell of the road. No block waits for these."""


@dataclass(frozen=True)
class Input:
    topic: str | tuple[str, ...]  # Several topics arrive as a tuple, one for each unit.
    delay_ticks: int = 0
    optional: bool = False  # The block can step before this has ever arrived, as it can for any delayed input.

    @property
    def topics(self) -> tuple[str, ...]:
        return (self.topic,) if isinstance(self.topic, str) else self.topic


@dataclass(frozen=True)
class Node:
    name: str
    settings: Settings
    make: Callable[[Any], Block]  # From settings, which ROS parameters may have changed.
    inputs: Mapping[str, Input]  # By the field of the block's Inputs.
    outputs: Mapping[str, type[Signal]]  # By topic, in the order in which the block returns them.
    period_ticks: int = 1
    runs_in: str = ""  # The executable, if it is not named after the node.
    column_count: int = 0  # Of a user's block.

    @property
    def executable(self) -> str:
        """unit_allocator_0 and unit_allocator_1 share one."""
        return self.runs_in or self.name.rstrip("_0123456789")

    def output_codes(self, vehicle: Vehicle) -> dict[str, SignalCode]:
        outputs = self.outputs.items()
        return {topic: SignalCode.of_topic(topic, kind, vehicle, self.column_count) for topic, kind in outputs}

    def read(self, newest: Mapping[str, Signal | None]) -> dict[str, Any]:
        """The fields of the block's Inputs, from the newest signal on each topic."""
        return {
            name: newest.get(source.topic) if isinstance(source.topic, str) else tuple(map(newest.get, source.topic))
            for name, source in self.inputs.items()
        }


def topic_types(graph: Sequence[Node]) -> dict[str, type[Signal]]:
    return {topic: kind for node in graph for topic, kind in node.outputs.items()}


def without_inputs(node: Node, topics: set[str]) -> Node:
    return replace(node, inputs={name: source for name, source in node.inputs.items() if source.topic not in topics})
