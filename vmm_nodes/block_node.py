"""A block as a node of its own: in the lockstep of a simulation or, with the parameter `live`, on a truck or a log."""

from vmm_core.onboard.deployment.live import Live
from vmm_core.onboard.graph import LIVE_TOPICS
from vmm_core.onboard.node import ROAD_TOPICS, topic_types
from vmm_nodes.adapter import BlockAdapter, find_block
from vmm_nodes.messages import LIVE_QOS
from vmm_nodes.process import VmmNode, run_node


def run_block(executable: str) -> int:
    """All that the `main` of a block's module does."""
    return run_node(executable, lambda node: attach_block(node, executable))


def attach_block(node: VmmNode, executable: str) -> BlockAdapter:
    if not node.parameters.is_live():
        from vmm_nodes.lockstep_node import attach_simulated_block

        return attach_simulated_block(node, executable)
    blocks = node.parameters.declare_live().graph()
    wiring = find_block(node, blocks, executable)
    return BlockAdapter(node, wiring, LIVE_TOPICS | ROAD_TOPICS | topic_types(blocks), Live(blocks, wiring), LIVE_QOS)
