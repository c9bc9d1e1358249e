"""The estimate of the combination's state, from its measurements."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("state_estimator")
