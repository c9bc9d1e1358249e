"""What vehicle.launch.py and hil.launch.py share."""

from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

from launch.actions import Shutdown

from launch import LaunchContext
from vmm_core.loop.can_processes import HilPlan, hil_processes
from vmm_core.loop.processes import Process, variables
from vmm_nodes import launching

_RESPAWN_S = 0.5


def kept_up(processes: Iterable[Process]) -> list[Any]:
    return [launching.node(each, variables(), respawn=True, respawn_delay=_RESPAWN_S) for each in processes]


def hil(plan: HilPlan) -> list[Any]:
    """The launch ends with the simulated truck, and fails if that does."""
    buses = ExitStack()
    truck, *others = buses.enter_context(hil_processes(plan))

    def ended(event: Any, context: LaunchContext) -> Any:
        buses.close()
        if event.returncode and not context.is_shutdown:
            raise RuntimeError(f"The run broke off: {truck.name} ended with status {event.returncode}.")
        return None if context.is_shutdown else Shutdown(reason="The run is over.")

    return [launching.node(truck, variables(), on_exit=ended, sigterm_timeout="60"), *kept_up(others)]
