import gzip
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_files import read, speed_frame, write_can

from vmm_core.support.errors import InputError

FRAMES = [(row / 10, 0, *speed_frame(36 + row / 4)) for row in range(100)]
SPEEDS_MPS = (36 + np.arange(100) / 4) / 3.6


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("ending", ["log", "asc", "trc", "blf", "mf4"])
def test_every_format_gives_the_speeds_whatever_the_file_is_called(tmp_path, ending, packed):
    data = write_can(tmp_path / f"drive.{ending}", FRAMES).read_bytes()
    (tmp_path / "data").write_bytes(gzip.compress(data) if packed else data)
    columns, recording = read(tmp_path / "data")
    np.testing.assert_allclose(columns["speed_mps"][5::10], SPEEDS_MPS[:-1])
    assert not recording.findings.warnings()


@pytest.mark.parametrize("ending", ["log", "asc", "trc"])
def test_damaged_lines_cost_only_themselves(tmp_path, ending):
    path = write_can(tmp_path / f"drive.{ending}", FRAMES)
    lines = path.read_text().splitlines()
    lines[-60], lines[-40], lines[-39] = "\x07 garbage", lines[-40].replace("FF", "ZZ"), lines[-39][:-9]
    path.write_text("\n".join(lines))
    _, recording = read(path)
    assert recording.findings.skipped == {"damaged lines": 3}
    assert [holding.count for holding in recording.findings.holdings.values()] == [97]


@pytest.mark.parametrize("ending", ["asc", "trc"])
def test_a_frame_that_is_cut_short_or_has_lost_its_kind_is_counted(tmp_path, ending):
    path = write_can(tmp_path / f"drive.{ending}", FRAMES)
    lines = path.read_text().splitlines()
    whole = lines[-50]
    cut = [whole[:end] for end in range(whole.index(".") + 1, whole.rindex(" FF") + 1)]
    lines[-50:-50] = [*cut, whole.replace("Rx", "R?").replace("DT", "D?")]
    path.write_text("\n".join(lines))
    _, recording = read(path)
    assert recording.findings.skipped == {"damaged lines": len(cut) + 1}
    assert [holding.count for holding in recording.findings.holdings.values()] == [100]


@pytest.mark.parametrize("form", ["({})  can0  {}", "({})  can0  RX - -  {}", "({})  can0  {}   '..$.....'"])
def test_what_candump_prints_is_read_if_it_has_times(tmp_path, form):
    frame, path = "18FEF100   [8]  FF 00 24 FF FF FF FF FF", tmp_path / "drive.txt"
    path.write_text("\n".join(form.format(row / 10, frame) for row in range(20)))
    assert set(read(path)[0]["speed_mps"]) == {10}
    path.write_text(f"  can0  {frame}\n" * 20)
    with pytest.raises(InputError, match="candump -l"):
        read(path)


@pytest.mark.parametrize("ending", ["log.gz", "blf"])
def test_a_log_that_is_cut_off_gives_what_it_holds_with_a_warning(tmp_path, ending):
    path = write_can(tmp_path / f"drive.{ending}", [(row / 10, 0, *speed_frame(row / 20)) for row in range(2000)])
    path.write_bytes(path.read_bytes()[: int(0.7 * path.stat().st_size)])
    columns, recording = read(path)
    assert 125 < recording.duration_s < 150
    assert columns["speed_mps"][10_005] == pytest.approx(50 / 3.6)
    assert "cut off" in recording.findings.notes[0]


def test_an_identifier_on_two_buses_comes_from_one_that_the_map_may_choose(tmp_path):
    path = write_can(tmp_path / "drive.log", sorted(FRAMES + [(row / 10, 1, *speed_frame(18)) for row in range(100)]))
    columns, recording = read(path)
    assert columns["speed_mps"].min() == 10
    assert "can0 and can1" in recording.findings.notes[0]
    (tmp_path / "map.yaml").write_text("buses: [can1]")
    assert set(read(path, tmp_path / "map.yaml")[0]["speed_mps"]) == {5}


def test_frames_of_buses_that_were_logged_one_after_the_other_are_merged(tmp_path):
    pedal = [(row / 20, 1, 0x0CF00300, bytes([255, 125, *[255] * 6])) for row in range(199)]
    columns, recording = read(write_can(tmp_path / "drive.blf", FRAMES + pedal))
    assert len(recording.stretches) == 1
    assert (columns["speed_mps"][505], columns["accelerator_pedal"][505]) == pytest.approx((SPEEDS_MPS[50], 0.5))


def test_asc_times_that_count_from_the_last_line_are_added_up(tmp_path):
    frame = " 0.100000 1 18FEF100x Rx d 8 FF 00 24 FF FF FF FF FF\n"
    (tmp_path / "drive.asc").write_text("date Sun May 26 19:15:02 2019\nbase hex timestamps relative\n" + 21 * frame)
    assert read(tmp_path / "drive.asc")[1].duration_s == 2


@pytest.mark.parametrize("ending", ["log", "asc", "trc", "blf"])
@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.floats(0, 1), st.integers(0, 40), st.binary(max_size=20))
def test_no_damage_gives_anything_but_values_or_a_message(tmp_path_factory, ending, place, length, rubbish):
    path = write_can(tmp_path_factory.mktemp("log") / f"drive.{ending}", FRAMES[:20])
    data, at = path.read_bytes(), int(place * path.stat().st_size)
    path.write_bytes(data[:at] + rubbish + data[at + length :])
    with suppress(InputError):
        assert not (read(path)[0].get("speed_mps", np.zeros(1)) > 70).any()
