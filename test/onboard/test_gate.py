"""Whatever the allocators ask for, what leaves the supervisor fits the driver's demand."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core import load_setup
from vmm_core.model.signals import ActuatorRequest, MotionRequest
from vmm_core.onboard.supervisor.block import Supervisor, SupervisorSettings
from vmm_core.onboard.supervisor.gate import ONE_SIDED_FRICTION, UNASKED_BRAKING_MPS2
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner

VEHICLES = ("tractor-e-trailer", "electric-tractor-semitrailer", "standard-messages-truck", "a-double")
TORQUES = st.one_of(st.just(0.0), st.floats(-3e4, 3e4), st.floats(-3e3, 3e3))


@cache
def vehicle_and_state(name):
    setup = load_setup("brake-in-turn", name, "none")
    runner = Runner(simulation_graph(setup)[:1])
    runner.step(0)
    return setup.vehicle, runner.newest["state"]


def supervisor_of(vehicle):
    periods = dict.fromkeys(("request", "state", "requests"), 1)
    return Supervisor(SupervisorSettings(), vehicle, periods, actuating=False)


def inputs_of(vehicle, state, demand, motor_nm, brake_nm, steer_rad):
    requests = [ActuatorRequest(demand.tick, motor_nm[w], brake_nm[w], steer_rad, True) for w in vehicle.wheels_of]
    return Supervisor.Inputs(demand, replace(state, tick=demand.tick), requests)


@pytest.mark.parametrize("name", VEHICLES)
@settings(max_examples=150, derandomize=True, deadline=None)
@given(data=st.data())
def test_nothing_unsafe_leaves_whatever_is_requested(name, data):
    vehicle, state = vehicle_and_state(name)
    axles, wheels, supervisor = vehicle.axles, 2 * vehicle.axle_count, supervisor_of(vehicle)
    radius_m, torques = np.repeat(axles.wheel_radius_m, 2), st.lists(TORQUES, min_size=wheels, max_size=wheels)
    gear, speed_mps = data.draw(st.sampled_from([1, 1, 0, -1])), data.draw(st.floats(-5, 30))
    state = replace(state, speed_mps=speed_mps)
    held_n, lag_s = np.zeros(wheels), np.repeat(axles.brake.lag_s, 2)
    for tick in range(data.draw(st.integers(1, 4))):
        demand = MotionRequest(tick, data.draw(st.floats(-2e5, 1e5)), data.draw(st.floats(-0.7, 0.7)), gear)
        wild = np.array(data.draw(torques)), np.array(data.draw(torques)), data.draw(st.floats())
        command, _ = supervisor.step(tick / 100, inputs_of(vehicle, state, demand, *wild))
        motor_n, brake_n = gear * command.motor_torque_nm / radius_m, command.brake_torque_nm / radius_m
        braking_n, propulsion_n = max(-demand.force_n, 0), max(demand.force_n, 0)

        grant_rad = math.radians(1) * (name != "standard-messages-truck")
        assert abs(command.steer_rad - demand.steer_rad) <= grant_rad + 1e-12
        assert np.maximum(motor_n[0::2] + motor_n[1::2], 0).sum() <= 1.01 * propulsion_n + 1.001
        assert gear or not command.motor_torque_nm.any()
        assert gear * speed_mps > 0 or motor_n.min() >= 0  # No motor drives the truck against its gear.

        # A motor brakes with no more than its power. A brake that is being released still holds for a moment.
        most_n = np.repeat(axles.motor.max_power_w / 2, 2) / max(abs(speed_mps), 0.1)
        given_n = np.maximum(brake_n, held_n).sum() - np.maximum(motor_n, -most_n).sum()
        assert given_n >= 0.99 * braking_n - 1.001 or not braking_n

        # While brakes build up, they may be overdriven by the ratio of their lag to the motors'.
        lead = max(lag_s.max() / axles.motor.lag_s[axles.driven].min(), 1)
        retarding_n = brake_n.sum() - np.minimum(motor_n, 0).sum()
        assert retarding_n <= lead * braking_n + UNASKED_BRAKING_MPS2 * vehicle.mass_kg + 1

        right_less_left_n = np.diff((motor_n - brake_n).reshape(-1, 2))[:, 0]
        moments_nm = np.bincount(axles.unit, right_less_left_n * axles.track_m / 2)
        friction = ONE_SIDED_FRICTION + braking_n / axles.load_n.sum()
        assert np.all(np.abs(moments_nm) <= friction * np.bincount(axles.unit, axles.load_n * axles.track_m / 4) + 1)
        held_n += (brake_n - held_n) * 0.01 / lag_s


def test_regeneration_that_the_battery_cannot_take_is_made_up_by_the_brakes():
    vehicle, state = vehicle_and_state("electric-tractor-semitrailer")
    radius_m, demand = np.repeat(vehicle.axles.wheel_radius_m, 2), MotionRequest(0, -10_000.0, 0.0, 1)
    motor_nm = -5000 * radius_m * np.repeat(vehicle.axles.driven, 2)
    for limit_w, brakes_n in ((math.inf, 0), (40_000, 6000), (0, 10_000)):
        now = replace(state, speed_mps=10.0, charge_limit_w=np.array([limit_w, math.inf]))
        command, _ = supervisor_of(vehicle).step(0, inputs_of(vehicle, now, demand, motor_nm, 0 * motor_nm, 0.0))
        assert (command.brake_torque_nm / radius_m).sum() == pytest.approx(brakes_n)
