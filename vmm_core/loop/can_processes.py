"""vmm on a bus as ROS 2 processes: which to start. The launch files, the benchmark and the tests all go by this."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from vmm_core.can.bridge import Bridge
from vmm_core.can.port import Port
from vmm_core.can.signal_map import Bus
from vmm_core.can.terminals import TerminalPair
from vmm_core.files.errors import InputError
from vmm_core.files.output import is_writable
from vmm_core.loop.arguments import ClockArguments, LiveArguments, RunArguments
from vmm_core.loop.can_arguments import BridgeArguments, ComposedArguments, TruckArguments
from vmm_core.loop.hil import SimulatedTruck
from vmm_core.loop.preparation import warm_up
from vmm_core.loop.processes import MARKERS, Layout, Process

BRIDGE, COMPOSED, TRUCK = "can_bridge", "composed", "can_plant"


def bridge_names(buses: Sequence[Bus]) -> list[str]:
    return [BRIDGE, *(f"{BRIDGE}_{bus.name}" for bus in buses[1:])]


def vehicle_processes(live: LiveArguments, bridge: BridgeArguments, layout: Layout) -> list[Process]:
    """It checks all input first."""
    live = live.model_copy(update={"actuating": bridge.actuate})
    signal_map = bridge.load()
    Bridge(signal_map, live.load()[0], 0, bridge.actuate, lambda frames: False)
    for bus in signal_map.file.buses:
        Port(bus, listen_only=True).close()
    if bridge.record and not is_writable(Path(bridge.record).expanduser()):
        raise InputError(f"record: {bridge.record} is no folder that can be written.")
    nodes, markers = live_processes(live, layout)
    if layout.composed:
        arguments = ComposedArguments(**dict(bridge), params_file=layout.params_file)
        return [layout.process(COMPOSED, COMPOSED, live, arguments), *markers]
    bridges = [layout.process(name, BRIDGE, live, bridge) for name in bridge_names(signal_map.file.buses)]
    return [*bridges, *nodes, *markers]


def live_processes(live: LiveArguments, layout: Layout) -> tuple[list[Process], list[Process]]:
    """The blocks, and the markers if any. It builds the kernels and the envelope that they then find in the cache."""
    graph, is_live = layout.with_params(live.graph()), ["-p", "live:=true"]
    warm_up(graph, live.load()[0])
    blocks = [layout.process(node.name, node.executable, live, more=[*is_live, *layout.from_file]) for node in graph]
    return blocks, [layout.process(MARKERS, MARKERS, live, more=is_live)] if layout.markers else []


@dataclass(frozen=True)
class HilPlan:
    run: RunArguments
    truck: TruckArguments = field(default_factory=TruckArguments)
    clock: ClockArguments = field(default_factory=ClockArguments)
    layout: Layout = field(default_factory=Layout)
    actuate: bool = True


@contextmanager
def hil_ends(truck: TruckArguments) -> Iterator[tuple[TruckArguments, BridgeArguments]]:
    """The arguments for the two ends of the buses.

    The map's own channels are never used, for a real truck may be on them. Unless others are named, each bus is a pair
    of pseudo-terminals, which last as long as this block.
    """
    with ExitStack() as stack:
        ends = [truck.channel, truck.channel]
        if not truck.channels:
            pairs = [stack.enter_context(closing(TerminalPair())) for _ in truck.load().file.buses]
            ends = [",".join(pair.channels[end] for pair in pairs) for end in (0, 1)]
        bridge = BridgeArguments(can=truck.can, channel=truck.bridge_channel or ends[1], lockstep=True)
        yield truck.model_copy(update={"channel": ends[0]}), bridge


@contextmanager
def hil_processes(plan: HilPlan) -> Iterator[list[Process]]:
    """The simulated truck comes first, and the run is over when it ends."""
    run, layout = plan.run, plan.layout
    SimulatedTruck(run.load(), plan.truck.load())
    with hil_ends(plan.truck) as (truck, bridge):
        bridge = bridge.model_copy(update={"actuate": plan.actuate})
        own = vehicle_processes(LiveArguments(**dict(run)), bridge, replace(layout, markers=False))
        drawn = run.model_copy(update={"set": (*run.set, "sensors=realistic")})  # So that it draws true_state.
        markers = [layout.process(MARKERS, MARKERS, drawn)] if layout.markers else []
        yield [layout.process(TRUCK, TRUCK, run, truck, plan.clock), *own, *markers]
