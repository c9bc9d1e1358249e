"""The default envelope: what it promises, and how it is looked up."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from vmm_core.analysis.envelope.verify import verify
from vmm_core.model.envelope import grid
from vmm_core.model.envelope.forces import axle_loads_n
from vmm_core.model.vehicle.assemble import at_load, load_vehicle
from vmm_core.simulation.envelope import faces
from vmm_core.simulation.envelope.cache import envelope_for
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup

TRUCK = "electric-tractor-semitrailer"


@pytest.fixture(scope="module")
def envelope():
    return envelope_for(load_vehicle(TRUCK))


def most_braking_n(envelope, *conditions):
    normals, offsets_n, _ = envelope.half_planes(*conditions)
    return np.min(offsets_n[normals[:, 0] < 0] / -normals[normals[:, 0] < 0, 0])


@pytest.mark.parametrize("name", [TRUCK, "tractor-e-trailer"])
def test_nothing_that_the_envelope_calls_safe_fails_on_the_plant(name):
    vehicle = load_vehicle(name)
    result = verify(envelope_for(vehicle), vehicle, 6000, seed=11)
    assert (result["samples"], result["at_the_boundary"], result["false_safe"]) == (6000, 3000, 0)
    assert result["coverage"] > 0.8


def test_verifying_catches_an_envelope_that_is_too_large(envelope):
    planes = envelope.planes.copy()
    planes[..., 4:, -1] += 0.2
    result = verify(replace(envelope, planes=planes), load_vehicle(TRUCK), 200, seed=1)
    assert result["false_safe"] > 10
    assert result["failures"][0]["outcome"] != "safe"


def test_unguarded_braking_jackknifes_in_the_simulator_only_beyond_the_envelope(envelope):
    limit_n = float(most_braking_n(envelope, 0.3, 43 / 3.6, (43 / 3.6) ** 2 / 72, 1.0))

    def outcome(force_n):
        driver = [{"at_s": 2, "hold_steering": True}, {"at_s": 2, "force_n": -force_n}]
        return simulate(load_setup("brake-in-turn", None, "none", {"driver": driver, "duration_s": 12})).summary[
            "outcome"
        ]

    assert (outcome(limit_n), outcome(2 * limit_n)) == ("completed", "jackknife")


def test_the_envelope_shrinks_with_lateral_acceleration_and_grows_with_friction_and_load(envelope):
    assert np.all(np.diff([most_braking_n(envelope, 0.3, 15, lateral, 1) for lateral in (0.3, 1, 1.6, 2.2)]) < 0)
    assert np.all(np.diff([most_braking_n(envelope, mu, 15, 1, 1) for mu in (0.2, 0.3, 0.5, 0.8)]) > 0)
    assert np.all(np.diff([most_braking_n(envelope, 0.3, 15, 1, load) for load in (0, 0.3, 0.7, 1)]) > 0)


def test_on_high_friction_the_table_ends_short_of_rollover_which_depends_on_the_load(envelope):
    wheel_lift_mps2 = load_vehicle(TRUCK).wheel_lift_mps2
    assert envelope.half_planes(0.9, 15, 0.8 * wheel_lift_mps2, 1)
    assert envelope.half_planes(0.9, 15, wheel_lift_mps2, 1) is None
    assert envelope.half_planes(0.9, 15, wheel_lift_mps2, 0)


@pytest.mark.parametrize(
    ("conditions", "named"),
    [
        ((0.05, 15, 0, 1, 0), "friction, 0.05,"),
        ((1.2, 15, 0, 1, 0), "friction"),
        ((0.5, 40, 0, 1, 0), "speed in km/h, 144,"),
        ((0.5, -3, 0, 1, 0), "speed"),
        ((0.5, 15, 0, 1, 0.2), "grade"),
        ((0.5, np.nan, 0, 1, 0), "speed"),
        ((0.3, 15, 2.9, 1, 0), "most that the vehicle can hold"),
        ((0.3, 15, np.nan, 1, 0), "turn"),
    ],
)
def test_outside_the_table_nothing_is_extrapolated_and_the_reason_is_given(envelope, conditions, named):
    assert envelope.half_planes(*conditions) is None
    assert named in envelope.why_outside(*conditions)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(0.2, 1), st.floats(6, 25), st.floats(-1, 1), st.floats(0, 1), st.floats(-0.04, 0.1))
def test_a_lookup_is_the_interpolation_that_the_file_format_states(envelope, friction, speed, lateral, load, grade):
    """As another program would do it, here with SciPy, and with the loads from the vehicle's statics."""
    at = [friction, speed, load, grade]
    wheel_lift_mps2 = np.interp(load, envelope.axes.load_share, envelope.wheel_lift_mps2)
    reference = min(9.81 * friction, wheel_lift_mps2, speed**2 / envelope.tightest_radius_m)
    share = abs(lateral) / reference / RegularGridInterpolator(envelope.axes[:4], envelope.lateral_limit)(at)[0]
    planes = RegularGridInterpolator(envelope.axes, envelope.planes)([*at, max(share, 0.02)])[0]
    grip_n = friction * axle_loads_n(at_load(load_vehicle(TRUCK), load)).sum(axis=1)
    normals = planes[:, :-1] / grip_n[[0, 2]]
    length = np.linalg.norm(normals, axis=1)
    found = envelope.half_planes(friction, speed, lateral, load, grade)
    assert found.normals[:, [0, 2]] == pytest.approx(normals / length[:, None], abs=1e-5)
    assert found.offsets_n == pytest.approx(planes[:, -1] / length, rel=1e-4, abs=1)
    assert not found.normals[:, 1].any()


def test_limits_do_not_jump_at_the_border_of_a_cell(envelope):
    for friction, speed in zip(envelope.axes.friction[2:8], envelope.axes.speed_mps[2:8], strict=True):
        below, above = (most_braking_n(envelope, friction + e, speed + e, 1, 0.5 + e, e) for e in (-1e-7, 1e-7))
        assert below == pytest.approx(above, abs=1)


@pytest.mark.parametrize("seed", range(5))
def test_lowering_a_table_meets_every_bound_and_leaves_far_nodes_alone(seed):
    random, axes = np.random.default_rng(seed), [np.arange(5.0), np.array([0, 1, 3.0])]
    table, points = random.random((5, 3)).astype(np.float32), [random.uniform(0, 2, 30), random.uniform(0, 3, 30)]
    most = random.random(30)
    lowered = grid.Corners(axes, points).lowered(table, most)
    assert np.all(RegularGridInterpolator(axes, lowered)(np.transpose(points)) <= most + 1e-6)
    assert np.all(lowered <= table)
    assert np.array_equal(lowered[3:], table[3:])


@pytest.mark.parametrize("forces", [1, 2, 3, 6])
def test_each_slide_along_a_polytope_reaches_one_more_face_and_stays_within_all(forces):
    random, drives = np.random.default_rng(forces), np.ones(forces, bool)
    planes = np.vstack([faces.box(drives), faces.template(drives), 9 * faces.box(drives, 2)[:1]])
    planes[2 * forces :] += random.uniform(-0.1, 0.1, planes[2 * forces :].shape).astype(np.float32)
    slides, rays = random.integers(forces, size=(1, 200)), random.standard_normal((1, 200, forces), np.float32)
    heights = faces.boundary_points(planes[None], rays, slides, random)[0] @ planes[:, :-1].T - planes[:, -1]
    assert heights.max() < 1e-3
    assert np.all(np.sum(heights > -1e-3, axis=1) > slides[0])
