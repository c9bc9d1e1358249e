"""The truck and vmm as separate processes, with only CAN frames between them."""

import os
import signal
import time
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor

from vmm_core.onboard.can.port import Port
from vmm_core.onboard.deployment.starter import Children, carry_out, private_layout
from vmm_core.onboard.deployment.vehicle_plan import vehicle_plan
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.graph import hil_graph
from vmm_core.simulation.over_can.hil import SimulatedTruck
from vmm_core.simulation.over_can.hil_link import HilLink
from vmm_core.simulation.over_can.hil_plan import hil_ends, hil_plan
from vmm_core.simulation.over_can.hil_trace import HilTrace
from vmm_core.simulation.over_ros.arguments import ClockArguments, RunArguments, ScenarioArguments, TruckArguments
from vmm_nodes.messages import LIVE_QOS, message_type

has_vcan = pytest.mark.skipif(not Path("/sys/devices/virtual/net/vcan0").exists(), reason="There is no vcan0")


@pytest.mark.parametrize("channel", ["", pytest.param("vcan0", marks=has_vcan)], ids=["slcan", "vcan"])
@pytest.mark.parametrize(
    ("scenario", "duration_s", "vehicle", "can", "composed", "outcome"),
    [
        ("s-curve", 12, "", "vmm", False, "completed"),
        ("brake-in-turn", 40, "", "vmm", True, "stopped"),
        ("brake-in-turn", 40, "standard-messages-truck", "j1939", True, "stopped"),
        ("descent", 7, "", "trailer", False, "completed"),
    ],
)
def test_it_stays_safe_on_estimated_states_over_frames(scenario, duration_s, vehicle, can, composed, outcome, channel):
    run = RunArguments(scenario=scenario, vehicle=vehicle, set=("sensors=realistic", f"duration_s={duration_s}"))
    truck = TruckArguments(can=can, channel=channel, patience_s=60, print_outcome=False)
    with hil_plan(run, truck, ClockArguments(), private_layout(composed)) as plan:
        summary = carry_out(plan)
    assert summary["outcome"] == outcome
    assert summary["max_articulation_deg"] < 15
    assert summary["engaged_share"] > 0.9  # So it was not the truck's own path that kept it safe.


BRAKING_N = 6000
LONG_BRAKING_TURN = RunArguments(
    scenario="brake-in-turn",
    set=(
        "sensors=realistic",
        f"driver=[{{at_s: 0, hold_steering: true}}, {{at_s: 0, force_n: {-BRAKING_N}}}]",
        "controller.supervisor={recovery_s: 0.1, handback_s: 0.1}",
    ),
)


class Drive:
    """The truck is in this process, so the test decides at which tick a node fails."""

    def __init__(self, stack, composed):
        layout, setup = private_layout(composed), LONG_BRAKING_TURN.load()
        truck, bridge = stack.enter_context(hil_ends(TruckArguments()))
        live = ScenarioArguments(scenario=LONG_BRAKING_TURN.scenario, set=LONG_BRAKING_TURN.set)
        plan = vehicle_plan(live, bridge.model_copy(update={"actuate": True}), layout)
        self.processes = plan.processes
        port = stack.enter_context(closing(Port(truck.load().file.buses[0])))
        self.link = HilLink(SimulatedTruck(setup, truck.load()), [port], 0, patience_s=0.5)
        self.radius_m = np.repeat(setup.vehicle.axles.wheel_radius_m, 2)
        self.braking_n = []  # That the actuators are told to give, by vmm or by the truck's own path.
        self.children = stack.enter_context(closing(Children(plan)))
        self.children.start(*self.processes)

        context, types, self.statuses = rclpy.Context(), topic_types(hil_graph(setup)), []
        context.init()
        stack.callback(context.shutdown)
        node = rclpy.create_node("watcher", context=context, namespace=layout.namespace)
        stack.callback(node.destroy_node)
        self.heard = HilTrace(setup, types)
        for topic in self.heard.topics:
            node.create_subscription(message_type(types[topic]), topic, partial(self._hear, topic), LIVE_QOS)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(node)

    def step(self):
        """Whether the truck obeys vmm."""
        self.link.step()
        while self._take() or self.heard.lags(self.link.truck.tick, self.link.patience_s):
            time.sleep(0 if self._came else 0.001)
        newest = self.link.truck.newest
        command = newest["actuator_command"]
        self.braking_n.append((command.brake_torque_nm - command.motor_torque_nm) @ (1 / self.radius_m))
        assert not newest["plant_status"].outcome
        return command.engaged

    def until_normal(self, ticks=12):
        """Until vmm has been obeyed, with no fault, for a while."""
        deadline_s, run = time.monotonic() + 600, 0
        while run < ticks:
            assert time.monotonic() < deadline_s, self.statuses[-1:]
            assert all(self.children[each.name].poll() is None for each in self.processes)
            engaged, status = self.step(), self.statuses[-1] if self.statuses else None
            answered = status and status.tick == self.link.truck.tick
            run = (run + 1) * bool(engaged and answered and status.mode == "normal" and not self.heard.unheard())
            if not answered or ": late" in status.faults or self.heard.unheard():
                time.sleep(0.1)  # A process is starting, and the turn does not last for ever.

    def _take(self):
        """Whether a message came."""
        self._came = False
        self.executor.spin_once(0)
        return self._came

    def _hear(self, topic, message):
        self._came = True
        self.heard.hear(topic, message)
        if topic == "supervisor_status":
            self.statuses.append(message)


@pytest.mark.parametrize("composed", [False, True], ids=["separate", "composed"])
def test_suspending_or_killing_any_one_process_never_loses_the_braking_and_vmm_recovers(composed):
    with ExitStack() as stack:
        drive = Drive(stack, composed)
        drive.until_normal()
        for process, number in ((each, n) for n in (signal.SIGSTOP, signal.SIGKILL) for each in drive.processes):
            child, start_tick = drive.children[process.name], drive.link.truck.tick
            child.send_signal(number)
            os.waitid(os.P_PID, child.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
            engaged = [drive.step() for _ in range(16)]
            if process.name in ("can_bridge", "supervisor", "composed"):
                assert not any(engaged[11:]), process.name
            else:
                periods = 15 if process.name == "jackknife_predictor" else 10
                told = [each for each in drive.statuses if start_tick < each.tick <= start_tick + periods]
                assert any(f"{process.name}: late" in each.faults for each in told), process.name
            if number == signal.SIGSTOP:
                child.send_signal(signal.SIGCONT)
            else:
                child.wait()
                drive.children.start(process)
            # For its first second a new supervisor waits for blocks that it has yet to hear, and calls none late.
            drive.until_normal(100 if (process.name, number) == ("supervisor", signal.SIGKILL) else 12)
        assert min(np.convolve(drive.braking_n[1:], np.full(10, 0.1), "valid")) > 0.9 * BRAKING_N
