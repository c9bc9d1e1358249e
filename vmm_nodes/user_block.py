"""A user's block. The node's name says which, as the controller file has it."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("user_block")
