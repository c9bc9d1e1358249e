import json

import pytest
from browser import opened
from simulation.highway.drives import drive, setup_of

from vmm_core.analysis.sizing.battery_size import size_battery
from vmm_core.cli import size_battery as command
from vmm_core.simulation.setup import load_setup
from vmm_core.support.errors import InputError, RunError

ROUTE = {"road__wire": {"gaps": [{"from_m": 50, "to_m": 350}]}, "pilot__speed_kmh": 72, "road__grade_percent": 1}
PACK = "vehicle__units__0__battery__"


@pytest.fixture(scope="module")
def size():
    return size_battery(setup_of(22, **ROUTE)).sizes[0]


def test_the_energy_off_the_line_is_that_of_the_hill_and_the_resistances(size):
    demand, force_n = size.demand, 40_050 * 9.81 * (0.01 + 0.007) + 0.5 * 1.204 * 5.2 * 20**2
    assert demand.longest_off_line_s == pytest.approx(300 / 20 + 1.3 + 3, abs=0.3)
    assert demand.power_w[~demand.connected].mean() == pytest.approx(force_n * 20 / 0.95, rel=0.04)
    assert size.for_energy == 2  # 0.9 kWh is half of 1.2 strings.
    assert demand.strings_by_equation_39 == 2  # 355 kW for 19.3 s is 1.2 strings as well.


def test_in_closed_loop_the_sized_pack_holds_the_speed_and_a_smaller_one_does_not(size):
    full = {f"{PACK}state_of_charge": 1} | ROUTE
    sized, _ = drive(22, **full, **{f"{PACK}parallel": size.chosen.strings})
    smaller, _ = drive(22, **full, **{f"{PACK}parallel": round(0.8 * size.chosen.strings)})
    assert sized.trace["speed_mps"].min() > 19.9 > smaller.trace["speed_mps"].min()
    assert sized.summary["min_state_of_charge"] == pytest.approx(size.chosen.state_of_charge.min(), abs=0.003)
    assert not size.demand.trial(size.chosen.strings - 1).is_enough(0.5)


def test_the_command_sizes_every_driven_unit_of_a_users_route_and_reports_it(tmp_path, capsys):
    route = tmp_path / "route.yaml"
    route.write_text("vehicle: tractor-e-trailer\nroad: {segments: [{length_m: 100}]}\nstart: {speed_kmh: 80}\n")
    named = ["vehicle.units.0.name=<b>cab</b>"]
    command.command(str(route), min_charge=0.949, out=tmp_path / "out", assignments=named, as_json=True)
    result = json.loads(capsys.readouterr().out)
    assert result == json.loads((tmp_path / "out" / "summary.json").read_text())
    assert result["capacity_kwh"] == pytest.approx(sum(unit["capacity_kwh"] for unit in result["units"]))
    assert [unit["strings"] > unit["strings_for_power"] for unit in result["units"]] == [True, True]
    with opened(tmp_path / "out" / "report.html") as page:
        assert "<b>cab</b>: 190 cells in series" in page.locator(".verdict").text_content()
        assert page.locator(".plot").count() == 6


def test_a_route_that_ends_in_a_crash_sizes_nothing():
    with pytest.raises(RunError, match="ended in collision"):
        size_battery(setup_of(5, traffic=[{"ahead_m": 5, "speed_kmh": 0}]))


@pytest.mark.parametrize("least_charge", [1.0, -0.1, 50, float("nan")])
def test_a_least_charge_that_leaves_nothing_to_use_is_refused(least_charge):
    with pytest.raises(InputError, match="--min-charge"):
        size_battery(setup_of(1), least_charge=least_charge)


def test_a_route_may_start_from_rest():
    road = {"segments": [{"length_m": 100, "speed_kmh": 30}]}
    setup = load_setup("route-hills", "ehighway-truck", None, {"start.speed_kmh": 0, "road": road})
    assert size_battery(setup).run.summary["distance_m"] > 90


def test_a_route_on_which_nobody_drives_is_refused():
    with pytest.raises(InputError, match="never moves"):
        size_battery(setup_of(60, 0, pilot=False))
