"""The simulated combination. It owns the clock."""

from dataclasses import replace
from functools import partial

from builtin_interfaces.msg import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Int64

from vmm_core.logs.messages import stamp
from vmm_core.loop.arguments import ClockArguments
from vmm_core.loop.lockstep import Lockstep, PlantPace
from vmm_core.loop.processes import PLANT
from vmm_core.loop.runner import make_block
from vmm_core.signals import PlantStatus, Signal
from vmm_nodes.block_node import find_block, join_lockstep, simulated_graph
from vmm_nodes.messages import LATCHED_QOS, RECORDED_TICKS
from vmm_nodes.process import VmmNode, run_node


def attach(node: VmmNode) -> None:
    blocks = simulated_graph(node)
    wiring = find_block(node, blocks, PLANT)
    pace = PlantPace(Lockstep.of(blocks, wiring), node.parameters.declare(ClockArguments()).realtime_factor)
    closed_at_end = replace(wiring, make=partial(make_block, wiring, at_end=node.at_end))
    adapter = join_lockstep(node, blocks, closed_at_end, pace)
    clock = node.create_publisher(Clock, "clock", LATCHED_QOS)

    def after_step(tick: int, outputs: tuple[Signal, ...]) -> None:
        clock.publish(Clock(clock=Time(**stamp(tick))))
        pace.ended = any(isinstance(signal, PlantStatus) and signal.outcome for signal in outputs)

    def on_recorded(ticks: Int64) -> None:
        pace.recorded_ticks = ticks.data
        adapter.step_while_due()

    adapter.after_step = after_step
    node.listen(Int64, RECORDED_TICKS, on_recorded, LATCHED_QOS)


def main() -> int:
    return run_node(PLANT, attach)
