"""Pulling away, holding on a hill, and reversing."""

import numpy as np
import pytest
from onboard.allocators import drive

TRUCK = "electric-tractor-semitrailer"


def test_a_truck_that_cannot_climb_is_held_where_a_conventional_one_rolls_back():
    keys = {"sensors": "realistic", "road.grade_percent": 8, "end_on_stop": False}
    go = [{"at_s": 0.5, "gear": "forward", "speed_kmh": 20}]
    own, conventional = (drive(TRUCK, each, 0, go, 0.2, None, 10, **keys).trace for each in ("full", "conventional"))
    assert conventional["speed_mps"][-1] < -2
    assert own["speed_mps"].min() > -0.5 and own["speed_mps"].sum() / 100 > -1.5


@pytest.mark.parametrize(("steer_deg", "folds"), [(10, True), (0, False)])
def test_a_trailer_that_folds_in_reverse_is_warned_of_seconds_before(steer_deg, folds):
    back = [{"at_s": 0, "speed_kmh": -6}, {"at_s": 0, "steer_deg": steer_deg}]
    trace = drive(TRUCK, "full", 0, back, duration_s=12, sensors="realistic", end_on_stop=False).trace
    folded = np.abs(trace["unit1.articulation_rad"]) > np.radians(60)
    assert folded.any() == folds == trace["warning"].any()
    assert not folds or trace["time_s"][folded][0] - trace.first_s("warning") > 2


def test_brakes_that_are_much_slower_than_their_file_says_are_not_taken_for_lost():
    slow = {f"plant_vehicle.units[{u}].axles[{a}].brake.dead_time_s": 0.29 for u in (0, 1) for a in (0, 1)}
    braking = [{"at_s": 0, "force_n": -3000}, {"at_s": 1.5, "acceleration_mps2": -3}]
    assert drive(TRUCK, "full", 60, braking, sensors="realistic", **slow).summary["first_fault_s"] is None
