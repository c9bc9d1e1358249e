"""The sharing of one unit's demand over its actuators. The node's name says which unit."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("unit_allocator")
