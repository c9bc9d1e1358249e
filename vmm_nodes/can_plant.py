"""The simulated truck that speaks only CAN frames. It hears topics only to keep in step and for the report."""

import time
from pathlib import Path

from rosgraph_msgs.msg import Clock

from vmm_core.cli.options import print_result
from vmm_core.model.signals import PlantStatus, VehicleState
from vmm_core.onboard.can.frame_log import FrameLog
from vmm_core.onboard.can.port import Port
from vmm_core.onboard.deployment.run_notes import START_ALLOWANCE_S
from vmm_core.onboard.node import topic_types
from vmm_core.simulation.graph import hil_graph
from vmm_core.simulation.outputs.run_outputs import run_outputs
from vmm_core.simulation.over_can.hil import SimulatedTruck
from vmm_core.simulation.over_can.hil_link import HilLink
from vmm_core.simulation.over_can.hil_plan import TRUCK
from vmm_core.simulation.over_can.hil_trace import HilTrace
from vmm_core.simulation.over_ros.arguments import ClockArguments, RunArguments, TruckArguments
from vmm_core.simulation.runner import Run
from vmm_core.support.errors import INTERRUPTED, RunError
from vmm_nodes.messages import CLOCK, LATCHED_QOS, LIVE_QOS, message_type, time_of, to_message
from vmm_nodes.process import VmmNode, run_node

_SHOWN = {"true_state": VehicleState, "plant_status": PlantStatus}
_POLL_S, _STARTING_S = 0.0005, 0.02  # The pauses while it waits for a tick's topics, and for the nodes to start.


class CanPlant:
    def __init__(self, node: VmmNode) -> None:
        self._node, self._setup = node, node.parameters.declare(RunArguments()).load()
        clock = node.parameters.declare(ClockArguments())
        self._arguments = node.parameters.declare(TruckArguments(), last=True)
        signal_map = self._arguments.load()
        self._buses, ports = signal_map.file.buses, [Port(bus) for bus in signal_map.file.buses]
        for port in ports:
            node.at_end.callback(port.close)
        truck = SimulatedTruck(self._setup, signal_map)
        node.at_end.callback(truck.close)
        self._link = HilLink(truck, ports, clock.realtime_factor, self._arguments.patience_s)
        self._outputs = node.at_end.enter_context(run_outputs(self._arguments.record))
        self._outputs.check(self._setup)
        types = topic_types(hil_graph(self._setup))
        self._trace = HilTrace(self._setup, types)
        for topic in self._trace.topics:
            node.listen_to(types[topic], topic, self._trace.hear, LIVE_QOS)
        self._publishers = {
            topic: node.create_publisher(message_type(k), topic, LIVE_QOS) for topic, k in _SHOWN.items()
        }
        self._clock = node.create_publisher(Clock, CLOCK, LATCHED_QOS)
        self._started, self._start_s = False, time.perf_counter()
        node.at_end.push(self._finish)
        node.every(1e-4, self._step)

    def _step(self) -> None:
        if not self._started:
            self._rehearse()
            return
        newest = self._link.truck.newest
        if newest and self._trace.lags(self._link.truck.tick, min(self._arguments.patience_s, 2)):
            time.sleep(_POLL_S)
            return
        if newest:
            self._trace.add(newest)
        if self._trace.outcome:
            self._node.end()
            return
        self._clock.publish(Clock(clock=time_of(self._link.truck.tick + 1)))
        self._link.step()
        for topic, publisher in self._publishers.items():
            if publisher.get_subscription_count():
                publisher.publish(to_message(newest[topic]))

    def _rehearse(self) -> None:
        if unheard := self._trace.unheard():
            time.sleep(_STARTING_S)
        if unheard and time.perf_counter() > self._start_s + START_ALLOWANCE_S:
            raise RunError(f"No word on {', '.join(unheard)} within {START_ALLOWANCE_S} s of the start.")
        if not self._link.rehearse(ready=not unheard):
            return
        self._started, self._start_s = True, time.perf_counter()
        self._node.get_logger().info(f"vmm is up. Driving {self._setup.name}.")
        if folder := self._arguments.record:
            logs = [FrameLog(Path(folder).expanduser() / f"{bus.name}.log", bus.name) for bus in self._buses]
            self._link.on_frames = lambda bus, frames, from_vmm: logs[bus].add(frames, from_vmm)
            for log in logs:
                self._node.at_end.callback(log.close)

    def _finish(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        trace, folder = self._trace, self._arguments.record
        broke_off = "" if trace.outcome else str(error or "") or INTERRUPTED
        summary = trace.summary(time.perf_counter() - self._start_s) | self._link.latency()
        self._outputs.save(Run(self._setup, trace, summary, broke_off))
        if self._arguments.print_outcome and len(trace):
            print_result(summary | ({"report": Path(folder, "report.html")} if folder else {}), as_json=False)
        if self._node.notes:
            self._node.notes.finish(summary, broke_off)


def main() -> int:
    return run_node(TRUCK, CanPlant)
