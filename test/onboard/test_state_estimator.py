"""The estimator against the plant's truth, on drives that are recorded once."""

import math
from functools import cache

import numpy as np
import pytest

from vmm_core.evidence.setups.estimation import SENSOR_SETS, column, estimate, record, rms_error
from vmm_core.onboard.state_estimator.block import EstimatorSettings
from vmm_core.simulation.faults.description import Fault
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.world.referee import FAILURES

STANDARD = SENSOR_SETS["standard"]
BEND = {"segments": [{"length_m": 30}, {"radius_m": 100, "turn_deg": 180}]}
HILL = {"segments": [{"length_m": 25}, {"length_m": 300, "grade_percent": 6}]}
BRAKE_THEN_DRIVE = [{"at_s": 4, "force_n": -25_000}, {"at_s": 7, "force_n": 15_000}]
OTHER_TYRES = {
    "plant_vehicle.units[0].axles[0].cornering_coefficient_per_rad": 4.7,
    "plant_vehicle.units[0].axles[1].cornering_coefficient_per_rad": 4.8,
    "plant_vehicle.units[0].axles[1].wheel_radius_m": 0.52,
    "plant_vehicle.units[1].axles[0].cornering_coefficient_per_rad": 6.5,
    "plant_vehicle.units[1].axles[0].wheel_radius_m": 0.52,
}
DRIVES = {
    "bend": (55, BEND, BRAKE_THEN_DRIVE, {}),
    "other tyres": (55, BEND, BRAKE_THEN_DRIVE, OTHER_TYRES),
    "lighter": (45, BEND, BRAKE_THEN_DRIVE, {"plant_vehicle.load_share": 0.5}),
    "roundabout": (14, {"segments": [{"radius_m": 12.5, "turn_deg": 100}, {"length_m": 40}]}, [], {}),
    "banked": (70, {"segments": [{"length_m": 30}, {"radius_m": 150, "turn_deg": 90, "bank_percent": -8}]}, [], {}),
    "hill": (40, HILL, [{"at_s": 5, "force_n": -10_000}], {}),
    "anti-lock": (80, {"friction": 0.3}, [{"at_s": 1.5, "force_n": -250_000}], {"prefer": "load"}),
    "spinning": (0, {"friction": 0.15}, [{"at_s": 1, "force_n": 35_000}], {}),
    "reversing": (0, {}, [{"at_s": 1, "speed_kmh": -5}, {"at_s": 2, "steer_deg": 8}], {}),
    "parked": (0, {"grade_percent": 10}, [{"at_s": 0, "force_n": -80_000}], {"end_on_stop": False}),
}  # fmt: skip


@cache
def driven(name):
    speed_kmh, road, driver, keys = DRIVES[name]
    keys = {"duration_s": 9, "start.speed_kmh": speed_kmh, "road": road, "driver": driver, "prefer": "motors", **keys}
    return record(load_setup("brake-in-turn", controller="none", overrides=keys))


def error_deg(states, name, field):
    return math.degrees(rms_error(states, driven(name).truth, field))


@pytest.mark.parametrize("name", ["bend", "other tyres", "roundabout", "banked"])
def test_standard_messages_give_the_articulation_and_the_side_slip_within_a_degree(name):
    states = estimate(driven(name), STANDARD)
    assert np.degrees(np.abs(column(driven(name).truth, "articulation_rad")).max()) > 2
    assert error_deg(states, name, "articulation_rad") < 1
    assert error_deg(states, name, "side_slip_rad") < 1


@pytest.mark.parametrize("commanded", [True, False], ids=["driving", "listening"])
@pytest.mark.parametrize("name", ["bend", "other tyres", "banked", "hill", "parked"])
def test_ordinary_driving_leaves_the_friction_at_its_prior(name, commanded):
    states = estimate(driven(name), STANDARD, seed=3, commanded=commanded)
    assert column(states, "friction").min() == EstimatorSettings().friction


@pytest.mark.parametrize("sensors", ["all", "standard"])
@pytest.mark.parametrize(("name", "friction"), [("anti-lock", 0.3), ("spinning", 0.15)])
def test_sliding_wheels_show_the_friction_and_leave_the_speed_right(name, friction, sensors):
    drive = driven(name)
    states = estimate(drive, SENSOR_SETS[sensors])
    driven_wheel_mps = column(drive.truth, "wheel_speed_radps")[:, 2] * drive.setup.vehicle.axles.wheel_radius_m[1]
    wheel_error_mps = np.sqrt(np.mean((driven_wheel_mps - column(drive.truth, "speed_mps")) ** 2))
    assert rms_error(states, drive.truth, "speed_mps") < max(wheel_error_mps / 4, 0.015 * drive.truth[400].speed_mps)
    assert states[400].friction == pytest.approx(friction, abs=0.05)
    assert states[400].friction_low <= friction


def test_grip_that_is_used_raises_the_cautious_end_but_not_past_the_truth():
    low = column(estimate(driven("bend"), {}), "friction_low")
    assert low[0] == EstimatorSettings().friction_low
    assert 0.45 < low.max() < 0.8


def test_the_coupling_forces_follow_the_truth():
    states, truth = estimate(driven("bend"), {}), driven("bend").truth
    for field in ("coupling_force_x_n", "coupling_force_y_n"):
        assert rms_error(states, truth, field) < 0.1 * np.abs(column(truth, field)).max()


@pytest.mark.parametrize("model", [{}, STANDARD, {"absent": ["load_n"]}], ids=["weighed", "in part", "by its inertia"])
def test_the_mass_is_found_and_then_kept_steady(model):
    drive = driven("lighter")
    masses_kg = column(estimate(drive, model), "mass_kg")
    assert drive.setup.vehicle.mass_kg > 1.4 * drive.setup.plant_vehicle.mass_kg
    assert masses_kg[-1] == pytest.approx(drive.setup.plant_vehicle.mass_kg, rel=0.08)
    assert len(set(masses_kg)) < 10


def test_the_mass_can_be_left_to_the_vehicle_file():
    states = estimate(driven("lighter"), {}, settings=EstimatorSettings(estimate_mass=False))
    assert set(column(states, "mass_kg")) == {driven("lighter").setup.vehicle.mass_kg}


@pytest.mark.parametrize(("name", "grade"), [("hill", 0.06), ("parked", 0.1)])
def test_the_grade_is_found(name, grade):
    assert estimate(driven(name), {})[-1].grade == pytest.approx(grade, abs=0.015)


def test_a_parked_truck_stays_where_it_is():
    states = estimate(driven("parked"), STANDARD)[200:]
    assert set(column(states, "speed_mps")) == {0}
    assert np.ptp(column(states, "x_m")[:, 0]) == np.ptp(column(states, "heading_rad")[:, 0]) == 0


def test_a_trailers_gyro_gives_the_articulation_in_reverse():
    states = estimate(driven("reversing"), SENSOR_SETS["no articulation"])
    assert states[-1].speed_mps == pytest.approx(-5 / 3.6, abs=0.1)
    assert np.degrees(abs(driven("reversing").truth[-1].articulation_rad[0])) > 15
    assert error_deg(states, "reversing", "articulation_rad") < 1


def test_the_pose_follows_the_fixes_and_is_reckoned_without_them():
    truth = driven("bend").truth
    fixed, reckoned = estimate(driven("bend"), {}), estimate(driven("bend"), STANDARD)
    assert max(rms_error(fixed, truth, "x_m"), rms_error(fixed, truth, "y_m")) < 0.1
    moved_m = [
        (column(each, "x_m")[-1, 0] + 1j * column(each, "y_m")[-1, 0]) - each[0].x_m[0] for each in (truth, reckoned)
    ]
    assert abs(moved_m[0] - moved_m[1]) < 0.02 * abs(moved_m[0])


def test_fixes_alone_give_the_speed_and_the_turn():
    fields = ("speed_mps", "steer_rad", "yaw_rate_radps", "articulation_rad", "load_n", "wheel_speed_radps")
    absent = [*fields, "longitudinal_acceleration_mps2", "lateral_acceleration_mps2", "motor_torque_nm"]
    states, truth = estimate(driven("bend"), {"absent": absent}, commanded=False)[150:], driven("bend").truth[150:]
    assert rms_error(states, truth, "speed_mps") < 0.5
    assert math.degrees(rms_error(states, truth, "articulation_rad")) < 1


@pytest.mark.parametrize("kind", ["frozen", "nan", "out_of_range"])
@pytest.mark.parametrize("signal", ["speed_mps", "unit0.axle0.left.wheel_speed_radps", "unit1.articulation_rad"])
def test_one_failed_sensor_misleads_nothing_even_if_nobody_marks_it(signal, kind):
    states = estimate(driven("bend"), {}, faults=[Fault(at_s=4.5, until_s=5.5, signal=signal, kind=kind)])
    assert np.abs(column(states, "speed_mps") - column(driven("bend").truth, "speed_mps")).max() < 0.2
    assert error_deg(states, "bend", "side_slip_rad") < 0.5
    assert column(states, "friction").min() > 0.7


@pytest.mark.parametrize("sensors", ["all", "standard"])
@pytest.mark.parametrize("scenario", ["s-curve", "brake-in-turn", "friction-drop"])
def test_the_bundled_scenarios_stay_safe_on_estimated_states(scenario, sensors):
    keys = {"sensors": "realistic", "sensor_model": SENSOR_SETS[sensors], "duration_s": 14}
    drive = record(load_setup(scenario, overrides=keys))
    assert drive.outcome not in FAILURES
    assert not any(status.faults for status in drive.signals["supervisor_status"])
    assert math.degrees(rms_error(drive.signals["state"], drive.truth, "articulation_rad")) < 1


TRAILER_TYRES = [f"units[1].axles[{axle}].cornering_coefficient_per_rad" for axle in (0, 1)]
TRACTOR_TYRES = [f"units[0].axles[{axle}].cornering_coefficient_per_rad" for axle in (0, 1)]
HEIGHT, MASS = "units[1].payload.height_m", "units[1].payload.mass_kg"
# Speed in km/h, radius in m, the force from 5 s on, and how the truck differs from its file.
DRY_BENDS = {
    "a wheel lifts": (60, 81, 0, {}),
    "it rolls over": (65, 81, 0, {}),
    "soft tyres": (56, 81, -25_000, dict.fromkeys(TRACTOR_TYRES + TRAILER_TYRES, 4.0)),
    "a high and heavy load": (44, 81, -25_000, {HEIGHT: 3.44, MASS: 31_200}),
    "a low load, in a bend that would tip the file's truck": (64, 81, 0, {HEIGHT: 1.85, MASS: 16_800}),
}


@pytest.mark.parametrize("name", DRY_BENDS)
def test_neither_an_unloaded_wheel_nor_a_wrong_vehicle_file_passes_for_snow(name):
    speed_kmh, radius_m, force_n, differences = DRY_BENDS[name]
    segments = [{"length_m": 18}, {"length_m": 27, "transition": True}, {"radius_m": radius_m, "turn_deg": 180}]
    keys = {"sensors": "realistic", "seed": 89, "duration_s": 9, "start.speed_kmh": speed_kmh}
    keys |= {"road": {"friction": 0.85, "segments": segments}}
    keys |= {"driver": [{"at_s": 5, "force_n": force_n}] if force_n else []}
    keys |= {f"plant_vehicle.{key}": value for key, value in differences.items()}
    drive = record(load_setup("brake-in-turn", overrides=keys))
    states = drive.signals["state"]
    assert column(states, "friction").min() > 0.6
    assert math.degrees(rms_error(states, drive.truth, "side_slip_rad")) < 1.5
    assert not column(states, "lost").any()


def test_ice_under_a_regenerating_axle_shows_within_a_third_of_a_second():
    drive = record(load_setup("friction-drop", overrides={"duration_s": 7}))
    on_ice = column(drive.signals["plant_status"], "wheel_friction")[:, 2] < 0.3
    seen = column(drive.signals["state"], "friction") < 0.4
    assert 0 < seen.argmax() - on_ice.argmax() < 33


def test_without_vmm_the_drop_of_friction_ends_in_a_jackknife():
    assert record(load_setup("friction-drop", controller="none")).outcome == "jackknife"


def test_a_small_battery_costs_no_braking_on_estimated_states():
    keys = {"sensors": "realistic", "duration_s": 3, "start.speed_kmh": 70, "vehicle.units[0].battery.parallel": 4}
    keys |= {"road": {}, "driver": [{"at_s": 0, "force_n": -15_000}]}
    drive = record(load_setup("brake-in-turn", "ehighway-truck", "allocation", keys))
    assert drive.truth[-1].charge_limit_w[0] < 0.5 * 15_000 * drive.truth[-1].speed_mps
    assert drive.signals["plant_status"][-1].tyre_force_x_n.sum() < -15_000
