"""The example of a user's plant, which gives no more than a plant must."""

import json

import pytest
from command_line import ROOT, vmm

from vmm_core import load_setup, simulate

EXAMPLE = ROOT / "examples" / "my_plant.py"


def test_it_drives_with_realistic_sensors_and_its_bag_replays_without_its_code(tmp_path):
    plant = "--plant=MyPlant", "--plugin", EXAMPLE
    arguments = "--controller=allocation", "--set=sensors=realistic", "--set=duration_s=4", "--out", tmp_path, "--json"
    summary = json.loads(vmm("sim", "s-curve", *plant, *arguments).stdout)
    assert (summary["plant"], summary["outcome"], summary["first_fault_s"]) == ("MyPlant", "completed", None)
    assert summary["final_speed_kmh"] == pytest.approx(30 + 3.6 * 4, abs=2)
    assert "Plant: MyPlant." in (tmp_path / "report.html").read_text(encoding="utf-8")
    replayed = json.loads(vmm("replay", tmp_path / "bag", "--json").stdout)
    assert (replayed["duration_s"], replayed["first_fault_s"]) == (pytest.approx(4), None)


@pytest.mark.parametrize(
    ("fault", "noticed"),
    [
        ({"kind": "nan", "signal": "unit0.yaw_rate_radps"}, "unit0.yaw_rate_radps"),
        ({"kind": "lost", "actuator": "unit0.motor"}, "motor"),
        ({"kind": "dead", "node": "supervisor"}, "actuator_command"),
        ({"kind": "silent_bus"}, "late"),
    ],
)
def test_it_brakes_on_through_a_fault(fault, noticed):
    changes = {"duration_s": 2.5, "driver": [{"at_s": 0, "force_n": -20_000}], "faults": [{"at_s": 0.5, **fault}]}
    run = simulate(load_setup("brake-in-turn", None, "none", changes, plant="MyPlant", plugins=[EXAMPLE]))
    assert noticed in run.summary["first_fault"]
    slowing_mps2 = (run.trace["speed_mps"][-11] - run.trace["speed_mps"][-1]) / 0.1
    assert slowing_mps2 == pytest.approx(20_000 / run.setup.vehicle.mass_kg + 0.006 * 9.81, rel=0.1)
