"""A block in the lockstep of a simulation. A truck never loads this."""

from collections.abc import Sequence

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from vmm_core.onboard.deployment.pace import Pace
from vmm_core.onboard.node import Node, topic_types
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.over_ros.arguments import RunArguments
from vmm_core.simulation.over_ros.lockstep import LEAD_TICKS, Lockstep
from vmm_nodes.adapter import BlockAdapter, find_block
from vmm_nodes.process import VmmNode

# Lockstep may lose nothing: the history is deeper than the plant's lead, and reaches a reader that matches late.
LOCKSTEP_QOS = QoSProfile(
    depth=5 * LEAD_TICKS, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
RECORDED_TICKS = "recorded_ticks"


def attach_simulated_block(node: VmmNode, executable: str) -> BlockAdapter:
    blocks = simulated_graph(node)
    wiring = find_block(node, blocks, executable)
    return join_lockstep(node, blocks, wiring, Lockstep.of(blocks, wiring))


def simulated_graph(node: VmmNode) -> list[Node]:
    return simulation_graph(node.parameters.declare(RunArguments()).load())


def join_lockstep(node: VmmNode, blocks: Sequence[Node], wiring: Node, pace: Pace) -> BlockAdapter:
    node.in_lockstep = True
    return BlockAdapter(node, wiring, topic_types(blocks), pace, LOCKSTEP_QOS)
