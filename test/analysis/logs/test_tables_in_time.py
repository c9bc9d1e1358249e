import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_files import read, write_mf4

from vmm_core.support.errors import InputError

RAMP = [(tick / 100, 10 + tick / 100) for tick in range(400)]


def table(folder, rows, header="time_s,speed_mps"):
    path = folder / "log.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


def test_a_spreadsheet_in_local_units_reads_like_a_clean_table(tmp_path):
    lines = ["Run 4;;", "Time;Speed;Yaw rate", ";km/h;°/s"]
    lines += [f"13:59:59,{tick:02};{36 + 0.36 * tick:.2f};9,0".replace(".", ",") for tick in range(100)]
    (tmp_path / "log.csv").write_text("\r\n".join(lines), encoding="utf-16")
    columns, recording = read(tmp_path / "log.csv")
    np.testing.assert_allclose(columns["speed_mps"], 10 + 0.1 * np.arange(100))
    np.testing.assert_allclose(columns["unit0.yaw_rate_radps"], math.pi / 20)
    assert not recording.findings.warnings()


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.permutations(RAMP + RAMP[5:8]) | st.sampled_from([RAMP[::-1], RAMP[200:] + RAMP[:200]]))
def test_rows_in_any_order_give_the_sorted_result_and_are_reported(tmp_path_factory, rows):
    columns, recording = read(table(tmp_path_factory.mktemp("log"), rows))
    np.testing.assert_allclose(columns["speed_mps"], np.array(RAMP)[:, 1])
    assert recording.findings.repeated == len(rows) - len(RAMP)
    assert recording.findings.unsorted == (np.diff(np.array(rows)[:, 0]) < 0).sum()


def test_a_clock_that_starts_again_is_not_mixed_with_what_came_before(tmp_path):
    columns, recording = read(table(tmp_path, RAMP + [(time_s, 2.0) for time_s, _ in RAMP]))
    np.testing.assert_allclose(columns["speed_mps"], [speed for _, speed in RAMP] + [2.0] * 400)
    assert len(recording.stretches) == 2
    assert "clock jumps back" in recording.findings.notes[0]


def test_a_clock_that_is_set_years_ahead_costs_no_ticks(tmp_path):
    _, recording = read(table(tmp_path, RAMP + [(1.7e9 + time_s, speed) for time_s, speed in RAMP]))
    assert (recording.ticks, recording.duration_s) == (800, 8.99)


def test_a_slow_column_is_held_between_its_samples_but_not_through_its_gap(tmp_path):
    slow = {tick: tick / 1000 for tick in range(0, 400, 10) if not 100 < tick < 300}
    rows = [(*row, slow.get(tick, "")) for tick, row in enumerate(RAMP)]
    path = table(tmp_path, rows, "time_s,speed_mps,steer_rad")
    columns, recording = read(path)
    np.testing.assert_allclose(columns["steer_rad"][[19, 20, 200, 305]], [0.01, 0.02, math.nan, 0.3])
    steering = recording.series["steer_rad"]
    assert (steering.period_s, steering.gaps, steering.longest_gaps[0][0]) == pytest.approx((0.1, 1, 2))
    assert recording.findings.notes == ["Signals with gaps: 1. The longest is 2.00 s, in steer_rad, from 1.00 s."]
    np.testing.assert_allclose(read(path, interpolate=True)[0]["steer_rad"][[19, 200]], [0.019, math.nan])


def test_a_signal_that_stops_for_good_has_a_gap_to_the_end(tmp_path):
    rows = [(*row, 0 if row[0] <= 1 else "") for row in RAMP]
    _, recording = read(table(tmp_path, rows, "time_s,speed_mps,steer_rad"))
    assert recording.findings.notes == ["Signals with gaps: 1. The longest is 2.99 s, in steer_rad, from 1.00 s."]


def test_values_are_the_same_across_the_blocks_of_a_long_log(tmp_path):
    times_s = np.cumsum(np.random.default_rng(1).uniform(0.005, 0.02, 9000)).round(4)
    speeds = (10 + np.sin(times_s)).round(6)
    columns, _ = read(table(tmp_path, zip(times_s, speeds, strict=True)), interpolate=True)
    np.testing.assert_allclose(columns["speed_mps"], np.interp(times_s[0] + columns["time_s"], times_s, speeds))


def test_spikes_damage_and_a_stray_stamp_are_skipped_and_counted(tmp_path):
    rows = list(RAMP)
    rows[50], rows[100], rows[150], rows[200] = (0.5, 9999), (1.0, 40), (1.5, "1x"), (2e6, 12)
    columns, recording = read(table(tmp_path, rows))
    np.testing.assert_allclose(columns["speed_mps"], np.array(RAMP)[:, 1], atol=0.011)
    assert sorted(recording.findings.skipped.values()) == [1, 1, 2]


@pytest.mark.parametrize("stray_s", [-1000, 1000])
def test_a_stray_stamp_makes_no_gap(tmp_path, stray_s):
    _, recording = read(table(tmp_path, [*RAMP[:200], (stray_s, 12), *RAMP[200:]]))
    assert (recording.findings.gaps, recording.findings.notes) == (0, [])


def test_a_row_that_a_power_loss_ends_in_zeros_is_left_out_with_a_warning(tmp_path):
    path = table(tmp_path, RAMP)
    path.write_bytes(path.read_bytes()[:-3] + bytes(4096))
    columns, recording = read(path)
    np.testing.assert_allclose(columns["speed_mps"], np.array(RAMP)[:-1, 1])
    assert "cut off" in recording.findings.notes[0]


def test_days_that_pass_for_seconds_are_named(tmp_path):
    with pytest.raises(InputError, match="counts days"):
        read(table(tmp_path, [(46000 + row / 864000, 5) for row in range(50)], "time,speed_mps"))


def test_a_true_step_is_no_spike(tmp_path):
    _, recording = read(table(tmp_path, [(time_s, 0.5 * (time_s > 2)) for time_s, _ in RAMP], "time_s,steer_rad"))
    assert not recording.findings.skipped


def test_a_column_with_no_unit_is_not_guessed_at(tmp_path):
    columns, recording = read(table(tmp_path, RAMP, "time,speed"))
    assert not columns
    assert "speed has no unit" in recording.findings.notes[0]


def test_milliseconds_that_pass_for_seconds_are_named(tmp_path):
    with pytest.raises(InputError, match="time_ms"):
        read(table(tmp_path, [(10 * row, 5) for row in range(50)], "time,speed_mps"))


def test_a_map_gives_column_unit_sign_and_time_offset(tmp_path):
    path = table(tmp_path, [(10 * tick, 36, tick / 10, 200) for tick in range(100)], "ms,V,Gier,Lenkrad")
    (tmp_path / "map.yaml").write_text(
        "time: {column: ms, unit: ms}\nsteering_ratio: 25\nsignals:\n  speed_mps: {column: V, unit: km/h}\n"
        "  unit0.yaw_rate_radps: {column: Gier, unit: deg/s, sign: -1, time_offset_s: 0.05}\n"
        "  steering_wheel_rad: {column: Lenkrad, unit: deg}\n"
    )
    columns, _ = read(path, tmp_path / "map.yaml")
    found = [columns[name][55] for name in ("speed_mps", "unit0.yaw_rate_radps", "steer_rad")]
    np.testing.assert_allclose(found, [10, -math.radians(5), math.radians(8)])


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("sped_mps: speed_mps", "line 2: signals.sped_mps .* Did you mean speed_mps"),
        ("speed_mps: sped_mps", "line 2: .* not in .* Did you mean speed_mps"),
        ("speed_mps: {column: speed_mps, unit: kg}", "line 2: .* is in kg"),
        ("speed_mps: {topic: /speed}", "line 2: .* has columns"),
    ],
)
def test_a_wrong_map_is_told_by_its_line(tmp_path, entry, message):
    (tmp_path / "map.yaml").write_text(f"signals:\n  {entry}\n")
    with pytest.raises(InputError, match=message):
        read(table(tmp_path, RAMP), tmp_path / "map.yaml")


def test_mf4_groups_at_different_rates_come_together_in_si_units(tmp_path):
    fast_s, slow_s = np.arange(30_000) / 100, np.arange(3000) / 10
    groups = (fast_s, {("YawRate", "deg/s"): np.full(30_000, 9.0)}), (slow_s, {("VehicleSpeed", "km/h"): slow_s / 5})
    columns, _ = read(write_mf4(tmp_path / "log.mf4", *groups))
    np.testing.assert_allclose(columns["unit0.yaw_rate_radps"], np.full(30_000, math.pi / 20))
    np.testing.assert_allclose(columns["speed_mps"], np.repeat(slow_s / 18, 10))


@pytest.mark.parametrize("finalised", [False, True])
def test_an_mf4_file_that_a_logger_never_closed_gives_what_it_holds_and_is_left_as_it_was(tmp_path, finalised):
    """A logger writes the description first and the records last, so the data block is moved to the end."""
    path = write_mf4(tmp_path / "log.mf4", (np.arange(1000) / 100, {("speed", "m/s"): 10 + np.arange(1000) / 100}))
    data = bytearray(path.read_bytes())
    data += bytes(-len(data) % 8)
    block, link = data.index(b"##DT"), data.index(b"##DG") + 40
    data[link : link + 8] = len(data).to_bytes(8, "little")
    data += data[block : block + 24 + 16 * 600 + 5]
    if not finalised:
        data[:8], data[60] = b"UnFinMF ", 0b101  # The count of records and the block's length are stale.
    path.write_bytes(data)
    columns, recording = read(path)
    np.testing.assert_allclose(columns["speed_mps"], 10 + np.arange(600) / 100)
    assert "cut off" in recording.findings.notes[0]
    assert path.read_bytes() == data


def test_an_mf4_file_without_its_description_is_refused_with_the_cause(tmp_path, capsys):
    path = write_mf4(tmp_path / "log.mf4", (np.arange(1000) / 100, {("speed", "m/s"): np.ones(1000)}))
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match="cut off before the description"):
        read(path)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("width", [1, 2])
def test_a_table_without_time_takes_its_rate_from_the_map_and_a_damaged_row_keeps_its_place(tmp_path, width):
    rows = [(10 + row / 10 if row != 5 else "1x", 0)[:width] for row in range(20)]
    path = table(tmp_path, rows, ",".join(["speed_mps", "steer_rad"][:width]))
    (tmp_path / "map.yaml").write_text("time: {rate_hz: 10}")
    columns, recording = read(path, tmp_path / "map.yaml")
    assert (recording.duration_s, columns["speed_mps"][-1]) == (1.9, 11.9)


@pytest.mark.parametrize(("last", "speed_mps", "noted"), [("1", 15.1, True), ("15", 15, True), ("9.9", 9.9, False)])
def test_a_last_number_that_may_be_cut_short_is_named(tmp_path, last, speed_mps, noted):
    columns, recording = read(table(tmp_path, [(0, 15.1), (1, 15.1), (2, last)]))
    assert (columns["speed_mps"][-1], bool(recording.findings.notes)) == (speed_mps, noted)


def test_a_time_of_day_in_one_number_does_not_pass_for_seconds(tmp_path):
    path = table(tmp_path, [(100058 + row / 10 + 40 * (row >= 20), 5) for row in range(40)], "time,speed_mps")
    with pytest.raises(InputError, match=r"line 22: .* unit: hhmmss"):
        read(path)
    (tmp_path / "map.yaml").write_text("time: {column: time, unit: hhmmss}")
    assert read(path, tmp_path / "map.yaml")[1].duration_s == 3.9
