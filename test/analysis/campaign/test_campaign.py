"""The campaign finds harm where there is some, and what it writes drives the same again."""

import json
import logging

import numpy as np
import pytest
from command_line import vmm
from dask_fixtures import dask_cluster  # noqa: F401
from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core import load_setup, simulate
from vmm_core.analysis.campaign import campaign, files, judge, pairs, table
from vmm_core.analysis.campaign.families import draw, families, ranges_of
from vmm_core.analysis.campaign.rig import CONVENTIONAL, TESTED, Runs
from vmm_core.support.errors import RunError

VEHICLE = "electric-tractor-semitrailer"
FINE = judge.Figures("completed", 2.0, 5.0, False, 0.3, 0.1, 100.0, 20.0, 0.0, False, "", False)
TIMID = {"controller.combination_allocator.pull_freely": False, "controller.soe_lookup.traction_share": 0.1}


@pytest.fixture(scope="module")
def rig():
    return campaign.load_rig(VEHICLE)


@pytest.mark.parametrize(
    ("change", "harm"),
    [
        ({"outcome": "off_track"}, ["off track"]),
        ({"slip_deg": 7.1}, ["side slip"]),
        ({"slip_deg": 6.9}, []),
        ({"lifted": True}, ["wheel lift"]),
        ({"stop_m": 105.1}, ["longer stop"]),
        ({"stop_m": 104.9}, []),
        ({"start_m": 17.9}, ["shorter start"]),
        ({"start_m": 18.1}, []),
    ],
)
def test_a_harm_is_what_its_definition_says(change, harm):
    own = FINE._replace(**change)
    assert judge.harms(own, FINE) == harm
    assert (judge.closeness(own, FINE, 1.75) >= 1) == bool(harm)
    assert not judge.harms(own, FINE._replace(slip_deg=5.1))


@pytest.mark.parametrize(("hertz", "swing_n", "chatters"), [(3, 1100, True), (1.5, 1100, False), (3, 900, False)])
def test_chatter_is_a_force_that_swings_both_fast_and_far(hertz, swing_n, chatters):
    assert judge.chatters(swing_n / 2 * np.sin(2 * np.pi * hertz * np.arange(500) / 100), 1000) == chatters


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(0, 1000))
def test_any_drive_that_is_drawn_nudged_or_made_plain_is_a_valid_scenario(rig, seed, number):
    drive = draw(seed, number)
    ranges = ranges_of(drive)
    plain = drive.with_values(**dict(drive.plainer_values(ranges)))
    for each in (drive, drive.nudged(ranges, np.random.default_rng(seed)), plain):
        assert Runs(rig, each).setup.road.least_friction >= 0.1


def test_a_run_on_reused_blocks_is_to_the_bit_the_run_of_its_file(rig, tmp_path):
    for family in ("wrong-vehicle", "standard-messages", "late-sensors"):
        drive = draw(1, families().index(family))
        files.write_harm(tmp_path / "drive.yaml", rig, pairs.drive_pair(rig, drive), VEHICLE, {})
        runs = Runs(rig, drive)
        for role, name in ((CONVENTIONAL, "conventional"), (TESTED, "full")):
            alone = simulate(load_setup(tmp_path / "drive.yaml", None, name))
            assert runs.run(role).trace.sha256() == alone.trace.sha256()


def test_so_is_that_of_a_trailer_alone_behind_a_tractor_that_differs_from_its_file(tmp_path):
    rig, drive = campaign.load_rig("diesel-e-trailer", "trailer-alone"), draw(1, families().index("wrong-vehicle"))
    files.write_harm(tmp_path / "drive.yaml", rig, pairs.Pair(drive, "dry", FINE, FINE), "diesel-e-trailer", {})
    alone = simulate(load_setup(tmp_path / "drive.yaml", None, "trailer-alone"))
    assert Runs(rig, drive).run(TESTED).trace.sha256() == alone.trace.sha256()


def test_a_small_campaign_on_every_family_finds_no_harm(rig):
    found = table.overview(campaign.run_campaign(rig, 36, seed=1))
    assert list(found["families"]) == families()
    assert (found["pairs"], found["harms"], found["false_faults"], found["chatter"]) == (36, 0, 0, 0)


def test_the_search_turns_a_close_call_into_a_harm():
    timid = campaign.load_rig(VEHICLE, overrides=TIMID)
    harm = pairs.drive_pair(timid, draw(2, families().index("hill-start")))
    start = harm._replace(tested=harm.conventional)  # As if it had been no harm yet.
    end, tries = pairs.search_from(timid, 1, (0, start))
    assert end.harms == ["shorter start"] and 1 <= tries <= pairs.SEARCH_STEPS


def test_a_cluster_drives_the_same_pairs(rig, dask_cluster):  # noqa: F811
    assert campaign.run_campaign(rig, 2, 3, dask_cluster.address).pairs == pairs.drive_pairs(rig, 3, range(2))


def test_a_run_that_breaks_off_is_lost_and_ends_no_campaign(rig, monkeypatch):
    def failing(runs, role, run=Runs.run):
        if role == TESTED:
            raise RunError("my_block: it failed.")
        return run(runs, role)

    monkeypatch.setattr(Runs, "run", failing)
    assert pairs.drive_pair(rig, draw(1, 0).with_values(cornering=0.1)).harms == ["broke off"]


def test_an_interrupted_campaign_goes_on_where_it_stopped(rig, monkeypatch, caplog):
    def interrupted(rig, seed, numbers):
        if numbers.start:
            raise KeyboardInterrupt
        return pairs.drive_pairs(rig, seed, numbers)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(campaign, "drive_pairs", interrupted)
        campaign.run_campaign(rig, 9, seed=2)
    with caplog.at_level(logging.INFO, "vmm"):
        resumed = campaign.run_campaign(rig, 9, seed=2)
    assert "going on after 1 of 2" in caplog.text
    assert resumed.pairs[3] == pairs.drive_pairs(rig, 2, range(3, 4))[0]


def test_a_timid_controller_exits_with_1_and_leaves_its_harm_as_a_scenario(tmp_path):
    timid = [word for key, value in TIMID.items() for word in ("--set", f"{key}={value}")]
    found = json.loads(
        vmm("campaign", VEHICLE, "--pairs", 10, "--seed", 2, *timid, "--out", tmp_path, "--json", status=1).stdout
    )
    assert found["harms"] == found["families"]["hill-start"]["harms"] == len(found["harm_files"]) == 1
    own, conventional = (
        load_setup(found["harm_files"][0], None, *each) for each in (("full", TIMID), ["conventional"])
    )
    assert simulate(own).summary["distance_m"] < 0.9 * simulate(conventional).summary["distance_m"]
    assert "1 harm in 10 pairs" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_folder_of_the_users_own_is_not_replaced(tmp_path):
    (tmp_path / "harms").mkdir()
    (tmp_path / "harms" / "notes.txt").write_text("mine")
    assert "notes.txt is not from a campaign" in vmm("campaign", VEHICLE, "--out", tmp_path, status=2).stderr


@pytest.mark.parametrize("taken_away", ["without_towed", "without_wheel_speed_radps"])
def test_a_trailer_alone_that_misses_sensors_which_were_taken_away_has_no_false_fault(taken_away):
    drive = draw(1, 0)
    runs = Runs(campaign.load_rig("tractor-e-trailer", "trailer-alone"), drive.with_values(**{taken_away: True}))
    pair = pairs.Pair(drive, "dry", FINE, runs.figures(TESTED))
    assert table.counts([pair])["false_faults"] == 1
    assert table.counts([pair._replace(drive=drive.with_values(**{taken_away: True}))])["false_faults"] == 0


def test_what_one_harm_changes_does_not_leak_into_the_file_of_the_next(rig, tmp_path):
    overrides = {"steering": {"max_deg": 40}}
    for standard in (True, False):
        pair = pairs.Pair(draw(1, 0).with_values(standard_messages=standard), "dry", FINE, FINE)
        files.write_harm(tmp_path / "drive.yaml", rig, pair, VEHICLE, overrides)
        steering = load_setup(tmp_path / "drive.yaml").vehicle.file.steering
        assert (steering.max_deg, steering.authority == "none") == (40, standard)
