"""ASAM MDF files: named channels, and logged CAN frames."""

import gc
import io
import logging
import shutil
import struct
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.analysis.logs.bags import start_of
from vmm_core.analysis.logs.can_logs import BusFrame
from vmm_core.analysis.logs.columns import pick_columns
from vmm_core.analysis.logs.findings import Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import Channel, Pick, Sample
from vmm_core.onboard.can.frames import Frame
from vmm_core.support import units
from vmm_core.support.errors import InputError
from vmm_core.support.table import Column

_UNFINALISED, _BLOCK_HEAD = b"UnFinMF", 24
_RECORDS = 20_000
_FRAMES = "CAN_DataFrame"


def mf4_items(path: Path, shown: Path, log_map: LogMap, findings: Findings) -> Iterator[Sample | BusFrame]:
    with _opened(path, shown, findings) as file:
        columns, places, frame_groups = list[Column](), [], []
        for number, group in enumerate(file.groups):
            if any(channel.name == _FRAMES for channel in group.channels):
                frame_groups.append(number)
                continue
            for index, channel in enumerate(group.channels):
                if index != file.masters_db.get(number):
                    stem, unit = units.split(channel.name)
                    unit = file.get_channel_unit(group=number, index=index) or unit
                    columns.append(Column(len(columns), channel.name, stem, unit, is_clock=False))
                    places.append((number, index))
                    findings.hold(channel.name, unit).count = group.channel_group.cycles_nr
        by_group: dict[int, list[tuple[int, Pick]]] = {}
        for column, pick in pick_columns(shown, columns, log_map, findings):
            number, index = places[column.index]
            by_group.setdefault(number, []).append((index, pick))
        for number in [*by_group, *frame_groups]:
            read = 0
            try:
                for item in _samples(file, number, by_group[number]) if number in by_group else _frames(file, number):
                    read += 1
                    yield item
            except Exception:
                findings.cut_off()
            if read < file.groups[number].channel_group.cycles_nr:
                findings.cut_off()


@contextmanager
def _opened(path: Path, shown: Path, findings: Findings) -> Iterator[Any]:
    with ExitStack() as stack:
        if start_of(path).startswith(_UNFINALISED):
            findings.cut_off()
        if (file := _try_to_open(path)) is None:
            copy = Path(shutil.copyfile(path, Path(stack.enter_context(tempfile.TemporaryDirectory())) / "log.mf4"))
            with suppress(struct.error, OSError, OverflowError, ValueError):
                _mark_unfinalised(copy)
            if (file := _try_to_open(copy)) is None:
                raise InputError(f"{shown} is damaged, or cut off before the description of its channels.")
            findings.cut_off()
        yield stack.enter_context(file)


def _try_to_open(path: Path) -> Any:
    """When asammdf fails it raises many kinds, prints tracebacks, and fails again in its destructor."""
    from asammdf import MDF

    logging.getLogger("asammdf").setLevel(logging.CRITICAL)
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        with suppress(Exception), redirect_stdout(io.StringIO()):
            return MDF(path)
        gc.collect()
        return None
    finally:
        sys.unraisablehook = hook


def _mark_unfinalised(path: Path) -> None:
    """Empty each data block that says it is longer than the file, and have asammdf find its true length."""
    with path.open("r+b") as file:

        def number(place: int) -> int:
            file.seek(place)
            return int(struct.unpack("<Q", file.read(8))[0])

        file.write(_UNFINALISED + b" ")
        file.seek(60)
        file.write(bytes([0b101]))  # The counts of records, and the length of the last data block, are stale.
        group, seen = number(64 + _BLOCK_HEAD), set()  # The header block's first link.
        while group and group not in seen:
            seen.add(group)
            if (data := number(group + _BLOCK_HEAD + 16)) and data + number(data + 8) > path.stat().st_size:
                file.seek(data + 8)
                file.write(struct.pack("<Q", _BLOCK_HEAD))
            group = number(group + _BLOCK_HEAD)


def _samples(file: Any, group: int, picked: list[tuple[int, Pick]]) -> Iterator[Sample]:
    channel, wanted = Channel([pick for _, pick in picked]), [(None, group, index) for index, _ in picked]
    for start in range(0, file.groups[group].channel_group.cycles_nr, _RECORDS):
        signals = file.select(wanted, start, ignore_value2text_conversions=True, record_count=_RECORDS)
        rows = np.column_stack([_numbers(signal) for signal in signals])
        for time_s, row in zip(signals[0].timestamps.tolist(), rows, strict=True):
            yield channel, time_s, row


def _numbers(signal: Any) -> np.ndarray:
    if signal.samples.dtype.kind not in "biuf" or signal.samples.ndim > 1:
        return np.full(len(signal.samples), np.nan)
    invalid = False if signal.invalidation_bits is None else np.asarray(signal.invalidation_bits)
    return np.where(invalid, np.nan, signal.samples.astype(float))


def _frames(file: Any, group: int) -> Iterator[BusFrame]:
    for start in range(0, file.groups[group].channel_group.cycles_nr, _RECORDS):
        signal = file.get(_FRAMES, group, record_offset=start, record_count=_RECORDS)
        parts = {name.rpartition(".")[2]: signal.samples[name] for name in signal.samples.dtype.names}
        identifiers = parts["ID"].astype(np.int64)
        extended = parts["IDE"] > 0 if "IDE" in parts else identifiers > 0x7FF
        buses = parts.get("BusChannel", np.ones(len(identifiers), dtype=int))
        heads = (each.tolist() for each in (buses, signal.timestamps, identifiers & 0x1FFFFFFF, extended))
        for *head, length, data in zip(*heads, parts["DataLength"].tolist(), parts["DataBytes"], strict=True):
            yield str(head[0]), Frame(head[1], head[2], head[3], data.tobytes()[:length])
