"""Rollouts in SIMD lanes, beside the same step in CasADi's interpreter."""

from vmm_core.evidence.bench import Comparison
from vmm_core.evidence.bench._rollouts import beside


def measure() -> Comparison:
    return beside("interpreter", "CasADi's interpreter", 64)
