from itertools import groupby

import numpy as np
import pytest
from simulation.highway.drives import column, drive

LEADER = {"ahead_m": 55, "speed_kmh": 36}
NO_WAIT = {"controller__highway_pilot__overtaking__wait_s": 0.5}
CHARGE = "vehicle__units__0__battery__state_of_charge"


def manoeuvres(heard):
    return [name for name, _ in groupby(status.manoeuvre for status in heard["pilot_status"])]


def assert_pantograph_is_down_outside_the_lane(run):
    assert run.trace["path_error_m"].max() > 1
    assert np.abs(run.trace["path_error_m"][run.trace["unit0.pantograph_height"] > 0]).max() < 0.3


def test_an_overtaking_waits_15_s_disconnects_passes_on_the_battery_and_reconnects():
    run, heard = drive(50, 36, [LEADER])
    trace, line_w = run.trace, run.trace["unit0.line_power_w"]
    assert manoeuvres(heard) == ["following", "disconnecting", "passing", "returning", "cruising"]
    assert next(status.tick for status in heard["pilot_status"] if status.manoeuvre != "following") == 1500
    assert_pantograph_is_down_outside_the_lane(run)
    away = trace["path_error_m"] > 1
    assert not line_w[away].any() and trace["unit0.battery_power_w"][away].min() > 0
    assert line_w[-1] > 0 > trace["unit0.battery_power_w"][-1]
    assert trace["distance_m"][-1] > heard["traffic"][-1].distance_m[0] + 40
    assert 0.5 < run.summary["min_state_of_charge"] < 0.8
    assert trace["speed_mps"].max() < 25.1


def test_a_leader_that_speeds_up_beside_the_truck_aborts_the_overtaking():
    leader = LEADER | {"events": [{"at_s": 15, "speed_kmh": 88, "acceleration_mps2": 4}]}
    run, heard = drive(36, 36, [leader], **NO_WAIT)
    assert manoeuvres(heard)[2:5] == ["passing", "aborting", "returning"]
    assert {status.hindrance for status in heard["pilot_status"] if status.manoeuvre == "aborting"} == {"fast_leader"}
    assert run.trace.outcome == "completed" and abs(run.trace["path_error_m"][-1]) < 0.05
    assert run.summary["min_gap_m"] > 40
    assert_pantograph_is_down_outside_the_lane(run)


@pytest.mark.parametrize(
    ("hindrance", "others", "changes"),
    [
        ("low_charge", [], {CHARGE: 0.51}),
        ("oncoming", [{"lane": 1, "ahead_m": 900, "speed_kmh": 90, "oncoming": True}], {}),
        ("lane_taken", [{"lane": 1, "ahead_m": -150, "speed_kmh": 120}], {}),
        ("too_slow", [], {"pilot__speed_kmh": 37}),
        ("", [{"lane": 1, "ahead_m": 3000, "speed_kmh": 90, "oncoming": True}], {}),
    ],
)
def test_an_overtaking_starts_only_if_nothing_hinders_it(hindrance, others, changes):
    _, heard = drive(1, 36, [LEADER, *others], **NO_WAIT, **changes)
    status = heard["pilot_status"][-1]
    assert (status.hindrance, status.raise_pantograph) == (hindrance, bool(hindrance))


@pytest.mark.parametrize(("speed_mps", "starts"), [(22.9, True), (23.0, False)])
def test_only_a_leader_below_23_m_per_s_is_overtaken(speed_mps, starts):
    _, heard = drive(1, 3.6 * speed_mps, [{"ahead_m": 75, "speed_kmh": 3.6 * speed_mps}], **NO_WAIT)
    assert ("disconnecting" in manoeuvres(heard)) == starts


def test_an_oncoming_car_that_speeds_up_sends_the_truck_back():
    oncoming = {"lane": 1, "ahead_m": 1000, "speed_kmh": 10, "oncoming": True}
    oncoming["events"] = [{"at_s": 8, "speed_kmh": 150, "acceleration_mps2": 5}]
    run, heard = drive(30, 36, [LEADER, oncoming], **NO_WAIT)
    assert "oncoming" in {status.hindrance for status in heard["pilot_status"] if status.manoeuvre == "aborting"}
    assert run.trace.outcome == "completed"
    assert heard["traffic"][-1].distance_m[1] < run.trace["distance_m"][-1]


@pytest.mark.parametrize(("grade_percent", "ending"), [(4, "returning"), (6, "aborting")])
def test_a_hill_that_drains_the_battery_cuts_the_overtaking_short_above_half_charge(grade_percent, ending):
    road = [{"length_m": 40}, {"length_m": 2000, "grade_percent": grade_percent}]
    run, heard = drive(36, 36, [LEADER], road__segments=road, **NO_WAIT, **{CHARGE: 0.532})
    assert manoeuvres(heard)[2:4] == ["passing", ending]
    assert "low_charge" in column(heard["pilot_status"], "hindrance")
    assert run.summary["min_state_of_charge"] >= 0.5
    assert heard["pilot_status"][-1].raise_pantograph
