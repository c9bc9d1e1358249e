"""The sharing of the demand over the units."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("combination_allocator")
