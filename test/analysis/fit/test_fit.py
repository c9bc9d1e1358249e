import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from log_files import read
from model.vehicle.test_tir import MADE_UP

from vmm_core.analysis.fit.files import check_out, write_vehicle
from vmm_core.analysis.fit.fit import Log, fit
from vmm_core.analysis.fit.lags import find_responses, fit_lags
from vmm_core.analysis.fit.misfit import rms
from vmm_core.analysis.fit.result import Fit, Parameter
from vmm_core.analysis.fit.stretches import find_stretches
from vmm_core.evidence.validation.fit import unseen_yaw_rates
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.defaults import assumptions
from vmm_core.model.vehicle.uncertainty import ranges
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.support import document
from vmm_core.support.errors import InputError, spell

SEMI = "electric-tractor-semitrailer"
CORNERING = {
    "units[0].axles[0].cornering_coefficient_per_rad": 5.0,
    "units[0].axles[1].cornering_coefficient_per_rad": 6.9,
    "units[1].axles[0].cornering_coefficient_per_rad": 6.3,
    "units[1].axles[1].cornering_coefficient_per_rad": 6.3,
}
OTHERS = {
    "units[1].payload.yaw_inertia_kgm2": 460_000,
    "units[1].payload.x_m": 2.0,
    "units[1].payload.height_m": 2.3,
    "units[0].axles[1].motor.lag_s": 0.3,
    "units[1].axles[0].brake.lag_s": 0.45,
}


def vmm(*arguments):
    command = [sys.executable, "-m", "vmm_core", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3], check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drive")
    changes = [f"--set=plant_vehicle.{key}={value}" for key, value in (CORNERING | OTHERS).items()]
    vmm("sim", "fitting-drive", "--out", folder, f"--set=plant_vehicle={SEMI}", *changes)
    return folder


@pytest.fixture(scope="module")
def columns(drive):
    return read(drive / "bag", None, load_vehicle(SEMI), interpolate=True)[0]


def part(columns, from_s, to_s, without=()):
    kept = (name for name in columns if not any(word in name for word in without))
    return {name: columns[name][round(100 * from_s) : round(100 * to_s)].copy() for name in kept}


def fitted(*logs):
    return fit(load_vehicle(SEMI), [Log("drive.csv", [columns]) for columns in logs])


def test_a_noisy_bag_gives_back_the_perturbed_vehicle_which_predicts_an_unseen_drive(drive, tmp_path):
    summary = json.loads(vmm("fit", drive / "bag", "--vehicle", SEMI, "--out", tmp_path / "fitted.yaml", "--json"))
    found, truth = summary["parameters"], CORNERING | OTHERS
    assert {key: found[key]["value"] for key in CORNERING} == pytest.approx(CORNERING, rel=0.05)
    assert {key: found[key]["value"] for key in OTHERS} == pytest.approx(OTHERS, rel=0.1)
    assert sum(found[key]["low"] <= value <= found[key]["high"] for key, value in truth.items()) >= len(truth) - 1
    assert summary["warnings"] == []

    vehicles = load_vehicle(SEMI, truth), load_vehicle(SEMI), load_vehicle(tmp_path / "fitted.yaml")
    true_radps, start_radps, fitted_radps = map(unseen_yaw_rates, vehicles)
    assert rms(fitted_radps - true_radps) < 0.2 * rms(start_radps - true_radps)
    assert "# fitted: " in (tmp_path / "fitted.yaml").read_text()
    unseen = summary["unseen_rms"]["unit0.yaw_rate_radps"]
    assert (
        unseen["fitted"] < unseen["start"] / 2 and "Driving that was not fitted" in Path(summary["report"]).read_text()
    )
    for each in ranges(vehicles[2]):
        interval = found[spell(each.key)]
        assert each.plus_minus == pytest.approx(max(each.value - interval["low"], interval["high"] - each.value), 0.02)
    assert {spell(each.key) for each in ranges(vehicles[2])} >= CORNERING.keys()


def test_two_logs_with_sensors_offset_apart_and_gaps_fit_as_one(columns):
    fast, slow = part(columns, 0, 13, ["command"]), part(columns, 36.2, 49, ["command"])
    slow["steer_rad"] += 0.01
    slow["unit1.articulation_rad"] -= 0.02
    fast["unit1.yaw_rate_radps"][300:600] = np.nan
    fast["steer_rad"][700:710] = np.nan
    found = fitted(fast, slow).summary()["parameters"]
    assert {key: found[key]["value"] for key in CORNERING} == pytest.approx(CORNERING, rel=0.05)


def test_without_torques_a_held_turn_on_snow_does_not_spoil_the_fit():
    sines = [{"amplitude_deg": 2, "frequency_hz": hz, "dwell_s": 0} for hz in (0.3, 0.7)]
    driver = [{"at_s": at_s, "sine_with_dwell": sine} for at_s, sine in zip((1, 6), sines, strict=True)]
    driver += [{"at_s": 9 + step / 2, "steer_deg": step / 2} for step in range(8)]
    drive = {"driver": driver, "duration_s": 20, "sensors": "ideal", "road.friction": 0.35, "start.speed_kmh": 46}
    trace = simulate(load_setup("fitting-drive", overrides=drive)).trace
    names = ("speed_mps", "steer_rad", "unit0.yaw_rate_radps", "unit1.yaw_rate_radps", "unit1.articulation_rad")
    found = fitted({name: trace[name] for name in (*names, "unit0.lateral_acceleration_mps2")})
    tyres = [found.summary()["parameters"][key] for key in CORNERING]
    assert all(each["identified"] and each["low"] < each["start"] < each["high"] for each in tyres)
    assert not any("mass_kg" in key for key in found.values)


def test_straight_driving_identifies_no_tyre_and_no_inertia(columns):
    result = fitted(part(columns, 53, 60, ["command", "load_n", "torque"]))
    assert result.values == {}
    assert all(each.value == each.start and each.low is None and each.needs for each in result.parameters.values())


@pytest.mark.parametrize(("factor", "message"), [(-1, "is -"), (20, "road wheels"), (180 / np.pi, "road wheels")])
def test_steering_with_the_wrong_sign_or_unit_is_refused(columns, factor, message):
    log = part(columns, 0, 9)
    log["steer_rad"] *= factor
    with pytest.raises(InputError, match=message):
        fitted(log)


def test_a_signal_with_the_wrong_sign_is_named(columns):
    log = part(columns, 0, 8, ["command"])
    log["unit1.articulation_rad"] *= -1
    assert "unit1.articulation_rad" in " ".join(fitted(log).warnings())


def test_a_log_without_steering_or_without_driving_is_refused_with_the_cause(columns):
    with pytest.raises(InputError, match=r"drive\.csv has no steer_rad"):
        fitted(part(columns, 0, 9, ["steer_rad"]))
    with pytest.raises(InputError, match=r"No stretch can be fitted.* 9 s, reversing"):
        fitted(part(columns, 0, 9) | {"speed_mps": np.full(900, -2.0)})


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("slip_control_active", 1, "slip or stability control"),
        ("unit0.yaw_rate_radps", 0.5, "slides"),
        ("unit1.lateral_acceleration_mps2", 3.4, "lifting"),
        ("steer_rad", np.nan, "missing"),
    ],
)
def test_what_the_model_cannot_drive_again_is_left_out_and_accounted_for(columns, name, value, reason):
    log, left_out_s = part(columns, 0, 16), defaultdict(float)
    (whole,) = find_stretches(0, log, load_vehicle(SEMI), defaultdict(float))
    log[name][800:] = value
    (cut,) = find_stretches(0, log, load_vehicle(SEMI), left_out_s)
    assert whole.points == 160 and 65 < cut.points <= 85
    assert any(reason in each and time_s > 1 for each, time_s in left_out_s.items())
    assert cut.compared_s + sum(left_out_s.values()) == pytest.approx(16)


@pytest.mark.parametrize(("kind", "lag_s", "dead_s"), [("motor", 0.08, 0), ("motor", 0.6, 0), ("brake", 0.3, 0.22)])
def test_a_lag_is_told_from_a_dead_time_and_a_sensors_delay_and_gain(kind, lag_s, dead_s):
    time_s, vehicle, key = np.arange(0, 12, 0.01), load_vehicle(SEMI), ("units", 0, "axles", 1, kind, "lag_s")
    steps = {2: 5000, 5: -3000, 9: 2500}
    command = sum(size * (time_s > at_s - 0.005) for at_s, size in steps.items())
    actual = sum(size * -np.expm1(-np.maximum(time_s - at - 0.03 - dead_s, 0) / lag_s) for at, size in steps.items())
    actual = 1.1 * actual + np.random.default_rng(1).normal(0, 30, len(time_s))
    names = [f"unit0.axle1.{side}.{kind}_torque_nm" for side in ("left", "right")]
    log = dict.fromkeys(names, actual) | {f"command.{name}": command for name in names}
    found = [each for each in fit_lags(vehicle, {key: list(find_responses(log, vehicle))}) if each.identified]
    (low_s, high_s), *dead = ([*e.unknown.values(e.low).values(), *e.unknown.values(e.high).values()] for e in found)
    assert 0.9 * lag_s < low_s < lag_s < high_s < 1.1 * lag_s
    assert [low < dead_s < high < low + 0.1 for low, high in dead] == [True] * (kind == "brake")


def test_the_fitted_file_stands_alone_and_keeps_what_was_not_identified(tmp_path):
    (tmp_path / "steer.tir").write_text(MADE_UP)
    units = [unit.model_dump(mode="json", exclude_unset=True) for unit in load_vehicle(SEMI).file.units]
    units[0]["axles"][0]["tyre"]["file"] = "steer.tir"
    (tmp_path / "ours.yaml").write_text(json.dumps({"extends": SEMI, "name": "a: #b", "units": units}))
    start, source = load_vehicle(tmp_path / "ours.yaml"), document.load("vehicles", tmp_path / "ours.yaml")
    inertia = start.units.roll_inertia_kgm2[0]
    parameters = {
        ("units", 0, "mass_kg"): Parameter(6918.1, 7500, 7300, 7700, True, ""),
        ("units", 0, "roll_inertia_kgm2"): Parameter(float(inertia), float(inertia), None, None, False, "more"),
        ("units", 1, "axles", 0, "brake", "lag_s"): Parameter(0.3, 0.4, 0.38, 0.42, True, ""),
    }
    out = tmp_path / "elsewhere" / "fitted.yaml"
    write_vehicle(out, source, Fit(parameters), [Path("a\nname: b.csv")])
    (tmp_path / "ours.yaml").unlink()
    written = load_vehicle(out)
    assert (written.name, written.units.mass_kg[0], written.units.roll_inertia_kgm2[0]) == ("a: #b", 7500, inertia)
    assert written.axles.brake.lag_s.tolist() == [0.3, 0.3, 0.4, 0.3] and written.measured_tyres
    assert assumptions(written.file).keys() == assumptions(start.file).keys()


@pytest.mark.parametrize("out", ["truck.yaml", "base.yaml", "link.yaml", "map.yaml", "bag/metadata.yaml", "drive.csv"])
def test_an_input_is_never_the_output(tmp_path, out):
    (tmp_path / "bag").mkdir()
    for name, text in {"truck.yaml": "extends: base.yaml", "base.yaml": f"extends: {SEMI}", "map.yaml": ""}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link.yaml").symlink_to("truck.yaml")
    inputs = str(tmp_path / "truck.yaml"), [tmp_path / "bag", tmp_path / "drive.csv"], str(tmp_path / "map.yaml")
    check_out(tmp_path / "fitted.yaml", *inputs)
    with pytest.raises(InputError, match=r"is an input|ends in \.yaml"):
        check_out(tmp_path / out, *inputs)
