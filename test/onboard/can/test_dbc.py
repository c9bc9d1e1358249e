"""Frames mean what the DBC says, and a flaw in it matters only where the map leads."""

import json
import math

import cantools
import numpy as np
import pytest
from can_rig import ONLY_THE_MOTOR, Rig, braking, frame
from command_line import vmm
from log_files import read, write_can

from vmm_core.onboard.can.bits import means_no_value
from vmm_core.onboard.can.decoder import Decoder
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.support.errors import InputError

NAN = pytest.approx(math.nan, nan_ok=True)
SPEED = 'BO_ 256 M: 8 A\n SG_ Speed : 0|16@1+ (0.01,0) [0|0] "m/s" A\n'
NESTED = """BO_ 256 M: 8 A
 SG_ Top M : 0|8@1+ (1,0) [0|255] "" A
 SG_ Sub m1M : 8|8@1+ (1,0) [0|255] "" A
 SG_ Speed m5 : 16|16@1+ (0.01,0) [0|250] "m/s" A
 SG_ Other m2 : 8|32@1+ (1,0) [0|0] "" A
SG_MUL_VAL_ 256 Sub Top 1-1;
SG_MUL_VAL_ 256 Speed Sub 5-6, 9-9;
SG_MUL_VAL_ 256 Other Top 2-2;
"""


@pytest.fixture
def mapped(tmp_path):
    def write(dbc, entries="signals: {speed_mps: M.Speed}", protocol="can"):
        (tmp_path / "mine.dbc").write_text(f'VERSION ""\nNS_ :\n    VAL_\nBS_:\nBU_: A\n{dbc}', encoding="utf-8")
        (tmp_path / "mine.yaml").write_text(f"format: 1\ndbc: mine.dbc\nprotocol: {protocol}\n{entries}")
        return tmp_path / "mine.yaml"

    return write


def decoded(path, *texts):
    decoder = Decoder(load_signal_map(path))
    for text in texts:
        decoder.feed(*frame(text))
    return decoder.values(0)


def j1939_message(name, identifier, length=8):
    return f'BO_ {1 << 31 | identifier} {name}: {length} A\n SG_ Speed : 0|8@1+ (1,0) [0|0] "m/s" A\n'


@pytest.mark.parametrize("group", ["18EF2A", "19EF2A", "18FF10", "19FF10"], ids=["A", "A2", "B", "B on page 1"])
def test_a_proprietary_group_is_read_only_from_the_sender_that_the_dbc_gives(mapped, group):
    dbc = j1939_message("Left", int(f"{group}A0", 16)) + j1939_message("Right", int(f"{group}A1", 16), length=2)
    path = mapped(dbc, "signals: {speed_mps: Left.Speed, unit0.axle0.left.wheel_speed_radps: Right.Speed}", "j1939")
    values = decoded(path, f"{group}A0#0AFFFFFFFFFFFFFF", f"{group}A1#14FF", f"{group}00#63FFFFFFFFFFFFFF")
    assert list(values.values()) == [10, 20]


@pytest.mark.parametrize(
    ("declared", "more", "sent", "is_read"),
    [
        (0x18FF10FE, "", "0CFF1033", True),
        (0x18FF10A0, "", "0CFF10A0", True),
        (0x18FF10A0, ", address: 0x33", "18FF1033", True),
        (0x18FF10A0, ", address: 0x33", "18FF10A0", False),
        (0x18EF2AA0, "", "18EF2BA0", False),
        (0x18EF2AA0, "", "18EFFFA0", True),
        (0x18EFFEA0, "", "18EF2BA0", True),
    ],
)
def test_a_proprietary_groups_addresses_may_be_left_open_or_be_given_by_the_map(mapped, declared, more, sent, is_read):
    path = mapped(j1939_message("M", declared), f"signals: {{speed_mps: {{signal: M.Speed{more}}}}}", "j1939")
    assert decoded(path, f"{sent}#0AFFFFFFFFFFFFFF")["speed_mps"] == (10 if is_read else NAN)


def test_a_nested_signal_needs_every_multiplexer_above_it(mapped):
    frames = "100#0105E80300000000", "100#02054C0400000000", "100#01074C0400000000"
    assert decoded(mapped(NESTED), *frames)["speed_mps"] == 10


@pytest.mark.parametrize("page", ["05", "06", "09"])
def test_a_signal_on_several_pages_has_the_value_of_the_newest(mapped, page):
    older = [f"100#01{each}E80300000000" for each in ("05", "06", "09")]
    assert decoded(mapped(NESTED), *older, f"100#01{page}D00700000000")["speed_mps"] == 20


def test_a_nested_command_sets_every_multiplexer_above_it(mapped):
    dbc = NESTED.replace('[0|250] "m/s"', '[0|0] "Nm"')
    path = mapped(dbc + SPEED.replace("256 M", "9 N"), _commanding("M.Speed", "N.Speed"))
    rig = Rig(path, "electric-tractor-semitrailer", overrides=ONLY_THE_MOTOR)
    (sent,) = rig.run(1, braking(rig.vehicle, motor_nm=5), [frame("009#0000000000000000")])
    assert cantools.database.load_string(dbc).decode_message(256, sent.data) == {"Top": 1, "Sub": 5, "Speed": 10}


def _commanding(torque, speed):
    return f"signals: {{speed_mps: {speed}}}\ncommands: {{unit0.axle1.motor_torque_nm: {torque}}}"


@pytest.mark.parametrize(
    "text",
    ["SNA", "Not available", "NotAvailable", "SPEED_SNA", "n/a", "Error", "Sensor fault", "INVALID", "ungültig"],
)
def test_a_value_table_says_which_numbers_are_no_value(mapped, text):
    path = mapped(f'{SPEED}VAL_ 256 Speed 0 "Standstill" 1000 "{text}" ;\n')
    assert [decoded(path, f"100#{raw}000000000000")["speed_mps"] for raw in ("0000", "E803", "E903")] == [0, NAN, 10.01]


@pytest.mark.parametrize("text", ["No error", "NoFault", "Default", "Available", "Refused (e.g. because of a fault)"])
def test_other_entries_of_a_value_table_are_values(text):
    assert not means_no_value(text)


@pytest.mark.parametrize("number", [-32768, 32768])
def test_a_signed_signals_table_may_give_its_number_with_or_without_the_sign(mapped, number):
    path = mapped(f'{SPEED.replace("1+", "1-")}VAL_ 256 Speed {number} "SNA" ;\n')
    assert [decoded(path, f"100#{raw}000000000000")["speed_mps"] for raw in ("0080", "9CFF")] == [NAN, -1]


@pytest.mark.parametrize(
    ("coding", "speeds"),
    [
        ("(0.1,0) [1|10]", [NAN, 1, 10, NAN]),
        ("(0.1,0) [0|0]", [0.9, 1, 10, 10.1]),
        ("(0.1,0) [0.0|0.0]", [0.9, 1, 10, 10.1]),
        ("(0.1,0) [0|9.9999]", [0.9, 1, 10, NAN]),
        ("(-0.1,0) [-10|-1]", [NAN, -1, -10, NAN]),
    ],
)
def test_a_value_outside_its_declared_range_is_missing(mapped, coding, speeds):
    path = mapped(SPEED.replace("(0.01,0) [0|0]", coding))
    read = [decoded(path, f"100#{raw:02X}00000000000000")["speed_mps"] for raw in (9, 10, 100, 101)]
    assert [round(each, 6) for each in read] == speeds


@pytest.mark.parametrize(
    ("coding", "more", "torques_nm"),
    [
        ("16@1- (1,0) [-500|500]", "", [500, -500]),
        ("16@1- (3,0) [-500|500]", "", [498, -498]),
        ("16@1- (1,0) [0|0]", "", [5000, -5000]),
        ("8@1- (1,0) [0|0]", 'VAL_ 258 Torque 127 "SNA" 126 "Error" -128 "Invalid" ;', [125, -127]),
        ("32@1- (1,0) [-500|500]", "SIG_VALTYPE_ 258 Torque : 1;", [500, -500]),
    ],
)
def test_a_command_stays_in_its_declared_range_and_never_says_not_available(mapped, coding, more, torques_nm):
    dbc = f'{SPEED}BO_ 258 C: 8 A\n SG_ Torque : 0|{coding} "Nm" A\n{more}\n'
    rig = Rig(mapped(dbc, _commanding("C.Torque", "M.Speed")), "electric-tractor-semitrailer", overrides=ONLY_THE_MOTOR)
    heard = [frame("100#0000000000000000")]
    sent = [each for nm in (2500, -2500) for each in rig.run(1, braking(rig.vehicle, motor_nm=nm), heard)]
    assert [cantools.database.load_string(dbc).decode_message(258, each.data)["Torque"] for each in sent] == torques_nm


OTHER = 'BO_ 512 Other: 8 A\n SG_ Kind M : 0|8@1+ (1,0) [0|0] "" A\n SG_ X m1 : 8|8@1+ (1,0) [0|0] "m/s" A\n'
FLAWED = {
    "repeated signal": (OTHER + ' SG_ X m2 : 8|8@1+ (1,0) [0|0] "" A\n', "line 11: Other.X is already defined"),
    "repeated message": (OTHER + OTHER.replace("512", "513"), "line 11: Other is already defined on line 8"),
    "syntax": (OTHER.replace("8|8@1+", "8|8@"), "line 10: this is not the syntax"),
    "header": (OTHER.replace("Other: 8", "Other 8"), "line 8: this is not the syntax"),
    "long identifier": (OTHER.replace("512", "70000"), "line 8: .*11 bits"),
    "long message": (OTHER.replace("Other: 8", "Other: 99999"), "line 8: Other reaches beyond the limit"),
    "beyond the frame": (OTHER.replace("8|8@", "60|8@"), "does not fit in the 8 bytes"),
    "value table": (OTHER + "VAL_ 512 X 1 on ;\n", "line 11: this is not the syntax"),
    "no multiplexer": (OTHER.replace("Kind M", "Kind"), "line 10: Other.X is multiplexed, but by no signal"),
    "endless pages": (OTHER + "SG_MUL_VAL_ 512 X Kind 0-4294967295;\n", "line 11: .*limit of 65,536 pages"),
    "range": (OTHER.replace('[0|0] "m/s"', '[9|1] "m/s"'), r"Other.X, whose range in the DBC, \[9\|1\], has no value"),
}


@pytest.mark.parametrize(("flawed", "message"), FLAWED.values(), ids=FLAWED)
def test_a_flaw_is_told_if_the_map_uses_its_message_and_is_of_no_account_otherwise(mapped, flawed, message):
    assert decoded(mapped(SPEED + flawed), "100#E803000000000000") == {"speed_mps": 10}
    with pytest.raises(InputError, match=f"mine.yaml, line 4: .*{message}"):
        load_signal_map(mapped(SPEED + flawed, "signals: {speed_mps: Other.X}"))


def test_what_else_whole_databases_hold_is_passed_over_but_for_long_names_and_periods(mapped):
    dbc = f"""{SPEED}BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 Vector__XXX
 SG_ Spare : 0|2@1+ (1,0) [0|3] "" Vector__XXX
CM_ BO_ 256 "It was \\"once\\"
BO_ 255 M: 8 A";
CM_ SG_ 256 Speed "unended
BA_ "Undefined" BO_ 256 1;
BA_DEF_DEF_ "GenMsgCycleTime" 20;
BA_ "SystemMessageLongSymbol" BO_ 256 "Motion"; BA_ "SystemSignalLongSymbol" SG_ 256 Speed "RoadSpeed";
VAL_ 3221225472 Spare 0 "off" 1 "on" ;
VAL_ 256 Deleted 0 "off" ;
"""
    decoder = Decoder(load_signal_map(mapped(dbc, "signals: {speed_mps: Motion.RoadSpeed}")))
    decoder.feed(*frame("100#E803000000000000"))
    assert (decoder.values(0), decoder.periods_s()) == ({"speed_mps": 10}, {"speed_mps": 0.02})


@pytest.mark.parametrize("ending", ["log", "mf4"])
def test_a_log_is_decoded_by_the_same_rules(mapped, tmp_path, ending):
    dbc = j1939_message("M", 0x18FF10A0) + f'VAL_ {1 << 31 | 0x18FF10A0} Speed 77 "SNA" ;\n'
    frames = [
        (row / 50 + late_s, 0, identifier, bytes([raw] + [0xFF] * 7))
        for row in range(50)
        for late_s, identifier, raw in ((0, 0x18FF10A0, 77 if 20 <= row < 30 else 10), (0.001, 0x18FF1000, 11))
    ]
    columns, _ = read(write_can(tmp_path / f"drive.{ending}", frames), mapped(dbc, protocol="j1939"))
    np.testing.assert_equal(columns["speed_mps"][[10, 39, 42, 58, 61, 90]], [10, 10, np.nan, np.nan, 10, 10])


def test_checking_a_dbc_lists_the_messages_that_cannot_be_used(mapped):
    path = mapped(SPEED + FLAWED["syntax"][0]).with_suffix(".dbc")
    facts = json.loads(vmm("check", path, "--json").stdout)["files"][str(path)]
    assert facts["messages"] == 1
    assert "line 10" in facts["flaws_in_others"][0]


def test_a_map_may_extend_the_standard_one_with_a_dbc_that_names_the_optional_signals_otherwise(tmp_path):
    (tmp_path / "mine.dbc").write_text(j1939_message("ETC2", 0x18F00503))
    (tmp_path / "mine.yaml").write_text("format: 1\nextends: j1939\ndbc: [j1939.dbc, mine.dbc]")
    values = decoded(tmp_path / "mine.yaml", "18FEF100#FF0024FFFFFFFFFF")
    assert values["speed_mps"] == pytest.approx(10)
    assert "gear" not in values
