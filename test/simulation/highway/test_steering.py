import numpy as np
import pytest
from simulation.highway.drives import drive, setup_of

from vmm_core.evidence.bench._ipopt import Ipopt
from vmm_core.onboard.highway_pilot.lane import LanePath
from vmm_core.onboard.highway_pilot.mpc import Mpc
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner, simulate
from vmm_core.simulation.setup import load_setup


def widest_m(run):
    """How far from the lane's middle any side of any body came, from the poses in the trace."""
    units, road, widest = run.setup.vehicle.units, run.setup.road, 0.0
    poses = [run.trace.per_unit(name)[::20] for name in ("x_m", "y_m", "heading_rad")]
    for near_m, x_m, y_m, heading_rad in zip(run.trace["distance_m"][::20], *poses, strict=True):
        for unit, half_m in enumerate(units.width_m / 2):
            for ahead_m in np.linspace(units.front_x_m[unit], units.rear_x_m[unit], 5):
                point = x_m[unit] + ahead_m * np.cos(heading_rad[unit]), y_m[unit] + ahead_m * np.sin(heading_rad[unit])
                near_m, left_m = road.locate(*point, near_m)
                widest = max(widest, abs(left_m) + half_m)
    return widest


def test_on_the_papers_sinusoidal_road_the_error_is_below_5_cm():
    changes = {"duration_s": 22, "start.speed_kmh": 80, "traffic": []}
    run = simulate(load_setup("highway-curves", controller="allocation", overrides=changes))
    x_m, y_m = run.trace["unit0.x_m"], run.trace["unit0.y_m"]
    assert np.abs(y_m - (x_m - 200 * np.sin(0.005 * x_m))).max() < 0.1
    assert run.summary["max_path_error_m"] < 0.05


def test_the_pilot_swings_wide_to_keep_trailers_in_the_lane_where_the_driver_model_does_not():
    road = [{"length_m": 30}, {"length_m": 20, "transition": True}, {"radius_m": 75, "turn_deg": 70}]
    piloted, _ = drive(17, 25, vehicle="a-double", road__segments=road, pilot__speed_kmh=25)
    driven, _ = drive(17, 25, vehicle="a-double", road__segments=road, pilot=False)
    assert widest_m(piloted) < 3.75 / 2 < widest_m(driven)


def test_the_pilot_slows_for_a_curve_on_snow():
    road = [{"length_m": 150}, {"length_m": 30, "transition": True}, {"radius_m": 100, "turn_deg": -60}]
    run, _ = drive(16, 70, road__segments=road, road__friction=0.3)
    assert np.abs(run.trace.per_unit("lateral_acceleration_mps2")).max() < 0.5 * 0.3 * 9.81
    assert run.summary["max_path_error_m"] < 0.2


def test_a_bank_and_a_load_that_the_model_does_not_know_leave_no_lasting_error():
    run, _ = drive(10, 72, road__bank_percent=6, plant_vehicle__units__1__mass_kg=22000, pilot__speed_kmh=72)
    assert abs(run.trace["path_error_m"][-1]) < 0.01
    assert run.summary["final_speed_kmh"] == pytest.approx(72, abs=0.3)


def test_in_a_highway_curve_repeated_linearisation_finds_the_plan_of_ipopt():
    setup = setup_of(
        1, 80, [{"ahead_m": 70, "speed_kmh": 50}], road__segments=[{"length_m": 20}, {"radius_m": 700, "turn_deg": 40}]
    )
    graph = simulation_graph(setup)
    runner = Runner(graph)
    runner.step(0)
    pilot = graph[1].make(graph[1].settings)
    pilot.step(0.0, pilot.Inputs(**graph[1].read(runner.newest)))
    problem, plan, prediction = pilot.planner.problem, pilot.planner.guess, pilot.planner.prediction
    mpc = Mpc(setup.controller.highway_pilot.mpc, prediction)
    exact = Ipopt(mpc.shape, prediction).solve(problem, plan)
    for _ in range(6):
        plan = mpc.solve(problem, plan)
    assert exact.inputs[:, 2].max() > 1 and exact.inputs[:, 0].max() > 0.01
    assert plan.inputs[:, 0] == pytest.approx(exact.inputs[:, 0], abs=2e-4)
    assert plan.states == pytest.approx(exact.states, abs=0.03, rel=0.02)


def test_a_change_of_lane_that_is_given_up_turns_back_smoothly():
    path = LanePath(setup_of(1).road)
    path.change_to(1, 100, 140)
    before = path.at(np.array([150.0]))
    path.change_to(0, 150, 140)
    assert before[0, 1] > 0.01
    assert path.at(np.array([150.0])) == pytest.approx(before)
    assert path.at(np.array([290.0, 500.0])) == pytest.approx(0, abs=1e-9)


def test_a_corner_too_tight_for_the_lane_is_still_driven():
    road = [{"length_m": 20}, {"radius_m": 15, "turn_deg": 90}, {"radius_m": 30, "turn_deg": -45}, {"length_m": 10}]
    run, _ = drive(20, 20, vehicle="a-double", road__segments=road, pilot__speed_kmh=20)
    assert run.trace.outcome == "completed" and run.summary["duration_s"] < 20
