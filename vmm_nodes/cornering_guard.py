"""Roll stability control, the lateral acceleration limiter and the safe speed."""

from vmm_nodes.block_node import run_block


def main() -> int:
    return run_block("cornering_guard")
