"""The simulated combination. It owns the clock."""

from dataclasses import replace
from functools import partial

from rosgraph_msgs.msg import Clock
from std_msgs.msg import Int64

from vmm_core.model.signals import PlantStatus, Signal
from vmm_core.onboard.runner import make_block
from vmm_core.simulation.over_ros.arguments import ClockArguments
from vmm_core.simulation.over_ros.lockstep import Lockstep, PlantPace
from vmm_core.simulation.over_ros.plan import PLANT
from vmm_nodes.adapter import find_block
from vmm_nodes.lockstep_node import RECORDED_TICKS, join_lockstep, simulated_graph
from vmm_nodes.messages import CLOCK, LATCHED_QOS, time_of
from vmm_nodes.process import VmmNode, run_node


def attach(node: VmmNode) -> None:
    blocks = simulated_graph(node)
    wiring = find_block(node, blocks, PLANT)
    pace = PlantPace(Lockstep.of(blocks, wiring), node.parameters.declare(ClockArguments()).realtime_factor)
    closed_at_end = replace(wiring, make=partial(make_block, wiring, at_end=node.at_end))
    adapter = join_lockstep(node, blocks, closed_at_end, pace)
    clock = node.create_publisher(Clock, CLOCK, LATCHED_QOS)

    def after_step(tick: int, outputs: tuple[Signal, ...]) -> None:
        clock.publish(Clock(clock=time_of(tick)))
        pace.ended = any(isinstance(signal, PlantStatus) and signal.outcome for signal in outputs)

    def on_recorded(ticks: Int64) -> None:
        pace.recorded_ticks = ticks.data
        adapter.step_while_due()

    adapter.after_step = after_step
    node.listen(Int64, RECORDED_TICKS, on_recorded, LATCHED_QOS)


def main() -> int:
    return run_node(PLANT, attach)
