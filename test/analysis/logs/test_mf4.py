import numpy as np
import pytest
from asammdf import MDF, Signal
from log_files import read, speed_frame, write_mf4

from vmm_core.analysis.logs.mf4 import UNREADABLE
from vmm_core.support.errors import InputError

TIMES_S, SPEEDS_KMH = np.arange(100) / 10, 36 + np.arange(100) / 4


def saved(folder, *groups, names=(), version="4.10", compression=0):
    with MDF(version=version) as file:
        for number, signals in enumerate(groups):
            file.append(signals, **({"acq_name": names[number]} if names else {}))
        return file.save(folder / "log.mf4", compression=compression)


def with_map(path, text):
    path.with_name("map.yaml").write_text(text)
    return read(path, path.with_name("map.yaml"))


def speed(values=SPEEDS_KMH, name="speed", **options):
    return Signal(values, TIMES_S, name=name, unit="km/h", **options)


@pytest.mark.parametrize(
    "fields",
    [{"DataLength": "<f8", "IDE": "u1"}, {"DataLength": ">u2"}, {"DLC": "u1"}, {"DataBytes": "<u8"}],
    ids=str,
)
def test_frames_are_read_whatever_the_types_of_their_fields(tmp_path, fields):
    fields = {"ID": "<u4", "DataBytes": "8u1"} | fields
    frames = np.zeros(100, [(f"CAN_DataFrame.{name}", kind) for name, kind in fields.items()])
    data = np.frombuffer(b"".join(speed_frame(kmh)[1] for kmh in SPEEDS_KMH), fields["DataBytes"])
    for name in fields:
        frames[f"CAN_DataFrame.{name}"] = {"ID": 0x98FEF100, "IDE": 1, "DataBytes": data}.get(name, 8)
    columns, recording = read(saved(tmp_path, [Signal(frames, TIMES_S, name="CAN_DataFrame")]))
    np.testing.assert_allclose(columns["speed_mps"][::10], SPEEDS_KMH / 3.6)
    assert not recording.findings.warnings()


def test_a_file_that_is_merely_unfinalised_is_not_called_cut_off(tmp_path):
    path = saved(tmp_path, [speed()])
    data = bytearray(path.read_bytes())
    data[:8], data[60] = b"UnFinMF ", 0b101
    path.write_bytes(data)
    columns, recording = read(path)
    np.testing.assert_allclose(columns["speed_mps"][::10], SPEEDS_KMH / 3.6)
    assert not recording.findings.warnings()


def test_a_word_in_place_of_a_quantity_is_a_gap_but_a_state_keeps_its_code(tmp_path):
    raw, switch = (256 * SPEEDS_KMH).astype("u2"), np.repeat([0, 1, 3, 1], 25).astype("u1")
    raw[40:70] = 0xFFFF
    scaled = {"val_0": 0xFFFF, "text_0": "kein Wert", "default_addr": {"a": 1 / 256, "b": 0}}
    states = {"val_0": 0, "text_0": "Off", "val_1": 1, "text_1": "On", "val_2": 3, "text_2": "Not available"}
    signals = [speed(raw, conversion=scaled), Signal(switch, TIMES_S, name="brake_switch", conversion=states)]
    columns, recording = read(saved(tmp_path, signals))
    np.testing.assert_allclose(columns["speed_mps"][[390, 550, 700]] * 3.6, [45.75, np.nan, 53.5])
    assert set(columns["brake_switch"][~np.isnan(columns["brake_switch"])]) == {0, 1}
    assert "Where speed is 'kein Wert', it has a gap." in recording.findings.notes


@pytest.mark.parametrize(("names", "second"), [((), "V@2"), (("EBC2", "CCVS"), "V@CCVS")])
def test_a_map_chooses_between_channels_of_one_name(tmp_path, names, second):
    path = saved(tmp_path, [speed(2 * SPEEDS_KMH, "V")], [speed(name="V")], names=names)
    with pytest.raises(InputError, match=f"line 1: .* has 2. Write one of: V@.*, {second}"):
        with_map(path, "signals: {speed_mps: V}")
    assert with_map(path, f"signals: {{speed_mps: {second}}}")[0]["speed_mps"][0] == 10


def test_of_channels_of_one_name_the_only_live_one_is_meant(tmp_path):
    path = saved(tmp_path, [speed(0 * SPEEDS_KMH, "V")], [speed(name="V")])
    columns, recording = with_map(path, "signals: {speed_mps: V}")
    assert (columns["speed_mps"][0], "only V@2 varies" in recording.findings.notes[0]) == (10, True)


def test_a_distance_is_never_taken_for_time(tmp_path):
    by_distance = speed(master_metadata=("distance", 3))
    with pytest.raises(InputError, match="speed is sampled by distance"):
        read(saved(tmp_path, [by_distance]))
    assert read(saved(tmp_path, [by_distance], [speed(2 * SPEEDS_KMH)]))[0]["speed_mps"][0] == 20
    _, recording = read(saved(tmp_path, [by_distance], [Signal(TIMES_S / 100, TIMES_S, name="steer_rad")]))
    assert (recording.names, "sampled by distance" in recording.findings.notes[0]) == (["steer_rad"], True)
    time = Signal(500 * TIMES_S, TIMES_S, name="Time", unit="ms")
    assert read(saved(tmp_path, [by_distance, time]))[1].duration_s == 4.95


def test_mdf_3_is_read_too(tmp_path):
    np.testing.assert_allclose(read(saved(tmp_path, [speed()], version="3.30"))[0]["speed_mps"][::10], SPEEDS_KMH / 3.6)


def test_a_block_that_cannot_be_unpacked_is_named_with_its_cause(tmp_path):
    path = saved(tmp_path, [speed()], [Signal(TIMES_S / 100, TIMES_S, name="steer_rad")], compression=1)
    data = bytearray(path.read_bytes())
    data[data.rindex(b"##DZ") + 60 : data.rindex(b"##DZ") + 90] = bytes(30)
    path.write_bytes(data)
    columns, recording = read(path)
    assert (list(columns), recording.findings.skipped) == (["time_s", "speed_mps"], {UNREADABLE: 100})
    assert not recording.findings.notes


def test_a_file_that_is_whole_but_wrong_is_not_called_cut_off(tmp_path):
    path = write_mf4(tmp_path / "log.mf4", (TIMES_S, {("speed", "km/h"): SPEEDS_KMH}))
    path.write_bytes(path.read_bytes().replace(b"##CG", b"##XX"))
    with pytest.raises(InputError, match=r"cannot be read as an MDF file\. asammdf says: .*##CG"):
        read(path)
