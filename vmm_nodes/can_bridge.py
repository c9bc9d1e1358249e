"""One CAN bus. The first bus's bridge publishes `measurements` and `motion_request`, with what the others tell it."""

from array import array
from functools import partial
from typing import Any

import numpy as np
from std_msgs.msg import Float64MultiArray, MultiArrayDimension, MultiArrayLayout

from vmm_core.model.signals import ActuatorCommand, Signal
from vmm_core.onboard.can.bridge import Reading
from vmm_core.onboard.can.merge import TOPICS, Merge
from vmm_core.onboard.can.station import Station
from vmm_core.onboard.deployment.can_arguments import BridgeArguments
from vmm_core.onboard.deployment.vehicle_plan import BRIDGE, bridge_names
from vmm_core.support.errors import InputError
from vmm_nodes.buses import keep_reading, open_station
from vmm_nodes.messages import LIVE_QOS, message_type, to_message
from vmm_nodes.process import VmmNode, run_node


def attach(node: VmmNode) -> None:
    vehicle = node.parameters.declare_live().load()[0]
    arguments = node.parameters.declare(BridgeArguments(), last=True)
    signal_map = arguments.load()
    names = bridge_names(signal_map.file.buses)
    if node.get_name() not in names:
        raise InputError(f"Name this node {' or '.join(names)}, with --ros-args -r __node:=NAME.")
    bus = names.index(node.get_name())
    station = open_station(node, arguments, signal_map, vehicle, bus)
    node.listen_to(ActuatorCommand, "actuator_command", lambda _, command: station.command(command), LIVE_QOS)
    if bus:
        _follow_the_tractor(node, station)
        readings = node.create_publisher(Float64MultiArray, f"{names[bus]}/reading", LIVE_QOS)
        keep_reading(node, station, lambda reading: readings.publish(_packed(reading)))
        return
    merge = Merge(signal_map, vehicle, station.bridge.decoder.names)
    publishers = {topic: node.create_publisher(message_type(kind), topic, LIVE_QOS) for topic, kind in TOPICS.items()}
    for other, name in enumerate(names[1:], start=1):
        node.listen(Float64MultiArray, f"{name}/reading", partial(_unpack, merge, other), LIVE_QOS)

    def publish(reading: Reading) -> None:
        signals: dict[str, Any] = merge.signals(reading)
        station.follow(signals["measurements"], signals["motion_request"])
        for topic, signal in signals.items():
            publishers[topic].publish(to_message(signal))

    keep_reading(node, station, publish)


def _follow_the_tractor(node: VmmNode, station: Station) -> None:
    """Straight from the first bus's bridge, so that this one knows the driver's demand whichever block fails."""
    newest: dict[str, Any] = {}

    def hear(topic: str, signal: Signal) -> None:
        newest[topic] = signal
        if len(newest) == len(TOPICS):
            station.follow(newest["measurements"], newest["motion_request"])

    for topic, kind in TOPICS.items():
        node.listen_to(kind, topic, hear, LIVE_QOS)


def _packed(reading: Reading) -> Float64MultiArray:
    layout = MultiArrayLayout(dim=[MultiArrayDimension(label=reading.fault)], data_offset=2)
    return Float64MultiArray(layout=layout, data=array("d", [reading.tick, reading.ready, *reading.vector]))


def _unpack(merge: Merge, bus: int, message: Float64MultiArray) -> None:
    tick, ready, *vector = message.data
    merge.others[bus] = Reading(int(tick), np.array(vector), message.layout.dim[0].label, bool(ready))


def main() -> int:
    return run_node(BRIDGE, attach)
