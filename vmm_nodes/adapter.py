"""Any block of the graph as a ROS node. When it steps is for its Pace to say."""

import json
from collections.abc import Callable, Mapping, Sequence

from rclpy.qos import QoSProfile
from std_msgs.msg import String

from vmm_core.model.signals import TICK_S, Signal
from vmm_core.onboard.compiled_block import CompiledBlock
from vmm_core.onboard.deployment.pace import Pace
from vmm_core.onboard.node import Node
from vmm_core.support.errors import InputError
from vmm_nodes.messages import ANNOUNCEMENTS, LATCHED_QOS, message_type, to_message
from vmm_nodes.process import VmmNode

_LIVE_HINT = "For a truck or a log, give --ros-args -p live:=true -p vehicle:=NAME."


def find_block(node: VmmNode, blocks: Sequence[Node], executable: str) -> Node:
    """The block that has the node's name."""
    candidates = {block.name: block for block in blocks if block.executable == executable}
    if not candidates:
        raise InputError(f"This scenario and controller have no {executable}. {_LIVE_HINT}")
    if node.get_name() not in candidates:
        raise InputError(f"Name this node {' or '.join(candidates)}, with --ros-args -r __node:=NAME.")
    return candidates[node.get_name()]


class BlockAdapter:
    """Declares the block's settings as the node's last parameters. `types` has the signal of each input topic."""

    def __init__(
        self, node: VmmNode, wiring: Node, types: Mapping[str, type[Signal]], pace: Pace, qos: QoSProfile
    ) -> None:
        self._wiring, self._pace = wiring, pace
        self.settings = node.parameters.declare(wiring.settings, last=True)
        self._block = wiring.make(self.settings)
        if isinstance(self._block, CompiledBlock):
            self._block.stand_alone()
        self._publishers = [node.create_publisher(message_type(k), topic, qos) for topic, k in wiring.outputs.items()]
        self.after_step: Callable[[int, tuple[Signal, ...]], None] = lambda tick, outputs: None
        for topic in dict.fromkeys(topic for source in wiring.inputs.values() for topic in source.topics):
            node.listen_to(types[topic], topic, self._receive, qos)
        # This tells a recorder or a player that the block is there, and with which settings.
        announcement = json.dumps({wiring.name: self.settings.model_dump(mode="json")})
        node.create_publisher(String, ANNOUNCEMENTS, LATCHED_QOS).publish(String(data=announcement))

    def step_while_due(self) -> None:
        block = self._block
        while due := self._pace.take():
            if due.reset:
                block.reset()
            outputs = block.step(due.tick * TICK_S, block.Inputs(**self._wiring.read(due.newest)))
            outputs = outputs if isinstance(outputs, tuple) else (outputs,)
            for publisher, signal in zip(self._publishers, outputs, strict=True):
                publisher.publish(to_message(signal))
            self.after_step(due.tick, outputs)

    def _receive(self, topic: str, signal: Signal) -> None:
        self._pace.put(topic, signal)
        self.step_while_due()
