"""These run wherever ROS 2's launch system is installed."""

import os
import signal
import subprocess
import time

import pytest
import rclpy
from command_line import vmm
from rosbags.highlevel import AnyReader

from vmm_core.model.messages import signal_from
from vmm_core.model.signals import JackknifeRisk, SupervisorStatus
from vmm_core.onboard.graph import LIVE_TOPICS
from vmm_nodes.messages import LIVE_QOS, message_type

pytest.importorskip("launch_ros", reason="ROS 2's launch system is not installed.")

LAUNCH = ["ros2", "launch", "vmm", "replay.launch.py"]


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    """Braking starts at 2 s, and the run's warning with it."""
    folder = tmp_path_factory.mktemp("run")
    vmm("sim", "brake-in-turn", "--set=duration_s=2.5", "--out", folder)
    return folder / "bag"


def test_the_nodes_warn_as_the_recorded_run_did_and_the_launch_ends_with_the_log(bag, tmp_path):
    command = [*LAUNCH, f"log:={bag}", "record:=out", "namespace:=fleet/one"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout
    with AnyReader([tmp_path / "out" / "bag"]) as reader:
        heard = [(each.topic, reader.deserialize(data, each.msgtype)) for each, _, data in reader.messages()]
    assert 200 <= min(risk.tick for topic, risk in heard if topic == "/jackknife_risk" and risk.warning) <= 225
    assert sum(topic == "/actuator_command" for topic, _ in heard) > 240


def test_a_played_bag_drives_the_nodes_and_a_jump_back_in_time_resets_them(bag, tmp_path):
    """It publishes the bag's bytes as `ros2 bag play --loop` does, which is not installed everywhere."""
    vmm("convert", bag, tmp_path / "played")
    with AnyReader([tmp_path / "played"]) as reader:
        own = [each for each in reader.connections if each.msgtype.startswith("vmm/")]
        records = [(each.topic, time_ns // 10**7, bytes(data)) for each, time_ns, data in reader.messages(own)]
    launch = subprocess.Popen([*LAUNCH, "vehicle:=electric-tractor-semitrailer"], cwd=tmp_path, start_new_session=True)
    rclpy.init()
    try:
        node, risks, answered = rclpy.create_node("player"), [], []
        types = {each.topic: message_type(LIVE_TOPICS[each.topic[1:]]) for each in own}
        publishers = {topic: node.create_publisher(kind, topic, 10) for topic, kind in types.items()}
        node.create_subscription(
            message_type(JackknifeRisk),
            "jackknife_risk",
            lambda m: risks.append(signal_from(JackknifeRisk, m)),
            LIVE_QOS,
        )
        node.create_subscription(message_type(SupervisorStatus), "supervisor_status", answered.append, LIVE_QOS)

        def spin_until(is_done, patience_s):
            end_s = time.monotonic() + patience_s
            while not is_done() and time.monotonic() < end_s:
                rclpy.spin_once(node, timeout_sec=0.01)

        def play():
            for topic, tick, data in records:
                spin_until(lambda tick=tick: not tick or (answered and answered[-1].tick in (tick - 1, tick)), 0.1)
                publishers[topic].publish(data)
            spin_until(lambda: risks and risks[-1].tick == 250, 5)

        spin_until(lambda: node.count_publishers("supervisor_status") and node.count_publishers("jackknife_risk"), 300)
        for _ in range(10):  # The nodes find each other only some time after this one has found them.
            play()
            if risks and answered and not answered[-1].faults:
                break
        risks.clear()
        play()
        play()
    finally:
        rclpy.shutdown()
        os.killpg(launch.pid, signal.SIGINT)
        launch.wait(60)
    again = next(index for index in range(1, len(risks)) if risks[index].tick < risks[index - 1].tick)
    assert risks[again - 1].warning
    assert not any(risk.warning for risk in risks[again:] if risk.tick < 195)
    assert risks[-1].warning
