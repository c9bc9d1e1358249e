"""What the launch files are told, and what the nodes then do. None of this needs the launch system."""

import json
import os
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
import rclpy
from command_line import on_a_truck
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from vmm_core import envelope_for, load_vehicle
from vmm_core.onboard.can.terminals import TerminalPair
from vmm_core.onboard.deployment.processes import ProcessLayout
from vmm_core.onboard.deployment.starter import Children, executables_folder, private_namespace
from vmm_core.simulation.over_ros.arguments import ClockArguments, RecorderArguments, RunArguments
from vmm_core.simulation.over_ros.plan import simulation_plan
from vmm_nodes.messages import LATCHED_QOS

SHARED = {"rviz": "false", "record": "", "namespace": "", "params_file": "", "log_level": "info", "realtime_factor": ""}


def launch_plan(kind, arguments, *calls):
    """Its replies. No active environment helps it to find vmm's libraries."""
    command = [executables_folder() / "launch_plan", kind, json.dumps(SHARED | arguments)]
    lines = "".join(f"{json.dumps(call)}\n" for call in calls)
    bare = {name: value for name, value in os.environ.items() if name != "VIRTUAL_ENV"} | {"PATH": os.defpath}
    result = subprocess.run(command, input=lines, env=bare, capture_output=True, text=True, timeout=600)
    assert "Traceback" not in result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_simulation_is_over_with_its_recorder_and_names_the_node_that_ended_first():
    calls = ["ended", "supervisor", -9], ["ended", "recorder", 0], ["finish"]
    replies = launch_plan("sim", {"controller": "none", "namespace": "fleet/one"}, *calls)
    plan, *answers = (reply["answer"] for reply in replies)
    assert answers == [False, True, "The node supervisor was killed by SIGKILL."]
    assert {process["namespace"] for process in plan["processes"]} == {"/fleet/one"}
    assert not Path(plan["processes"][0]["variables"]["VMM_RUN_NOTES"]).exists()


def test_a_params_file_that_names_no_node_is_refused_in_one_message(tmp_path):
    (tmp_path / "params.yaml").write_text("driver_modell: {ros__parameters: {path_gain_per_s: 0.5}}")
    (reply,) = launch_plan("sim", {"params_file": str(tmp_path / "params.yaml")})
    assert "line 1: driver_modell names none of this run's blocks" in reply["error"]


def test_a_truck_with_a_prepared_cache_loads_nothing_of_the_simulator():
    envelope_for(load_vehicle("electric-tractor-semitrailer"))
    script = """
from vmm_nodes import can_bridge, composed, launch_plan, markers, state_estimator, supervisor, user_block
launch_plan.main()
"""
    with closing(TerminalPair()) as pair:
        arguments = {"vehicle": "electric-tractor-semitrailer", "can": "vmm", "channel": pair.channels[0]}
        result = on_a_truck(script, "vehicle", json.dumps(SHARED | arguments))
    processes = json.loads(result.stdout)["answer"]["processes"]
    assert {each["respawn"] for each in processes} == {True}
    assert "use_sim_time" not in result.stdout


def test_a_node_started_by_hand_reports_a_params_file_that_misses_it(tmp_path):
    (tmp_path / "params.yaml").write_text("state_estimater: {ros__parameters: {friction_low: 0.1}}")
    command = [executables_folder() / "state_estimator", "--ros-args", "--params-file", tmp_path / "params.yaml"]
    result = subprocess.run([*command, "-p", "live:=true"], capture_output=True, text=True, timeout=600)
    assert "line 1: state_estimater names no node here. Did you mean /state_estimator?" in result.stderr


@pytest.fixture
def watcher():
    """A node at the root, and its executor."""
    context = rclpy.Context()
    context.init()
    node, executor = rclpy.create_node("watcher", context=context), SingleThreadedExecutor(context=context)
    executor.add_node(node)
    yield node, executor
    node.destroy_node()
    context.shutdown()


def test_in_a_namespace_the_clock_stays_at_the_root_and_stamps_are_the_simulators_time(watcher):
    (node, executor), namespace, stamps = watcher, private_namespace(), {}
    topics = {
        "/clock": (Clock, LATCHED_QOS, lambda message: message.clock),
        "/diagnostics": (DiagnosticArray, 10, lambda message: message.header.stamp),
        f"/{namespace}/markers/vehicle": (MarkerArray, LATCHED_QOS, lambda message: message.markers[0].header.stamp),
    }
    for topic, (kind, qos, stamp) in topics.items():
        node.create_subscription(kind, topic, lambda m, t=topic, stamp=stamp: stamps.update({t: stamp(m).sec}), qos)
    run = RunArguments(scenario="sine-with-dwell", controller="none", set=("duration_s=9000", "driver=[]"))
    layout, deadline_s = ProcessLayout(namespace=namespace, log_level="warn", markers=True), time.monotonic() + 600
    with (
        simulation_plan(run, ClockArguments(), RecorderArguments(), layout, print) as plan,
        closing(Children(plan)) as children,
    ):
        children.start(*plan.processes)
        while not all(stamps.get(topic) for topic in topics):
            assert time.monotonic() < deadline_s and not plan.notes.reason(), stamps
            executor.spin_once(0.1)
    assert max(stamps.values()) <= 9000
