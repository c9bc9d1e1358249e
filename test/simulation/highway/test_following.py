import numpy as np
import pytest
from simulation.highway.drives import column, drive


def braking(at_s, mps2=8):
    return {"at_s": at_s, "speed_kmh": 0, "acceleration_mps2": mps2}


def test_following_settles_at_40_m_plus_1_5_s_of_the_leaders_speed():
    run, _ = drive(22, 60, [{"ahead_m": 75, "speed_kmh": 54}], pilot__overtake=False)
    assert run.trace["gap_m"][-1] == pytest.approx(40 + 1.5 * 15, abs=0.3)
    assert run.trace["speed_mps"][-1] == pytest.approx(15, abs=0.1)


@pytest.mark.parametrize(("vehicle", "speed_kmh"), [("ehighway-truck", 72), ("a-double", 90)])
def test_an_emergency_stop_keeps_40_m_and_recovers_energy(vehicle, speed_kmh):
    leader = {"ahead_m": 40 + 1.5 * speed_kmh / 3.6, "speed_kmh": speed_kmh, "events": [braking(1.03)]}
    run, _ = drive(20, speed_kmh, [leader], vehicle)
    assert run.trace.outcome == "stopped"
    assert 40 <= run.summary["min_gap_m"] < 43
    assert run.summary["regenerated_kwh"] > 0.1


def test_the_pilot_drives_off_again_when_its_leader_does():
    leader = {"ahead_m": 41, "speed_kmh": 0, "events": [{"at_s": 2, "speed_kmh": 30}]}
    run, heard = drive(9, 0, [leader], road__grade_percent=3)
    assert {status.solver for status in heard["pilot_status"][:200]} == {"idle"}
    assert np.abs(run.trace["speed_mps"][:200]).max() < 0.05
    assert run.trace["speed_mps"][-1] > 2


def test_a_cut_in_too_close_to_stop_behind_gives_full_braking_and_says_infeasible():
    other = {
        "lane": 1,
        "ahead_m": 25,
        "speed_kmh": 60,
        "events": [{"at_s": 0.55, "lane": 0, "over_s": 2}, braking(2, 6)],
    }
    run, heard = drive(12, 85, [other])
    first = next(index for index, status in enumerate(heard["pilot_status"]) if status.solver == "infeasible")
    assert heard["pilot_status"][first].tick == 56
    assert heard["motion_request"][first].force_n < -0.8 * 9.81 * run.setup.vehicle.mass_kg
    assert run.trace.outcome == "stopped"


def test_a_faster_car_that_cuts_in_causes_no_hard_braking():
    _, heard = drive(
        6, 80, [{"lane": 1, "ahead_m": 20, "speed_kmh": 110, "events": [{"at_s": 0.5, "lane": 0}]}], pilot__speed_kmh=80
    )
    assert column(heard["motion_request"], "force_n").min() > 0


def test_a_stop_that_no_braking_can_make_ends_in_a_collision():
    run, _ = drive(10, 90, [{"ahead_m": 20, "speed_kmh": 0}])
    assert run.trace.outcome == "collision"
    assert run.summary["min_gap_m"] == pytest.approx(0, abs=0.25)


def test_the_pilot_holds_its_set_speed_and_takes_a_new_one():
    run, _ = drive(16, 80, pilot__speed_kmh=80, driver=[{"at_s": 4, "speed_kmh": 65}], road__grade_percent=-4)
    assert 3.6 * run.trace["speed_mps"][:400] == pytest.approx(80, abs=0.7)
    assert run.summary["final_speed_kmh"] == pytest.approx(65, abs=0.5)


BEND = [{"radius_m": 400, "turn_deg": 90}]


@pytest.mark.parametrize(
    ("solver", "changes"),
    [
        ("late", {"faults": [{"kind": "late_solve", "at_s": 1}]}),
        ("failed", {"controller__highway_pilot__mpc__max_iterations": 1}),
    ],
)
def test_without_a_solve_the_truck_keeps_its_lane_and_slows_to_a_stop(solver, changes):
    run, heard = drive(20, 60, road__segments=BEND, **changes)
    assert {status.solver for status in heard["pilot_status"][100:]} == {solver}
    assert column(heard["motion_request"][100:], "force_n").max() <= 0
    assert run.trace.outcome == "stopped"
    assert run.summary["max_path_error_m"] < 0.3


def test_a_late_solve_does_not_delay_an_emergency_stop():
    leader = {"ahead_m": 70, "speed_kmh": 72, "events": [braking(1)]}
    run, _ = drive(12, 72, [leader], faults=[{"kind": "late_solve", "at_s": 0.5}])
    assert run.trace.outcome == "stopped"
    assert run.summary["min_gap_m"] > 38


def test_the_pilot_takes_over_again_after_late_solves():
    run, heard = drive(8, 72, road__segments=BEND, faults=[{"kind": "late_solve", "at_s": 1, "until_s": 3}])
    assert heard["pilot_status"][300].solver == "solved"
    assert abs(run.trace["path_error_m"][-1]) < 0.03
    assert run.summary["first_fault_s"] is None


def test_full_braking_in_a_slippery_bend_starts_no_weave():
    road = {"friction": 0.36, "segments": [{"radius_m": 950, "turn_deg": -120}]}
    leader = {"ahead_m": 12, "speed_kmh": 55, "events": [{"at_s": 0.2, "speed_kmh": 0, "acceleration_mps2": 1.4}]}
    run, _ = drive(6, 80, [leader], controller="full", road=road)
    assert run.summary["max_side_slip_deg"] < 3 and run.summary["max_path_error_m"] < 0.5
