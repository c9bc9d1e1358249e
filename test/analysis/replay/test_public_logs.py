"""The figures are those of the data's own README."""

import numpy as np
import pytest
from log_files import public

from vmm_core.analysis.replay.convert import convert
from vmm_core.analysis.replay.outputs import replay_to
from vmm_core.analysis.replay.setup import ReplayArguments, load_replay

# Duration in s, top speed in km/h, and what is skipped.
LOGS = {
    "can/truck_highway_exit.log": (105.0, 104.8125, 0),
    "can/truck_stop.log": (60.0, 81.78125, 0),
    "can/truck_parked_xbr.log": (12.04, 0, 0),
    "can/bike_ride.log": (114.98, 83.375, 0),
    "can/bike_parked.asc": (80.1, 0, 0),
    "can/bike_parked.trc": (44.77, 0, 0),
    "bags/husky.bag": (395.3, 3.6 * 1.0166, 0),
    "bags/rosbag2_2026_01_08-17_22_58": (48.74, 3.6 * 0.2486, 48),
    "bags/rosbag2_2025_11_25-15_11_34": (114.92, 3.6 * 0.1767, 689 + 5),
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", LOGS)
def test_a_public_log_converts_to_its_known_duration_and_speed(tmp_path, name):
    result, (duration_s, speed_kmh, skipped) = convert(public(name), tmp_path / "log.csv"), LOGS[name]
    speeds_mps = np.array([line.split(",")[1] or "0" for line in (tmp_path / "log.csv").read_text().split()[1:]], float)
    assert result["duration_s"] == pytest.approx(duration_s, abs=0.15)
    assert 3.6 * np.abs(speeds_mps).max() == pytest.approx(speed_kmh, abs=0.001)
    assert (result["samples"], result["skipped"]) == (len(speeds_mps), skipped)


def test_a_can_log_with_no_known_message_converts_to_no_samples_and_says_what_it_holds(tmp_path, caplog):
    assert convert(public("can/test_CanMessage2.blf"), tmp_path / "log.csv")["samples"] == 0
    assert "4444444" in caplog.text


@pytest.mark.parametrize("name", ["can/truck_highway_exit.log", "can/truck_stop.log", "can/bike_ride.log"])
def test_ordinary_driving_gives_no_warning(name):
    arguments = ReplayArguments(log=str(public(name)), vehicle="tractor-e-trailer")
    summary = replay_to(None, load_replay(arguments)).summary()
    assert (summary["warnings"], summary["max_speed_kmh"]) == (0, pytest.approx(LOGS[name][1]))
    assert "unit0.yaw_rate_radps" in summary["missing_signals"]
