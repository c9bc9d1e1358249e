"""Before a drive: make the blocks build what they need, and see whether the buses can carry the map."""

from collections.abc import Sequence

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bindings import bind
from vmm_core.onboard.can.command_pages import commands_of
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.can.pages import pages_of
from vmm_core.onboard.can.readings import Readings
from vmm_core.onboard.graph import readings_node
from vmm_core.onboard.native_path import NativePath
from vmm_core.onboard.node import Node
from vmm_core.onboard.runner import Runner
from vmm_core.onboard.supervisor.last_check import CompiledLastCheck

_FRAME_BITS = 78  # Beside the data: a 29-bit identifier, the checks, the gap, and usual stuffing.


def build_kernels(graph: Sequence[Node], vehicle: Vehicle) -> None:
    """Those of the blocks, and those of the bridges and the public stepper."""
    Runner([readings_node(Readings(vehicle)), *graph]).compile()
    CompiledLastCheck(vehicle)
    NativePath(vehicle)


def bus_report(name: str, vehicle: Vehicle) -> dict[str, float]:
    """The kbit/s that the map's messages take on each bus. Refuses a map that cannot command what is granted."""
    signal_map = load_signal_map(name)
    commands = commands_of(signal_map, vehicle)
    commands.check(signal_map.source.origin(("commands",)).label)
    sent = [each for each in bind(signal_map, "commands", vehicle) if each.name in commands.quantities]
    kbps = [0.0] * len(signal_map.file.buses)
    for page in pages_of([*bind(signal_map, "signals", vehicle), *sent]):
        if page.period_ticks:
            bits = _FRAME_BITS + 8 * page.message.length
            kbps[signal_map.bus_of(page.message.name)] += bits / (page.period_ticks * TICK_S) / 1000
    return {f"{bus.name}_kbps": round(each) for bus, each in zip(signal_map.file.buses, kbps, strict=True)}
