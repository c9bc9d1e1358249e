"""Any log as a table or a bag, at every tick, in vmm's names and units."""

import json
import logging
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.analysis.logs.draft_map import explain_missing
from vmm_core.analysis.logs.formats import CAN_FORMATS
from vmm_core.analysis.logs.live_ticks import live_ticks
from vmm_core.analysis.logs.recording import Recording, open_log
from vmm_core.analysis.logs.table_writer import write_table
from vmm_core.analysis.replay.setup import recorded_run
from vmm_core.analysis.replay.source import has_speed, missing
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.graph import LIVE_TOPICS
from vmm_core.simulation.outputs.bag_writer import is_replaceable, write_bag
from vmm_core.support.errors import InputError
from vmm_core.support.output import refuse_to_overwrite

log = logging.getLogger("vmm")

_TABLES = (".csv", ".tsv")
_NOT_WRITTEN = r"\.(mcap|db3|bag|mf4|mdf|log|asc|blf|trc|xlsx|gz|txt|json|mat|vbo)"


def convert(path: Path, out: Path, map_name: str = "", vehicle: Vehicle | None = None) -> dict[str, Any]:
    """With a vehicle, a bag also gets the topics that the nodes hear. A simulation's bag brings its own vehicle."""
    is_table = out.suffix.lower() in _TABLES
    _check_out(out, is_table)
    refuse_to_overwrite(out, path, map_name)
    if vehicle is None and (run := recorded_run(path)):
        vehicle = run.setup.vehicle
    with open_log(path, map_name, vehicle) as recording:
        findings = recording.findings
        findings.log(path)
        if not has_speed(recording.names):
            told = explain_missing(recording, missing(recording.names, 1), None)
            if not recording.names and not (findings.format in CAN_FORMATS and findings.holdings):
                raise InputError(f"{path} has no signal that vmm can find. {told}")
            log.warning("%s", told)
        if is_table:
            _to_table(recording, out)
        else:
            _to_bag(recording, out, vehicle)
        return {
            "format": findings.format,
            "samples": recording.ticks,
            "skipped": findings.skipped.total(),
            "unsorted": findings.unsorted,
            "repeated": findings.repeated,
            "gaps": findings.gaps,
            "duration_s": recording.duration_s,
            "signals": recording.names,
            "rates_hz": sorted({series.rate_hz for series in recording.series.values() if series.rate_hz > 0}),
            "notes": findings.warnings(),
        }


def _check_out(out: Path, is_table: bool) -> None:
    if re.fullmatch(_NOT_WRITTEN, out.suffix.lower()):
        raise InputError(f"{out}: expected a .csv or .tsv file, or the name of a folder for a bag (rosbag2, MCAP).")
    if is_table and out.is_dir():
        raise InputError(f"{out} is a folder, where a table is to be written.")
    if not is_table and not is_replaceable(out):
        raise InputError(f"{out} holds something other than a bag of vmm's. Move it, or choose another name.")


def _to_table(recording: Recording, out: Path) -> None:
    with write_table(out, ["time_s", *recording.names]) as write:
        for tick, _, block in recording.blocks():
            write(np.column_stack([TICK_S * (tick + np.arange(len(block))), block]))


def _to_bag(recording: Recording, out: Path, vehicle: Vehicle | None) -> None:
    configuration = {
        "made_by": "vmm convert",
        "log": recording.path.absolute().name,
        "start_s": recording.stretches[0].start_s if recording.stretches else None,
        "map": recording.map.file.model_dump(mode="json", by_alias=True, exclude_unset=True),
        "vehicle": vehicle and {"file": vehicle.file.model_dump(mode="json", exclude_unset=True)},
    }
    topics = [name.replace(".", "/") for name in recording.names]
    with write_bag(out, LIVE_TOPICS if vehicle else {}, json.dumps(configuration, indent=1), topics) as bag:
        ticks = live_ticks(recording, vehicle) if vehicle else None
        for first_tick, _, block in recording.blocks():
            for tick, row in enumerate(block.tolist(), first_tick):
                for topic, value in zip(topics, row, strict=True):
                    if not math.isnan(value):
                        bag.write_number(topic, tick, value)
                for topic, signal in next(ticks)[2].items() if ticks else ():
                    bag.write(topic, signal)
