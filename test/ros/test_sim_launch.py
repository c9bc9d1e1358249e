"""These run wherever ROS 2's launch system is installed."""

import json
import subprocess

import pytest
from ament_index_python.packages import get_packages_with_prefixes
from command_line import vmm

pytest.importorskip("launch_ros", reason="ROS 2's launch system is not installed.")


def launch(*arguments, folder):
    command = ["ros2", "launch", "vmm", "sim.launch.py", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)


def test_the_launch_file_gives_the_trace_of_one_process_and_ends(tmp_path):
    (tmp_path / "params.yaml").write_text("/**/driver_model: {ros__parameters: {path_gain_per_s: 0.5}}")
    arguments = (
        "set:=duration_s=2;road.friction=0.4",
        "namespace:=fleet/one",
        "params_file:=params.yaml",
        "record:=a run",
    )
    result = launch(*arguments, folder=tmp_path)
    assert result.returncode == 0, result.stdout
    assert "completed" in result.stdout
    same = "--set=duration_s=2", "--set=road.friction=0.4", "--set=controller.driver_model.path_gain_per_s=0.5"
    expected = json.loads(vmm("sim", "s-curve", *same, "--json").stdout)
    assert json.loads((tmp_path / "a run" / "summary.json").read_text())["trace_sha256"] == expected["trace_sha256"]


def test_bad_input_ends_the_launch_before_any_node_starts(tmp_path):
    result = launch("scenario:=s-curv", folder=tmp_path)
    assert result.returncode != 0
    assert "Did you mean s-curve?" in result.stdout + result.stderr
    assert "process started" not in result.stdout


@pytest.mark.skipif("rviz2" in get_packages_with_prefixes(), reason="RViz is installed.")
def test_asking_for_an_rviz_that_is_not_installed_says_what_to_install(tmp_path):
    result = launch("rviz:=true", folder=tmp_path)
    assert result.returncode != 0
    assert "apt install ros-jazzy-rviz2" in result.stdout + result.stderr


@pytest.mark.parametrize(("given", "full"), [("", "/fleet"), ("one", "/fleet/one"), ("fleet", "/fleet"), ("/a", "/a")])
def test_a_pushed_namespace_is_that_of_the_nodes_and_of_their_params_file(given, full, tmp_path):
    (tmp_path / "params.yaml").write_text("/driver_model: {ros__parameters: {path_gain_per_s: 0.5}}")
    (tmp_path / "own.launch.xml").write_text(
        '<launch><group><push-ros-namespace namespace="fleet"/>'
        '<include file="$(find-pkg-share vmm)/launch/sim.launch.py"/></group></launch>'
    )
    command = ["ros2", "launch", "./own.launch.xml", "params_file:=params.yaml", *[f"namespace:={given}"] * bool(given)]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert f"names none of this run's blocks: {full}/plant_simulator," in result.stdout
