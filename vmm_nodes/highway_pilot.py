"""The MPC that drives on a highway in the driver's place."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("highway_pilot")
