"""The simulated map, which tells of the bends ahead."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("road_map")
