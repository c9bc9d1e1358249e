"""The closed loop does what vmm is for."""

import numpy as np
import pytest

from vmm_core import load_setup, simulate
from vmm_core.support.bundled import bundled


def drive(scenario, controller, vehicle=None, **overrides):
    return simulate(load_setup(scenario, vehicle, controller, overrides))


def on_a_plain(controller, start_kmh, *events, vehicle="tractor-e-trailer", **more):
    more = {"duration_s": 10, "road": {"friction": 0.8}, "prefer": "motors"} | more
    return drive("s-curve", controller, vehicle, start={"speed_kmh": start_kmh}, driver=list(events), **more)


def test_a_pushing_trailer_loses_the_s_curve():
    assert drive("s-curve", "none").summary["outcome"] in ("jackknife", "trailer_swing")


def test_in_an_electric_truck_of_today_it_pushes_the_tractor_into_a_slide_and_off_the_road():
    summary = drive("s-curve", "production").summary
    assert summary["outcome"] in ("jackknife", "off_track")  # Its slip peaks right at the 20° that part the two.
    assert summary["max_side_slip_deg"] > 15 and summary["max_path_error_m"] > 1.75


@pytest.mark.parametrize("controller", ["envelope", "full"])
def test_the_guards_keep_the_s_curve_on_its_path_and_still_gain_speed(controller):
    summary = drive("s-curve", controller).summary
    assert (summary["outcome"], summary["first_fault_s"]) == ("completed", None)
    assert summary["max_path_error_m"] < 1.75
    assert summary["final_speed_kmh"] > 30


@pytest.mark.parametrize("vehicle", bundled("vehicles"))
def test_every_bundled_vehicle_drives_the_s_curve(vehicle):
    # Any other would first need a minute or two for its envelope.
    with_envelope = ("electric-tractor-semitrailer", "standard-messages-truck", "tractor-e-trailer", "ehighway-truck")
    controller = "full" if vehicle in with_envelope else "predictor"
    # Three of them understeer so much that this is too fast for them, which no guard mends. Their driver slows.
    ploughs = vehicle in ("nordic", "ehighway-truck", "fmvss-tractor")
    careful = {"controller.driver_model.limit_lateral_acceleration": ploughs}
    careful |= {"controller.driver_model.friction_share": 0.45} if vehicle == "nordic" else {}
    summary = drive("s-curve", controller, vehicle, **careful).summary
    assert (summary["outcome"], summary["first_fault_s"]) == ("completed", None)


def test_regenerative_braking_in_a_turn_on_snow_jackknifes_unguarded():
    assert drive("brake-in-turn", "none").summary["outcome"] == "jackknife"


@pytest.mark.parametrize("controller", ["envelope", "predictor", "full"])
def test_each_guard_stops_the_truck_in_the_turn_with_the_braking_asked_for(controller):
    run = drive("brake-in-turn", controller)
    assert run.summary["outcome"] == "stopped"
    braking = (run.trace["time_s"] >= 2) & (run.trace["speed_mps"] > 1)
    assert -run.trace.per_unit("force_x_n").sum(axis=1)[braking].mean() > 0.95 * 20_000


def test_in_mild_driving_the_guards_neither_warn_nor_cost_regeneration():
    road = {"friction": 0.8, "segments": [{"radius_m": 250, "turn_deg": 90}]}
    event = {"at_s": 1, "acceleration_mps2": -0.7}
    guarded, unguarded = (on_a_plain(controller, 60, event, road=road).summary for controller in ("full", "none"))
    assert guarded["first_warning_s"] is None
    assert guarded["regenerated_kwh"] >= 0.98 * unguarded["regenerated_kwh"] > 0


@pytest.mark.parametrize("target_kmh", [20, -5])
def test_the_guards_allow_pulling_away_forwards_and_in_reverse(target_kmh):
    summary = on_a_plain("full", 0, {"at_s": 0, "speed_kmh": target_kmh}).summary
    assert summary["final_speed_kmh"] == pytest.approx(target_kmh, abs=1)
    assert (summary["outcome"], summary["first_warning_s"], summary["first_fault_s"]) == ("completed", None, None)


def test_the_guards_allow_a_tight_turn_at_walking_pace():
    run = on_a_plain("full", 6, {"at_s": 0, "steer_deg": 25}, duration_s=15)
    assert (run.summary["outcome"], run.summary["first_warning_s"]) == ("completed", None)
    assert run.summary["max_articulation_deg"] > 35
    assert np.min(run.trace["speed_mps"]) > 5 / 3.6


def test_a_run_repeats_exactly_and_its_seed_changes_the_noise():
    runs = [drive("brake-in-turn", "full", duration_s=2.5, sensors="realistic", seed=seed) for seed in (1, 1, 2)]
    first, again, other = (run.summary["trace_sha256"] for run in runs)
    assert first == again != other
