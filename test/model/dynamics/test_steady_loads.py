from dataclasses import replace

import numpy as np
import pytest
from model.dynamics.driving import coast, cruise, rolling, semi

from vmm_core.model.dynamics.effects import TWO_TRACK
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.steady_loads import SteadyLoads, pitch_moments_nm

FREE = replace(TWO_TRACK, resistance=False)


def steady_loads_n(vehicle, along_mps2, across_mps2):
    per_unit = enumerate(zip(along_mps2, across_mps2, strict=True))
    return np.concatenate([SteadyLoads(vehicle, unit).wheel_loads_n(*felt_mps2) for unit, felt_mps2 in per_unit])


def gained_n(vehicle, wheel_loads_n):
    return wheel_loads_n - np.repeat(vehicle.axles.load_n, 2) / 2


@pytest.mark.parametrize("name", ["electric-tractor-semitrailer", "a-double"])
def test_braking_by_load_moves_as_much_load_as_in_the_dynamic_model(name):
    vehicle = load_vehicle(name)
    truck = rolling(vehicle, FREE, 25)
    truck.u.brake_force_n[:] = 0.3 * np.repeat(vehicle.axles.load_n, 2) / 2
    y = coast(truck, 4).y
    steady_n = steady_loads_n(vehicle, y.longitudinal_acceleration_mps2, y.lateral_acceleration_mps2)
    assert gained_n(vehicle, y.wheel_load_n)[0] > 1000
    assert gained_n(vehicle, steady_n) == pytest.approx(gained_n(vehicle, y.wheel_load_n), abs=1)


def test_a_steady_turn_moves_as_much_load_as_in_the_dynamic_model():
    vehicle = semi()
    y = cruise(rolling(vehicle, FREE, 20), 20, steer_rad=0.02).y
    steady_n = steady_loads_n(vehicle, y.longitudinal_acceleration_mps2, y.lateral_acceleration_mps2)
    assert np.diff(y.wheel_load_n)[::2].min() > 5000
    assert np.diff(steady_n)[::2] == pytest.approx(np.diff(y.wheel_load_n)[::2], rel=0.02)


def test_the_pitch_moments_are_the_dynamic_model_s_when_only_the_tractor_brakes():
    vehicle = semi()
    truck = rolling(vehicle, FREE, 25)
    truck.u.brake_force_n[vehicle.wheels_of[0]] = 10000
    y = coast(truck, 4).y
    pitch_nm = pitch_moments_nm(vehicle, y.longitudinal_acceleration_mps2, y.coupling_force_x_n)
    assert pitch_nm == pytest.approx(truck.x.pitch_moment_nm, rel=1e-4)


def test_a_lifted_wheel_leaves_its_twin_the_whole_axle_and_no_more():
    vehicle = semi()
    loads_n = SteadyLoads(vehicle, 0).wheel_loads_n(0, 30)
    assert loads_n[0::2] == pytest.approx(0)
    assert loads_n[1::2] == pytest.approx(vehicle.axles.load_n[vehicle.axles_of[0]])
