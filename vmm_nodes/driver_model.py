"""The simulated driver."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("driver_model")
