"""The 40,804 runs of Erdinc et al. (2023), beside a tenth of them."""

from vmm_core.analysis.envelope.friction_use import FrictionUseSettings, build
from vmm_core.evidence.bench import Comparison
from vmm_core.evidence.bench._whole_study import whole_beside_a_tenth


def measure() -> Comparison:
    return whole_beside_a_tenth(build, "tractor-semitrailer", *(FrictionUseSettings(points=n) for n in (101, 32, 2)))
