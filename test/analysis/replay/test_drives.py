"""Drives in bends, of real vehicles and of other models than vmm's, with vehicle files that are only guesses."""

import gzip
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from log_files import public

from vmm_core.analysis.logs.live_ticks import live_ticks
from vmm_core.analysis.logs.recording import open_log
from vmm_core.analysis.replay.replay import Replay
from vmm_core.analysis.replay.setup import ReplayArguments, load_replay
from vmm_core.analysis.replay.source import open_source
from vmm_core.model.vehicle.assemble import load_vehicle

DATA = Path(__file__).parent / "data"
TRACTOR = {"vehicle": DATA / "solo-tractor.yaml"}
RACE_CAR = {"vehicle": DATA / "race-car.yaml", "friction": 1.2}
CAR_REAR_AXLE_M = 1.07  # Behind its centre of gravity.


class Replayed(NamedTuple):
    columns: dict
    logged: np.ndarray
    warnings: list
    faults: dict

    def rear_slip_error_deg(self, true_rad):
        return np.degrees(np.sqrt(np.mean((self.columns["unit0.side_slip_rad"] - true_rad) ** 2)))


def replayed(log, friction=None, **files):
    """With the predictor alone, since the envelope plays no part in a warning."""
    named = {key: str(path) for key, path in files.items()}
    setup, rows = load_replay(ReplayArguments(log=str(log), friction=friction, controller="predictor", **named)), []
    with open_source(setup) as source:
        replay = Replay(setup, source)
        replay.run(rows.append)
    logged = np.genfromtxt(log, delimiter=",", names=True, deletechars="")
    columns = dict(zip(replay.names, np.vstack(rows)[: len(logged)].T, strict=True))
    return Replayed(columns, logged[: len(columns["time_s"])], replay.moments.warnings, replay.faults)


def unpacked(name, folder):
    (folder / name).write_bytes(gzip.decompress((DATA / f"{name}.gz").read_bytes()))
    return folder / name


def test_soft_front_tyres_are_no_ice(tmp_path):
    drive = replayed(unpacked("soft-front-tyres.csv", tmp_path), **TRACTOR)
    assert (drive.warnings, drive.faults, drive.columns["friction"].min()) == ([], {}, 0.8)


def test_an_accelerometer_that_reads_low_is_no_slide(tmp_path):
    drive = replayed(unpacked("accelerometer-low.csv", tmp_path), **RACE_CAR)
    assert drive.rear_slip_error_deg(drive.logged["true_side_slip_rad"]) < 0.4
    assert (drive.faults, drive.columns["friction"].min()) == ({}, 1.2)


def test_a_real_truck_gives_no_warning_and_no_fault():
    drive = replayed(public("drives/truck.csv"), map=public("drives/truck-map.yaml"), **TRACTOR)
    assert (drive.warnings, drive.faults) == ([], {})


def test_a_real_car_at_its_limit_is_followed_within_a_degree():
    drive = replayed(public("drives/race-car.csv"), map=public("drives/race-car-map.yaml"), **RACE_CAR)
    logged = drive.logged
    assert drive.rear_slip_error_deg(np.arctan2(logged["vy"] - CAR_REAR_AXLE_M * logged["yawRate"], logged["vx"])) < 1
    assert np.abs(drive.columns["speed_mps"] - logged["vx"]).max() < 0.5
    assert (drive.warnings, drive.faults) == ([], {})


@pytest.mark.parametrize(
    ("name", "friction"),
    [("steady-turn", None), ("lane-change", None), ("fitting-drive", None), ("gentle-braking", 0.3)],
)
def test_chronos_stable_drives_give_no_warning_and_no_fault(name, friction):
    drive = replayed(public(f"chrono/{name}.csv"), friction, vehicle=public("chrono/kraz.yaml"))
    assert (drive.warnings, drive.faults) == ([], {})


def test_chronos_jackknife_is_foreseen():
    drive = replayed(public("chrono/jackknife.csv"), vehicle=public("chrono/kraz.yaml"))
    time_s, slip_deg = drive.columns["time_s"], np.degrees(np.abs(drive.columns["unit0.side_slip_rad"]))
    braking = drive.logged["asked_force_n"].argmin()
    grown_s = time_s[np.argmax(slip_deg > slip_deg[braking] + 5)]
    assert [warning.mode for warning in drive.warnings] == ["jackknife"]
    assert time_s[braking] <= drive.warnings[0].from_s <= grown_s - 0.75
    assert not drive.faults


def test_the_drag_of_a_bend_is_not_taken_for_braking(tmp_path):
    vehicle, forces_n = load_vehicle(str(TRACTOR["vehicle"])), []
    for yaw_rate_radps in (0, 0.15):
        rows = [f"{tick / 100},20,{yaw_rate_radps}" for tick in range(100)]
        (tmp_path / "log.csv").write_text("\n".join(["time_s,speed_mps,yaw_rate_radps", *rows, ""]))
        with open_log(tmp_path / "log.csv", None, vehicle) as recording:
            forces_n.append([signals for *_, signals in live_ticks(recording, vehicle)][50]["motion_request"].force_n)
    slip_rad = 3 / 9.81 / vehicle.axles.cornering_per_rad.mean()
    assert forces_n[1] - forces_n[0] == pytest.approx(3 * vehicle.mass_kg * slip_rad, rel=0.05)


@pytest.mark.parametrize(("felt_mps2", "inferred_mps2"), [(-0.1, 0), (0.5, 0.5)])
def test_a_tilted_accelerometer_is_not_taken_for_braking_but_a_hill_takes_force(tmp_path, felt_mps2, inferred_mps2):
    vehicle = load_vehicle(str(TRACTOR["vehicle"]))
    rows = [f"{tick / 100},10,{felt_mps2}" for tick in range(100)]
    (tmp_path / "log.csv").write_text("\n".join(["time_s,speed_mps,longitudinal_acceleration_mps2", *rows, ""]))
    with open_log(tmp_path / "log.csv", None, vehicle) as recording:
        force_n = [signals for *_, signals in live_ticks(recording, vehicle)][50]["motion_request"].force_n
    resistance_n = vehicle.rolling_resistance_n + 100 * vehicle.drag_n_per_mps_squared
    assert force_n == pytest.approx(vehicle.mass_kg * inferred_mps2 + resistance_n)


def test_the_trace_has_the_estimated_mass():
    drive = replayed(public("chrono/steady-turn.csv"), vehicle=public("chrono/kraz.yaml"))
    assert drive.columns["mass_kg"][-1] == pytest.approx(35_635, rel=0.03)
