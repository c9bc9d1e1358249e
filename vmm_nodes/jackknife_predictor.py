"""The look ahead for a loss of stability."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("jackknife_predictor")
