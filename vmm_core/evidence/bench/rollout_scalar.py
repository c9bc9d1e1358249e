"""Rollouts in SIMD lanes, beside the same step as CasADi's own C."""

from vmm_core.evidence.bench import Comparison
from vmm_core.evidence.bench._rollouts import beside


def measure() -> Comparison:
    return beside("scalar", "scalar C at -O2, in double precision", 256)
