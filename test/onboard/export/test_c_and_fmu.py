"""The exported C and the FMU are the controller that runs in Python."""

import io
import json
import math
import os
import resource
import shutil
import subprocess

import fmpy
import numpy as np
import pytest
from command_line import ROOT, vmm
from fmpy.validation import validate_fmu
from interpreting import interpreted

from vmm_core import Controller
from vmm_core.evidence.setups.violent_drive import violent_drive
from vmm_core.model.signals import MODES
from vmm_core.support.compiler import compiler

TRUCK = "electric-tractor-semitrailer"
SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
HOSTILE = [math.nan, math.inf, -math.inf, 1e308, -1e308, 1e30, -1e9, 5e-324, 0.0, -0.0, -1.0, 77.0]

pytestmark = pytest.mark.skipif(not (compiler() and shutil.which("make")), reason="It needs a C compiler and make")


@pytest.fixture(scope="module")
def drive():
    """A violent drive, and then the same again with more and more of its values hostile, for a tick or for many."""
    rows, random = violent_drive(TRUCK), np.random.default_rng(14)
    names, spoilt, wrong = Controller(TRUCK).input_names, [], {}
    for tick, row in enumerate(rows):
        if random.random() < 0.2:
            count = random.integers(1 + 30 * tick // len(rows))
            wrong = dict(zip(random.choice(names, count).tolist(), random.choice(HOSTILE, count).tolist(), strict=True))
        spoilt.append(row | wrong)
    return [{name: row.get(name, math.nan) for name in names} for row in [*rows, *spoilt, {}, {}]]


@pytest.fixture(scope="module")
def in_python(drive):
    controller = Controller(TRUCK)
    return controller, [controller.step(row) for row in drive]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    result = json.loads(vmm("export", TRUCK, "--format", "c", "--out", folder, "--json").stdout)
    assert str(folder / "vmm.h") in result["files"]
    return folder, result


def make(folder, *arguments):
    subprocess.run(["make", "-s", "clean"], cwd=folder, check=True)
    result = subprocess.run(["make", "-s", "-j2", *arguments], cwd=folder, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")


def replayed(folder, drive, **options):
    table = "\n".join([",".join(drive[0]), *(",".join(map(repr, row.values())) for row in drive)]) + "\n"
    result = subprocess.run([folder / "replay"], input=table, capture_output=True, text=True, **options)
    assert result.returncode == 0 and all(line.endswith("is passed over.") for line in result.stderr.splitlines())
    return np.genfromtxt(io.StringIO(result.stdout), delimiter=",", names=True, deletechars="")


def assert_same(found, in_python, prefix="", within=1e-9):
    controller, commands = in_python
    table = controller.vehicle.actuators
    for name, rating in zip(table.value_names, table.most, strict=True):
        np.testing.assert_allclose(
            found[prefix + name], [each[name] for each in commands], rtol=0, atol=within * rating
        )
    assert list(found["engaged"]) == [each["engaged"] for each in commands]
    assert list(found["warning"]) == [each["warning"] for each in commands]
    assert list(found["mode"]) == [MODES.index(each["mode"]) for each in commands]


def test_the_drive_reaches_every_mode_and_no_command_of_it_is_beyond_a_rating(in_python):
    controller, commands = in_python
    table = controller.vehicle.actuators
    assert {each["mode"] for each in commands} == set(MODES)
    assert {each["warning"] for each in commands} == {each["engaged"] for each in commands} == {True, False}
    vectors = np.array([[each[name] for name in table.value_names] for each in commands])
    assert np.all((table.least <= vectors) & (vectors <= table.most))
    assert not commands[-1]["engaged"]


def test_the_c_builds_without_a_warning_and_gives_pythons_commands_with_no_heap_and_its_stated_stack(
    exported, drive, in_python
):
    folder, stated = exported
    make(folder)
    own_bytes = stated["stack_bytes"] + 32 * 1024  # The example's, and the C library's.
    limited = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_STACK, (own_bytes, own_bytes)), "env": {}}
    assert_same(replayed(folder, drive, **limited), in_python)
    assert "engaged                                  1" in subprocess.check_output([folder / "example"], text=True)
    assert "alloc" not in subprocess.check_output(["nm", "-u", folder / "example"], text=True)


def test_its_replay_reads_a_table_as_people_save_it_or_names_what_is_wrong(exported):
    def replay(text):
        return subprocess.run([exported[0] / "replay"], input=text.encode(), capture_output=True)

    subprocess.run(["make", "-s", "-j2", "replay"], cwd=exported[0], check=True)
    clean = replay("speed_mps,steer_rad,unit0.yaw_rate_radps,asked_force_n\n" + "12,0.05,0.16,-20000\n" * 20)
    saved = '\ufeff"speed_mps", steer_rad,note,unit0.yaw_rate_radps,asked_force_n\r\n'
    untidy = replay(saved + '"12",0.05,"a,b",0.16,-20000\r\n' * 20 + "\r\n")
    assert clean.stdout.splitlines()[-1].startswith(b"1,")  # It is engaged.
    assert (untidy.stdout, untidy.stderr) == (clean.stdout, b"note is no input, and is passed over.\n")
    for row, message in (("12,0,,0,-20kN", b"Line 2: asked_force_n is -20kN"), ("12,0", b"Line 2 has 2 cells")):
        assert (result := replay(saved + row)).returncode == 2 and message in result.stderr


def test_it_runs_clean_under_the_sanitizers_and_one_lane_gives_the_same(exported, drive, in_python):
    folder, _ = exported
    make(folder, "replay", f"CFLAGS=-O0 -DVMM_ONE_LANE {SANITIZERS}")
    assert_same(replayed(folder, drive, env=os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}), in_python)


@pytest.mark.parametrize("other", ["clang", "aarch64-linux-gnu-gcc"])
def test_other_compilers_find_nothing_to_warn_of(exported, other):
    if not shutil.which(other):
        pytest.skip(f"{other} is not installed")
    make(exported[0], "libvmm.a", f"CC={other}", "CFLAGS=-O0")


def test_the_fmu_is_valid_and_gives_pythons_commands(drive, in_python, tmp_path):
    path = str(tmp_path / "truck.fmu")
    vmm("export", TRUCK, "--format", "fmu", "--out", path)
    assert validate_fmu(path) == []
    variables = fmpy.read_model_description(path).modelVariables
    assert set(fmpy.supported_platforms(path)) == {"c-code", fmpy.platform}

    def fill_in(time_s, recorder):
        row = drive[min(round(time_s * 100), len(drive) - 1)]
        recorder.fmu.setReal([each.valueReference for each in inputs], [row[each.name] for each in inputs])
        return True

    inputs = [each for each in variables if each.causality == "input"]
    start = {each.name: drive[0][each.name] for each in inputs}
    found = fmpy.simulate_fmu(
        path, stop_time=len(drive) / 100, output_interval=0.01, start_values=start, step_finished=fill_in
    )
    assert_same(found[1 : 1 + len(drive)], in_python, prefix="command.")


def test_the_interpreter_gives_the_compiled_commands(drive, in_python):
    """Its rollouts are in double precision, and its DAQP is a later one."""
    with interpreted():
        controller = Controller(TRUCK, "envelope")
        commands = [controller.step(row) for row in drive[::4]]
    controller = Controller(TRUCK, "envelope")
    compiled = [controller.step(row) for row in drive[::4]]
    found = {name: [each[name] for each in commands] for name in commands[0]}
    assert found["faults"] == [each["faults"] for each in compiled]
    assert_same(found | {"mode": map(MODES.index, found["mode"])}, (controller, compiled), within=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--format=c", "--out", ROOT / "docs"], "holds something that is no export"),
        (["--format=c", "--out=c", "--daqp-source=."], "daqp.c is missing or of another version"),
        (["--format=c", "--out=c", "--prefer=motor"], "prefer should be 'motors'"),
        (["--format=table", "--out=t", "--controller=none"], "none has none for"),
        (["--format=fmu", "--out", ROOT / "README.md"], "is a file of another kind"),
        (["--format=c", "--out=c", "--controller", ROOT / "examples" / "my-controller.yaml"], "a block of your own"),
        (["--format=c", "--out=c", "--controller=andersson-hansson-envelope"], "nearest-point"),
    ],
)
def test_what_cannot_be_exported_is_refused_and_nothing_is_written(arguments, message, tmp_path):
    assert message in vmm("export", TRUCK, *arguments, status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("form", "own"), [("c", "Makefile"), ("table", "report.html")])
def test_an_export_replaces_an_earlier_one_but_no_file_of_the_users(form, own, tmp_path):
    arguments = "export", TRUCK, "--format", form, "--out", tmp_path
    vmm(*arguments)
    vmm(*arguments, "--controller=envelope")
    assert not (tmp_path / "vmm_jackknife_predictor.c").exists()
    (tmp_path / own).write_text("Mine.")
    vmm(*arguments, status=2)
    assert (tmp_path / own).read_text() == "Mine."


def test_a_vehicles_name_stays_text_in_the_c(tmp_path):
    vmm("export", TRUCK, "--format=c", "--controller=none", "--set", 'vehicle.name=a */ $b "c" \\', "--out", tmp_path)
    assert (tmp_path / "vmm.h").read_text().startswith("/* vmm for a __ _b _c_ _, with the controller none.\n")
