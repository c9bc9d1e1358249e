"""The gate for commands. Its status also goes to /diagnostics."""

from vmm_core.model.signals import Signal, SupervisorStatus
from vmm_nodes.block_node import attach_block
from vmm_nodes.diagnostics import Diagnostics
from vmm_nodes.process import VmmNode, run_node


def attach(node: VmmNode) -> None:
    diagnostics = Diagnostics(node)

    def after_step(tick: int, outputs: tuple[Signal, ...]) -> None:
        diagnostics.report(next(signal for signal in outputs if isinstance(signal, SupervisorStatus)))

    attach_block(node, "supervisor").after_step = after_step


def main() -> int:
    return run_node("supervisor", attach)
