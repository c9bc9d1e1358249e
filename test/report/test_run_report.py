import html
import json
from dataclasses import replace

import numpy as np
import pytest
from browser import assert_plays, opened

from vmm_core.cli import demo
from vmm_core.simulation.outputs.run_page import write_run_report
from vmm_core.simulation.outputs.run_verdict import run_labels
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.trace.trace import Trace
from vmm_core.support.errors import RunError


def short_run(**overrides):
    return simulate(load_setup("brake-in-turn", controller="none", overrides={"duration_s": 1} | overrides))


def test_the_demonstration_shows_the_jackknife_beside_the_saved_truck(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    demo.command(as_json=True)
    result, report = json.loads(capsys.readouterr().out), tmp_path / "out" / "demo" / "report.html"
    assert [run["controller"] for run in result["runs"]] == ["none", "full", "conventional", "production"]
    assert [run["outcome"] for run in result["runs"]] == ["jackknife", "stopped", "stopped", "stopped"]
    assert result["report"] == str(report)
    with opened(report) as page:
        assert "none: the truck jackknifed" in page.locator(".verdict.bad").text_content()
        assert "full: the truck came to a stop" in page.locator(".verdict.good").last.text_content()
        assert page.locator(".ending:visible").all_text_contents() == ["Jackknife"]
        assert page.locator(".plot").count() >= 4
        assert_plays(page)


def test_the_demonstration_finds_another_folder_if_it_cannot_write_here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "out").touch()
    assert demo._default_folder().name.startswith("vmm-demo-")


def test_a_vehicle_named_like_a_script_stays_text(tmp_path):
    name, unit = "<script>alert(1)</script>", "</script><br>&lt;"
    run = short_run(**{"name": "<script>", "vehicle.name": name, "vehicle.units[0].name": unit})
    write_run_report(tmp_path / "report.html", [run])
    with opened(tmp_path / "report.html") as page:
        assert page.locator("h1").text_content() == "<script>"
        assert name in page.locator("header p").text_content()
        assert unit in page.locator(".legendtext").all_text_contents()
        assert_plays(page)


@pytest.mark.parametrize(("ticks", "said"), [(0, "before its first step"), (1, "first 0.0 s"), (51, "first 0.5 s")])
def test_a_run_that_broke_off_says_so_and_why(tmp_path, ticks, said):
    def fail(topic, signal):
        if signal.tick >= ticks:
            raise RunError("The node <plant> died.")

    run = simulate(load_setup("brake-in-turn", controller="none"), fail, keep_if_broken=True)
    write_run_report(tmp_path / "report.html", [run])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "the run broke off" in page and said in page and html.escape("The node <plant> died.") in page


def test_runs_with_one_controller_are_told_apart():
    run = short_run()
    renamed = replace(run, setup=replace(run.setup, name="other"))
    assert run_labels([run, renamed]) == ["Controller none, brake-in-turn", "Controller none, other"]
    assert len(set(run_labels([run, run]))) == 2


class TenHours(Trace):
    """A short trace over and over, at five rows a second to spare memory: still more than a report keeps."""

    def __init__(self, short):
        self.names, self.outcome, self._setup = short.names, short.outcome, short._setup
        self._rows = np.resize(short._at(range(len(self.names))), (180_001, len(self.names)))
        self._rows[:, self.names.index("time_s")] = time_s = np.linspace(0, 36_000, len(self._rows))
        self._rows[:, self.names.index("distance_m")] = 20 * time_s

    def __len__(self):
        return len(self._rows)

    def _at(self, places):
        return self._rows[:, places]


def test_the_report_of_ten_hours_stays_under_20_mb(tmp_path):
    run = short_run()
    write_run_report(tmp_path / "report.html", [replace(run, trace=TenHours(run.trace))])
    size = (tmp_path / "report.html").stat().st_size
    print(size)
    assert size < 20e6
