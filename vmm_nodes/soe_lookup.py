"""The limits of the safe operating envelope."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("soe_lookup")
