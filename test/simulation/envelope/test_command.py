import csv
import json

import browser
import pytest
from command_line import vmm

from vmm_core.analysis.envelope.query import query
from vmm_core.analysis.envelope.slices import Turn
from vmm_core.model.envelope.store import cache_path
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.envelope.cache import envelope_for

TRUCK = "electric-tractor-semitrailer"
TURN = ("--friction", 0.3, "--speed-kmh", 43, "--radius-m", 72)


def answer(*arguments):
    return json.loads(vmm("envelope", *arguments, "--json").stdout)


@pytest.fixture(scope="module")
def file():
    envelope_for(load_vehicle(TRUCK))
    return cache_path(load_vehicle(TRUCK))


def test_a_vehicle_and_its_envelope_file_give_the_same_answer(file):
    mild = answer("query", TRUCK, *TURN, "--force-n", "-5000,0")
    assert mild == answer("query", file, *TURN, "--force-n", "-5000,0")
    assert (mild["safe"], mild["limits_n"][1]) == (True, [0, 0])
    assert -20_000 < mild["limits_n"][0][0] < -5000
    assert "Not safe" in vmm("envelope", "query", file, *TURN, "--force-n", "-20000,0").stdout


def test_the_limits_of_a_query_are_where_its_verdict_changes():
    envelope, turn = envelope_for(load_vehicle(TRUCK)), Turn(0.3, 12, 2, 1, 0)
    least_n, most_n = query(envelope, turn, [0, 0, -9000])["limits_n"][0]
    forces_n = (least_n - 1, least_n + 1, most_n - 1, most_n + 1)
    assert [query(envelope, turn, [each, 0, -9000])["safe"] for each in forces_n] == [False, True, True, False]
    assert query(envelope, turn, [0, 0, -1e6])["limits_n"][0] is None


def test_a_query_outside_the_table_says_so():
    result = answer("query", TRUCK, *TURN, "--force-n", "0,0", "--speed-kmh", 150)
    assert (result["safe"], result["inside_table"], result["limits_n"]) == (False, False, None)
    assert "covers 10 to 120" in result["reason"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("query", TRUCK, *TURN, "--force-n", "1"), "one number for each unit (tractor, semitrailer)"),
        (("query", TRUCK, *TURN, "--force-n", "0,-100"), "no such axles"),
        (("query", TRUCK, *TURN, "--force-n", "0,0", "--radius-m", 0), "--radius-m is 0"),
        (("map", TRUCK, *TURN, "--grid", 10**6), "Expected 2 to 1,001"),
        (("map", TRUCK, *TURN, "--speed-kmh", 90), "cannot hold a steady turn"),
        (("verify", "missing.npz"), "missing.npz cannot be read"),
        (("build", TRUCK, "--out", "truck.yaml"), "Give a name such as"),
    ],
)
def test_bad_input_is_named(arguments, message):
    assert message in vmm("envelope", *arguments, status=2).stderr


def test_an_envelope_file_can_be_verified_without_its_vehicle_file(file):
    result = answer("verify", file, "--samples", 101, "--seed", 3)
    assert (result["samples"], result["false_safe"]) == (101, 0)
    assert 0.5 < result["coverage"] <= 1


def test_a_map_shows_jackknifing_beyond_the_envelope_and_safety_within(tmp_path):
    result = answer("map", TRUCK, *TURN, "--grid", 11, "--quadrant", "braking", "--out", tmp_path)
    with (tmp_path / "table.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert result["runs"] == len(rows) == 121
    assert result["safe_share"] == sum(row["outcome"] == "safe" for row in rows) / 121
    assert {row["outcome"] for row in rows if row["in_envelope"] == "true"} == {"safe"}
    assert rows[-11]["outcome"] == "jackknife"  # The drive axle at its grip, and no other brakes.
    with browser.opened(tmp_path / "report.html") as page:
        assert {"safe", "jackknife", "envelope"} <= set(page.locator(".legendtext").all_text_contents())
        assert "none of the others" in page.inner_text("body")
