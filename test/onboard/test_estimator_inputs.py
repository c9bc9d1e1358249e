"""The estimator on inputs that no simulated truck gives."""

import math
from dataclasses import fields

import casadi as ca
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from interpreting import interpreted
from model.dynamics.driving import chains, rolling, semi

from vmm_core.model.dynamics.effects import PLANT
from vmm_core.model.signals import TICK_S, ActuatorCommand, MotionRequest, RoadFriction, SupervisorStatus
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.onboard.state_estimator import grip
from vmm_core.onboard.state_estimator.block import EstimatorSettings, StateEstimator

TRUCK = semi()
NAMES = measurement_names(TRUCK)


def run(duration_s, values_at, vehicle=TRUCK, estimator=None, **inputs):
    names, estimator = measurement_names(vehicle), estimator or StateEstimator(EstimatorSettings(), vehicle)
    states = []
    for tick in range(round(duration_s / TICK_S)):
        measurements = names.signal(tick, names.vector(values_at(tick * TICK_S)))
        states.append(estimator.step(tick * TICK_S, StateEstimator.Inputs(measurements, **inputs)))
    return states


def as_vector(state):
    return np.hstack([getattr(state, field.name) for field in fields(state) if not field.name.endswith("limit_w")])


def test_with_nothing_measured_the_truck_stands_still():
    last = run(2, lambda _: {})[-1]
    assert (last.speed_mps, last.x_m[0], last.mass_kg) == (0, 0, TRUCK.mass_kg)


def test_speed_alone_gives_the_deceleration_the_braking_and_the_distance():
    last = run(6, lambda time_s: {"speed_mps": 29 - 2 * math.floor(10 * time_s + 1e-9) / 10})[-1]
    assert last.speed_mps == pytest.approx(17, abs=0.3)
    assert last.longitudinal_acceleration_mps2[0] == pytest.approx(-2, abs=0.1)
    braking_n = (last.brake_torque_nm / np.repeat(TRUCK.axles.wheel_radius_m, 2)).sum()
    assert braking_n == pytest.approx(2 * TRUCK.mass_kg - TRUCK.drag_n_per_mps_squared * 17**2, rel=0.05)
    assert (last.x_m[0], last.y_m[0]) == pytest.approx((29 * 6 - 36, 0), abs=2)
    assert last.friction == EstimatorSettings().friction


@pytest.mark.parametrize("gap", [{}, {"speed_mps": 5}], ids=["a gap", "a splice"])
def test_the_speed_is_found_again_within_a_second(gap):
    states = run(5, lambda time_s: {"speed_mps": 5} if time_s < 1 else gap if time_s < 3 else {"speed_mps": 25})
    assert states[400].speed_mps == pytest.approx(25, abs=0.1)
    assert max(abs(state.longitudinal_acceleration_mps2[0]) for state in states) < 1


def test_a_robot_that_pivots_keeps_its_measured_speed_and_drives_its_circle():
    states = run(2 * math.pi, lambda _: {"speed_mps": 0.2, "unit0.yaw_rate_radps": 1.0})
    assert all(state.speed_mps == pytest.approx(0.2, abs=0.02) for state in states)
    assert states[-1].yaw_rate_radps[0] == 1
    assert max(state.y_m[0] for state in states) == pytest.approx(0.4, abs=0.03)


def test_front_wheels_that_read_too_slow_are_no_turn_and_no_ice():
    def values_at(time_s):
        speed_mps, wheel = 3 + 2 * time_s, "unit0.axle{}.{}.wheel_speed_radps".format
        wrong = {wheel(0, side): (speed_mps - 2.2) / 0.509 for side in ("left", "right")}
        return {"speed_mps": speed_mps, wheel(1, "left"): speed_mps / 0.509, **wrong}

    states = run(6, values_at)
    assert max(abs(state.yaw_rate_radps[0]) for state in states) < 0.3
    assert states[-1].speed_mps == pytest.approx(15, abs=0.6)
    assert states[-1].friction > 0.7


def test_what_the_supervisor_distrusts_is_ignored():
    values = {"speed_mps": 15, "steer_rad": 0, "unit0.yaw_rate_radps": 0}
    usable = np.ones(2 * TRUCK.axle_count)
    status = SupervisorStatus(0, "degraded", "", "", usable, usable, 1.0 * NAMES.matching("articulation_rad"))
    marked = run(1, lambda _: values | {"unit1.articulation_rad": 0.05}, status=status)
    assert np.array_equal(as_vector(marked[-1]), as_vector(run(1, lambda _: values)[-1]))


def test_an_outside_source_replaces_the_prior_until_it_is_stale():
    states = run(11, lambda _: {"speed_mps": 15}, road_friction=RoadFriction(0, 0.25, 0.12))
    assert (states[900].friction, states[900].friction_low) == (0.25, 0.12)
    assert (states[-1].friction, states[-1].friction_low) == (0.8, 0.3)
    assert run(1, lambda _: {}, road_friction=RoadFriction(0, math.nan, -1))[-1].friction == 0.8


def bend(lateral_gain=1.0):
    steer_rad = 0.1 * TRUCK.wheelbase_m[0] / 20
    turning = {"unit0.yaw_rate_radps": 0.1, "unit0.lateral_acceleration_mps2": 2 * lateral_gain}
    return {"speed_mps": 20, "steer_rad": steer_rad, **turning}


def test_sensors_that_contradict_each_other_leave_it_lost_until_they_agree_again():
    states = run(8, lambda time_s: bend(-1 if 2 < time_s < 4 else 1))
    lost = [state.lost for state in states]
    assert not any(lost[:200]) and all(lost[260:400]) and not any(lost[600:])
    assert states[-1].side_slip_rad == pytest.approx(states[199].side_slip_rad, abs=math.radians(0.5))
    assert states[-1].friction == EstimatorSettings().friction


def test_one_spike_does_not_leave_it_lost():
    states = run(2, lambda time_s: bend() | ({"unit0.yaw_rate_radps": 1.5} if time_s == 1 else {}))
    assert not any(state.lost for state in states)


def test_after_a_reset_the_same_inputs_give_the_same_states():
    estimator = StateEstimator(EstimatorSettings(), TRUCK)
    values = {"speed_mps": 12, "steer_rad": 0.05, "unit0.axle1.load_n": 50_000}
    first = run(1, lambda _: values, estimator=estimator)
    estimator.reset()
    assert np.array_equal(as_vector(run(1, lambda _: values, estimator=estimator)[-1]), as_vector(first[-1]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_no_input_makes_the_state_anything_but_finite_and_bounded(seed):
    random, estimator = np.random.default_rng(seed), StateEstimator(EstimatorSettings(), TRUCK)
    present, wheels = random.random(len(NAMES.most)) < random.random(), 2 * TRUCK.axle_count

    def wild(most):
        values = most * random.uniform(-1, 1, np.shape(most)) * random.choice([0.01, 0.3, 1.1])
        return np.where(random.random(np.shape(most)) < 0.02, random.choice([np.nan, np.inf, -1e300]), values)

    for tick in range(600):
        if tick % random.choice([1, 50]) == 0:
            measurements = NAMES.signal(tick, np.where(present, wild(NAMES.most), np.nan))
            command = ActuatorCommand(tick, wild(np.full(wheels, 1e5)), wild(np.full(wheels, 1e5)), 0.0)
            others = MotionRequest(tick, float(wild(1e6)), 0.0, 1), command, None, RoadFriction(tick, *wild(np.ones(2)))
        state = estimator.step(tick * TICK_S, StateEstimator.Inputs(measurements, *others))
        assert np.isfinite(as_vector(state)).all()
        assert 0 < state.friction_low <= state.friction <= 1.5
        assert abs(state.speed_mps) <= 70 and state.mass_kg > 0 and state.brake_torque_nm.min() >= 0


def test_the_share_of_grip_inverts_the_saturating_tyre():
    shares = np.linspace(0.3, 0.999, 30)
    assert grip.used_share(ca.DM(shares / np.arctanh(shares))).full().ravel() == pytest.approx(shares, rel=0.03)


@settings(max_examples=3, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(chains(), st.sampled_from([-0.04, 0.04]))
def test_any_chain_is_followed_from_the_tractor_alone_in_the_interpreter(vehicle, steer_rad):
    truck = rolling(vehicle, PLANT, 12, 0.001, interpret=True)
    truck.u.steer_rad[...] = steer_rad

    def values_at(_):
        truck.advance(10)
        return {
            "speed_mps": float(truck.x.speed_mps),
            "steer_rad": float(truck.y.steer_rad),
            "unit0.yaw_rate_radps": truck.x.yaw_rate_radps[0],
            "unit0.lateral_acceleration_mps2": truck.y.lateral_acceleration_mps2[0],
        }

    with interpreted():
        last = run(3, values_at, vehicle)[-1]
    assert last.articulation_rad == pytest.approx(truck.x.articulation_rad, abs=math.radians(1))
    assert last.yaw_rate_radps == pytest.approx(truck.x.yaw_rate_radps, abs=0.02)
