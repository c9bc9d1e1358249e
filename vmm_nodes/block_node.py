"""A block as a node of its own: in the lockstep of a simulation or, with the parameter `live`, on a truck or a log."""

import json
from collections.abc import Sequence

from std_msgs.msg import String

from vmm_core.files.errors import InputError
from vmm_core.loop import graph
from vmm_core.loop.arguments import LiveArguments, RunArguments
from vmm_core.loop.live import Live
from vmm_core.loop.lockstep import Lockstep
from vmm_core.loop.pace import Pace
from vmm_nodes.adapter import BlockAdapter
from vmm_nodes.messages import ANNOUNCEMENTS, LATCHED_QOS, LIVE_QOS, LOCKSTEP_QOS
from vmm_nodes.process import VmmNode, run_node


def run_block(executable: str) -> int:
    """All that the `main` of a block's module does."""
    return run_node(executable, lambda node: attach_block(node, executable))


def attach_block(node: VmmNode, executable: str) -> BlockAdapter:
    if node.parameters.was_given("live"):
        blocks = node.parameters.declare(LiveArguments()).graph()
        wiring = find_block(node, blocks, executable)
        types = graph.LIVE_TOPICS | graph.topic_types(blocks)
        adapter = BlockAdapter(node, wiring, types, Live(blocks, wiring), LIVE_QOS)
        announce(node, wiring, adapter)
        return adapter
    blocks = simulated_graph(node)
    wiring = find_block(node, blocks, executable)
    return join_lockstep(node, blocks, wiring, Lockstep.of(blocks, wiring))


def simulated_graph(node: VmmNode) -> list[graph.Node]:
    return graph.simulation_graph(node.parameters.declare(RunArguments()).load())


def find_block(node: VmmNode, blocks: Sequence[graph.Node], executable: str) -> graph.Node:
    """The block that has the node's name."""
    candidates = {block.name: block for block in blocks if block.executable == executable}
    if not candidates:
        raise InputError(f"This scenario and controller have no {executable}.")
    if node.get_name() not in candidates:
        raise InputError(f"Name this node {' or '.join(candidates)}, with --ros-args -r __node:=NAME.")
    return candidates[node.get_name()]


def join_lockstep(node: VmmNode, blocks: Sequence[graph.Node], wiring: graph.Node, pace: Pace) -> BlockAdapter:
    adapter = BlockAdapter(node, wiring, graph.topic_types(blocks), pace, LOCKSTEP_QOS)
    announce(node, wiring, adapter)
    return adapter


def announce(node: VmmNode, wiring: graph.Node, adapter: BlockAdapter) -> None:
    """Tell a recorder that the block is there, and with which settings."""
    announcement = json.dumps({wiring.name: adapter.settings.model_dump(mode="json")})
    node.create_publisher(String, ANNOUNCEMENTS, LATCHED_QOS).publish(String(data=announcement))
