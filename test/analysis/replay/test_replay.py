import json
import re
import shutil

import numpy as np
import pytest
from browser import assert_plays, opened
from command_line import vmm
from log_files import read, write_can, write_mf4
from rosbags.highlevel import AnyReader

from vmm_core.analysis.replay.convert import convert
from vmm_core.analysis.replay.outputs import replay_to
from vmm_core.analysis.replay.overview import Overview
from vmm_core.analysis.replay.page import write_replay_report
from vmm_core.analysis.replay.setup import ReplayArguments, load_replay
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.configuration import configuration_text, settings_of
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.outputs.bag_writer import write_bag
from vmm_core.simulation.over_can.truck import TruckEnd
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.support import units
from vmm_core.support.bundled import SHARE
from vmm_core.support.errors import InputError

VEHICLE = "electric-tractor-semitrailer"


def record(bag, controller=None, **overrides):
    """The run, and its signals by topic."""
    setup, heard = load_setup("brake-in-turn", None, controller, overrides), {}
    graph = simulation_graph(setup)
    with write_bag(bag, topic_types(graph), configuration_text(setup, settings_of(graph))) as writer:
        run = simulate(setup, lambda t, signal: (writer.write(t, signal), heard.setdefault(t, []).append(signal)))
    return run, heard


def replay(log, out=None, **arguments):
    return replay_to(out, load_replay(ReplayArguments(log=str(log), **arguments)))


def commands(bag):
    with AnyReader([bag]) as reader:
        return [bytes(data) for each, _, data in reader.messages() if each.topic == "/actuator_command"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def jackknife(tmp_path_factory):
    """A truck without vmm jackknifes. Its log in each form, and the run."""
    folder = tmp_path_factory.mktemp("drive")
    run, heard = record(folder / "bag", "none", sensors="realistic")
    convert(folder / "bag", folder / "log.csv")
    columns, _ = read(folder / "log.csv")
    times_s = columns.pop("time_s")
    write_mf4(folder / "log.mf4", (times_s, {units.split(name): values for name, values in columns.items()}))
    truck = TruckEnd(load_signal_map("vmm"), run.setup.vehicle)
    frames = [truck.frames(*each)[0] for each in zip(heard["measurements"], heard["motion_request"], strict=True)]
    write_can(folder / "log.blf", [(each.time_s, 0, each.identifier, each.data) for tick in frames for each in tick])
    return folder, run


@pytest.fixture(scope="module")
def replayed(jackknife):
    out = jackknife[0] / "out"
    return out, replay(jackknife[0] / "log.csv", out, vehicle=VEHICLE, prefer="tractor", friction=0.3)


@pytest.mark.parametrize(
    "overrides",
    [
        {"controller.jackknife_predictor.horizon_s": 2},
        {"sensors": "realistic", "faults": [{"at_s": 2.2, "signal": "unit0.yaw_rate_radps", "kind": "nan"}]},
        {"faults": [{"at_s": 2.2, "node": "combination_allocator", "kind": "late"}]},
    ],
    ids=["ideal", "realistic", "late node"],
)
def test_replaying_a_simulated_bag_gives_its_commands_bit_for_bit(tmp_path, overrides):
    run, _ = record(tmp_path / "bag", duration_s=2.6, **overrides)
    summary = replay(tmp_path / "bag", tmp_path / "out").summary()
    assert commands(tmp_path / "out" / "bag") == commands(tmp_path / "bag")
    assert len(set(commands(tmp_path / "bag"))) == 261
    assert summary["differing_commands"] == 0
    assert all(summary[key] == run.summary[key] for key in ("duration_s", "first_warning_s", "first_fault_s"))


@pytest.mark.parametrize("friction", [0.3, None])
def test_the_same_drive_in_any_form_gives_the_same_warning_before_the_jackknife(jackknife, friction):
    folder, run = jackknife
    settings = {"vehicle": VEHICLE, "controller": "full", "prefer": "tractor", "friction": friction}
    forms = ("bag", "log.csv", "log.mf4", "log.blf")
    warnings = [replay(folder / name, **settings).moments.warnings for name in forms]
    assert run.summary["outcome"] == "jackknife"
    assert [[each.mode for each in found] for found in warnings] == [["jackknife"]] * 4
    times_s = [found[0].from_s for found in warnings]
    assert times_s[0] == times_s[1] == times_s[2] == pytest.approx(times_s[3], abs=0.051)
    assert 2 <= times_s[0] < run.summary["duration_s"] - 1


def test_the_trace_of_a_run_replays_with_no_map_and_gives_its_warning(tmp_path):
    run = simulate(load_setup("brake-in-turn", overrides={"duration_s": 3}))
    run.trace.write_csv(tmp_path / "trace.csv")
    summary = replay(tmp_path / "trace.csv", vehicle=VEHICLE).summary()
    assert summary["missing_signals"] == []
    assert summary["first_warning_s"] == pytest.approx(run.summary["first_warning_s"], abs=0.11)


def test_without_pedals_the_demand_follows_from_the_deceleration(tmp_path):
    rows = [f"{row / 10},{20 - 2 * min(max(row / 10 - 1, 0), 3)}" for row in range(50)]
    (tmp_path / "log.csv").write_text("\n".join(["time_s,speed_mps", *rows]))
    result = replay(tmp_path / "log.csv", vehicle=VEHICLE)
    asked_mps2 = result.overview.sampled("asked_force_n") / result.setup.vehicle.mass_kg
    assert asked_mps2[150:350] - asked_mps2[50] == pytest.approx(np.full(200, -2), abs=0.05)


@pytest.mark.parametrize("factor", [1, -1, 19])
def test_steering_of_the_wrong_sign_or_at_the_steering_wheel_is_noted(tmp_path, factor):
    rows = [f"{row / 10},12,{0.02 * factor},0.06" for row in range(35)]
    (tmp_path / "log.csv").write_text("\n".join(["time_s,speed_mps,steer_rad,unit0.yaw_rate_radps", *rows]))
    notes = replay(tmp_path / "log.csv", vehicle=VEHICLE).summary()["notes"]
    assert any("steering_wheel_rad" in note for note in notes) == (factor != 1)


@pytest.mark.parametrize("name", ["unit0.lateral_acceleration_mps2", "unit1.articulation_rad", "unit1.yaw_rate_radps"])
def test_any_other_signal_of_the_turn_with_the_wrong_sign_is_named_and_gets_no_green_verdict(tmp_path, name):
    steady = {"speed_mps": 12, "steer_rad": 0.05, "unit0.yaw_rate_radps": 0.15, "unit1.yaw_rate_radps": 0.15}
    steady |= {"unit0.lateral_acceleration_mps2": 1.8, "unit1.articulation_rad": 0.09}
    row = ",".join(str(-value if key == name else value) for key, value in steady.items())
    (tmp_path / "log.csv").write_text(
        "\n".join([f"time_s,{','.join(steady)}", *(f"{i / 10},{row}" for i in range(35))])
    )
    notes = replay(tmp_path / "log.csv", tmp_path / "out", vehicle=VEHICLE).summary()["notes"]
    assert [note.split()[0] for note in notes if "opposite sign" in note] == [name]
    assert 'class="verdict good"' not in (tmp_path / "out" / "report.html").read_text()


def test_a_jackknife_is_not_taken_for_a_wrong_map(replayed):
    assert replayed[1].summary()["notes"] == []


def test_a_saved_warning_jackknifes_without_vmm_and_not_with_it(replayed):
    outcomes = [
        simulate(load_setup(replayed[0] / "warning-1.yaml", None, each)).trace.outcome for each in ("none", "full")
    ]
    assert outcomes == ["jackknife", "completed"]


def test_a_saved_warning_keeps_the_settings_of_the_replay(jackknife, tmp_path):
    horizon = "controller.jackknife_predictor.horizon_s=2.5"
    replay(jackknife[0] / "log.csv", tmp_path, vehicle=VEHICLE, friction=0.3, set=[horizon])
    saved, full = load_setup(tmp_path / "warning-1.yaml").controller, load_setup("brake-in-turn").controller
    assert (saved.jackknife_predictor.horizon_s, saved.soe_lookup) == (2.5, full.soe_lookup)


def test_the_road_of_a_saved_warning_straightens_with_the_steering(tmp_path):
    driver = [{"at_s": 2, "hold_steering": True, "force_n": -20_000}, {"at_s": 2.6, "force_n": 0, "steer_deg": 0}]
    run = simulate(load_setup("brake-in-turn", None, "none", {"driver": driver, "duration_s": 5}))
    run.trace.write_csv(tmp_path / "log.csv")
    replay(tmp_path / "log.csv", tmp_path / "out", vehicle=VEHICLE, prefer="tractor", friction=0.3)
    assert simulate(load_setup(tmp_path / "out" / "warning-1.yaml")).summary["max_path_error_m"] < 8


def test_the_margin_runs_out_when_the_tractor_brakes_alone_on_snow(replayed):
    margins = replayed[1].overview.sampled("envelope_margin")
    assert np.nanmin(margins[200:400]) < 0 < margins[5]


def test_the_report_opens_offline_with_its_verdict_and_a_track_that_plays(replayed):
    with opened(replayed[0] / "report.html") as page:
        assert "would have warned of a jackknife" in page.locator(".verdict").first.inner_text()
        assert page.locator(".plot").count() >= 4
        assert "warning-1.yaml" in page.inner_text("main")
        assert_plays(page)


@pytest.mark.parametrize(("speed_mps", "told"), [(1, "too slow for a prediction"), (36, "beyond the envelope")])
def test_the_verdict_says_what_was_not_judged(tmp_path, speed_mps, told):
    (tmp_path / "log.csv").write_text("\n".join(["time_s,speed_mps", *(f"{row / 10},{speed_mps}" for row in range(9))]))
    replay(tmp_path / "log.csv", tmp_path / "out", vehicle=VEHICLE)
    assert told in (tmp_path / "out" / "report.html").read_text()


def test_ten_hours_of_rows_keep_their_extremes_in_a_report_under_20_mb(jackknife, tmp_path):
    result = replay(jackknife[0] / "log.csv", vehicle=VEHICLE, friction=0.3)
    result.overview, speed = Overview(result.names), result.names.index("speed_mps")
    rows = np.random.default_rng(0).normal(size=(20_000, len(result.names)))
    for block in range(180):
        rows[:, 0], rows[777, speed] = (20_000 * block + np.arange(20_000)) / 100, 99 * (block == 101)
        result.overview.add(rows)
    write_replay_report(tmp_path / "report.html", result)
    times_s, speeds_mps = result.overview.line("speed_mps")
    assert (times_s[-1], speeds_mps.max()) == (35_999.99, 99)
    assert times_s[speeds_mps.argmax()] == pytest.approx(20_207.77, abs=11)
    assert (tmp_path / "report.html").stat().st_size < 20e6


@pytest.mark.parametrize("vehicle", [False, True])
def test_a_table_comes_back_from_a_bag_as_it_was(jackknife, tmp_path, vehicle):
    folder, run = jackknife
    convert(folder / "log.csv", tmp_path / "bag", vehicle=run.setup.vehicle if vehicle else None)
    convert(tmp_path / "bag", tmp_path / "back.csv")
    assert (tmp_path / "back.csv").read_text() == (folder / "log.csv").read_text()


def test_a_converted_bag_gives_every_measured_value(jackknife):
    folder, run = jackknife
    with AnyReader([folder / "bag"]) as reader:
        [*_, (each, _, data)] = reader.messages([each for each in reader.connections if each.topic == "/measurements"])
        names, last = measurement_names(run.setup.vehicle), reader.deserialize(data, each.msgtype)
    columns, _ = read(folder / "log.csv")
    np.testing.assert_allclose([columns.get(name, [np.nan])[-1] for name in names.names], names.flatten(last))


def test_no_output_may_take_the_place_of_an_input(jackknife, tmp_path):
    shutil.copytree(jackknife[0] / "bag", tmp_path / "run" / "bag")
    table = shutil.copy(jackknife[0] / "log.csv", tmp_path / "run" / "trace.csv")
    (tmp_path / "link.csv").symlink_to(table)
    for attempt in (
        lambda: replay(tmp_path / "run" / "bag", tmp_path / "run"),
        lambda: replay(tmp_path / "run" / "bag" / "bag.mcap", tmp_path / "run"),
        lambda: replay(table, tmp_path / "run", vehicle=VEHICLE),
        lambda: convert(tmp_path / "link.csv", table),
        lambda: convert(tmp_path / "run" / "bag", tmp_path / "run" / "bag" / "log.csv"),
    ):
        with pytest.raises(InputError, match="would change the input"):
            attempt()


def test_a_log_of_unknown_names_is_listed_and_its_draft_map_needs_only_uncommenting(tmp_path):
    rows = [f"{row / 10},72,<b>" for row in range(10)]
    (tmp_path / "log.csv").write_text("\n".join(["t,Veh_Velocity [km/h],<script>alert(1)</script>", *rows]))
    refused = vmm("replay", "log.csv", "--vehicle", VEHICLE, status=2, cwd=tmp_path)
    assert "Veh_Velocity [km/h]" in refused.stderr
    draft = tmp_path / "log.csv.draft-map.yaml"
    draft.write_text(draft.read_text().replace("# speed_mps", "speed_mps"))
    result = vmm("replay", "log.csv", "--vehicle", VEHICLE, "--map", draft, "--out", "out", "--json", cwd=tmp_path)
    summary = json.loads(result.stdout)
    assert (summary["duration_s"], summary["max_speed_kmh"]) == pytest.approx((0.9, 72))
    assert "steer_rad" in summary["missing_signals"]
    assert "<script>alert" not in (tmp_path / "out" / "report.html").read_text()


def test_a_draft_map_offers_a_steering_wheel_as_one(tmp_path):
    rows = [f"{row / 10},72,40" for row in range(10)]
    (tmp_path / "log.csv").write_text("\n".join(["t,Tacho [km/h],Lenkradwinkel [deg]", *rows]))
    vmm("replay", "log.csv", "--vehicle", VEHICLE, status=2, cwd=tmp_path)
    draft = (tmp_path / "log.csv.draft-map.yaml").read_text()
    assert '# speed_mps: {column: "Tacho [km/h]"' in draft
    assert '# steering_wheel_rad: {column: "Lenkradwinkel [deg]"' in draft
    assert "# steer_rad: " not in draft


def test_the_foxglove_layout_names_only_fields_that_a_run_records():
    types = topic_types(simulation_graph(load_setup("brake-in-turn")))
    paths = re.findall(r'"value": "/(\w+)\.(\w+)', (SHARE / "rviz" / "foxglove.json").read_text())
    assert len(paths) > 10
    assert all(field in types[topic].__dataclass_fields__ for topic, field in paths)


def test_a_replay_without_a_bag_leaves_no_earlier_one_and_tells_of_a_foreign_report(tmp_path, caplog):
    (tmp_path / "log.csv").write_text("time_s,speed_mps\n0,10\n0.5,10\n")
    with write_bag(tmp_path / "out/bag", {}, ""):
        (tmp_path / "out/report.html").write_text("Mine")
    setup = load_replay(ReplayArguments(log=str(tmp_path / "log.csv"), vehicle=VEHICLE, controller="none"))
    replay_to(tmp_path / "out", setup, with_bag=False)
    written = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert written == ["draft-map.yaml", "report.html", "summary.json", "trace.csv"]
    assert f"Replacing {tmp_path / 'out/report.html'}" in caplog.text
