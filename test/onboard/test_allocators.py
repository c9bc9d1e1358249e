import json
from dataclasses import replace

import numpy as np
import pytest
from onboard.allocators import E_TRAILER, Allocators, cruising, every_axle, without

from vmm_core.model.signals import TICK_S, EnvelopeLimits, MotionRequest, UnitRequest
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.at_mass import HeldMass
from vmm_core.onboard.allocation.effectiveness import effectiveness
from vmm_core.onboard.allocation.least_squares import Solution
from vmm_core.onboard.combination_allocator.block import CombinationAllocator
from vmm_core.onboard.unit_allocator.block import UnitAllocator

TRACTOR, TRAILER = slice(0, 6), slice(6, 12)


def envelope(*faces, status="inside"):
    """Each face is its normal over (tractor, trailer, undriven axles), then its offset."""
    table = np.array(faces, dtype=float)
    return EnvelopeLimits(0, status, table[:, :-1].ravel(), table[:, -1].copy())


def assert_shared_by_load(rig, force_n):
    load_n = rig.vehicle.axles.load_n
    assert rig.axle_n == pytest.approx(force_n * load_n / load_n.sum())


@pytest.mark.parametrize(("prefer", "wheels"), [("tractor", TRACTOR), ("trailer", TRAILER)])
def test_the_preferred_motors_take_a_force_that_they_can_give(prefer, wheels):
    for force_n in (8000, -8000):
        rig = Allocators(prefer=prefer).settle(force_n)
        assert rig.motor_n[wheels].sum() == pytest.approx(force_n)
        assert not rig.brake_n.any()
        assert rig.status.active_limit == "none"


def test_the_status_tells_a_demand_beyond_the_motors_power():
    status = Allocators().settle(90_000, speed_mps=20.0).status
    assert (status.asked_force_n, status.active_limit) == (90_000, "capability")
    assert status.given_force_n == pytest.approx(4 * 250e3 / 20)


def test_random_demands_keep_every_torque_power_and_rate_limit():
    rig, random = Allocators(unit={"match_brake_lag": True}).step(0), np.random.default_rng(6)
    axles, radius_m = rig.vehicle.axles, np.repeat(rig.vehicle.axles.wheel_radius_m, 2)
    for _ in range(40):
        speed_mps, force_n, friction = random.uniform(3, 25), random.uniform(-2e5, 1e5), random.uniform(0.15, 0.9)
        slip_rad, across_mps2 = random.normal(0, 0.1) * np.ones(6), random.uniform(-1, 1, 2)
        for _ in range(8):
            before_n = rig.brake_n
            rig.step(
                force_n,
                speed_mps=speed_mps,
                friction=friction,
                side_slip_rad=slip_rad,
                lateral_acceleration_mps2=across_mps2,
            )
            assert all(command.solved for command in rig.commands)
            assert np.all(np.abs(rig.motor_n) * radius_m <= np.repeat(axles.motor.max_torque_nm, 2) / 2 + 1e-6)
            assert np.all(np.abs(rig.motor_n) * speed_mps <= 125e3 + 1e-3)
            assert np.all((rig.brake_n <= 0) & (-rig.brake_n * radius_m <= 25_000 + 1e-6))
            assert np.all(np.abs(rig.brake_n - before_n) * radius_m <= 10 * 25_000 * TICK_S + 1e-6)
            assert abs(rig.commands[0].steer_rad) <= np.radians(1) + 1e-9


def test_no_wheel_is_asked_for_more_than_its_grip_while_others_have_room():
    rig = Allocators().settle(-25_000, friction=0.15)
    assert rig.total_n == pytest.approx(-25_000, rel=1e-3)
    assert np.all(-rig.axle_n <= 0.15 * rig.vehicle.axles.load_n + 1e-3)


def test_a_friction_that_is_believed_too_low_costs_no_braking():
    assert Allocators().settle(-100_000, friction=0.1).total_n == pytest.approx(-100_000, rel=1e-3)


def test_blending_gives_the_motors_their_share_of_the_braking_or_of_the_grip():
    assert Allocators(motor_share=0.6).settle(-10_000).motor_n.sum() == pytest.approx(-6000)
    rig = Allocators(unit={"motor_grip_share": 0.25}).settle(-40_000, friction=0.3)
    assert rig.motor_n.sum() == pytest.approx(-0.25 * 0.3 * rig.vehicle.axles.load_n @ rig.vehicle.axles.driven)
    assert rig.total_n == pytest.approx(-40_000)


@pytest.mark.parametrize(
    "change",
    [{"state_of_charge": np.array([0.96, 0.96])}, {"speed_mps": 0.4}, {"charge_limit_w": np.zeros(2)}],
    ids=["full battery", "standstill", "no charging"],
)
def test_the_brakes_take_over_in_the_tick_in_which_the_motors_must_stop(change):
    rig = Allocators().settle(-20_000).step(-20_000, **change)
    assert not rig.motor_n.any()
    assert rig.total_n == pytest.approx(-20_000, rel=0.01)


def test_each_unit_keeps_within_its_batterys_power():
    limits = {"charge_limit_w": np.array([50e3, 20e3]), "discharge_limit_w": np.array([80e3, np.inf])}
    rig = Allocators().settle(-30_000, **limits)
    assert [10 * rig.motor_n[wheels].sum() for wheels in (TRACTOR, TRAILER)] == pytest.approx([-50e3, -20e3])
    assert rig.total_n == pytest.approx(-30_000)
    assert 10 * rig.settle(30_000, **limits).motor_n[TRACTOR].sum() == pytest.approx(80e3, rel=0.01)
    assert rig.total_n == pytest.approx(30_000)


def test_two_actuators_that_fail_together_are_made_up_for_without_a_yaw_moment():
    rig = Allocators(motor_share=0.5)
    rig.settle(-60_000, status=without(rig.vehicle, motors=[2], brakes=[11]))
    assert rig.motor_n[2] == rig.brake_n[11] == 0
    assert rig.total_n == pytest.approx(-60_000, rel=1e-3)
    assert np.abs(rig.yaw_moments_nm).max() < 300
    assert rig.settle(-60_000, status=without(rig.vehicle)).motor_n[2] < -1000


def test_a_unit_that_loses_all_its_motors_passes_its_propulsion_to_the_other():
    rig = Allocators(prefer="trailer")
    rig.settle(10_000, status=without(rig.vehicle, motors=range(6, 12)))
    assert (rig.motor_n[TRACTOR].sum(), rig.motor_n[TRAILER].sum()) == pytest.approx((10_000, 0))


@pytest.mark.parametrize("solver", ["osqp", "daqp"])
def test_the_envelope_moves_force_first_then_gives_up_propulsion_and_never_braking(solver):
    rig = Allocators(prefer="trailer", solver=solver)
    rig.settle(10_000, envelope([0, 1, 0, 3000]))
    assert (rig.motor_n[TRAILER].sum(), rig.total_n) == pytest.approx((3000, 10_000), rel=1e-3)
    assert (rig.status.active_limit, rig.status.most_n[1]) == ("envelope", pytest.approx(3000))
    assert rig.settle(10_000, envelope([0, 1, 0, 3000], [1, 0, 0, 2000])).total_n == pytest.approx(5000, rel=1e-3)
    rig.settle(-30_000, envelope([-1, -1, -1, 5000]))
    assert rig.status.active_limit == "shared_by_load"
    assert_shared_by_load(rig, -30_000)


def test_outside_the_envelopes_table_braking_is_shared_by_load_and_none_is_added():
    outside = envelope([1, 0, 0, 0], [0, 1, 0, 0], status="outside")
    assert_shared_by_load(Allocators().settle(-20_000, outside), -20_000)
    assert Allocators().settle(0, outside).total_n == 0


@pytest.mark.parametrize("limits", [envelope([1, 0, 0, -1e6]), envelope([1, 0, 0, np.nan])], ids=["empty", "nan"])
def test_an_envelope_that_no_force_fits_gives_braking_by_load_and_no_propulsion(limits):
    rig = Allocators().settle(-20_000, limits)
    assert rig.status.active_limit == "solver_failed"
    assert_shared_by_load(rig, -20_000)
    assert rig.settle(20_000, limits).total_n == 0


def test_a_unit_whose_solver_fails_still_brakes_by_load_and_says_so(monkeypatch):
    failing = "vmm_core.onboard.unit_allocator.block.least_squares"
    monkeypatch.setattr(failing, lambda terms, solver: Solution(terms.least, np.False_))
    rig = Allocators()
    for _ in range(5):
        command, _ = rig.units[1].step(
            0, UnitAllocator.Inputs(rig.state, UnitRequest(0, 0, -8000, -4000, 0, 3000, 0, 1))
        )
    assert not command.solved
    assert command.brake_torque_nm == pytest.approx(np.full(6, 2000 * 0.47))


def test_a_yaw_moment_comes_from_braking_one_side():
    rig = Allocators()
    for _ in range(5):
        command, _ = rig.units[1].step(
            0, UnitAllocator.Inputs(rig.state, UnitRequest(0, 0, -4000, -2000, 0, 5000, 0, 1))
        )
    left_n, right_n = ((command.motor_torque_nm - command.brake_torque_nm) / 0.47).reshape(-1, 2).sum(axis=0)
    assert (left_n + right_n, (right_n - left_n) * 2.05 / 2) == pytest.approx((-6000, 5000), rel=0.02)


def test_a_pushing_trailer_at_an_angle_turns_the_tractor_into_the_bend():
    vehicle, angle_rad = load_vehicle(E_TRAILER), 0.3
    push = effectiveness(vehicle, np.array([angle_rad]))[:, 5]
    behind_m = 3.7 - 1.5344
    assert push == pytest.approx([np.cos(angle_rad), -np.sin(angle_rad), behind_m * np.sin(angle_rad), 0])


def test_brakes_that_work_together_get_one_demand_and_the_envelope_counts_it_on_the_driven_axles():
    rig = Allocators(overrides={"brakes_together": True}, prefer="tractor")
    rig.settle(-40_000, envelope([-1, 0, 0, 22_000]))
    per_load = rig.brake_n / np.repeat(rig.vehicle.axles.load_n, 2)
    assert per_load == pytest.approx(np.full(12, per_load[0]))
    assert per_load[0] < 0
    assert (rig.axle_n[1:3].sum(), rig.total_n) == pytest.approx((-22_000, -40_000), rel=1e-3)
    assert not rig.settle(0, side_slip_rad=np.full(6, 0.3)).brake_n.any()


def test_brakes_that_work_together_are_asked_for_more_when_one_is_lost():
    rig = Allocators(overrides={"brakes_together": True}, prefer="load")
    rig.settle(-40_000, status=without(rig.vehicle, brakes=[0]))
    assert rig.brake_n[1:].sum() == pytest.approx(-40_000)


def test_brakes_that_vmm_cannot_command_are_planned_with_at_their_share_by_load():
    rig = Allocators(overrides=every_axle("brake.authority", "none", units=[1]), prefer="tractor").settle(-20_000)
    load_n = rig.vehicle.axles.load_n
    assert rig.axle_n[3:] == pytest.approx(-20_000 * load_n[3:] / load_n.sum())
    assert rig.motor_n.sum() == pytest.approx(-20_000 * load_n[:3].sum() / load_n.sum())


def test_a_motor_that_vmm_may_only_limit_is_lowered_but_never_raised_or_reversed():
    limited = every_axle("motor.authority", "limit", [0], [1, 2]) | every_axle("motor.authority", "limit", [1], [0, 1])
    rig = Allocators(overrides=limited, prefer="trailer")
    assert rig.settle(10_000).motor_n[TRACTOR].sum() == pytest.approx(10_000)
    assert rig.settle(10_000, envelope([1, 0, 0, 4000])).total_n == pytest.approx(4000)
    assert rig.settle(-10_000).brake_n.sum() == pytest.approx(-10_000)


@pytest.mark.parametrize(("authority", "corrects"), [("command", True), ("limit", False), ("none", False)])
def test_the_steering_is_corrected_only_with_the_authority_to_command_it(authority, corrects):
    rig = Allocators(overrides={"steering.authority": authority}).settle(0, side_slip_rad=np.full(6, -0.3))
    assert (rig.commands[0].steer_rad < 0) == corrects
    assert rig.yaw_moments_nm[0] < -1000


@pytest.mark.parametrize(
    "name",
    [
        "speed_mps",
        "mass_kg",
        "friction",
        "grade",
        "side_slip_rad",
        "state_of_charge",
        "charge_limit_w",
        "lateral_acceleration_mps2",
    ],
)
def test_a_part_of_the_state_that_is_not_a_number_costs_no_braking(name):
    rig = Allocators()
    assert rig.settle(-30_000, **{name: np.nan * getattr(rig.state, name)}).total_n == pytest.approx(-30_000)


def test_without_a_state_or_a_demand_nothing_is_commanded():
    rig = Allocators().settle(np.nan)
    assert rig.total_n == 0
    for state, request in (None, MotionRequest(0, -1e4, 0, 1)), (rig.state, None), (None, None):
        _, first, _ = rig.combination.step(0.5, CombinationAllocator.Inputs(state, request, (None, None)))
        for unit_request in first, None, replace(first, motor_force_n=np.inf):
            command, _ = rig.units[0].step(0.5, UnitAllocator.Inputs(state, unit_request))
            assert not np.any([command.motor_torque_nm, command.brake_torque_nm])
            assert command.solved == (state is not None and unit_request is first)


def test_a_wandering_estimate_of_mass_changes_the_vehicle_only_when_it_has_moved_far():
    vehicle = load_vehicle(E_TRAILER)
    held, estimates_kg = HeldMass(vehicle), np.random.default_rng(7).uniform(32_800, 33_200, 200)
    assert len({held.vehicle(mass_kg).mass_kg for mass_kg in estimates_kg}) == 1
    assert held.vehicle(40_000).mass_kg == pytest.approx(40_000, rel=0.01)


@pytest.mark.parametrize("units", [1, 3, 8])
@pytest.mark.parametrize("motors", [True, False], ids=["driven", "no motor"])
def test_any_chain_gets_its_braking_even_with_unbraked_axles_and_a_sliding_unit(units, motors, tmp_path):
    motor = {"motor": {"max_torque_nm": 20_000, "max_power_kw": 300}} if motors else {}
    first = {"mass_kg": 8000, "cog_x_m": -1.2, "axles": [{"x_m": 0, "steered": True}, {"x_m": -3.8} | motor]}
    towed = {"mass_kg": 9000, "cog_x_m": 2, "front_coupling_x_m": 6}
    axles = [{"x_m": 0, "brake": False}], [{"x_m": 0, "brake": {"per_wheel": False}} | motor, {"x_m": -1.3}]
    chain = [first] + [towed | {"axles": axles[index % 2]} for index in range(1, units)]
    for unit in chain[:-1]:
        unit["rear_coupling_x_m"] = unit["axles"][-1]["x_m"] + 0.3
    (path := tmp_path / "chain.yaml").write_text(json.dumps({"format": 1, "units": chain}))
    axle_count, plenty = load_vehicle(path).axle_count, np.full(units, np.inf)
    per_unit = dict.fromkeys(["longitudinal_acceleration_mps2", "lateral_acceleration_mps2"], np.zeros(units))
    state = replace(cruising(), **per_unit, charge_limit_w=plenty, discharge_limit_w=plenty)
    rig = Allocators(path, state=replace(state, side_slip_rad=np.zeros(axle_count)))

    least_motors = envelope([-1] * units + [0, 2000 * motors])
    assert rig.settle(-30_000, least_motors).total_n == pytest.approx(-30_000, rel=0.01)
    rig.settle(-30_000, side_slip_rad=np.full(axle_count, -0.3))
    assert rig.total_n <= -30_000 * 0.999
    assert rig.yaw_moments_nm[0] < -1000
