import numpy as np
import pytest

from vmm_core.analysis.envelope.friction_use import FrictionUseSettings, build
from vmm_core.evidence.validation import braking_envelope
from vmm_core.model.envelope.outcomes import Outcome
from vmm_core.model.vehicle.assemble import build_vehicle, load_vehicle
from vmm_core.support.errors import InputError


@pytest.fixture(scope="module")
def vehicle():
    return load_vehicle("tractor-semitrailer")


def test_the_braking_envelope_has_the_published_lateral_accelerations_and_shape():
    figures = braking_envelope.run(seed=1, share=0.04).figures
    assert figures["lateral_acceleration_mps2"] == pytest.approx([0.95, 1.28, 1.66, 2.07], rel=0.02)
    assert figures["shrinks_with_lateral_acceleration"]
    assert figures["trailer_braking_lets_the_tractor_brake_harder"]
    assert np.all(np.greater(figures["single_track_safe_share"], figures["safe_share"]))


def test_the_unit_that_uses_all_its_grip_is_the_one_that_slides(vehicle):
    outcomes = build(vehicle, FrictionUseSettings(speeds_kmh=[45], quadrant="all", points=3)).outcomes[0]
    braking, coasting, driving = range(3)
    assert outcomes[coasting, coasting] == Outcome.SAFE
    assert outcomes[braking, coasting] == outcomes[driving, coasting] == Outcome.JACKKNIFE
    assert outcomes[coasting, braking] == outcomes[coasting, driving] == Outcome.TRAILER_SWING
    assert outcomes[braking, braking] == Outcome.SPIN_OUT


def test_no_safe_run_asks_for_more_than_the_friction_circle_leaves(vehicle):
    settings = FrictionUseSettings(speeds_kmh=[45], points=21)
    envelope = build(vehicle, settings)
    left = np.sqrt(1 - (envelope.lateral_acceleration_mps2[0] / (0.3 * 9.81)) ** 2)
    assert np.abs(settings.shares[np.argwhere(envelope.outcomes[0] == Outcome.SAFE)]).max() <= left + 0.05


def test_a_pushing_trailer_leaves_the_tractor_less_braking(vehicle):
    envelope = build(vehicle, FrictionUseSettings(speeds_kmh=[40], quadrant="all", points=41))
    pulled, alone, pushed = (envelope.tractor_braking_limit(share)[0] for share in (-0.5, 0, 0.5))
    assert pulled < alone < pushed < 0


def test_a_truck_without_a_trailer_is_refused(vehicle):
    tractor = vehicle.file.units[0].model_copy(update={"rear_coupling_x_m": None})
    with pytest.raises(InputError, match="has no trailer"):
        build(build_vehicle(vehicle.file.model_copy(update={"units": (tractor,)})), FrictionUseSettings())
