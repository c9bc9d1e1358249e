from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from onboard.allocators import Allocators, cruising

from vmm_core import InputError, load_vehicle
from vmm_core.model.signals import EnvelopeLimits
from vmm_core.onboard.allocation.least_loss import cheapest_parts

MAPPED, DRIVEN = "electric-long-haul", [1, 2, 3, 4]
MAP = "units.0.axles.1.motor.loss_map"


@cache
def _made(name, least_loss):
    state = replace(cruising(), speed_mps=20.0, mass_kg=load_vehicle(name).mass_kg)
    state = replace(state, wheel_speed_radps=2 * state.wheel_speed_radps)
    return Allocators(name, unit={"least_loss": least_loss}, state=state, least_loss=least_loss)


def settled(force_n, name=MAPPED, least_loss=True, **changes):
    allocators = _made(name, least_loss)
    for block in (allocators.combination, *allocators.units):
        block.reset()
    for _ in range(250):
        allocators.step(force_n, **changes)
    return allocators


def loss_w(allocators):
    return sum(allocators.vehicle.motor_losses[axle].loss_w(allocators.axle_n[axle], 20.0) for axle in DRIVEN)


@pytest.mark.parametrize("seed", range(5))
def test_the_parts_are_the_cheapest_of_all_ways_to_hand_them_out(seed):
    costs = np.random.default_rng(seed).random((4, 7))
    ways = [way for way in product(range(7), repeat=4) if sum(way) == 6]
    assert tuple(cheapest_parts(costs)) == min(ways, key=lambda way: costs[range(4), way].sum())


@pytest.mark.parametrize("force_n", [-20e3, -7e3, -2e3, 2e3, 7e3, 20e3])
def test_the_force_is_the_same_and_the_losses_are_no_more_than_by_load(force_n):
    thrifty, plain = settled(force_n), settled(force_n, least_loss=False)
    assert thrifty.total_n == pytest.approx(force_n, abs=1) and abs(thrifty.brake_n).max() < 1
    assert thrifty.yaw_moments_nm == pytest.approx(0, abs=1)
    assert loss_w(thrifty) <= loss_w(plain) + 1


@pytest.mark.parametrize("seed", range(3))
def test_with_unlike_motors_and_any_charge_the_whole_force_is_given(seed):
    random, weak = np.random.default_rng(seed), {"units.1.axles.0.motor.max_power_kw": 40}
    allocators = Allocators(MAPPED, weak, state=_made(MAPPED, True).state)
    for force_n in random.uniform(-25e3, 25e3, 4):
        charges = random.choice([0.05, 0.5, 0.93], 2)
        for _ in range(150):
            allocators.step(force_n, state_of_charge=charges)
        assert allocators.motor_n.sum() == pytest.approx(force_n, rel=1e-3)


def test_a_light_load_leaves_the_motors_that_disconnect_at_rest():
    assert settled(2000).axle_n[DRIVEN] == pytest.approx([2000, 0, 0, 0], abs=1)


@pytest.mark.parametrize(
    "changes",
    [{"slip_control_active": True}, {"front_lateral_acceleration_mps2": 3.0}, {"friction_low": 0.01}, {"lost": True}],
    ids=lambda changes: next(iter(changes)),
)
def test_economy_ends_at_once_when_the_truck_is_not_calm(changes):
    plain_n, thrifty = settled(3000, least_loss=False, **changes).axle_n, settled(3000)
    for _ in range(5):
        thrifty.step(3000, **changes)
    assert thrifty.axle_n == pytest.approx(plain_n, abs=1)


def test_economy_stays_within_the_envelope_without_touching_it():
    allocators = settled(-2000, limits=EnvelopeLimits(0, "inside", np.array([-1.0, 0, 0]), np.array([1500.0])))
    assert allocators.status.forces_n == pytest.approx([-1500, -500, 0], abs=2)
    assert allocators.status.active_limit == "none"


def test_a_nearly_full_battery_propels_first_and_a_nearly_empty_one_is_charged_first():
    def trailers_share(force_n, *charges):
        return settled(force_n, "tractor-e-trailer", state_of_charge=np.array(charges)).axle_n[3:].sum() / force_n

    assert trailers_share(4000, 0.6, 0.94) > 0.99 and trailers_share(-4000, 0.6, 0.935) < 0.01
    assert trailers_share(4000, 0.6, 0.05) < 0.01 and trailers_share(-4000, 0.6, 0.05) > 0.99


def test_like_motors_without_maps_share_exactly_as_before():
    thrifty, plain = (settled(9000, "tractor-e-trailer", least_loss).axle_n for least_loss in (True, False))
    np.testing.assert_array_equal(thrifty, plain)


def test_a_map_is_read_at_the_motors_own_speed_and_torque():
    coupled, disconnecting = load_vehicle(MAPPED).motor_losses[1:3]
    speed_mps, n_per_nm = 4500 / 12 * np.pi / 30 * 0.43, 12 / 0.43
    assert coupled.loss_w(n_per_nm * np.array([0, 150, -150]), speed_mps) == pytest.approx([2050, 5500, 5500])
    assert disconnecting.loss_w(n_per_nm * np.array([0, 150]), speed_mps) == pytest.approx([0, 5500])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({f"{MAP}.gear_ratio": 1}, "reach only 1,100 Nm"),
        ({f"{MAP}.speeds_rpm": [0, 5, 5, 9]}, "must rise"),
        ({f"{MAP}.loss_kw.2": [1, 2]}, r"loss_kw\[2\] has 2 losses"),
        ({f"{MAP}.torques_nm.0": 10}, "idle loss"),
        ({"units.0.axles.1.motor.regenerative": False}, "for an electric motor"),
    ],
)
def test_a_bad_map_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_vehicle(MAPPED, keys)
