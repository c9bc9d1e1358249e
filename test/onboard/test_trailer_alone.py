"""An e-trailer that knows nothing of its tractor."""

import numpy as np
import pytest
from command_line import vmm

from vmm_core import Controller, load_setup, load_vehicle, simulate
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.simulation.over_can.hil import OverCan
from vmm_core.support.errors import InputError

TRUCK = "diesel-e-trailer"
MOTORS = [f"unit1.axle1.{side}.motor_torque_nm" for side in ("left", "right")]
BRAKES = [f"unit1.axle{axle}.{side}.brake_torque_nm" for axle in range(3) for side in ("left", "right")]
ROLLING = {
    **{name.replace("brake_torque_nm", "wheel_speed_mps"): 20.0 for name in BRAKES},
    **dict.fromkeys(("unit1.yaw_rate_radps", "unit1.lateral_acceleration_mps2", "unit1.kingpin_force_n"), 0.0),
    "unit1.longitudinal_acceleration_mps2": 0.0,
}


def drive(controller="trailer-alone", **keys):
    return simulate(load_setup("descent", None, controller, {"duration_s": 30} | keys))


def settled(controller, values, ticks=150):
    return [controller.step(values) for _ in range(ticks)][-1]


def force_n(command, names):
    return sum(command[name] for name in names) / 0.5


@pytest.mark.parametrize("sensor", [True, False])
def test_on_a_descent_held_by_the_retarder_it_recovers_most_of_what_its_battery_takes(sensor):
    run = drive(**{"vehicle.units.1.kingpin_sensor": sensor})
    assert run.summary["regenerated_kwh"] > 0.8 * 250 * 30 / 3600
    braking_kwh = -run.trace.driven_forces_n()[:, 1] @ run.trace["speed_mps"] * 0.01 / 3.6e6
    assert 0.9 * braking_kwh == pytest.approx(run.summary["regenerated_kwh"], rel=0.03)  # At the motor's efficiency.
    assert run.summary["final_speed_kmh"] == pytest.approx(70, abs=0.5) and run.summary["first_fault_s"] is None


def test_the_kingpin_sensor_reads_the_trailers_weight_down_the_grade():
    heard = []
    setup = load_setup(
        "descent", overrides={"duration_s": 10, "sensors": "ideal", "controller.trailer_alone.push_share": 0}
    )
    simulate(setup, lambda topic, signal: topic == "measurements" and heard.append(signal))
    vehicle = setup.vehicle
    weight_n = 9.81 * vehicle.units.mass_kg[1] * np.sin(np.arctan(0.05))
    assert heard[-1].kingpin_force_n[0] == pytest.approx(0.007 * vehicle.axles.load_n[2:].sum() - weight_n, rel=0.03)


def test_uphill_it_saves_fuel_and_the_tractor_still_pulls_it():
    pulls_n, climb = [], {"road.grade_percent": 2, "sensors": "ideal"}
    setup = load_setup("descent", overrides={"duration_s": 30} | climb)
    own = simulate(setup, lambda topic, signal: topic == "measurements" and pulls_n.append(signal.kingpin_force_n[0]))
    assert own.summary["fuel_l"] < 0.7 * drive("conventional", **climb).summary["fuel_l"]
    assert min(pulls_n[100:]) > 0


def test_it_does_not_propel_in_a_bend():
    bend = {"road.grade_percent": 2, "road.segments": [{"radius_m": 300, "turn_deg": 150}], "duration_s": 10}
    assert drive(**bend).trace[MOTORS[0]].max() < 30


def test_its_share_of_gentle_braking_becomes_regeneration_and_of_firm_braking_stays_with_the_brakes():
    controller = Controller(TRUCK, "trailer-alone")
    rated_n = load_vehicle(TRUCK).brake_limit_n[2:].sum()
    for asked_n, regenerated_n in (8e3, 8e3), (25e3, 15e3), (90e3, 0):
        command = settled(controller, ROLLING | {"trailer_brake_demand": asked_n / rated_n})
        assert command["engaged"] and -force_n(command, MOTORS) == pytest.approx(regenerated_n, rel=0.02, abs=1)
        assert force_n(command, BRAKES) - force_n(command, MOTORS) == pytest.approx(asked_n, rel=0.01)


def test_the_brakes_make_up_for_a_motor_that_gives_nothing():
    values = ROLLING | {"trailer_brake_demand": 0.03} | dict.fromkeys(MOTORS, 0.0)
    assert force_n(settled(Controller(TRUCK, "trailer-alone"), values), BRAKES) == pytest.approx(9e3, rel=0.02)


def test_nothing_of_the_tractor_is_read_or_commanded():
    values = ROLLING | {"trailer_brake_demand": 0.02}
    tractors = {"steer_rad": 0.3, "speed_mps": 3.0, "unit0.yaw_rate_radps": -0.5, "unit1.articulation_rad": 0.7}
    other = {"vehicle.units.0.mass_kg": 11_000, "vehicle.units.0.axles.1.x_m": -4.2}
    first = settled(Controller(TRUCK, "trailer-alone"), values)
    second = settled(Controller(TRUCK, "trailer-alone", overrides=other), values | tractors)
    assert [second[name] for name in MOTORS + BRAKES] == pytest.approx(
        [first[name] for name in MOTORS + BRAKES], abs=1e-6
    )
    assert not any(value for name, value in second.items() if name.startswith(("unit0", "steer")))


@pytest.mark.parametrize("lost", ["trailer_brake_demand", "unit1.yaw_rate_radps", "unit1.axle0.left.wheel_speed_mps"])
def test_without_a_signal_that_it_needs_it_hands_back_and_says_so(lost):
    controller, values = Controller(TRUCK, "trailer-alone"), ROLLING | {"trailer_brake_demand": 0.02}
    assert settled(controller, values)["engaged"]
    command = controller.step(values | {lost: None})
    assert not command["engaged"] and "missing" in command["faults"] and force_n(command, MOTORS) == 0


def test_on_the_trailers_own_bus_it_regenerates_and_sends_nothing_for_the_tractor():
    run = OverCan(load_setup("descent"), load_signal_map("trailer"))
    newest = [run.step() for _ in range(400)][-1]
    assert newest["supervisor_status"].faults == "" and newest["plant_status"].regenerated_kwh > 0.1
    assert {name.partition(".")[0] for name in run.truck.end.fresh(run.truck.tick)} == {"unit1"}


def test_a_vehicle_without_a_driven_trailer_is_refused():
    with pytest.raises(InputError, match="one trailer whose motors regenerate"):
        load_setup("descent", "electric-tractor-semitrailer")


def test_the_replay_of_its_run_shows_the_trailers_speed_and_forces(tmp_path):
    vmm("sim", "descent", "--set", "duration_s=3", "--out", tmp_path / "run")
    vmm("replay", tmp_path / "run" / "bag", "--out", tmp_path / "replay")
    last = np.genfromtxt(tmp_path / "replay" / "trace.csv", delimiter=",", names=True, deletechars="")[-1]
    assert last["trailer.speed_mps"] == pytest.approx(70 / 3.6, rel=0.03)
    assert last["trailer.commanded_motor_force_n"] == pytest.approx(last["trailer.motor_force_n"], rel=0.1)
    assert last["trailer.motor_force_n"] < -3000
