"""Every bridge and every block in one process, for the lowest latency. Topics are published once the frames are out."""

from functools import partial
from pathlib import Path

from vmm_core.onboard.can.bridge import Reading
from vmm_core.onboard.can.merge import TOPICS, Merge
from vmm_core.onboard.deployment.can_arguments import ComposedArguments
from vmm_core.onboard.deployment.composed import Composed
from vmm_core.onboard.deployment.parameters import with_params_file
from vmm_core.onboard.deployment.vehicle_plan import COMPOSED
from vmm_core.onboard.node import ROAD_TOPICS, topic_types
from vmm_nodes.buses import keep_reading, open_station
from vmm_nodes.diagnostics import Diagnostics
from vmm_nodes.messages import LIVE_QOS, message_type, to_message
from vmm_nodes.process import VmmNode, run_node


def attach(node: VmmNode) -> None:
    live = node.parameters.declare_live()
    arguments = node.parameters.declare(ComposedArguments(), last=True)
    vehicle, signal_map = live.load()[0], arguments.load()
    graph = live.model_copy(update={"actuating": arguments.actuate}).graph()
    if arguments.params_file:
        graph = with_params_file(graph, Path(arguments.params_file), node.get_namespace())
    stations = [open_station(node, arguments, signal_map, vehicle, bus) for bus in range(len(signal_map.file.buses))]
    merge, diagnostics = Merge(signal_map, vehicle, stations[0].bridge.decoder.names), Diagnostics(node)
    types = TOPICS | topic_types(graph)
    publishers = {topic: node.create_publisher(message_type(kind), topic, LIVE_QOS) for topic, kind in types.items()}

    def step(reading: Reading) -> None:
        for topic, signal in composed.step(reading).items():
            if publishers[topic].get_subscription_count():
                publishers[topic].publish(to_message(signal))
        diagnostics.report(composed.newest["supervisor_status"])

    composed = Composed(graph, merge, stations)
    for topic, kind in ROAD_TOPICS.items():
        node.listen_to(kind, topic, composed.newest.__setitem__, LIVE_QOS)
    for bus, station in enumerate(stations):
        keep_reading(node, station, partial(merge.others.__setitem__, bus) if bus else step)


def main() -> int:
    return run_node(COMPOSED, attach)
