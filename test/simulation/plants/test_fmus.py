"""FMUs with equations of their own drive a scenario."""

import json
import math
import sys
import tempfile

import fmus
import pytest
from command_line import vmm

from vmm_core import InputError, load_setup, simulate

TURN = {"duration_s": 3, "road": {}, "start.speed_kmh": 54, "driver": [{"at_s": 0, "steer_deg": 2, "force_n": 0}]}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return fmus.compile_library(tmp_path_factory.mktemp("library"))


@pytest.fixture
def build(tmp_path, library):
    (tmp_path / "rigid.yaml").write_text(fmus.VEHICLE)
    return lambda version=2, mapped=True, **more: fmus.write_fmu(
        tmp_path / "truck.fmu", library, version, mapped, **more
    )


def drive(fmu, **overrides):
    setup = load_setup("s-curve", fmu.with_name("rigid.yaml"), "none", TURN | overrides, plant=fmu)
    return simulate(setup, keep_if_broken=True)


@pytest.mark.parametrize("mapped", [True, False], ids=["mapped", "named-as-vmm"])
@pytest.mark.parametrize("version", [2, 3])
def test_an_fmu_turns_and_brakes_as_its_equations_say(build, version, mapped):
    fmu, mass_kg = build(version, mapped), 12_000 if mapped else 10_000
    turn = drive(fmu).trace
    understeer_s2pm = mass_kg / 5 * (3 / 3e5 - 2 / 4e5)
    assert turn["unit0.yaw_rate_radps"][-1] == pytest.approx(15 * math.radians(2) / (5 + understeer_s2pm * 15**2), 1e-4)

    braking = drive(fmu, prefer="load", driver=[{"at_s": 0, "force_n": -20_000}], duration_s=4).trace
    assert braking["speed_mps"][0] == pytest.approx(15)
    assert braking["speed_mps"][-1] - braking["speed_mps"][-51] == pytest.approx(-0.5 * 20_000 / mass_kg, 1e-3)


def test_plant_settings_take_the_place_of_the_maps_parameters_and_shorter_steps_keep_time(build):
    fmu = build()
    fmu.with_suffix(".yaml").write_text(fmus.MAP + "steps_per_tick: 4\n")
    trace = drive(fmu, plant_settings={"m": 24_000}, driver=[{"at_s": 0, "force_n": 6000}]).trace
    assert trace["unit0.force_x_n"][-1] > 5000
    assert trace["speed_mps"][-1] - trace["speed_mps"][-51] == pytest.approx(0.5 * 6000 / 24_000, 1e-3)


def test_the_command_line_drives_an_fmu_round_a_bend_with_a_map_from_elsewhere(build, tmp_path):
    build(3).with_suffix(".yaml").rename(tmp_path / "other.yaml")
    arguments = "--vehicle=rigid.yaml", "--controller=none", "--set=duration_s=4", "--set=sensors=realistic", "--json"
    result = vmm("sim", "s-curve", "--plant=truck.fmu", "--plant-map=other.yaml", *arguments, cwd=tmp_path)
    summary = json.loads(result.stdout)
    assert (summary["plant"], summary["outcome"]) == ("truck.fmu", "completed")
    assert summary["max_path_error_m"] < 1


@pytest.mark.parametrize(
    ("version", "settings", "cause"),
    [
        (2, {}, "fmi2DoStep failed with status 3 (error). It says: A tyre has burst."),
        (3, {}, "fmi3DoStep failed with status 3 (error). It says: A tyre has burst."),
        (3, {"quits": True}, "the FMU asked to end the simulation."),
    ],
)
def test_an_fmu_that_fails_ends_the_run_and_leaves_no_files(build, tmp_path, monkeypatch, version, settings, cause):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    run = drive(build(version), plant_settings={"fails_at": 0.495, **settings})
    assert run.broke_off == f"The plant truck.fmu, at 0.51 s: {cause}"
    assert len(run.trace) == 51
    assert not list(tmp_path.glob("vmm-fmu-*"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "speed_mps: vx",
            "speed_mps: vxx",
            "line 13: outputs.speed_mps names vxx, which the FMU lacks. Did you mean vx",
        ),
        ("  speed_mps: vx", "  sped_mps: vx", "line 13: outputs.sped_mps is none of .* Did you mean speed_mps"),
        ("  speed_mps: vx\n", "", "no variable gives speed_mps. Name each under `outputs` in .*truck.yaml"),
        ("unit0.x_m: x", "unit0.x_m: vx", "line 15: outputs.unit0.x_m is in km/h"),
        ("unit0.x_m", "unit3.x_m", "outputs.unit3.x_m is no value of the vehicle rigid"),
        ("variable: delta", "variable: psi", "line 5: inputs.steer_rad names psi, whose causality is output"),
        ("speed_mps: v0", "speed_mps: vx", "start.speed_mps names vx, which the FMU works out itself"),
        ("m: 12000", "m: heavy", "line 2: parameters.m should be a number, not 'heavy'"),
    ],
)
def test_a_wrong_map_is_refused_with_its_line(build, old, new, message):
    fmu = build()
    fmu.with_suffix(".yaml").write_text(fmus.MAP.replace(old, new))
    with pytest.raises(InputError, match=message):
        drive(fmu)


def test_what_is_no_usable_fmu_is_refused(build, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such FMU"):
        drive(tmp_path / "absent.fmu")
    with pytest.raises(InputError, match=r"has no binary for .* It has: win64"):
        drive(build(platform="win64"))
    (tmp_path / "text.fmu").write_text("No archive.")
    with pytest.raises(InputError, match=r"text\.fmu cannot be read as an FMU"):
        drive(tmp_path / "text.fmu")
    monkeypatch.setitem(sys.modules, "fmpy", None)
    with pytest.raises(InputError, match=r"needs FMPy: pip install 'vmm\[fmu\]'"):
        drive(build())
