"""The processes of vmm on a truck's buses."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from vmm_core.onboard.can.bridge import Bridge
from vmm_core.onboard.can.port import Port
from vmm_core.onboard.can.signal_map import Bus
from vmm_core.onboard.deployment.can_arguments import BridgeArguments, ComposedArguments
from vmm_core.onboard.deployment.live_arguments import LiveArguments
from vmm_core.onboard.deployment.preparation import build_kernels
from vmm_core.onboard.deployment.processes import MARKERS, Plan, Process, ProcessLayout
from vmm_core.support.errors import InputError
from vmm_core.support.output import is_writable

BRIDGE, COMPOSED = "can_bridge", "composed"
_IS_LIVE = ("-p", "live:=true")
_SIM_TIME = ("-p", "use_sim_time:=true")
# Only these stamp messages. To follow /clock would cost each of the others a callback at every tick, for nothing.
_STAMPING = (BRIDGE, COMPOSED, MARKERS, "supervisor")


def bridge_names(buses: Sequence[Bus]) -> list[str]:
    return [BRIDGE, *(f"{BRIDGE}_{bus.name}" for bus in buses[1:])]


def vehicle_plan(live: LiveArguments, bridge: BridgeArguments, layout: ProcessLayout) -> Plan:
    """It checks all input first. The run has no end, for every process is started again."""
    live = live.model_copy(update={"actuating": bridge.actuate})
    signal_map = bridge.load()
    Bridge(signal_map, live.load()[0], 0, bridge.actuate, lambda frames: False)  # It refuses an unfit map.
    for bus in signal_map.file.buses:
        Port(bus, listen_only=True).close()
    if bridge.record and not is_writable(Path(bridge.record).expanduser()):
        raise InputError(f"record: {bridge.record} is no folder that can be written.")
    blocks, markers = live_processes(live, layout)
    if layout.composed:
        arguments = ComposedArguments(**dict(bridge), params_file=layout.params_file)
        own = [layout.process(COMPOSED, COMPOSED, live, arguments)]
    else:
        own = [*(layout.process(name, BRIDGE, live, bridge) for name in bridge_names(signal_map.file.buses)), *blocks]
    return Plan([replace(process, respawn=True) for process in [*own, *markers]])


def live_processes(live: LiveArguments, layout: ProcessLayout) -> tuple[list[Process], list[Process]]:
    """The blocks, and the markers if any. It builds the kernels and the envelope that they then find in the cache."""
    graph = layout.with_params(live.graph())
    build_kernels(graph, live.load()[0])
    blocks = [layout.process(node.name, node.executable, live, more=[*_IS_LIVE, *layout.from_file]) for node in graph]
    return blocks, [layout.process(MARKERS, MARKERS, live, more=_IS_LIVE)] if layout.markers else []


def on_sim_time(processes: Sequence[Process]) -> list[Process]:
    """The same live processes, with /clock in place of the wall clock."""
    return [
        replace(each, ros_arguments=[*each.ros_arguments, *_SIM_TIME]) if each.executable in _STAMPING else each
        for each in processes
    ]
