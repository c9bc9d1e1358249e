"""What a user's allocator has allocated, and what each unit can give."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("allocation_report")
