"""ASAM MDF files: named channels, and logged CAN frames."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.columns import TIME_STEMS, pick_columns, told_apart
from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, Findings
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.mf4_file import open_mdf, select
from vmm_core.analysis.logs.samples import FD_LENGTHS, MAPPED, BusFrame, Channel, Pick, Sample
from vmm_core.model.signals import Array
from vmm_core.onboard.can.frames import Frame
from vmm_core.support import units
from vmm_core.support.errors import InputError
from vmm_core.support.table import Column

UNREADABLE, ABSENT = "records that asammdf cannot read", "records that the file counts but does not hold"
_RECORDS = 50_000
_FRAMES, _FRAME_PARTS = "CAN_DataFrame", ("ID", "IDE", "BusChannel", "DataLength", "DLC", "DataBytes")
_SYNCED_BY = {2: "angle", 3: "distance", 4: "index"}  # The standard's codes. That of time is 1.
_NO_VALUE = re.compile(
    r"not.?avail|unavail|\bs?n/?a\b|error|invalid|not.?valid|fault|fail|init|reserved|unknown|undefined"
    r"|don.?t.?care|fehler|ung.{1,2}ltig|nicht.?verf",
    re.IGNORECASE,
)


def mf4_items(path: Path, shown: Path, log_map: LogMap, findings: Findings) -> Iterator[Sample | BusFrame]:
    with open_mdf(path, shown, findings) as file:
        groups = [_Group(file, number, findings) for number in range(len(file.groups))]
        places = [(group, index) for group in groups if not group.frame_parts for index in group.values]
        columns = [group.column(index, place) for place, (group, index) in enumerate(places)]
        columns = told_apart(columns, [group.name for group, _ in places])
        timed = {column.stem for column in columns if not places[column.index][0].untimed}
        for column, (group, _) in zip(list(columns), places, strict=True):
            findings.hold(column.name, column.unit).count = group.records
            if group.untimed and column.stem in timed:  # Its twin is meant.
                columns[column.index] = replace(column, stem="")

        def varies(column: Column) -> bool:
            group, index = places[column.index]
            return not group.untimed and group.varies(index)

        picked: dict[_Group, list[tuple[int, Pick]]] = {}
        refusal = ""
        for column, pick in pick_columns(shown, columns, log_map, findings, varies):
            group, index = places[column.index]
            if not group.untimed:
                picked.setdefault(group, []).append((index, pick))
                continue
            refusal = f"{column.name} is sampled by {group.untimed}, not by time, and its group has no channel of time."
            if pick.rank == MAPPED:
                raise InputError(f"{shown}: {refusal} Export it against time.")
            findings.note(f"{refusal} It is not used.")
            findings.hold(column.name, column.unit).used = False
        with_frames = [group for group in groups if group.frame_parts and group.records]
        if refusal and not picked and not with_frames:
            raise InputError(f"{shown}: {refusal} Export it against time.")
        for group, picks in picked.items():
            yield from group.samples(picks)
        for group in with_frames:
            yield from group.frames(shown)


class _Group:
    """Channels that are sampled together."""

    def __init__(self, file: Any, number: int, findings: Findings) -> None:
        self._file, self._number, self._findings = file, number, findings
        self._channels, described = file.groups[number].channels, file.groups[number].channel_group
        self.name, self.records = getattr(described, "acq_name", "") or "", described.cycles_nr
        parts = {each.name.removeprefix(f"{_FRAMES}."): index for index, each in enumerate(self._channels)}
        is_bus_log = any(each.name.partition(".")[0] == _FRAMES for each in self._channels)
        self.frame_parts = {name: parts[name] for name in _FRAME_PARTS if name in parts and is_bus_log}
        self.values = [index for index in range(len(self._channels)) if index != file.masters_db.get(number)]
        self._time_index: int | None = None  # Of a channel that stands in for the master.
        self.untimed, self._to_seconds = self._master(getattr(described, "cg_master_index", None))
        for index in self.values if self.untimed else ():
            column = self.column(index, 0)
            if column.stem in TIME_STEMS and (factor := units.factor(column.unit or "s", "s")):
                self._time_index, self.untimed, self._to_seconds = index, "", factor

    def _master(self, elsewhere: int | None) -> tuple[str, float]:
        """What it is sampled by, if that is not time; and the factor to seconds."""
        number = self._number if elsewhere is None else elsewhere
        if (index := self._file.masters_db.get(number)) is None:
            return "index", 1.0
        unit = self._file.get_channel_unit(group=number, index=index)
        factor, master = units.factor(unit or "s", "s"), self._file.groups[number].channels[index]
        by_unit = f"a value in {unit}" if factor is None and units.is_unit(unit) and unit != "-" else ""
        return _SYNCED_BY.get(getattr(master, "sync_type", 1), by_unit), factor or 1.0

    def column(self, index: int, place: int) -> Column:
        stem, unit = units.split(name := self._channels[index].name)
        unit = self._file.get_channel_unit(group=self._number, index=index) or unit
        return Column(place, name, stem, unit, is_clock=False)

    def varies(self, index: int) -> bool:
        seen: set[float] = set()
        for _, (signal,) in self._blocks([index]):
            values = self._numbers(signal, is_quantity=bool(signal.unit))
            seen.update(np.unique(values[~np.isnan(values)])[:2].tolist())
            if len(seen) > 1:
                return True
        return False

    def samples(self, picked: Sequence[tuple[int, Pick]]) -> Iterator[Sample]:
        channel = Channel([pick for _, pick in picked])
        quantities = [pick.name not in names.STEADY for pick in channel.picks]
        for times_s, signals in self._blocks([index for index, _ in picked]):
            rows = np.column_stack(list(map(self._numbers, signals, quantities)))
            for time_s, row in zip(times_s.tolist(), rows, strict=True):
                yield channel, time_s, row

    def frames(self, shown: Path) -> Iterator[BusFrame]:
        if self.untimed or not {"ID", "DataBytes"} <= self.frame_parts.keys():
            raise InputError(f"{shown}: group {self._number} has {_FRAMES} without time, ID or DataBytes.")
        for times_s, signals in self._blocks(list(self.frame_parts.values())):
            parts = dict(zip(self.frame_parts, signals, strict=True))
            payloads = _payloads(parts.pop("DataBytes").samples)
            numbers = {
                name: np.nan_to_num(self._numbers(each, False)).clip(-(2**31), 2**32).astype(np.int64)
                for name, each in parts.items()
            }
            identifiers, ones = numbers["ID"] & 0xFFFFFFFF, np.ones(len(times_s), dtype=int)
            extended = (identifiers > 0x7FF) | (numbers.get("IDE", 0) > 0)  # Some loggers mark it in the top bit.
            by_code = np.take(FD_LENGTHS, numbers.get("DLC", 15 * ones), mode="clip")
            lengths, buses = numbers.get("DataLength", by_code), numbers.get("BusChannel", ones)
            heads = (each.tolist() for each in (buses, times_s, identifiers & 0x1FFFFFFF, extended, lengths))
            for bus, time_s, identifier, is_extended, length, data in zip(*heads, payloads, strict=True):
                yield str(bus), Frame(time_s, identifier, is_extended, data[:length])

    def _blocks(self, indices: Sequence[int]) -> Iterator[tuple[Array, list[Any]]]:
        """Times, and the raw signals of these channels."""
        wanted = [(None, self._number, index) for index in (*indices, self._time_index) if index is not None]
        for start in range(0, self.records, _RECORDS):
            count, where = min(_RECORDS, self.records - start), f"group {self._number}, from record {start:,}"
            signals, cause = select(self._file, wanted, start, count)
            if cause:  # As when the power fails between a frame and its data. What comes before is sound.
                sound = self._readable(wanted, start, count)
                self._findings.skip(
                    UNREADABLE, f"group {self._number}, record {start + sound:,}: {cause}", count - sound
                )
                if not (count := sound):
                    continue
                signals, _ = select(self._file, wanted, start, count)
            stamps = signals[0].timestamps if self._time_index is None else self._numbers(signals.pop(), True)
            if len(stamps) < count:
                self._findings.skip(ABSENT, where, count - len(stamps))
            if all(len(signal.samples) == len(stamps) for signal in signals):
                yield stamps * self._to_seconds, signals
            else:
                self._findings.skip(DAMAGED_RECORDS, f"{where}: its channels differ in length", len(stamps))

    def _readable(self, wanted: Sequence[tuple[None, int, int]], start: int, count: int) -> int:
        """How many of these records can be read before the first that cannot."""
        return bisect_left(range(1, count), True, key=lambda some: bool(select(self._file, wanted, start, some)[1]))

    def _numbers(self, signal: Any, is_quantity: bool) -> Array:
        """A value table's word in place of a quantity is a gap. A state keeps its code, unless the word denies it."""
        raw, conversion = signal.samples, signal.conversion
        is_number = raw.dtype.kind in "biuf" and raw.ndim == 1
        values = conversion.convert(raw, ignore_value2text_conversions=True) if conversion and is_number else raw
        if not is_number or values.dtype.kind not in "biuf":
            self._findings.note(f"{signal.name} holds text or arrays, where a number was expected.")
            return np.full(len(raw), np.nan)
        values = values.astype(float)
        if conversion and getattr(conversion, "referenced_blocks", None):
            codes = np.unique(raw)
            for code, label in zip(codes, conversion.convert(codes, as_object=True), strict=True):
                word = label.decode(errors="replace").strip() if isinstance(label, bytes) else ""
                if word and (_NO_VALUE.search(word) or (is_quantity and (code != 0 or values[raw == 0].any()))):
                    values[raw == code] = np.nan
                    self._findings.note(f"Where {signal.name} is {word!r}, it has a gap.")
        if signal.invalidation_bits is not None:
            values[np.asarray(signal.invalidation_bits, dtype=bool)] = np.nan
        return values


def _payloads(samples: np.ndarray) -> list[bytes]:
    """Loggers store the data as an array of bytes, as a string of any length, or as one number."""
    if samples.dtype.hasobject:
        return list(map(bytes, samples))
    data, width = samples.tobytes(), samples[:1].nbytes
    return [data[row * width : (row + 1) * width] for row in range(len(samples))]
