import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from simulation.highway.drives import setup_of

from vmm_core.evidence.setups import random_traffic
from vmm_core.simulation.road.description import RoadDescription, Wire
from vmm_core.simulation.world.traffic import Course, overlap
from vmm_core.simulation.world.traffic_description import OtherVehicle
from vmm_core.support.errors import InputError

EVENTS = st.lists(
    st.fixed_dictionaries(
        {"at_s": st.floats(0, 15), "speed_kmh": st.floats(0, 130), "acceleration_mps2": st.floats(0.2, 9)},
        optional={"lane": st.integers(0, 1)},
    ),
    max_size=4,
)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(EVENTS, st.booleans())
def test_another_vehicle_moves_at_the_speeds_that_it_reports(events, oncoming):
    road = RoadDescription(lanes=2).build()
    course = Course(OtherVehicle(ahead_m=50, speed_kmh=60, oncoming=oncoming, events=events), road, 1.4)
    distance_m, offset_m, speed_mps, sideways_mps, *_ = np.array([course.at(0.02 * step) for step in range(1000)]).T
    assert np.diff(distance_m) / 0.02 == pytest.approx(speed_mps[1:], abs=0.1)
    assert offset_m[-1] - offset_m[0] == pytest.approx(0.02 * sideways_mps.sum(), abs=0.1)
    assert np.all(speed_mps * (-1 if oncoming else 1) >= -1e-6)


def test_rectangles_overlap_if_and_only_if_some_point_is_in_both():
    random = np.random.default_rng(1)
    for pair in random.uniform([-5, -5, -4, 1, 1], [5, 5, 4, 14, 3], (100, 2, 5)):
        normals, limits = [], []
        for x_m, y_m, heading_rad, length_m, width_m in pair:
            for quarter, size_m in enumerate([length_m, width_m] * 2):
                normals.append([np.cos(heading_rad + quarter * np.pi / 2), np.sin(heading_rad + quarter * np.pi / 2)])
                limits.append(np.dot(normals[-1], [x_m, y_m]) + size_m / 2)
        assert overlap(*pair) == linprog([0, 0], normals, limits, bounds=(None, None)).success


def test_gaps_in_the_wire_may_overlap_and_come_in_any_order():
    gaps = [{"from_m": 900}, {"from_m": 150, "to_m": 300}, {"from_m": 0, "to_m": 50}, {"from_m": 100, "to_m": 200}]
    assert list(Wire(gaps=gaps).stretches_m()) == [(50, 100), (300, 900)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"traffic": [{"ahead_m": 9, "speed_kmh": 9, "lane": 2}]}, r"traffic\[0\].lane is 2, but road.lanes is 2"),
        ({"traffic": [{"ahead_m": 9, "speed_kmh": 9, "events": [{"at_s": 1}]}]}, "tells the vehicle nothing"),
        ({"driver": [{"at_s": 1, "steer_deg": 3}]}, r"driver\[0\] can only give the pilot a new speed_kmh"),
        ({"speed_kmh": -5}, "the pilot only drives forward"),
        ({"pilot": False, "faults": [{"at_s": 1, "kind": "late_solve"}]}, "needs `pilot`"),
        ({"road__wire": {"gaps": [{"from_m": 9, "to_m": 5}]}}, "to_m beyond its from_m"),
    ],
)
def test_a_scenario_that_cannot_be_meant_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        setup_of(1, **changes)


@pytest.mark.parametrize(("ahead_m", "avoidable"), [(100, True), (25, False)])
def test_the_study_tells_whether_full_braking_would_have_avoided_a_collision(monkeypatch, ahead_m, avoidable):
    setup = setup_of(8, 80, [{"ahead_m": ahead_m, "speed_kmh": 0}])
    monkeypatch.setattr(random_traffic, "draw", lambda seed, number: ("standing", setup))
    monkeypatch.setattr("vmm_core.onboard.highway_pilot.block.other_vehicles", lambda traffic, width_m: [])
    found = random_traffic.encounter(0, 0)
    assert (found.outcome, found.avoidable) == ("collision", avoidable)
