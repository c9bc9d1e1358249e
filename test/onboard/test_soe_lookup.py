import math
from dataclasses import replace

import numpy as np
import pytest
from onboard.allocators import E_TRAILER, cruising

from vmm_core import envelope_for
from vmm_core.model.envelope.forces import force_ranges
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.soe_lookup.block import SoeLookup
from vmm_core.onboard.soe_lookup.envelopes import EnvelopeSettings


@pytest.fixture(scope="module")
def built():
    vehicle = load_vehicle(E_TRAILER)
    return SoeLookup(EnvelopeSettings(), vehicle, envelope_for(vehicle))


@pytest.fixture
def look(built):
    """Steps the block, and gives its status and the least and most of the tractor's force alone."""

    def look(lateral_mps2=0.0, speed_mps=15.0, friction=0.3, **changes):
        changes = {"yaw_rate_radps": np.full(2, lateral_mps2 / (speed_mps or 1)), "friction_low": friction} | changes
        limits = built.step(0, SoeLookup.Inputs(replace(cruising(), speed_mps=speed_mps, **changes)))
        assert np.isfinite(limits.normals).all() and np.isfinite(limits.offsets_n).all()
        least_n, most_n = force_ranges(limits.normals.reshape(-1, 3), limits.offsets_n, np.zeros(3))
        return limits.status, least_n[0], most_n[0]

    built.reset()
    return look


def test_limits_follow_the_cautious_friction_and_not_the_best_guess(look):
    assert cruising().friction > 0.7
    _, least_n, most_n = look(friction=0.2)
    driven_load_n = load_vehicle(E_TRAILER).axles.load_n[1:3].sum()
    assert -0.2 * driven_load_n - 1 < least_n < -0.1 * driven_load_n
    assert 0.1 * driven_load_n < most_n < 0.2 * driven_load_n + 1


def test_limits_close_at_once_and_open_slowly(look):
    straight, turning = look(0)[1], look(2)[1]
    after = [look(0)[1] for _ in range(210)]
    assert turning > 0.7 * straight
    assert np.abs(np.diff([turning, *after])).max() < 0.02 * abs(straight)
    assert after[-1] == pytest.approx(straight)


@pytest.mark.parametrize("noisy", ["friction", "lateral_mps2", "speed_mps", "grade"])
def test_noise_on_the_border_of_the_table_does_not_flip_the_status(look, noisy):
    borders = {"friction": (0.1, 0.005), "lateral_mps2": (2.6, 0.2), "speed_mps": (33.33, 0.1), "grade": (0.1, 0.005)}
    middle, spread = borders[noisy]
    statuses = [look(**{noisy: value})[0] for value in np.random.default_rng(1).normal(middle, spread, 300)]
    assert set(statuses[50:]) == {"outside"}


def test_propulsion_fades_out_before_the_table_ends(look):
    found = [look(lateral_mps2) for lateral_mps2 in np.arange(2, 3, 0.002)]
    assert {status for status, _, _ in found} == {"inside", "outside"}
    assert np.abs(np.diff([most_n for _, _, most_n in found])).max() < 0.05 * found[0][2]


@pytest.mark.parametrize("beyond", [{"speed_mps": 36.0}, {"friction": 0.06}, {"grade": 0.14}])
def test_beyond_the_table_a_truck_going_straight_keeps_some_propulsion(look, beyond):
    status, _, most_n = look(**beyond)
    grip_n = beyond.get("friction", 0.3) * load_vehicle(E_TRAILER).axles.load_n[1:3].sum()
    assert status == "outside"
    assert 0.3 * grip_n < most_n < 0.6 * grip_n


def test_more_friction_than_the_table_has_counts_as_its_most(look):
    assert look(friction=1.3) == look(friction=1.0)


@pytest.mark.parametrize("bad", [math.nan, math.inf])
@pytest.mark.parametrize("name", ["speed_mps", "lateral_mps2", "friction", "mass_kg", "grade"])
def test_a_state_that_is_no_number_gives_up_propulsion_and_is_forgotten(look, name, bad):
    before = look()
    status, _, most_n = look(**{name: bad})
    assert (status, most_n) == ("outside", 0)
    assert [look() for _ in range(50)][-1] == before


def test_walking_pace_blends_into_the_table_without_a_step(look):
    found = [look(speed_mps=speed_mps) for speed_mps in np.arange(1, 3.2, 0.002)]
    assert (found[0][0], found[-1][0]) == ("manoeuvring", "inside")
    assert np.abs(np.diff([most_n for _, _, most_n in found])).max() < 0.01 * found[0][2]


def test_a_mass_of_zero_gives_finite_limits(look):
    status, least_n, most_n = look(1.0, mass_kg=0.0)
    assert status == "inside"
    assert least_n < 0 < most_n
