"""The baseline of `vmm bench latency`: a message to a bare rclpy process and back, a hundred times a second.

Run as a module, it prints the seconds of each round trip as JSON. With the argument `echo` it is the other process.
"""

import json
import os
import subprocess
import sys
import time

import rclpy
from std_msgs.msg import Int64

from vmm_core.model.signals import TICK_S
from vmm_nodes.messages import LIVE_QOS
from vmm_nodes.process import Executor


def _round_trips_s(namespace: str, count: int) -> list[float]:
    node, executor = _node("ping", namespace)
    publisher, answers, trips_s = node.create_publisher(Int64, "ping", LIVE_QOS), {}, []
    node.create_subscription(Int64, "pong", lambda pong: answers.update({pong.data: time.monotonic()}), LIVE_QOS)
    for number in range(count + 240):  # The first are lost while the other process starts.
        start_s = time.monotonic()
        publisher.publish(Int64(data=number))
        while number not in answers and time.monotonic() < start_s + 0.5:
            executor.spin_once(TICK_S)
        trips_s += [answers[number] - start_s] if number in answers else []
        if len(trips_s) == count:
            break
        time.sleep(max(start_s + TICK_S - time.monotonic(), 0))
    return trips_s


def _echo(namespace: str) -> None:
    node, executor = _node("pong", namespace)
    node.create_subscription(Int64, "ping", node.create_publisher(Int64, "pong", LIVE_QOS).publish, LIVE_QOS)
    parent = os.getppid()
    while os.getppid() == parent:
        executor.spin_once(0.5)


def _node(name: str, namespace: str) -> tuple["rclpy.node.Node", Executor]:
    rclpy.init()
    node, executor = rclpy.create_node(name, namespace=namespace), Executor()
    executor.add_node(node)
    return node, executor


if __name__ == "__main__":
    if sys.argv[1] == "echo":
        _echo(sys.argv[2])
        sys.exit()
    with subprocess.Popen([sys.executable, "-m", __spec__.name, "echo", sys.argv[2]]) as other:
        try:
            print(json.dumps(_round_trips_s(sys.argv[2], int(sys.argv[1]))))
        finally:
            other.kill()
    rclpy.shutdown()
