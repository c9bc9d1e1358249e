"""A block as one of the lockstep nodes of a simulation."""

import json
from collections.abc import Sequence

from std_msgs.msg import String

from vmm_core.files.errors import InputError
from vmm_core.loop import graph
from vmm_core.loop.arguments import RunArguments
from vmm_core.loop.lockstep import Lockstep
from vmm_core.loop.pace import Pace
from vmm_nodes.adapter import BlockAdapter
from vmm_nodes.messages import ANNOUNCEMENTS, LATCHED_QOS, LOCKSTEP_QOS
from vmm_nodes.process import VmmNode, run_node


def run_block(executable: str) -> int:
    """All that the `main` of a block's module does."""

    def attach(node: VmmNode) -> None:
        blocks, wiring = find_block(node, executable)
        join(node, blocks, wiring, Lockstep.of(blocks, wiring)).step_while_due()

    return run_node(executable, attach)


def find_block(node: VmmNode, executable: str) -> tuple[list[graph.Node], graph.Node]:
    """The graph that the node's parameters describe, and the block in it that has the node's name."""
    blocks = graph.simulation_graph(node.parameters.declare(RunArguments()).load())
    candidates = {block.name: block for block in blocks if block.executable == executable}
    if not candidates:
        raise InputError(f"This scenario and controller have no {executable}.")
    if node.get_name() not in candidates:
        raise InputError(f"Name this node {' or '.join(candidates)}, with --ros-args -r __node:=NAME.")
    return blocks, candidates[node.get_name()]


def join(node: VmmNode, blocks: Sequence[graph.Node], wiring: graph.Node, pace: Pace) -> BlockAdapter:
    """Connect the block, then tell the recorder that it is there and with which settings."""
    adapter = BlockAdapter(node, wiring, graph.topic_types(blocks), pace, LOCKSTEP_QOS)
    announcement = json.dumps({wiring.name: adapter.settings.model_dump(mode="json")})
    node.create_publisher(String, ANNOUNCEMENTS, LATCHED_QOS).publish(String(data=announcement))
    return adapter
