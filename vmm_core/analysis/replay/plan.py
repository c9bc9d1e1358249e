"""A replay as ROS 2 processes: the live nodes, and a player that feeds them."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import Field

from vmm_core.analysis.logs.formats import format_of
from vmm_core.analysis.logs.log_map import load_log_map
from vmm_core.analysis.replay.setup import LogArguments, recorded_run
from vmm_core.onboard.deployment.live_arguments import LiveArguments
from vmm_core.onboard.deployment.processes import Plan, ProcessLayout, temporary_notes
from vmm_core.onboard.deployment.vehicle_plan import live_processes, on_sim_time
from vmm_core.support.errors import InputError
from vmm_core.support.output import refuse_to_overwrite, write_text

PLAYER = "log_player"


class PlayerArguments(LogArguments):
    realtime_factor: float = Field(1, ge=0, le=1000, description="The log's time over wall time; 0 has no limit.")
    record: str = Field("", description="A folder for a bag of all topics. If empty, none is written.")


@contextmanager
def replay_plan(
    live: LiveArguments, player: PlayerArguments, layout: ProcessLayout, check_folder: Callable[[str], None]
) -> Iterator[Plan]:
    """It checks the input first, and the folder to record in last. The player leads, if there is a log."""
    live = live.model_copy(update={"actuating": False})
    with temporary_notes() as notes:
        if player.log:
            path = Path(player.log).expanduser()
            format_of(path)
            load_log_map(player.map)
            if player.record:
                refuse_to_overwrite(Path(player.record) / "bag", path)
            live = _as_recorded(live, path, notes.folder)
        elif player.record or player.map or player.friction:
            raise InputError("record, map and friction need a log.")
        blocks, markers = live_processes(live, layout)
        check_folder(player.record)
        players = [layout.process(PLAYER, PLAYER, live, player)] if player.log else []
        yield Plan([*players, *on_sim_time([*blocks, *markers])], notes, PLAYER if player.log else "")


def _as_recorded(live: LiveArguments, path: Path, scratch: Path) -> LiveArguments:
    """What is not given is as in the run that made the bag, if one did."""
    if not (run := recorded_run(path)):
        return live
    changes = {} if "prefer" in live.model_fields_set else {"prefer": str(run.setup.scenario.prefer)}
    for kind, settings in (("vehicle", run.setup.vehicle.file), ("controller", run.setup.controller)):
        if not getattr(live, kind):
            write_text(scratch / f"{kind}.yaml", json.dumps(settings.model_dump(mode="json", exclude_unset=True)))
            changes[kind] = str(scratch / f"{kind}.yaml")
    return live.model_copy(update=changes)
