"""The simulated driver."""

from vmm_nodes.simulation import run_block


def main() -> int:
    return run_block("driver_model")
