from dataclasses import replace

import pytest
from can_rig import CLAIM, REQUEST, VDC2, XBR, Rig, braking, frame, of_group

from vmm_core.model.signals import MotionRequest
from vmm_core.onboard.can.health import Lateness
from vmm_core.onboard.can.merge import Merge

NAME = "FFFFFFFFFFFFFF7F"


def modes(frames):
    return [each.data[2] >> 4 & 3 for each in of_group(XBR, frames)]


def test_nothing_is_sent_without_actuate_not_even_an_answer():
    rig = Rig(actuate=False)
    assert rig.run(200, braking(rig.vehicle), [VDC2, frame("18EAFF00#00EE00")]) == []


def test_it_listens_then_claims_its_address_and_commands_250_ms_later():
    rig = Rig()
    assert rig.run(100, braking(rig.vehicle), frames=[]) == []
    claim, following, *_ = rig.run(100, braking(rig.vehicle))
    assert claim[1:] == frame(f"18EEFF2A#{NAME}")[1:]
    assert claim.time_s == pytest.approx(1.26, abs=0.011)
    assert following.time_s - claim.time_s == pytest.approx(0.25, abs=0.011)


@pytest.mark.parametrize(
    ("request_text", "answers"), [("18EAFF00#00EE00", 1), ("18EA2A00#00EE00", 1), ("18EA0B00#00EE00", 0)]
)
def test_it_answers_a_request_for_claims_that_is_meant_for_it(request_text, answers):
    assert len(of_group(CLAIM, Rig().claimed().run(1, frames=[VDC2, frame(request_text)]))) == answers


def test_it_gives_its_address_up_to_a_lower_name_for_good():
    rig = Rig().claimed()
    sent = rig.run(1, frames=[frame("18EEFF2A#0100000000000000")]) + rig.run(1000, braking(rig.vehicle))
    assert [each[1:] for each in sent] == [frame(f"18EEFFFE#{NAME}")[1:]]
    assert rig.bridge.reading.fault == "bus truck: another unit has the address 42"


def test_it_defends_its_address_against_a_higher_name():
    rig = Rig().claimed()
    sent = rig.run(1, braking(rig.vehicle), [VDC2, frame("18EEFF2A#0000000000000080")])
    assert [each.identifier for each in of_group(CLAIM, sent)] == [0x18EEFF2A]
    assert modes(sent) == [2]


def test_axle_weights_are_requested_once_a_second():
    assert [each[1:] for each in of_group(REQUEST, Rig().claimed().run(300))] == 3 * [frame("18EAFF2A#EAFE00")[1:]]


def test_a_command_that_is_not_engaged_releases_the_truck_at_once():
    rig = Rig().claimed()
    command = braking(rig.vehicle)
    assert modes(rig.run(4, command)) == [2, 2]
    assert modes(rig.run(20, replace(command, engaged=False))) == [0] * 10


@pytest.mark.parametrize("age_ticks", [None, 6, 50, -50], ids=["absent", "late", "very late", "from the future"])
def test_stale_commands_are_never_sent_and_the_truck_is_released_after_60_ms(age_ticks):
    rig = Rig().claimed()
    command = braking(rig.vehicle)
    last_s = rig.run(1, command)[-1].time_s
    sent = rig.run(15, command if age_ticks else None, age_ticks=age_ticks)
    assert set(modes(sent)) == {0}
    assert sent[0].time_s - last_s == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("wrong", "breach"),
    [
        ({"brake_nm": 0.0}, "less braking than asked for"),
        ({"motor_nm": 1000.0, "brake_nm": 3000.0}, "more propulsion than asked for"),
        ({"steer_rad": 0.5}, "steering beyond the grant"),
    ],
)
def test_a_command_that_defies_the_driver_never_leaves_and_the_truck_is_handed_back_for_a_second(wrong, breach):
    rig = Rig().claimed()
    sound, rig.demand = braking(rig.vehicle), MotionRequest(0, -20_000.0, 0.0, 1)
    assert set(modes(rig.run(20, sound))) == {2}
    assert set(modes(rig.run(1, braking(rig.vehicle, **wrong)) + rig.run(98, sound))) == {0}
    assert rig.bridge.reading.fault == f"bus truck: a command had {breach}"
    assert modes(rig.run(20, sound))[-1] == 2


def test_a_silent_bus_stops_the_commands_until_it_speaks_again():
    rig = Rig().claimed()
    command = braking(rig.vehicle)
    rig.run(6, command, frames=[])
    assert rig.bridge.reading.fault == "bus truck: silent"
    assert 2 not in modes(rig.run(50, command, frames=[]))
    assert modes(rig.run(1, command)) == [2]


def test_a_full_transmit_buffer_is_a_fault_at_the_next_tick_and_the_first_frames_after_it_release():
    rig = Rig().claimed()
    command, rig.full = braking(rig.vehicle), True
    for ticks in (2, 100):
        rig.run(ticks, command)
        assert rig.bridge.reading.fault == "bus truck: the transmit buffer is full"
    rig.full = False
    assert modes(rig.run(12, command)) == [0] * 9 + [2]


def test_an_adapter_that_brings_frames_in_batches_raises_no_fault():
    rig = Rig()
    for held_ticks in [0] * 100 + [1, 2, 0, 3, 1, 0, 0, 2] * 20:
        for frames in [[]] * held_ticks + [[VDC2] * 5 * (held_ticks + 1)]:
            rig.run(1, frames=frames)
            assert not rig.bridge.reading.fault


def test_a_trucks_clock_may_wrap_drift_and_start_again_without_seeming_late():
    lateness = Lateness(160.64)
    assert not any(lateness.is_late(tick / 10, (tick / 10 * 0.9995 + 77) % 160.64) for tick in range(5000))
    assert not lateness.is_late(500, 0)
    assert lateness.is_late(501, 0.9)


def test_a_second_bus_whose_bridge_is_silent_is_a_fault():
    tractor, trailer = Rig("iso11992").claimed(), Rig("iso11992", bus=1)
    trailer.run(60, frames=[frame("0C0320C8#FDFCFFFFFFFFFFFF")])
    merge = Merge(tractor.map, tractor.vehicle, tractor.bridge.decoder.names)
    merge.others[1] = trailer.bridge.reading
    measurements = merge.signals(tractor.bridge.reading)["measurements"]
    assert (measurements.bus_fault, measurements.slip_control_active) == ("", 1)
    tractor.run(6)
    assert merge.signals(tractor.bridge.reading)["measurements"].bus_fault == "bus trailer: its bridge is silent"


@pytest.mark.parametrize(("source", "armed"), [("VmmDriver.Armed", False), ("null", True)])
def test_a_drivers_switch_that_is_mapped_but_never_heard_disarms(tmp_path, source, armed):
    (tmp_path / "map.yaml").write_text(f"extends: vmm\nsignals: {{armed: {source}}}")
    rig = Rig(tmp_path / "map.yaml").claimed()
    merge = Merge(rig.map, rig.vehicle, rig.bridge.decoder.names)
    assert merge.signals(rig.bridge.reading)["motion_request"].armed is armed


def test_a_drivers_switch_that_is_off_or_no_longer_heard_disarms():
    rig = Rig("vmm").claimed()
    merge = Merge(rig.map, rig.vehicle, rig.bridge.decoder.names)
    for switch, armed in (("FD", True), ("FC", False), ("FD", True), (None, False)):
        rig.run(7, frames=[VDC2, *([frame(f"0DFF1027#00127A007D7E{switch}FF")] if switch else [])])
        assert merge.signals(rig.bridge.reading)["motion_request"].armed is armed
