"""Roll stability control, the limiter on a truck, understeer control and the safe speed."""

import pytest

from vmm_core import Controller, load_setup, load_vehicle, simulate
from vmm_core.analysis.assess.case import Case
from vmm_core.analysis.assess.limits import DEFAULT_LIMITS, load_limits
from vmm_core.analysis.assess.steady import measure

SEMI = "electric-tractor-semitrailer"
PAYLOAD_M = load_vehicle(SEMI).file.units[1].payload.height_m


def drive(controller="full", vehicle=SEMI, scenario="tightening-bend", **keys):
    return simulate(load_setup(scenario, vehicle, controller, {"sensors": "realistic", "duration_s": 18} | keys))


@pytest.mark.parametrize("vehicle", [SEMI, "standard-messages-truck"])
def test_a_bend_that_rolls_a_conventional_truck_over_lifts_no_wheel(vehicle):
    assert drive("conventional", vehicle).summary["outcome"] == "rollover"
    summary = drive("full", vehicle).summary
    assert (summary["outcome"], summary["wheel_lift_s"], summary["first_fault_s"]) == ("completed", 0, None)


def test_a_load_that_is_higher_than_the_file_says_stays_down_too():
    keys = {"plant_vehicle.units.1.payload.height_m": PAYLOAD_M + 0.3, "start.speed_kmh": 53}
    assert drive(**keys).summary["wheel_lift_s"] == 0


@pytest.mark.parametrize(("speed_kmh", "tightens_s"), [(35, 0.1), (55, 2), (85, 4)])
def test_no_bend_under_70_percent_of_the_rollover_threshold_is_braked_for(speed_kmh, tightens_s):
    second_m = speed_kmh / 3.6
    arc = {"radius_m": second_m**2 / (0.68 * load_vehicle(SEMI).rollover_mps2), "turn_deg": 170}
    segments = [{"length_m": second_m}, {"length_m": tightens_s * second_m, "transition": True}, arc]
    run = drive(**{"road.segments": segments, "start.speed_kmh": speed_kmh, "duration_s": 10})
    assert run.trace["given_force_n"].min() > -1


def test_nor_is_a_fast_bend_that_begins_with_no_transition():
    arc = {"radius_m": (80 / 3.6) ** 2 / (0.66 * load_vehicle(SEMI).rollover_mps2), "turn_deg": 170}
    run = drive(**{"road.segments": [{"length_m": 66}, arc], "start.speed_kmh": 80, "duration_s": 9})
    assert run.trace["given_force_n"].min() > -1


def test_braking_for_roll_on_a_wet_road_starts_no_slide():
    own, conventional = (drive(each, **{"road.friction": 0.4}).summary for each in ("full", "conventional"))
    assert own["outcome"] == "completed" != conventional["outcome"]
    assert own["max_side_slip_deg"] < min(10, conventional["max_side_slip_deg"])


def test_the_rollover_threshold_is_that_at_which_the_plant_tips():
    vehicle = load_vehicle("tractor-e-trailer", {"load_share": 1})
    readings = measure(Case(vehicle, load_limits(DEFAULT_LIMITS), "plant", {})).readings
    tips_mps2 = next(each.value for each in readings if each.key == "rollover_threshold_mps2")
    assert (
        vehicle.rollover_mps2 == pytest.approx(tips_mps2, rel=0.04) and vehicle.rollover_mps2 > vehicle.wheel_lift_mps2
    )


def test_a_driver_who_takes_the_advice_never_meets_the_roll_control():
    run = drive(**{"road_ahead": True, "start.speed_kmh": 80, "duration_s": 25})
    assert run.summary["max_load_transfer"] < 0.72 and run.trace["given_force_n"].min() > -2.6 * 40e3
    in_bend_mps2 = run.trace["safe_speed_mps"][-300] ** 2 / 50
    assert 0.6 < in_bend_mps2 / load_vehicle(SEMI).wheel_lift_mps2 < 0.7


def test_the_pilot_takes_the_advice_too():
    keys = {"duration_s": 12, "controller.cornering_guard.friction_share": 0.05, "sensors": "ideal"}
    free, advised = (drive(vehicle=None, scenario="highway-curves", road_ahead=on, **keys) for on in (False, True))
    assert advised.summary["final_speed_kmh"] < free.summary["final_speed_kmh"] - 5


@pytest.mark.parametrize("block", ["driver_model", "cornering_guard"])
def test_the_limiter_runs_on_a_truck_with_its_released_keys_or_the_guards(block):
    turning = {"speed_mps": 12.0, "steer_rad": 0.05, "unit0.yaw_rate_radps": 0.14, "asked_force_n": 9e3, "gear": 1}
    keys = {f"controller.{block}.limit_lateral_acceleration": True, f"controller.{block}.friction_share": 0.1}

    def motor_nm(overrides):
        controller = Controller(SEMI, overrides=overrides)
        return [controller.step(turning) for _ in range(90)][-1]["unit0.axle1.left.motor_torque_nm"]

    assert motor_nm(keys) <= 0 < motor_nm({})


def test_understeer_control_keeps_a_truck_with_worn_front_tyres_on_a_snowy_road():
    keys = {"road.friction": 0.25, "start.speed_kmh": 36, "duration_s": 30}
    keys["plant_vehicle.units.0.axles.0.tyre.friction_share"] = 0.75
    on, off = (drive(**keys, **{"controller.combination_allocator.understeer_control": each}) for each in (True, False))
    assert (on.summary["outcome"], off.summary["outcome"]) == ("completed", "off_track")
    assert on.trace["unit0.yaw_moment_nm"].min() < -1e3  # Into the bend, which is to the right.
