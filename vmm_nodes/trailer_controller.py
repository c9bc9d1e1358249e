"""The controller of an e-trailer behind any tractor."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("trailer_controller")
