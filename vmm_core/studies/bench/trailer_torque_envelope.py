"""The 393,600 runs of Andersson and Hansson (2022), beside a tenth of them."""

from vmm_core.envelope.papers.trailer_torque import TrailerTorqueSettings, build
from vmm_core.studies.bench import Comparison
from vmm_core.studies.bench._whole_study import whole_beside_a_tenth


def measure() -> Comparison:
    least = TrailerTorqueSettings(radii=1, frictions=1, speeds=1)
    return whole_beside_a_tenth(
        build, "tractor-e-trailer", TrailerTorqueSettings(), TrailerTorqueSettings(radii=5), least
    )
