"""The command line, as a user meets it."""

import csv
import json
import subprocess
import time

import pytest
from command_line import COMMAND, environment, vmm

from vmm_core.cli.file_kinds import KINDS, kind_of
from vmm_core.support.bundled import bundled
from vmm_core.support.errors import BROKE_OFF, INTERRUPTED

BUNDLED = {str(path): kind for kind, each in KINDS.items() for path in bundled(each.folder).values()}


def test_every_bundled_file_is_valid_and_of_the_kind_of_its_folder():
    checked = json.loads(vmm("check", *BUNDLED, "--json").stdout)["files"]
    assert {name: facts["kind"] for name, facts in checked.items()} == BUNDLED


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("unts: []", "vehicle"),
        ("extends: a-double", "vehicle"),
        ("extends: j1939\nsignals: {}", "can-map"),
        ("signals: {}", "log-map"),
        ("extends: s-curve\nname: mine", "scenario"),
    ],
)
def test_a_files_kind_is_told_by_its_keys_even_misspelt_or_inherited(tmp_path, text, kind):
    (tmp_path / "file.yaml").write_text(text)
    assert kind_of(str(tmp_path / "file.yaml")) == kind


def test_check_names_the_line_of_every_bad_file_and_ends_with_status_2(tmp_path):
    (tmp_path / "heavy.yaml").write_text("extends: tractor-semitrailer\nunits:\n  - {name: tractor, mass_kgs: 1}\n")
    (tmp_path / "loop.yaml").write_text("extends: loop.yaml\n")
    result = vmm("check", "heavy.yaml", "full", "loop.yaml", cwd=tmp_path, status=2)
    assert "heavy.yaml, line 3: units[0].mass_kgs is not a known key. Did you mean mass_kg?" in result.stderr
    assert "loop.yaml, line 1: extends makes a loop" in result.stderr
    assert "full: a valid controller" in result.stdout


def test_a_run_writes_its_four_outputs_and_prints_only_its_summary(tmp_path):
    summary = json.loads(vmm("sim", "brake-in-turn", "--controller", "none", "--out", tmp_path, "--json").stdout)
    assert summary["outcome"] == "jackknife"
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert {path.name for path in tmp_path.iterdir()} == {"summary.json", "trace.csv", "report.html", "bag"}
    with (tmp_path / "trace.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert float(rows[-1]["time_s"]) == summary["duration_s"]
    per_unit = ("x_m", "y_m", "yaw_rate_radps", "lateral_acceleration_mps2", "force_x_n")
    assert {"speed_mps", "steer_rad", "unit1.articulation_rad", *(f"unit1.{name}" for name in per_unit)} <= set(rows[0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["s-curv"], "Did you mean s-curve?"),
        (["s-curve", "--set", "road.friction=0,3"], "decimal point"),
        (["s-curve", "--set", "controller.driver_model.gain=1"], "is not a known key"),
        (["s-curve", "--set", "vehicle.units.0.mass_kg=-1"], "units[0].mass_kg should be greater"),
    ],
)
def test_bad_input_to_a_run_is_explained_with_status_2(arguments, message):
    assert message in json.loads(vmm("sim", *arguments, "--json", status=2).stdout)["error"]


def test_a_name_is_printed_on_a_terminal_that_knows_only_ascii(tmp_path):
    (tmp_path / "truck.yaml").write_text("extends: nordic\nname: Zoë\n", encoding="utf-8")
    assert r"Zo\xeb" in vmm("check", tmp_path / "truck.yaml", PYTHONIOENCODING="ascii").stdout


def test_with_no_compiler_and_no_envelope_a_run_brakes_by_load_and_says_so(tmp_path):
    result = vmm("sim", "brake-in-turn", "--set", "duration_s=5", "--json", CC="none", VMM_CACHE=str(tmp_path))
    assert "No C compiler" in result.stderr and "has no envelope yet" in result.stderr
    assert json.loads(result.stdout)["max_articulation_deg"] < 8
    assert not list(tmp_path.rglob("*.npz"))


def test_a_run_does_not_overwrite_the_table_of_its_road(tmp_path):
    (tmp_path / "trace.csv").write_text(table := "x_m,y_m\n" + "".join(f"{10 * i},0\n" for i in range(20)))
    (tmp_path / "run.yaml").write_text("format: 1\nvehicle: tractor-e-trailer\nroad: {points: trace.csv}\n")
    result = vmm("sim", "run.yaml", "--controller", "none", "--out", ".", status=2, cwd=tmp_path)
    assert "would change the input" in result.stderr
    assert (tmp_path / "trace.csv").read_text() == table


def test_an_envelope_is_not_safe_for_a_truck_that_is_much_lighter_than_its_file(tmp_path):
    (tmp_path / "light.yaml").write_text(
        "{extends: electric-tractor-semitrailer, units: {1: {payload: {mass_kg: 12000}}}}"
    )
    arguments = "envelope", "verify", "electric-tractor-semitrailer", "--samples", 100, "--json", "--plant-vehicle"
    assert json.loads(vmm(*arguments, tmp_path / "light.yaml", status=1).stdout)["false_safe"] > 0
    assert "same units" in vmm(*arguments, "a-double", status=2).stderr


def test_a_terminated_export_says_so_and_leaves_no_temporary_folder(tmp_path):
    (scratch := tmp_path / "tmp").mkdir()
    export = ["export", "tractor-e-trailer", "--controller", "allocation", "--format", "fmu", "--out", tmp_path]
    with subprocess.Popen([*COMMAND, *export], env=environment(TMPDIR=str(scratch)), stderr=subprocess.PIPE) as process:
        while process.poll() is None and not any(scratch.glob("*/*")):
            time.sleep(0.01)
        process.terminate()
        assert INTERRUPTED in process.communicate()[1].decode()
    assert process.returncode == BROKE_OFF and not any(scratch.iterdir())


@pytest.mark.parametrize("command", [("assess", "nordic", "--procedure", "fmvss-136"), ("size-battery", "no-such")])
def test_a_folder_that_cannot_be_written_is_refused_before_any_work(tmp_path, command):
    (tmp_path / "file").touch()
    assert "cannot be written" in vmm(*command, "--out", tmp_path / "file" / "out", status=2).stderr
