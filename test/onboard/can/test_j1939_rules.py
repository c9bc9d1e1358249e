"""What a real truck expects of a unit on its bus: on the bench with published layouts, and in the closed loop."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from can_rig import TSC1, VDC2, XBR, Rig, braking, frame, of_group

from vmm_core.model.signals import MotionRequest
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.can.frames import EBS11, EBS12
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.can.merge import Merge
from vmm_core.simulation.over_can.hil import OverCan
from vmm_core.simulation.over_can.truck import TruckEnd
from vmm_core.simulation.setup import load_setup

STORED_MAP = Path(__file__).parents[2] / "compatibility" / "format-1" / "can-map.yaml"
PEDALS_AT_REST = [frame("18F0010B#FF00FFFFFFFFFFFF"), frame("0CF00300#FF00FFFFFFFFFFFF")]
CRUISING = [VDC2, *PEDALS_AT_REST, frame("18FEF100#FF0024CDFFFFFFFF"), frame("0CF00400#F2969600FFFFFFFF")]  # At 25%.
TRUCK = load_vehicle("standard-messages-truck")
RATED_N = 20_000 / 0.50924
BRAKING_N = 20_000


def signals_after(*frames):
    rig = Rig(actuate=False)
    rig.run(1, frames=frames)
    return Merge(rig.map, rig.vehicle, rig.bridge.decoder.names).signals(rig.bridge.reading)


def drive(ticks, can="j1939", actuate=True, vehicle="standard-messages-truck", **scenario):
    """The run, with its newest signals, at each tick."""
    setup = load_setup("brake-in-turn", vehicle, overrides={"sensors": "realistic", **scenario})
    run = OverCan(setup, load_signal_map(can), actuate)
    return ((run, run.step()) for _ in range(ticks))


def braking_by(*events):
    return [{"at_s": 0, "hold_steering": True}, {"at_s": 0, "force_n": -BRAKING_N}, *events]


def wheel_forces_n(torques_nm):
    return torques_nm / np.repeat(TRUCK.axles.wheel_radius_m, 2)


def test_under_cruise_control_the_demand_is_the_torque_that_the_engine_is_asked_for():
    assert signals_after(*CRUISING)["motion_request"].force_n == pytest.approx(0.25 * RATED_N)
    assert signals_after(*CRUISING, frame("18FEF100#FF0024CCFFFFFFFF"))["motion_request"].force_n == 0
    assert signals_after(*CRUISING, frame("18F0010B#FF7DFFFFFFFFFFFF"))["motion_request"].force_n < 0


@pytest.mark.parametrize(("wheel_nm", "limits"), [(2500, set()), (1000, {(3, 10)}), (0, {(3, 0)})])
def test_the_engine_gets_a_limit_only_while_vmm_lowers_the_demand(wheel_nm, limits):
    rig = Rig().claimed()
    sent = of_group(TSC1, rig.run(5, braking(rig.vehicle, 0, wheel_nm), CRUISING))
    assert {(each.data[0] & 3, each.data[3] - 125) for each in sent} == limits


@pytest.mark.parametrize("can", ["j1939", STORED_MAP], ids=["bundled", "stored"])
def test_cruise_control_keeps_its_torque_once_vmm_has_its_address(can):
    *_, (run, newest) = drive(150, can, cruise_control=True, driver=[{"at_s": 0, "force_n": 4000}])
    assert run.bridges[0].reading.ready
    assert newest["supervisor_status"].mode == "normal"
    assert wheel_forces_n(newest["true_state"].motor_torque_nm).sum() == pytest.approx(4000, rel=0.05)


@pytest.mark.parametrize(("state", "refused"), [("03", False), ("07", True), ("0B", True), ("0F", False)])
def test_a_brake_system_that_refuses_requests_is_a_fault_and_is_released(state, refused):
    rig, heard = Rig().claimed(), [VDC2, frame(f"18FDC40B#FF{state}FFFFFFFFFFFF")]
    rig.run(2, braking(rig.vehicle))
    modes = {each.data[2] >> 4 & 3 for each in of_group(XBR, rig.run(4, braking(rig.vehicle), heard))}
    assert modes == ({0} if refused else {2})
    assert rig.bridge.reading.fault == "bus truck: the brake system refuses requests" * refused


@pytest.mark.parametrize(("can", "actuate"), [("j1939", False), ("vmm", True)])
def test_a_refusal_is_no_fault_for_one_who_sends_no_brake_request(can, actuate):
    rig = Rig(can, actuate=actuate)
    rig.run(60, frames=[VDC2, frame("18FDC40B#FF0BFFFFFFFFFFFF")])
    assert not rig.bridge.reading.fault


def test_the_simulated_brake_system_refuses_requests_that_broke_off_until_it_is_released():
    rig = Rig().claimed()
    end, command = TruckEnd(rig.map, rig.vehicle), braking(rig.vehicle)
    for tick, engaged, obeys in ((0, True, True), (20, True, False), (22, False, False), (24, True, True)):
        for each in of_group(XBR, rig.run(2, replace(command, engaged=engaged))):
            end.hear(tick, 0, each)
        assert ("acceleration_mps2" in end.fresh(tick)) is obeys


def test_no_braking_is_lost_to_a_refusal_and_it_is_told_within_its_messages_period():
    faults = [{"kind": "refused_brake_request", "at_s": 1.0}]
    rows = [
        (newest["supervisor_status"].faults, wheel_forces_n(newest["actuator_command"].brake_torque_nm).sum())
        for _, newest in drive(140, "iso11992", driver=braking_by(), faults=faults)
    ]
    assert not rows[99][0]
    assert all("the brake system refuses requests" in faults for faults, _ in rows[111:])
    assert min(braking_n for _, braking_n in rows[1:]) > 0.95 * BRAKING_N


@pytest.mark.parametrize(
    ("data", "gear"), [("7CFFFF7C", -1), ("7CFFFF7D", -1), ("FFFFFF7B", -1), ("89FFFF7D", 1), ("7DFFFF7D", 0)]
)
def test_the_gear_is_the_one_selected_or_else_the_current_one(data, gear):
    signals = signals_after(frame(f"18F00503#{data}FFFFFFFF"), frame("18FEF100#FF0024FFFFFFFFFF"))
    assert signals["motion_request"].gear == gear
    assert signals["measurements"].speed_mps == pytest.approx(-10 if gear < 0 else 10)


@pytest.mark.parametrize("can", ["j1939", STORED_MAP], ids=["bundled", "stored"])
def test_a_reversing_truck_is_known_to_reverse(can):
    *_, (_, newest) = drive(40, can, start={"speed_kmh": -5}, driver=[{"at_s": 0, "hold_steering": True}])
    assert newest["state"].speed_mps == pytest.approx(-5 / 3.6, abs=0.2)


def test_the_simulated_tractors_bus_carries_no_message_that_is_meant_for_the_trailer():
    ((run, _),) = drive(1)
    assert not of_group(EBS12, [each for _ in range(20) for each in run.truck.step()[0]])


@pytest.mark.parametrize("senders", [("0F", "10"), ("10", "0F"), ("29", "00")])
def test_the_retarder_that_brakes_hardest_is_a_torque_on_the_driven_wheels(senders):
    frames = frame(f"18F000{senders[0]}#004BFFFFFFFFFFFF"), frame(f"18F000{senders[1]}#007DFFFFFFFFFFFF")
    signals = signals_after(*PEDALS_AT_REST, *frames)
    expected_nm = [np.nan] * 2 + [-10_000 / 2 * 0.50924] * 2 + [np.nan] * 4
    assert signals["measurements"].motor_torque_nm == pytest.approx(expected_nm, nan_ok=True)
    assert signals["motion_request"].force_n == 0  # Or vmm would ask the service brakes for it too.


def test_the_estimate_has_the_retarders_braking_on_the_driven_axle_and_no_brake_repeats_it():
    driver = braking_by({"at_s": 0, "force_n": -8000}, {"at_s": 1.2, "force_n": 0})
    for _, newest in drive(170, retarder_n=8000, driver=driver):
        assert not newest["supervisor_status"].faults
        if newest["state"].tick == 115:
            for state in (newest["true_state"], newest["state"]):
                assert wheel_forces_n(state.motor_torque_nm)[2:4].sum() == pytest.approx(-8000, rel=0.03)
            assert newest["true_state"].brake_torque_nm.max() < 1


def pressures_kpa(frames):
    raws = [int.from_bytes(each.data[2:4], "little") for each in of_group(EBS11, frames)]
    return [None if raw == 0xFFFF else raw * 5 / 256 for raw in raws]


def test_a_trailer_gets_its_messages_before_it_answers_and_no_demand_that_is_not_known():
    sent = Rig("iso11992", bus=1).run(100, frames=[])
    assert pressures_kpa(sent) == [None] * 100
    assert [each[1:] for each in of_group(EBS12, sent)] == [frame("18FEC920#FFFFFFFFFFFFFFFF")[1:]] * 10


def test_a_trailer_is_told_the_speed_and_the_gear_and_the_drivers_demand_until_that_is_stale():
    rig = Rig("iso11992", bus=1)
    measurements = signals_after(frame("18FEF100#FF0024FFFFFFFFFF"))["measurements"]
    rig.bridge.follow(measurements, MotionRequest(0, -BRAKING_N, np.nan, -1))
    sent = rig.run(8, frames=[])
    assert of_group(EBS12, sent)[0][1:] == frame("18FEC920#FFDFFFFFFFFF0024")[1:]
    assert [kpa is not None and kpa > 20 for kpa in pressures_kpa(sent)] == [True] * 5 + [False] * 3


def test_the_link_misses_one_frame_at_most_when_the_commands_stop():
    rig = Rig("iso11992", bus=1)
    heard = [frame("0C0320C8#FCFCFFFFFFFFFFFF")]
    sent = of_group(EBS11, rig.run(5, braking(rig.vehicle), heard) + rig.run(20, frames=heard))
    assert np.diff([each.time_s for each in sent]).max() == pytest.approx(0.02)


def test_nothing_is_sent_to_a_trailer_without_actuate():
    assert Rig("iso11992", bus=1, actuate=False).run(100, frames=[frame("0C0320C8#FCFCFFFFFFFFFFFF")]) == []


def test_the_trailer_keeps_its_link_and_brakes_as_the_driver_asks_while_vmm_is_disarmed():
    driver = braking_by({"at_s": 0.8, "armed": False}, {"at_s": 1.0, "force_n": -2 * BRAKING_N})
    overrides = {"signals.armed": "VmmDriver.Armed", "dbc": ["j1939.dbc", "vmm.dbc"]}
    setup = load_setup("brake-in-turn", "standard-messages-truck", overrides={"sensors": "realistic", "driver": driver})
    run = OverCan(setup, load_signal_map("iso11992", overrides))
    run.step()
    for _ in range(130):
        newest = run.step()
        assert run.truck.end.trailer.has_link(run.truck.tick)
    assert newest["supervisor_status"].yielding_to == "driver"
    assert list(run.truck.end.fresh(run.truck.tick)) == ["unit1.brake_share"]
    assert not newest["actuator_command"].engaged
    trailer_n = run.truck.end.fresh(run.truck.tick)["unit1.brake_share"] * TRUCK.brake_limit_n[2:].sum()
    assert trailer_n == pytest.approx(2 * BRAKING_N * TRUCK.axles.load_n[2:].sum() / TRUCK.axles.load_n.sum(), rel=0.02)
