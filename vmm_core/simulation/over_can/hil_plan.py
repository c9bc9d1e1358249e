"""The processes of a simulated truck and of vmm, with nothing but CAN frames between them."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from vmm_core.onboard.can.terminals import TerminalPair
from vmm_core.onboard.deployment.can_arguments import BridgeArguments
from vmm_core.onboard.deployment.processes import MARKERS, Plan, ProcessLayout, temporary_notes
from vmm_core.onboard.deployment.vehicle_plan import on_sim_time, vehicle_plan
from vmm_core.simulation.over_can.hil import SimulatedTruck
from vmm_core.simulation.over_ros.arguments import ClockArguments, RunArguments, ScenarioArguments, TruckArguments

TRUCK = "can_plant"


@contextmanager
def hil_plan(
    run: RunArguments, truck: TruckArguments, clock: ClockArguments, layout: ProcessLayout, actuate: bool = True
) -> Iterator[Plan]:
    """It checks all input first. The simulated truck leads."""
    SimulatedTruck(run.load(), truck.load()).close()
    with hil_ends(truck) as (truck, bridge), temporary_notes() as notes:
        bridge = bridge.model_copy(update={"actuate": actuate})
        live = ScenarioArguments(**dict(run))
        own = on_sim_time(vehicle_plan(live, bridge, replace(layout, markers=False)).processes)
        drawn = run.model_copy(update={"set": (*run.set, "sensors=realistic")})  # So that it draws true_state.
        markers = [replace(layout.process(MARKERS, MARKERS, drawn), respawn=True)] if layout.markers else []
        yield Plan([layout.process(TRUCK, TRUCK, run, truck, clock), *own, *markers], notes, TRUCK)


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
