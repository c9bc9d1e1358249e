"""A user's own DBC and map, with no code."""

import cantools
import pytest
from can_rig import ONLY_THE_MOTOR, Rig, braking
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core.onboard.can.checksums import crc8
from vmm_core.onboard.can.frames import Frame
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.deployment.can_arguments import CanArguments
from vmm_core.support.errors import InputError

DBC = """VERSION ""
BU_: Truck
BO_ 291 Motion: 6 Truck
 SG_ Yaw : 7|16@0- (0.01,0) [0|0] "deg/s" Truck
 SG_ Speed : 23|12@0+ (0.1,0) [0|0] "mph" Truck
BO_ 512 Drive: 4 Truck
 SG_ Crc : 7|8@0+ (1,0) [0|0] "" Truck
 SG_ Torque : 15|16@0- (0.001,0) [0|0] "kNm" Truck
 SG_ On : 24|1@1+ (1,0) [0|0] "" Truck
 SG_ Alive : 28|4@1+ (1,0) [0|0] "" Truck
"""
MAP = """format: 1
dbc: mine.dbc
protocol: can
signals:
  speed_mps: {signal: Motion.Speed, period_s: 0.01}
  unit0.yaw_rate_radps: {signal: Motion.Yaw, sign: -1, period_s: 0.01}
commands:
  unit0.axle1.motor_torque_nm: Drive.Torque
sent:
  Drive: {commanding: {On: 1}, released: {On: 0}, counter: Alive, checksum: {signal: Crc, rule: crc8}}
"""


def written(folder, dbc=DBC, signal_map=MAP):
    (folder / "mine.dbc").write_text(dbc)
    (folder / "mine.yaml").write_text(signal_map)
    return folder / "mine.yaml"


def test_a_users_big_endian_signed_11_bit_messages_are_read_and_written(tmp_path):
    rig = Rig(written(tmp_path), "electric-tractor-semitrailer", overrides=ONLY_THE_MOTOR)
    database = cantools.database.load_string(DBC)
    motion = Frame(0, 291, False, database.encode_message("Motion", {"Yaw": -5.73, "Speed": 22.4}))
    (sent,) = rig.run(1, braking(rig.vehicle, motor_nm=-3000), [motion])
    assert rig.bridge.reading.vector == pytest.approx([10.0137, 0.1], abs=1e-4)
    assert (sent.identifier, sent.extended) == (512, False)
    assert database.decode_message(512, sent.data) == {"Crc": crc8(sent.data[1:]), "Torque": -6, "On": 1, "Alive": 0}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Motion.Speed", "Motion.Sped", r"line 5: signals.speed_mps names Sped.*Did you mean Speed"),
        ("  speed_mps", "  sped_mps", r"line 5: .*Did you mean speed_mps"),
        ("sign: -1", "unit: furlong", r"line 6: .*is in furlong"),
        ("  Drive: {", "  Drve: {", r"line 10: sent.Drve names Drve.*Did you mean Drive"),
        ("{On: 1}", "{On: 2}", r"line 10: .*needs On to hold 2"),
        ("rule: crc8", "rule: xbr", r"line 10: .*needs eight bytes"),
        ("protocol: can", "tick_on: Moton", r"line 3: tick_on names Moton"),
        ("protocol: can", "buses: [{}, {}]", r"line 3: buses\[1\] needs a name of its own"),
        ("dbc: mine.dbc", "dbc: absent.dbc", r"line 2: dbc: .*absent.dbc"),
    ],
)
def test_a_mistake_in_a_map_is_told_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_signal_map(written(tmp_path, signal_map=MAP.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Drive:", "Motion:", "mine.dbc, line 6: Motion is already defined on line 3"),
        ("SG_ Yaw", "SG_ Speed", "mine.dbc, line 5: Motion.Speed is already defined on line 4"),
        ("23|12", "23|9999999", "mine.dbc, line 5: Motion.Speed reaches beyond the limit"),
        ("(0.1,0)", "(0,1,0)", r"mine.dbc, line 5: .*\(0,1,0\)"),
        ("(0.1,0)", "(1e999,0)", "line 5: signals.speed_mps has a scale or an offset"),
        (DBC, "", "describes no message"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_in_a_dbc_is_told_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_signal_map(written(tmp_path, DBC.replace(old, new)))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, len(DBC)), st.integers(0, 4), st.text('0123456789-+|@ ."\n:(,', max_size=3))
def test_a_damaged_dbc_is_refused_with_a_message_or_works(tmp_path_factory, start, length, text):
    path = written(tmp_path_factory.mktemp("map"), DBC[:start] + text + DBC[start + length :])
    try:
        rig = Rig(path, "electric-tractor-semitrailer", overrides=ONLY_THE_MOTOR)
    except InputError as error:
        assert "mine." in str(error)
    else:
        rig.run(2, braking(rig.vehicle, motor_nm=100), [Frame(0, 291, False, bytes(range(6)))])


@pytest.mark.parametrize(
    ("arguments", "buses"),
    [
        ({"can": "vcan3"}, [("socketcan", "vcan3")]),
        ({"can": "iso11992"}, [("socketcan", "can0"), ("socketcan", "can1")]),
        ({"can": "iso11992", "channel": "can2, pcan:PCAN_USBBUS1"}, [("socketcan", "can2"), ("pcan", "PCAN_USBBUS1")]),
    ],
)
def test_channels_come_from_the_map_unless_they_are_named(arguments, buses):
    assert [(bus.interface, bus.channel) for bus in CanArguments(**arguments).load().file.buses] == buses
