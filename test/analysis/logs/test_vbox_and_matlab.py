import numpy as np
import pytest
from log_files import read
from scipy.io import savemat

from vmm_core.support.errors import InputError

TIMES_S, SPEEDS_KMH = np.arange(40) / 10, 36 + np.arange(40) / 4
VBOX = """File created on 05/01/2026 @ 23:59

[header]
satellites
time
velocity {unit}
heading
sampleperiod
Vehicle_Speed
YawRate

[channel units]
kmh
°/s

[comments]
Log Rate (Hz) : 10.00

[column names]
sats time velocity heading Tsample Vehicle_Speed YawRate

[data]
"""


def vbox(folder, unit="kmh", per_kmh=1.0):
    clock = [235958 + time_s if time_s < 2 else time_s - 2 for time_s in TIMES_S]
    rows = [
        f"012 {at:010.3f} {kmh * per_kmh:09.5f} 090.00 0.100 +1.000E+00 +9.000E+00 "
        for at, kmh in zip(clock, SPEEDS_KMH, strict=True)
    ]
    (folder / "log.vbo").write_text(VBOX.format(unit=unit) + "\n".join(rows) + "\n", "cp1252", newline="\r\n")
    return folder / "log.vbo"


@pytest.mark.parametrize(("unit", "per_kmh"), [("kmh", 1), ("knots", 1 / 1.852), ("mph", 1 / 1.609344)])
def test_a_vbox_log_runs_through_midnight_in_its_own_units(tmp_path, unit, per_kmh):
    columns, recording = read(vbox(tmp_path, unit, per_kmh))
    assert list(columns) == ["time_s", "speed_mps", "unit0.yaw_rate_radps"]
    np.testing.assert_allclose(columns["speed_mps"][::10], SPEEDS_KMH / 3.6, rtol=1e-6)
    np.testing.assert_allclose(columns["unit0.yaw_rate_radps"], np.pi / 20)
    assert not recording.findings.warnings()


def test_a_vbox_without_satellites_has_a_gap_and_its_cut_line_is_left_out(tmp_path):
    path = vbox(tmp_path)
    lines = path.read_bytes().splitlines()
    lines[-30:-20] = [b"000 " + line.split()[1] + b" 000.000 0 0.100 0 +9.000E+00" for line in lines[-30:-20]]
    path.write_bytes(b"\n".join(lines)[:-6])
    columns, recording = read(path)
    assert (np.isnan(columns["speed_mps"][150]), recording.duration_s) == (True, 3.8)
    assert "cut off" in recording.findings.notes[0]


def mapped(path, text):
    path.with_name("map.yaml").write_text(text)
    return read(path, path.with_name("map.yaml") if text else None)


PLAIN = {"time_s": TIMES_S, "speed_kmh": SPEEDS_KMH}
MATRIX, BY_COLUMN = (
    np.column_stack([TIMES_S, SPEEDS_KMH]),
    "time: d(1)\nsignals: {speed_mps: {column: d(2), unit: kph}}",
)
SHAPES = {
    "rows": (PLAIN, {}, ""),
    "columns, packed": (PLAIN, {"oned_as": "column", "do_compression": True}, ""),
    "version 4": (PLAIN, {"format": "4"}, ""),
    "a struct": ({"run": {"t_ms": 1000 * TIMES_S, "gps": {"speed_kmh": SPEEDS_KMH}, "driver": "AB"}}, {}, ""),
    "a struct for each sample": ({"log": np.rec.fromarrays(MATRIX.T, names="time_s,speed_kmh")}, {}, ""),
    "a struct for each signal": (
        {
            "speed": {"time": TIMES_S, "data": SPEEDS_KMH, "unit": "km/h"},
            "other": {"time": 2 * TIMES_S, "data": TIMES_S},
        },
        {},
        "",
    ),
    "Simulink's": ({"out": {"time": TIMES_S, "signals": {"values": SPEEDS_KMH, "label": "speed_kmh"}}}, {}, ""),
    "a tall matrix": ({"d": MATRIX}, {}, BY_COLUMN),
    "a wide matrix": ({"d": MATRIX.T}, {}, BY_COLUMN),
    "no time": ({"speed_kmh": SPEEDS_KMH}, {}, "time: {rate_hz: 10}"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_matlab_file_gives_the_same_drive(tmp_path, shape):
    variables, options, map_text = SHAPES[shape]
    savemat(tmp_path / "log.mat", variables, **options)
    columns, recording = mapped(tmp_path / "log.mat", map_text)
    np.testing.assert_allclose(columns["speed_mps"], np.repeat(SPEEDS_KMH, 10)[:-9] / 3.6)
    assert not recording.findings.warnings()


def test_what_a_matlab_file_does_not_give_is_named(tmp_path):
    savemat(path := tmp_path / "log.mat", PLAIN | {"steer_rad": np.zeros(7)})
    assert "steer_rad has 7 values" in read(path)[1].findings.notes[0]
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="cannot be read as a MAT-file"):
        read(path)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF")
    with pytest.raises(InputError, match="-v7"):
        read(path)
