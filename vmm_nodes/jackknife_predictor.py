"""The look ahead for a loss of stability."""

from vmm_nodes.simulation import run_block


def main() -> int:
    return run_block("jackknife_predictor")
