import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core.evidence.bench.nearest_torque import by_filtering
from vmm_core.model.envelope.nearest import NearestSafeTorque
from vmm_core.model.envelope.torque_table import Points

FRICTIONS = np.array([0.2, 0.4])


def scattered(random, count):
    """The side force follows the speed, so the points nearest in force are often outside the window."""
    speed_mps, articulation_rad, x_n, y_n, torque_nm = random.uniform(
        [0, 0, -1, -1, -1], [4, 0.3, 1, 1, 1], (count, 5)
    ).T
    return Points(random.choice(FRICTIONS, count), speed_mps, articulation_rad, x_n, y_n + 20 * speed_mps, torque_nm)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**32), count=st.sampled_from([30, 500, 20_000]))
def test_the_tiles_answer_as_filtering_every_point_does_in_left_and_right_turns(seed, count):
    random = np.random.default_rng(seed)
    points = scattered(random, count)
    lookup = NearestSafeTorque(points, FRICTIONS)
    for mu, speed, angle, x_n, y_n in random.uniform([0.1, 0, 0, -1, 0], [0.6, 4.5, 0.35, 1, 80], (60, 5)):
        for driving in (True, False):
            expected = by_filtering(points, mu, speed, angle, x_n, y_n, driving=driving)
            assert lookup.torque_nm(mu, speed, angle, x_n, y_n, driving=driving) == expected
            assert lookup.torque_nm(mu, speed, -angle, x_n, -y_n, driving=driving) == expected


def test_a_state_like_no_safe_run_gets_no_torque():
    lookup = NearestSafeTorque(Points(*np.array([[0.2, 10, 0.1, 0, 0, 500]]).T), FRICTIONS)
    assert lookup.torque_nm(0.3, 9.5, 0.05, 0, 0, driving=True) == 500
    assert lookup.torque_nm(0.3, 9.5, 0.05, 0, 0, driving=False) is None
    for state in [(0.19, 9.5, 0.05), (0.3, 10.1, 0.05), (0.3, 9.5, 0.11), (math.nan, 9.5, 0.05), (0.3, -9.5, 0.05)]:
        assert lookup.torque_nm(*state, 0, 0, driving=True) is None
