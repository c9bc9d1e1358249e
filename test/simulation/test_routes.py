import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from vmm_core import InputError, load_setup, simulate
from vmm_core.analysis.routes.bound import with_bound
from vmm_core.evidence.setups.energy import energy_balance
from vmm_core.evidence.validation.routes import ROUTES
from vmm_core.simulation.outputs.run_page import write_run_report
from vmm_core.simulation.trace.given_up import given_up_kwh
from vmm_core.simulation.trace.rows import Rows

HILL = [
    {"length_m": 300, "speed_kmh": 60},
    {"length_m": 300, "grade_percent": 4},
    {"radius_m": 50, "turn_deg": 90},
    {"length_m": 200, "grade_percent": -6},
    {"length_m": 200, "speed_kmh": 40},
]


def setup_for(controller="production", **keys):
    return load_setup("route-hills", None, controller, {"road.segments": HILL, "start.speed_kmh": 40} | keys)


@cache
def over_the_hill(controller):
    return with_bound(simulate(setup_for(controller)))


def speed_kmh(run, at_m):
    return 3.6 * np.interp(at_m, run.trace["distance_m"], run.trace["speed_mps"])


def test_the_driver_keeps_the_routes_speeds_slows_for_its_bend_and_drives_to_its_end():
    run = over_the_hill("production")
    assert run.summary["ended"] == "at the end of its road" and run.summary["duration_s"] > 60
    assert speed_kmh(run, [250, 640, 880, 1050]) == pytest.approx([60, 3.6 * np.sqrt(2.5 * 50), 40, 40], abs=1.5)
    assert np.diff(run.trace["speed_mps"][::100]).min() > -0.7


def test_on_snow_the_bend_takes_only_its_share_of_the_grip():
    run = simulate(setup_for(**{"road.friction": 0.25}))
    assert speed_kmh(run, 640) == pytest.approx(3.6 * np.sqrt(0.35 * 0.25 * 9.81 * 50), abs=1)


def test_a_tables_speeds_make_a_route_and_timed_events_on_plain_points_do_not(tmp_path):
    (tmp_path / "s.yaml").write_text("vehicle: nordic\nroad: {points: road.csv}\ndriver: [{at_s: 1, speed_kmh: 50}]\n")
    (tmp_path / "road.csv").write_text("x_m;y_m;speed_mps\n0;0;10\n2000;0;\n4000;0;\n")
    setup = load_setup(tmp_path / "s.yaml")
    assert setup.scenario.duration_s > 400 and setup.speed_plan().at(3000)[0] == pytest.approx(10)
    assert not load_setup(tmp_path / "s.yaml", overrides={"route": False}).scenario.route
    (tmp_path / "road.csv").write_text("x_m,y_m\n0,0\n4000,0\n")
    assert not load_setup(tmp_path / "s.yaml").scenario.route


def test_events_by_distance_and_by_time_are_obeyed_in_the_order_in_which_they_come():
    events = [{"at_m": 400, "speed_kmh": 0}, {"at_s": 20, "speed_kmh": 45}, {"at_m": 50, "speed_kmh": 55}]
    run = simulate(setup_for(driver=events, **{"road.segments": [{"length_m": 900}], "start.speed_kmh": 70}))
    assert speed_kmh(run, [45, 250, 398]) == pytest.approx([70, 55, 45], abs=1.5)
    assert run.summary["outcome"] == "stopped"
    assert run.summary["distance_m"] == pytest.approx(400 + (45 / 3.6) ** 2 / 2, abs=10)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"driver": [{"speed_kmh": 5}]}, "needs either at_s or at_m"),
        ({"driver": [{"at_s": 1, "at_m": 1, "speed_kmh": 5}]}, "needs either at_s or at_m"),
        ({"road.segments": [*HILL[:1], {"radius_m": 4, "turn_deg": 180}]}, "bend of 4.0 m radius at 30[5-8] m"),
        ({"road.segments": [], "route": True}, "needs a road"),
    ],
)
def test_a_route_that_cannot_be_driven_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        setup_for(**keys)


@pytest.mark.parametrize("name", ROUTES)
def test_a_bundled_route_is_20_to_50_km_long_and_ends_at_the_height_of_its_start(name):
    road = load_setup(name).road
    assert 20e3 <= road.length_m <= 50e3 and abs(road.height_at(road.length_m)) < 2


def test_full_takes_less_than_production_and_a_little_more_than_the_bound():
    full, production = (over_the_hill(name).summary for name in ("full", "production"))
    assert full["least_energy_kwh"] < full["energy_kwh"] < production["energy_kwh"]
    assert full["energy_kwh"] - full["least_energy_kwh"] < 0.02 * full["drawn_kwh"]
    assert full["first_fault_s"] is None and full["duration_s"] == pytest.approx(production["duration_s"], abs=0.1)


def test_energy_balances_with_loss_maps_and_resting_motors():
    assert abs(energy_balance(setup_for("full", duration_s=45)).error) < 0.005


def test_the_units_figures_add_up_and_give_the_range():
    summary = over_the_hill("full").summary
    for key in ("drawn_kwh", "regenerated_kwh", "consumed_kwh", "kwh_per_km", "friction_brake_kwh"):
        assert summary[f"unit0.{key}"] + summary[f"unit1.{key}"] == pytest.approx(summary[key])
    emptied = 0.8 - over_the_hill("full").trace["unit0.state_of_charge"][-1]
    assert summary["unit0.range_km"] == pytest.approx(0.95 / emptied * summary["distance_m"] / 1000)


@pytest.mark.parametrize(
    ("reason", "controller", "battery"),
    [
        ("battery_full", "production", {"state_of_charge": 0.99}),
        ("battery_power", "production", {"max_charge_kw": 20}),
        ("controller", "conventional", {}),
    ],
)
def test_all_heat_gets_a_reason_and_most_the_true_one(reason, controller, battery):
    keys = {f"vehicle.units.{unit}.battery.{key}": value for unit in (0, 1) for key, value in battery.items()}
    descent = [{"length_m": 300, "grade_percent": -5, "speed_kmh": 70}]
    run = simulate(setup_for(controller, **{"road.segments": descent, "start.speed_kmh": 70}, **keys))
    heat_kwh = {name: kwh.sum() for name, kwh in given_up_kwh(run.trace, run.setup).items()}
    assert sum(heat_kwh.values()) == pytest.approx(run.summary["friction_brake_kwh"])
    assert heat_kwh[reason] > 0.95 * run.summary["friction_brake_kwh"] > 0.5


def test_a_routes_report_opens_with_its_energy_and_keeps_names_as_text(tmp_path):
    full, production = over_the_hill("full"), over_the_hill("production")
    named = replace(production, setup=replace(production.setup, controller_name="<img src=x>"))
    write_run_report(tmp_path / "report.html", [full, named])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    gain = 1 - full.summary["energy_kwh"] / production.summary["energy_kwh"]
    assert f"It takes {gain:.1%} less than &lt;img src=x&gt;" in page and "<img src=x>" not in page
    assert page.index("Where the energy went") < page.index("why some was not") < page.index('class="top-view"')


def test_rows_that_have_left_memory_read_back_the_same():
    table, rows = np.random.default_rng(1).random((25_001, 3)), Rows(3)
    for part in np.array_split(table, [1, 700, 22_000]):
        rows.extend(part)
    for each in (rows, pickle.loads(pickle.dumps(rows))):
        np.testing.assert_array_equal(each.columns([2, 0]), table[:, [2, 0]])
        np.testing.assert_array_equal(np.vstack(list(each.blocks())), table)
