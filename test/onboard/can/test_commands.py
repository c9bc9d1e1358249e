"""The frames that vmm sends, against bytes worked out from the published layouts."""

import math
from dataclasses import replace

import numpy as np
import pytest
from can_rig import TSC1, XBR, Rig, braking, frame, of_group

from vmm_core.model.signals import ActuatorCommand, MotionRequest
from vmm_core.onboard.can.checksums import checksum, crc8
from vmm_core.simulation.over_can.truck import TruckEnd
from vmm_core.support.errors import InputError

COASTING = MotionRequest(0, 0.0, 0.0, 1)


def obeyed(rig, frames, request=COASTING, bus=0):
    end = TruckEnd(rig.map, rig.vehicle)
    for each in frames:
        end.hear(0, bus, each)
    return end.command(1, request, 10.0)


@pytest.mark.parametrize(
    ("rule", "text"), [("xbr", "0C040B2A#FFFFCCFFFFFFFF59"), ("tsc1", "0C000003#C2FFFF7DFFFFFF74")]
)
def test_checksums_are_those_of_frames_from_real_trucks(rule, text):
    _, identifier, _, data = frame(text)
    assert checksum(rule, identifier, data, data[7] & 15, 7) == data[7] >> 4


def test_the_crc_gives_the_check_value_of_sae_j1850():
    assert crc8(b"123456789") == 0x4B


def test_the_idle_brake_request_is_a_real_trucks_byte_for_byte_and_at_its_rate():
    idle = of_group(XBR, Rig().claimed().run(400))
    assert frame("0C040B2A#FFFFCCFFFFFFFF59")[1:] in [each[1:] for each in idle]
    assert np.diff([each.time_s for each in idle]) == pytest.approx(0.2)


def test_braking_is_asked_as_a_deceleration_every_20_ms_with_a_running_counter():
    rig = Rig().claimed()
    frames = of_group(XBR, rig.run(40, braking(rig.vehicle, 2000)))
    deceleration_mps2 = 4 * 2000 * (1 / 0.50924 + 1 / 0.53424) / 37918.1
    assert len(frames) == 20
    assert int.from_bytes(frames[0].data[:2], "little") / 2048 - 15.687 == pytest.approx(-deceleration_mps2, abs=1e-3)
    assert {each.data[2] for each in frames} == {0b11_10_10_00}
    assert set(np.diff([each.data[7] & 15 for each in frames]) % 16) == {1}


def test_no_deceleration_is_asked_while_nothing_brakes():
    rig = Rig().claimed()
    assert {each.data[2] >> 4 & 3 for each in of_group(XBR, rig.run(50, braking(rig.vehicle, 0, 5000)))} == {0}


@pytest.mark.parametrize(("authority", "mode", "percent"), [("limit", 3, [50, 0]), ("command", 2, [50, -50])])
def test_the_motor_is_limited_or_commanded_as_its_authority_says(authority, mode, percent):
    rig = Rig(overrides={"units.0.axles.1.motor.authority": authority}).claimed()
    sent = [each for nm in (5000, -5000) for each in of_group(TSC1, rig.run(8, braking(rig.vehicle, 0, nm)))]
    assert {each.data[0] & 3 for each in sent} == {mode}
    assert [sent[0].data[3] - 125, sent[-1].data[3] - 125] == percent
    assert sorted(each.data[7] & 15 for each in sent[:8]) == list(range(8))


def test_the_trailer_gets_a_pressure_from_the_tractors_address_on_its_own_bus():
    rig = Rig("iso11992", bus=1)
    ebs11 = rig.run(1, braking(rig.vehicle, 15000), frames=[frame("0C0320C8#FCFCFFFFFFFFFFFF")])[-1]
    assert ebs11.identifier == 0x0C02C820
    assert int.from_bytes(ebs11.data[2:4], "little") * 5 / 256 == pytest.approx(325, abs=0.02)


@pytest.mark.parametrize("vehicle", ["tractor-e-trailer", "a-double"])
def test_every_wheels_torque_reaches_that_wheel(vehicle):
    rig, chance = Rig("vmm", vehicle).claimed(), np.random.default_rng(0)
    axles = rig.vehicle.axles
    motor_nm = np.repeat(axles.motor.max_torque_nm / 2, 2) * chance.uniform(-1, 1, 2 * len(axles.unit))
    command = ActuatorCommand(0, motor_nm, chance.uniform(0, 9000, len(motor_nm)), -0.123)
    got = obeyed(rig, rig.run(1, command))
    assert np.r_[got.motor_torque_nm, got.brake_torque_nm] == pytest.approx(
        np.r_[motor_nm, command.brake_torque_nm], abs=1
    )
    assert got.steer_rad == pytest.approx(-0.123, abs=1e-4)


def test_a_command_beyond_an_actuators_rating_leaves_as_that_rating():
    rig = Rig("vmm", "electric-tractor-semitrailer").claimed()
    got = obeyed(rig, rig.run(1, braking(rig.vehicle, -5, 1e9, 3.0)))
    assert (got.motor_torque_nm.max(), got.brake_torque_nm.max()) == (10000, 0)
    assert got.steer_rad == pytest.approx(math.radians(45), abs=1e-4)


@pytest.mark.parametrize(
    "bad", [{"steer_rad": math.nan}, {"brake_torque_nm": np.full(8, np.inf)}, {"brake_torque_nm": np.ones(4)}]
)
def test_a_command_that_is_no_number_or_for_another_vehicle_releases_the_truck(bad):
    rig = Rig("vmm", "electric-tractor-semitrailer").claimed()
    good = braking(rig.vehicle)
    assert not obeyed(rig, rig.run(1, good) + rig.run(2, replace(good, **bad))).engaged
    assert "not finite" in rig.bridge.reading.fault


def test_the_truck_ignores_a_wrong_checksum_and_a_counter_that_stands_still():
    rig = Rig().claimed()
    (request,) = of_group(XBR, rig.run(1, braking(rig.vehicle)))
    assert not obeyed(rig, [request._replace(data=bytes([request.data[0] ^ 1]) + request.data[1:])]).engaged
    end = TruckEnd(rig.map, rig.vehicle)
    for tick in range(20):
        end.hear(tick, 0, request)
    assert end.fresh(10)
    assert not end.fresh(11)


def test_a_standard_request_never_takes_braking_from_the_pedal_nor_adds_to_it():
    rig = Rig().claimed()
    frames, radius_m = rig.run(1, braking(rig.vehicle, 2000)), np.repeat(rig.vehicle.axles.wheel_radius_m, 2)
    for pedal_n, total_n in ((10e3, (2000 / radius_m).sum()), (90e3, 90e3)):
        got = obeyed(rig, frames, replace(COASTING, force_n=-pedal_n))
        assert (got.brake_torque_nm / radius_m).sum() == pytest.approx(total_n, rel=1e-3)


@pytest.mark.parametrize(
    ("overrides", "named"),
    [({"steering.authority": "command"}, "steer_rad"), ({"brakes_together": False}, "brakes_together: true")],
)
def test_a_map_that_cannot_carry_what_the_vehicle_grants_may_listen_but_not_actuate(overrides, named):
    Rig(overrides=overrides, actuate=False)
    with pytest.raises(InputError, match=named):
        Rig(overrides=overrides)
