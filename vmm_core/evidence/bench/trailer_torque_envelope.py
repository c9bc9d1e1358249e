"""The 393,600 runs of Andersson and Hansson (2022), beside a tenth of them."""

from vmm_core.evidence.bench import Comparison
from vmm_core.evidence.bench._whole_study import whole_beside_a_tenth
from vmm_core.simulation.envelope.trailer_torque import TrailerTorqueSettings, build


def measure() -> Comparison:
    least = TrailerTorqueSettings(radii=1, frictions=1, speeds=1)
    return whole_beside_a_tenth(
        build, "tractor-e-trailer", TrailerTorqueSettings(), TrailerTorqueSettings(radii=5), least
    )
