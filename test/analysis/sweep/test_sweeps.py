import csv
import json
import subprocess
import sys

import pytest
from dask_fixtures import ROOT, dask_cluster  # noqa: F401

from vmm_core.analysis.sweep import runs
from vmm_core.analysis.sweep.load import run_study
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.support.errors import RunError

STUDY = """
scenario: brake-in-turn
controller: none
set: {duration_s: 0.3}
grid:
  road.friction: [0.3, 0.6]
  start.speed_kmh: [30, 40]
"""


@pytest.fixture
def study(tmp_path):
    (path := tmp_path / "study.yaml").write_text(STUDY)
    return path


def sweep(*arguments, status=0):
    command = [sys.executable, "-m", "vmm_core", "sweep", *map(str, arguments), "--json"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def single_run_sha256(row):
    overrides = {"duration_s": 0.3} | {key: row[key] for key in ("road.friction", "start.speed_kmh")}
    return simulate(load_setup("brake-in-turn", None, "none", overrides)).summary["trace_sha256"]


def test_each_row_is_the_run_that_vmm_sim_makes(study, tmp_path):
    result = sweep(study, "--out", tmp_path / "out")
    assert result["runs"] == len(result["rows"]) == 4
    hashes = [single_run_sha256(row) for row in result["rows"]]
    assert len(set(hashes)) == 4
    assert [row["trace_sha256"] for row in result["rows"]] == hashes
    table = csv.DictReader((tmp_path / "out/table.csv").read_text().splitlines())
    assert [row["trace_sha256"] for row in table] == hashes
    assert "4 of 4 runs ended well" in (tmp_path / "out/report.html").read_text()


def test_the_report_gives_each_choice_of_a_word_its_own_verdict(study, tmp_path):
    sweep(study, "--set", "grid.prefer=[motors, load]", "--out", tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert all(f"4 of 4 runs ended well with prefer {each}" in page for each in ("motors", "load"))


def test_a_cluster_makes_the_same_runs(study, dask_cluster):  # noqa: F811
    rows = list(run_study(study, scheduler=dask_cluster.address)[1].rows())
    assert [row["trace_sha256"] for row in rows] == [single_run_sha256(row) for row in rows]


def test_a_run_that_breaks_off_is_a_row(study, monkeypatch):
    def failing_at_speed(setup, **options):
        if setup.scenario.start.speed_kmh == 40:
            raise RunError("The plant's state is no longer finite.")
        return simulate(setup, **options)

    monkeypatch.setenv("VMM_THREADS", "1")
    monkeypatch.setattr(runs, "simulate", failing_at_speed)
    measured = run_study(study)[1].measured
    assert measured["outcome"] == ["completed", "broke_off"] * 2
    assert measured["error"] == [None, "The plant's state is no longer finite."] * 2


@pytest.mark.parametrize(("changed", "runs_made"), [({}, 2), ({"vehicle.drag_area_m2": 3}, 4)])
def test_an_interrupted_study_goes_on_unless_it_has_changed(study, changed, runs_made, monkeypatch):
    def interrupted_half_way(setup, **options):
        if setup.scenario.road.friction == 0.6:
            raise KeyboardInterrupt
        return simulate(setup, **options)

    made = []
    monkeypatch.setenv("VMM_THREADS", "1")
    monkeypatch.setattr(runs, "simulate", interrupted_half_way)
    with pytest.raises(KeyboardInterrupt):
        run_study(study)
    monkeypatch.setattr(runs, "simulate", lambda setup, **options: made.append(setup) or simulate(setup, **options))
    assert run_study(study, changed)[1].measured["outcome"] == ["completed"] * 4
    assert len(made) == runs_made
    run_study(study)  # Leaves nothing unfinished in the cache.


@pytest.mark.parametrize(
    ("name", "smaller", "count", "plot"),
    [
        ("all-quadrant-envelope", "points=5", 100, "The slices stacked"),
        ("trailer-torque-envelope", "radii=1", 8200, "Six dimensions"),
    ],
)
def test_an_envelope_study_has_a_row_for_each_run_and_its_plots(name, smaller, count, plot, tmp_path):
    result = sweep(name, "--set", smaller, "--out", tmp_path)
    assert result["runs"] == len(result["rows"]) == count
    assert {"safe", "jackknife"} <= {row["outcome"] for row in result["rows"]}
    assert plot in (tmp_path / "report.html").read_text()


def test_a_folder_that_cannot_be_written_is_refused(study):
    assert "cannot be written" in sweep(study, "--out", study / "out", status=2)["error"]
