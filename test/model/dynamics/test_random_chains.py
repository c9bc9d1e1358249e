from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from model.dynamics.driving import chains, coast, energy_j, rolling

from vmm_core.model.dynamics.effects import LEVELS, LINEAR
from vmm_core.model.dynamics.step_size import stable_step_s

quick = settings(max_examples=6, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
levels = st.sampled_from(list(LEVELS.values())[::-1])


def swerving(vehicle, effects, side=1):
    truck = rolling(vehicle, replace(effects, resistance=False), 12, 0.001, interpret=True)
    truck.x.articulation_rad[:] = side * 0.05 * (-1) ** np.arange(vehicle.unit_count - 1)
    truck.u.steer_rad[...] = side * 0.04
    return truck


@quick
@given(chains(), levels)
def test_loads_sum_to_the_weight_and_left_mirrors_right(vehicle, effects):
    left, right = swerving(vehicle, effects), swerving(vehicle, effects, -1)
    for truck in (left, right):
        truck.u.brake_force_n[:] = 2000
        coast(truck, 0.4)
    assert left.y.wheel_load_n.sum() == pytest.approx(vehicle.mass_kg * 9.81, rel=1e-4)
    assert left.y.axle_y_m == pytest.approx(-right.y.axle_y_m, abs=1e-9)
    assert left.y.load_transfer == pytest.approx(-right.y.load_transfer, abs=1e-9)


@quick
@given(chains(), levels)
def test_no_energy_is_created(vehicle, effects):
    truck = swerving(vehicle, effects)
    start_j, *later_j = (energy_j(vehicle, coast(truck, duration_s)) for duration_s in [0] + 10 * [0.06])
    assert max(later_j) < start_j


@quick
@given(chains(), levels)
def test_couplings_hold_so_each_unit_moves_as_the_forces_on_it_say(vehicle, effects):
    """Velocities come from the couplings' geometry and accelerations from the forces, by separate paths."""
    truck = coast(swerving(vehicle, effects), 0.2)
    fine = rolling(vehicle, replace(effects, resistance=False), 0, 1e-7, interpret=True)
    fine.state[:], fine.inputs[:] = truck.state, truck.inputs

    def motion():
        y, turn = fine.y, np.exp(1j * fine.y.heading_rad)
        velocity = turn * (y.forward_speed_mps + 1j * y.lateral_velocity_mps)
        return (
            y.x_m + 1j * y.y_m,
            velocity,
            turn * (y.longitudinal_acceleration_mps2 + 1j * y.lateral_acceleration_mps2),
        )

    coast(fine, 0)
    place, velocity, acceleration = motion()
    coast(fine, 1e-7)
    assert (motion()[1] - velocity) / 1e-7 == pytest.approx(acceleration, abs=1e-3)
    assert (motion()[0] - place) / 1e-7 == pytest.approx(velocity, abs=0.02)


@quick
@given(chains())
def test_without_tyre_forces_a_whirling_chain_keeps_its_energy(vehicle):
    truck = rolling(vehicle, replace(LINEAR, tyre="saturating", resistance=False), 1, 1e-4, interpret=True)
    truck.u.friction[:] = 1e-9
    truck.x.yaw_rate_radps[:] = np.cos(np.arange(vehicle.unit_count))
    start_j = energy_j(vehicle, coast(truck, 0))
    assert energy_j(vehicle, coast(truck, 0.2)) == pytest.approx(start_j, rel=1e-3)


@quick
@given(chains(most_units=3), levels)
def test_at_the_step_that_is_found_a_chain_brakes_to_rest_in_a_turn(vehicle, effects):
    truck = rolling(vehicle, effects, 2, stable_step_s(vehicle, effects, 1.0, 0.01), interpret=True)
    truck.u.steer_rad[...], truck.u.brake_force_n[:] = 0.2, np.repeat(0.1 * vehicle.axles.load_n, 2)
    assert np.abs(coast(truck, 6).y.sideways_mps).max() < 0.01
    assert abs(truck.x.speed_mps) < 0.01
