"""From the CAN frames of any log to samples, through the decoder that a truck's bridge uses."""

import heapq
import math
import sqlite3
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from operator import itemgetter

import numpy as np

from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, STRAY, Findings, Holding
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import BUS, BusFrame, Channel, Pick, Sample
from vmm_core.analysis.logs.series import SAME_TIME_S
from vmm_core.analysis.logs.spool import LONG_GAP_S, Spool, temporary_database
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.decoder import Decoder
from vmm_core.onboard.can.frames import Frame, parameter_group

_HEAD = struct.Struct("<I?")
_MAX_IDENTIFIERS = 100_000


def with_frames_decoded(
    items: Iterable[Sample | BusFrame], log_map: LogMap, vehicle: Vehicle | None, findings: Findings
) -> Iterator[Sample]:
    """Samples pass through. Frames are put in order, and decoded after the last of them."""
    with closing(temporary_database()) as database:
        bus = None
        for item in items:
            if len(item) == 3:
                yield item
            else:
                bus = bus or _Bus(database, log_map, vehicle, findings)
                bus.add(*item)
        if bus:
            yield from bus.samples()


class _Bus:
    """All buses as one. An identifier that is on several is taken from the first that has it."""

    def __init__(
        self, database: sqlite3.Connection, log_map: LogMap, vehicle: Vehicle | None, findings: Findings
    ) -> None:
        self._map, self._findings = log_map, findings
        self._spools: defaultdict[str, Spool] = defaultdict(lambda: Spool(database))
        self._decoder = Decoder(log_map.can, vehicle)
        self._holdings: dict[tuple[str, int, bool], Holding] = {}
        self._bus_of: dict[tuple[int, bool], str] = {}
        self._channel, self._columns = Channel([]), np.zeros(0, dtype=int)
        self._unheard = np.ones(len(self._decoder.names), dtype=bool)

    def add(self, bus: str, frame: Frame) -> None:
        time_s, identifier, extended, data = frame
        holding = self._holdings.get((bus, identifier, extended)) or self._meet(bus, frame)
        holding.count += 1
        if holding.used and abs(time_s) < 1e12:
            self._spools[bus].add(time_s, _HEAD.pack(identifier, extended) + data)

    def _meet(self, bus: str, frame: Frame) -> Holding:
        _, identifier, extended, _ = frame
        kind = f"PGN {parameter_group(identifier)} from {identifier & 0xFF}" if extended else "11 bits"
        holding = self._findings.hold(f"{bus} {identifier:0{8 if extended else 3}X}", kind)
        if len(self._holdings) < _MAX_IDENTIFIERS:
            self._holdings[bus, identifier, extended] = holding
        unknown = self._decoder.counts.unknown
        self._decoder.feed(0.0, identifier, extended, b"")
        if self._decoder.counts.unknown == unknown and bus in (self._map.file.buses or [bus]) and identifier < 1 << 29:
            first = self._bus_of.setdefault((identifier, extended), bus)
            holding.used = first == bus
            if first != bus:
                self._findings.note(f"Identifiers on both {first} and {bus} are read from {first}. See `buses`.")
        return holding

    def samples(self) -> Iterator[Sample]:
        buses = sorted({bus for bus, _, _ in self._holdings})
        if absent := [bus for bus in self._map.file.buses if bus not in buses]:
            raise self._map.error(("buses",), f"names {absent[0]}, but the log has: {', '.join(buses)}.")
        for epoch in range(max((spool.finish() for spool in self._spools.values()), default=0)):
            self._decoder.reset()
            yield from self._epoch(epoch)
            if short := self._decoder.counts.malformed:
                self._findings.skip(DAMAGED_RECORDS, "a frame that is shorter than its message", short)
        self._findings.unsorted += sum(spool.unsorted for spool in self._spools.values())

    def _epoch(self, epoch: int) -> Iterator[Sample]:
        """The decoder's values at every tick, from the first frame after each long gap."""
        feed, start_s, last_s, ticks = self._decoder.feed, math.nan, -math.inf, 0
        buses = [chain.from_iterable(spool.blocks(epoch)) for spool in self._spools.values()]
        for time_s, record in heapq.merge(*buses, key=itemgetter(0)):
            if time_s - last_s > LONG_GAP_S:
                if ticks:
                    yield self._sample(start_s + ticks * TICK_S)
                elif not math.isnan(start_s):
                    self._findings.skip(STRAY, f"at {start_s:.15g} s")
                start_s, ticks = time_s, 0
            while start_s + ticks * TICK_S + SAME_TIME_S < time_s:
                yield self._sample(start_s + ticks * TICK_S)
                ticks += 1
            identifier, extended = _HEAD.unpack_from(record)
            feed(time_s, identifier, extended, record[_HEAD.size :])
            last_s = time_s
        if not math.isnan(start_s):
            yield self._sample(start_s + ticks * TICK_S)

    def _sample(self, time_s: float) -> Sample:
        decoder = self._decoder
        vector = decoder.vector(time_s)
        if (new := self._unheard & (vector == vector)).any():
            self._unheard &= ~new
            self._columns = np.append(self._columns, np.flatnonzero(new))
            periods_s, pick = decoder.periods_s(), Pick("", "CAN", BUS)
            heard = [decoder.names[column] for column in self._columns]
            self._channel.picks = [replace(pick, name=name, period_s=periods_s.get(name, TICK_S)) for name in heard]
        return self._channel, time_s, vector[self._columns]
