"""A replay as ROS 2 processes: the live nodes, and a player that feeds them."""

import json
from pathlib import Path

from pydantic import Field

from vmm_core.files.errors import InputError
from vmm_core.files.output import write_text
from vmm_core.logs.formats import format_of
from vmm_core.logs.inputs import refuse_to_overwrite
from vmm_core.logs.log_map import load_log_map
from vmm_core.loop.arguments import LiveArguments
from vmm_core.loop.can_processes import live_processes
from vmm_core.loop.processes import Layout, Process
from vmm_core.studies.replay.setup import LogArguments, recorded_run

PLAYER = "log_player"


class PlayerArguments(LogArguments):
    realtime_factor: float = Field(1, ge=0, le=1000, description="The log's time over wall time; 0 has no limit.")
    record: str = Field("", description="A folder for a bag of all topics. If empty, none is written.")


def replay_processes(live: LiveArguments, player: PlayerArguments, layout: Layout, scratch: Path) -> list[Process]:
    """It checks the input first. The player comes first, if there is a log. `scratch` must outlive the nodes."""
    live = live.model_copy(update={"actuating": False})
    if player.log:
        path = Path(player.log).expanduser()
        format_of(path)
        load_log_map(player.map)
        if player.record:
            refuse_to_overwrite(Path(player.record) / "bag", path)
        live = _as_recorded(live, path, scratch)
    elif player.record or player.map or player.friction:
        raise InputError("record, map and friction need a log.")
    nodes, markers = live_processes(live, layout)
    return [*([layout.process(PLAYER, PLAYER, live, player)] if player.log else []), *nodes, *markers]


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
