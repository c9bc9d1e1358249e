"""What the nodes on a bus share: a thread that reads each bus, and the bus's line on /diagnostics."""

import threading
import time
from collections.abc import Callable
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bridge import Reading
from vmm_core.onboard.can.frame_log import FrameLog
from vmm_core.onboard.can.port import Port
from vmm_core.onboard.can.signal_map import SignalMap
from vmm_core.onboard.can.station import LockstepStation, Station
from vmm_core.onboard.deployment.can_arguments import BridgeArguments
from vmm_nodes.process import VmmNode


def open_station(
    node: VmmNode, arguments: BridgeArguments, signal_map: SignalMap, vehicle: Vehicle, bus: int
) -> Station:
    settings = signal_map.file.buses[bus]
    port = Port(settings, listen_only=not arguments.actuate)
    station = (LockstepStation if arguments.lockstep else Station)(signal_map, vehicle, bus, arguments.actuate, port)
    if arguments.record:
        path = Path(arguments.record).expanduser() / time.strftime(f"{settings.name}-%Y%m%d-%H%M%S.log")
        log = FrameLog(path, settings.name, time.time() - time.monotonic())
        node.at_end.callback(log.close)
        port.on_frames = log.add
    node.at_end.callback(station.close)
    publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
    node.every(1.0, lambda: publisher.publish(_diagnostics(node, station, arguments.actuate)))
    return station


def keep_reading(node: VmmNode, station: Station, on_tick: Callable[[Reading], None]) -> None:
    """The executor cannot wait on a socket, and handing each tick over to it would add to the latency."""
    stop = threading.Event()

    def read() -> None:
        try:
            while not stop.is_set():
                if reading := station.poll():
                    on_tick(reading)
        except Exception as error:
            node.end(error)

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    node.at_end.callback(thread.join)
    node.at_end.callback(stop.set)


def _diagnostics(node: VmmNode, station: Station, actuate: bool) -> DiagnosticArray:
    bridge = station.bridge
    counts = {**vars(bridge.decoder.counts), "errors": station.port.errors}
    entry = DiagnosticStatus(
        level=DiagnosticStatus.ERROR if bridge.reading.fault else DiagnosticStatus.OK,
        name=f"vmm: bus {bridge.bus.name}",
        message=bridge.reading.fault or ("actuating" if actuate else "listening only"),
        hardware_id=bridge.bus.channel,
        values=[KeyValue(key=key, value=str(value)) for key, value in counts.items()],
    )
    message = DiagnosticArray(status=[entry])
    message.header.stamp = node.get_clock().now().to_msg()
    return message
