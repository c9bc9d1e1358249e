"""Makes the plan for a launch file, which runs in a Python without vmm's libraries. It is no node.

Its arguments are the launch file's name and that file's arguments as JSON. It writes the plan as one line of JSON, and
then answers each line on standard input, which calls a method of the plan, with another. What the processes need, such
as their notes and pseudo-terminals, lasts until standard input ends. `launching.py` is the other end.
"""

import json
import logging
import os
import sys
import time
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import asdict
from functools import partial
from typing import Any, TextIO

from vmm_core.on_demand import LiveArguments
from vmm_core.onboard.deployment.launch_arguments import LaunchArguments
from vmm_core.onboard.deployment.processes import RESPAWN_S, WATCH_PERIOD_S, Plan
from vmm_core.onboard.deployment.run_notes import STARTER_VARIABLE
from vmm_core.support.errors import BAD_INPUT, BROKE_OFF, INTERRUPTED, InputError, RunError
from vmm_core.support.interruption import Interruption

_ORPHANS_S = 3.0  # The nodes of a launch that was killed notice that, and stop writing their notes, well within this.

# Each function imports its own modules, so that a truck loads nothing of the simulator.


def _vehicle(arguments: LaunchArguments) -> AbstractContextManager[Plan]:
    from vmm_core.onboard.deployment.can_arguments import BridgeArguments
    from vmm_core.onboard.deployment.vehicle_plan import vehicle_plan

    bridge = arguments.settings(BridgeArguments, actuate=arguments.is_on("actuate"), record=arguments.record_folder)
    return nullcontext(vehicle_plan(arguments.settings(LiveArguments), bridge, arguments.layout()))


def _sim(arguments: LaunchArguments) -> AbstractContextManager[Plan]:
    from vmm_core.simulation.outputs.run_outputs import check_folder, save_without_bag
    from vmm_core.simulation.over_ros.arguments import ClockArguments, RecorderArguments, RunArguments
    from vmm_core.simulation.over_ros.plan import simulation_plan

    check_folder(folder := arguments.record_folder)
    return simulation_plan(
        arguments.settings(RunArguments),
        arguments.settings(ClockArguments, realtime_factor=arguments.realtime_factor),
        RecorderArguments(record=folder),
        arguments.layout(markers=True),
        partial(save_without_bag, folder),
    )


def _hil(arguments: LaunchArguments) -> AbstractContextManager[Plan]:
    from vmm_core.simulation.outputs.run_outputs import check_folder
    from vmm_core.simulation.over_can.hil_plan import hil_plan
    from vmm_core.simulation.over_ros.arguments import ClockArguments, RunArguments, TruckArguments

    check_folder(folder := arguments.record_folder)
    return hil_plan(
        arguments.settings(RunArguments),
        arguments.settings(TruckArguments, record=folder),
        arguments.settings(ClockArguments, realtime_factor=arguments.realtime_factor),
        arguments.layout(),
        arguments.is_on("actuate"),
    )


def _replay(arguments: LaunchArguments) -> AbstractContextManager[Plan]:
    from vmm_core.analysis.replay.plan import PlayerArguments, replay_plan
    from vmm_core.simulation.outputs.run_outputs import check_folder

    player = arguments.settings(PlayerArguments, log=arguments.texts["log"], record=arguments.record_folder)
    return replay_plan(arguments.settings(LiveArguments), player, arguments.layout(), check_folder)


_PLANS = {"vehicle": _vehicle, "sim": _sim, "hil": _hil, "replay": _replay}


def _described(plan: Plan) -> dict[str, Any]:
    starter = {STARTER_VARIABLE: str(os.getppid())}
    processes = [asdict(each) | {"variables": {**plan.variables(each), **starter}} for each in plan.processes]
    return {"processes": processes, "leader": plan.leader, "respawn_s": RESPAWN_S, "watch_period_s": WATCH_PERIOD_S}


def _serve(plan: Plan, answers: TextIO) -> None:
    methods: dict[str, Any] = {
        "interrupt": partial(plan.break_off, INTERRUPTED),
        "ended": plan.ended,
        "leader_has_hung": plan.leader_has_hung,
        "finish": lambda: plan.finish()[1],
    }
    print(json.dumps({"answer": _described(plan)}), file=answers)
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        print(json.dumps({"answer": methods[method](*arguments)}), file=answers)
        if method == "finish":
            return
    if plan.leader:
        time.sleep(_ORPHANS_S)


def main() -> int:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("vmm").setLevel(logging.INFO)
    if len(sys.argv) != 3 or sys.argv[1] not in _PLANS:
        print("vmm: This serves the launch files. Start one of them, with `ros2 launch vmm`.", file=sys.stderr)
        return BAD_INPUT
    with (
        suppress(BrokenPipeError),  # The launch was killed, and nobody is left to tell.
        os.fdopen(os.dup(sys.stdout.fileno()), "w", buffering=1) as answers,
        Interruption() as interruption,
    ):
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not pass for an answer.
        try:
            with _PLANS[sys.argv[1]](LaunchArguments(json.loads(sys.argv[2]))) as plan:
                interruption.defer()  # From here on, the launch says when to end.
                _serve(plan, answers)
        except (InputError, RunError, KeyboardInterrupt) as error:
            print(json.dumps({"error": str(error) or INTERRUPTED}), file=answers)
            return BAD_INPUT if isinstance(error, InputError) else BROKE_OFF
    return 0
