"""The simulated tractor ahead of a trailer that runs vmm alone."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("tractor")
