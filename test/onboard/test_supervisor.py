from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core import load_setup
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.onboard.supervisor.block import Supervisor, SupervisorSettings
from vmm_core.onboard.supervisor.signal_monitor import SignalMonitor
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner

SETUP = load_setup("s-curve", controller="allocation", overrides={"sensors": "realistic"})
VEHICLE = SETUP.vehicle


@pytest.fixture(scope="module")
def healthy():
    """The supervisor's inputs while the trailer pushes."""
    graph = simulation_graph(SETUP)
    runner = Runner(graph)
    for tick in range(50):
        runner.step(tick)
    return Supervisor.Inputs(**next(node for node in graph if node.name == "supervisor").read(runner.newest))


def step(inputs):
    periods = {name: 1 for name, signal in inputs._asdict().items() if signal}
    return Supervisor(SupervisorSettings(), VEHICLE, periods).step(0.49, inputs)


def test_fallback_lets_the_tractor_pull_and_no_trailer_push(healthy):
    trailer = VEHICLE.wheels_of[1]
    assert step(healthy)[0].motor_torque_nm[trailer].sum() > 1000
    command, status = step(healthy._replace(state=replace(healthy.state, speed_mps=np.nan)))
    assert (status.mode, command.engaged) == ("fallback", True)
    assert command.motor_torque_nm.sum() > 1000 and not command.motor_torque_nm[trailer].any()


def test_fallback_brakes_every_axle_by_its_load(healthy):
    late = replace(healthy.allocation, tick=30)
    command, status = step(healthy._replace(allocation=late, request=replace(healthy.request, force_n=-30_000.0)))
    axle_n = 2 * command.brake_torque_nm[::2] / VEHICLE.axles.wheel_radius_m
    assert status.faults == "combination_allocator: late"
    assert axle_n.sum() == pytest.approx(30_000)
    assert axle_n / 30_000 == pytest.approx(VEHICLE.axles.load_n / VEHICLE.axles.load_n.sum(), abs=0.01)


def test_vmm_yields_to_the_trucks_stability_control(healthy):
    command, status = step(healthy._replace(measurements=replace(healthy.measurements, stability_control_active=1.0)))
    assert (command.engaged, status.yielding_to, status.faults) == (False, "stability_control", "")


def braking(healthy, tick, force_n, brake_nm, **state):
    """The allocators ask each brake for this torque."""
    requests = [
        replace(each, tick=tick, motor_torque_nm=np.zeros(6), brake_torque_nm=part)
        for each, part in zip(healthy.requests, np.split(np.broadcast_to(brake_nm, 12), 2), strict=True)
    ]
    request = replace(healthy.request, tick=tick, force_n=force_n)
    return Supervisor.Inputs(request, replace(healthy.state, tick=tick, **state), requests)


def wired():
    return Supervisor(SupervisorSettings(), VEHICLE, dict.fromkeys(("request", "state", "requests"), 1))


def test_a_wheel_that_anti_lock_is_cutting_is_neither_pushed_harder_nor_taken_for_lost(healthy):
    supervisor = wired()
    for tick in range(100):
        torque_nm = np.r_[0.0, np.full(11, 3000.0 + 10 * tick)]
        inputs = braking(
            healthy, tick, -52_000.0, np.r_[3000.0 + 10 * tick, 3000.0 + 10 * tick, np.full(10, 1800.0)],
            brake_torque_nm=torque_nm, slip_control_active=True,
        )  # fmt: skip
        command, status = supervisor.step(tick / 100, inputs)
    assert command.brake_torque_nm[0] < 3500 < 3990 == command.brake_torque_nm[1]
    assert (status.yielding_to, status.mode) == ("slip_control", "normal")


def test_no_torque_at_all_is_made_up_at_once_and_is_a_fault_within_100_ms(healthy):
    supervisor = wired()
    for tick in range(10):
        command, status = supervisor.step(tick / 100, braking(healthy, tick, -20_000.0, 0.0))
        assert command.brake_torque_nm @ (1 / np.repeat(VEHICLE.axles.wheel_radius_m, 2)) == pytest.approx(20_000)
    assert (status.mode, status.faults) == ("fallback", "actuator_request: less braking than asked for")


def test_an_allocator_that_is_held_back_by_its_rate_limit_is_no_fault(healthy):
    supervisor = wired()
    for tick in range(8):  # Each brake gains 600 Nm at a tick.
        _, status = supervisor.step(tick / 100, braking(healthy, tick, -150_000.0, 600.0 * tick))
        assert status.mode == "normal"


def test_a_request_that_was_not_solved_calls_for_the_fallback(healthy):
    command, status = step(healthy._replace(requests=(healthy.requests[0], replace(healthy.requests[1], solved=False))))
    assert (status.mode, status.faults) == ("fallback", "unit_allocator_1: not solved")
    assert not command.motor_torque_nm[VEHICLE.wheels_of[1]].any()


def test_an_estimator_that_is_lost_calls_for_the_fallback(healthy):
    command, status = step(healthy._replace(state=replace(healthy.state, lost=True)))
    assert (status.mode, status.faults, command.engaged) == ("fallback", "state_estimator: lost", True)


def test_a_request_for_the_wrong_number_of_wheels_is_a_fault(healthy):
    short = replace(healthy.requests[1], brake_torque_nm=np.zeros(4))
    assert step(healthy._replace(requests=(healthy.requests[0], short)))[1].faults.startswith("unit_allocator_1: ")


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.floats(), st.floats(), st.floats(), st.floats(), st.floats())
def test_no_input_gives_a_command_that_is_not_finite_or_beyond_a_rating(healthy, force, steer, motor, brake, mass):
    wild = replace(healthy.requests[0], motor_torque_nm=np.full(6, motor), brake_torque_nm=np.full(6, brake))
    request, state = replace(healthy.request, force_n=force, steer_rad=steer), replace(healthy.state, mass_kg=mass)
    with np.errstate(all="ignore"):
        command, _ = step(healthy._replace(request=request, state=state, requests=(wild, healthy.requests[1])))
    assert np.all(np.abs(command.motor_torque_nm) <= np.repeat(VEHICLE.axles.motor.max_torque_nm / 2, 2))
    assert np.all((command.brake_torque_nm >= 0) & (command.brake_torque_nm <= 25_000))
    assert abs(command.steer_rad) <= np.radians(45)


def test_a_held_steering_wheel_and_a_coarse_sensor_at_rest_are_not_frozen():
    names, monitor, random = measurement_names(VEHICLE), SignalMonitor(VEHICLE), np.random.default_rng(0)
    for tick in range(3000):
        values = {
            "speed_mps": 20.0,
            "steer_rad": min(tick, 150) * 1e-3,
            "unit0.lateral_acceleration_mps2": round(1 + 0.05 * np.sin(tick / 200) + random.normal(0, 0.02), 1),
        }
        assert not monitor.faults(names.vector(values)).any()
