"""Rollouts in SIMD lanes, beside the same step in CasADi's interpreter."""

from vmm_core.studies.bench import Comparison
from vmm_core.studies.bench._rollouts import beside


def measure() -> Comparison:
    return beside("interpreter", "CasADi's interpreter", 64)
