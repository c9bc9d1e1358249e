"""vmm_core.Controller, as a simulator that calls vmm would use it."""

import math

import numpy as np
import pytest
from command_line import ROOT, on_a_truck

from vmm_core import Controller, InputError, load_setup, simulate
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.support.bundled import find

TRUCK = "electric-tractor-semitrailer"
TURN = {"speed_mps": 12.0, "steer_rad": 0.05, "unit0.yaw_rate_radps": 0.16, "asked_force_n": -20000, "gear": 1}


def braking_n(controller, command):
    table = controller.vehicle.actuators
    return -table.force_n_per_nm @ [command[name] for name in table.value_names]


def test_its_very_first_command_is_engaged_and_brakes_as_asked():
    controller = Controller(find("vehicles", TRUCK), "full", prefer="motors")
    command = controller.step(TURN)
    assert (command["engaged"], command["warning"], command["steer_rad"]) == (True, False, 0.05)
    assert command["unit1.axle0.right.motor_torque_nm"] == 0 < command["unit1.axle0.right.brake_torque_nm"]
    assert braking_n(controller, command) == pytest.approx(20_000)


def test_with_a_prepared_cache_it_needs_nothing_of_the_simulator_and_no_library_of_the_desk():
    here = Controller(TRUCK).step(TURN)
    there = on_a_truck(f"import vmm_core; print(vmm_core.Controller({TRUCK!r}).step({TURN}))")
    assert there.stdout.strip() == str(here)


def test_it_gives_the_commands_of_a_simulation_and_again_after_a_reset():
    setup = load_setup("brake-in-turn", overrides={"sensors": "realistic", "duration_s": 3})
    heard = {"measurements": [], "motion_request": [], "actuator_command": []}
    simulate(setup, lambda topic, signal: heard.get(topic, []).append(signal))
    names, table = measurement_names(setup.vehicle), setup.vehicle.actuators
    rows = [
        dict(zip(names.names, names.flatten(measured), strict=True))
        | {"asked_force_n": asked.force_n, "asked_steer_rad": asked.steer_rad, "gear": asked.gear}
        for measured, asked in zip(heard["measurements"], heard["motion_request"], strict=True)
    ]
    controller = Controller(TRUCK, prefer="tractor")
    first = [controller.step(row) for row in rows]
    controller.reset()
    assert [controller.step(row) for row in rows] == first
    found = np.array([[command[name] for name in table.value_names] for command in first])
    # In a simulation the driver acts on the estimate, so the estimator hears them a tick later.
    assert found == pytest.approx(np.array([table.vector(each) for each in heard["actuator_command"]]), abs=50)


@pytest.mark.parametrize("missing", [{}, {"asked_force_n": None}, {"asked_force_n": math.nan}])
def test_without_the_drivers_demand_it_is_not_engaged(missing):
    command = Controller(TRUCK, "allocation").step({"speed_mps": 12.0, "steer_rad": 0.0, **missing})
    assert not command["engaged"] and command["faults"].startswith("motion_request")


def test_pedals_and_wheel_speeds_in_metres_a_second_serve_as_in_a_table():
    controller = Controller(TRUCK, "none")
    wheels = {f"{wheel}.wheel_speed_mps": 10 for wheel in controller.vehicle.wheel_names}
    for _ in range(20):
        command = controller.step({"steer_rad": 0, "brake_pedal": 0.1, "accelerator_pedal": 0, **wheels})
    assert braking_n(controller, command) == pytest.approx(0.6 * controller.vehicle.mass_kg, rel=0.01)
    assert command["unit0.axle1.left.motor_torque_nm"] < -1000  # It knows that the truck rolls.


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"speed_kmh": 40}, "speed_kmh is not a value of .* Did you mean speed_mps"),
        ({"unit2.yaw_rate_radps": 0}, "unit2.yaw_rate_radps is not a value"),
        ({"speed_mps": "12"}, "speed_mps should be a number, not '12'"),
    ],
)
def test_an_unknown_name_or_a_text_is_an_error(values, message):
    with pytest.raises(InputError, match=message):
        Controller(TRUCK, "none").step(values)


def test_an_unknown_preference_is_an_error():
    with pytest.raises(InputError, match="prefer should be 'motors'"):
        Controller(TRUCK, prefer="motor")


def test_it_runs_a_users_block_and_gives_its_columns():
    examples = ROOT / "examples"
    controller = Controller(TRUCK, examples / "my-controller.yaml", plugins=[examples / "my_allocator.py"])
    load_n = controller.vehicle.axles.load_n
    assert controller.step(TURN)["my_allocator.regeneration_n"] == pytest.approx(
        0.9 * 20_000 * load_n[1] / load_n.sum()
    )
