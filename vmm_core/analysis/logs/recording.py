"""Any log as named values at every tick, in bounded memory.

with open_log(path, map_name, vehicle) as recording:
    for first_tick, restart, block in recording.blocks(): ...
"""

import sqlite3
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, SPIKES, STRAY, Findings
from vmm_core.analysis.logs.formats import read_samples
from vmm_core.analysis.logs.log_map import LogMap, load_log_map
from vmm_core.analysis.logs.samples import BUS, MAPPED, Channel, Sample
from vmm_core.analysis.logs.series import SAME_TIME_S, Sampler, Series, channel_blocks
from vmm_core.analysis.logs.spool import LONG_GAP_S, Spool, temporary_database
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError

MAX_HOURS = 100
_CLOCK_JUMP_S = 3600.0
_BLOCK_TICKS = 2000
_FASTEST_HZ = 5000  # No CAN message is sent this often.
_INSTANT_S = 1.0  # An analogue channel may be sampled faster than that, but then its log lasts longer than this.
_LEAST_JUDGED = 10  # Samples. Fewer tell no rate.


class Stretch(NamedTuple):
    """A part of the log with no long gap."""

    epoch: int
    start_s: float  # On the log's own clock.
    first_tick: int
    ticks: int


class Recording:
    """Time runs from the first sample. Ticks are left out where the whole log is silent for long."""

    def __init__(self, path: Path, log_map: LogMap, findings: Findings, spools: dict[Channel, Spool]) -> None:
        self.path, self.map, self.findings = path, log_map, findings
        self._epochs = max((spool.finish() for spool in spools.values()), default=0)
        spans = {channel: self._survey(channel, spool) for channel, spool in spools.items() if channel.picks}
        best: dict[str, Series] = {}
        for each in sorted((one for series, _ in spans.values() for one in series), key=lambda one: one.pick.rank):
            if each.spikes > each.samples / 4:
                findings.note(f"Many values of {each.pick.origin} are impossible for {each.pick.name}. Check its unit.")
            if each.spikes:
                findings.skip(SPIKES, each.first_spike, each.spikes)
            if each.samples and (each.pick.rank == MAPPED or each.pick.name not in log_map.file.signals):
                best.setdefault(each.pick.name, each)
        self.series = {name: best[name] for name in sorted(best, key=names.in_order)}
        self.names = list(self.series)
        used = {(each.channel, each.pick.time_offset_s) for each in best.values()}
        self.stretches = self._stretches(
            sorted((epoch, a + shift_s, b + shift_s) for channel, shift_s in used for epoch, a, b in spans[channel][1])
        )
        for last, each in product(self.stretches[-1:], self.series.values()):
            end = last.epoch, last.start_s + (last.ticks - 1) * TICK_S
            each.keep_within(self.stretches[0][:2], end)
            each.end(*end)
        self._note_stamps({channel for channel, _ in used})
        self._check_rate()
        if self.ticks * TICK_S > 3600 * MAX_HOURS:
            raise InputError(f"{path} is longer than the limit of {MAX_HOURS} hours. Check the unit of its time.")

    @property
    def ticks(self) -> int:
        return sum(stretch.ticks for stretch in self.stretches)

    @property
    def duration_s(self) -> float:
        return round(sum(self.stretches[-1][2:], -1) * TICK_S, 2) if self.stretches else 0.0

    def time_s(self, epoch: int, stamp_s: float) -> float:
        """A stamp of the log's, as time from its start."""
        earlier = [each for each in self.stretches if (each.epoch, each.start_s - TICK_S) <= (epoch, stamp_s)]
        return earlier[-1].first_tick * TICK_S + stamp_s - earlier[-1].start_s if earlier else 0.0

    def blocks(self, interpolate: bool = False, only: Sequence[str] = ()) -> Iterator[tuple[int, bool, Array]]:
        """The first tick, whether a stretch starts there, and ticks by `names`, or by `only` these."""
        groups: dict[tuple[Channel, float], list[Series]] = {}
        wanted = only or self.names
        for each in map(self.series.__getitem__, wanted):
            groups.setdefault((each.channel, each.pick.time_offset_s), []).append(each)
        order = np.argsort([wanted.index(each.pick.name) for group in groups.values() for each in group])
        epoch, samplers = -1, []
        for stretch in self.stretches:
            if stretch.epoch != epoch:
                epoch, samplers = stretch.epoch, [Sampler(each, stretch.epoch, interpolate) for each in groups.values()]
            for done in range(0, stretch.ticks, _BLOCK_TICKS):
                times_s = stretch.start_s + TICK_S * np.arange(done, min(done + _BLOCK_TICKS, stretch.ticks))
                yield stretch.first_tick + done, not done, np.hstack([each.at(times_s) for each in samplers])[:, order]

    def _survey(self, channel: Channel, spool: Spool) -> tuple[list[Series], list[tuple[int, float, float]]]:
        """The channel's series, and the spans of time in which it has no long gap."""
        series, spans = [Series(pick, channel, spool, column) for column, pick in enumerate(channel.picks)], []
        for epoch in range(self._epochs):
            for times_s, rows in channel_blocks(channel, spool, epoch):
                for each in series:
                    each.survey(epoch, each.cleaned(times_s, rows))
                parts = np.split(times_s, np.flatnonzero(np.diff(times_s) > LONG_GAP_S) + 1)
                spans += [(epoch, float(part[0]), float(part[-1])) for part in parts]
        return series, spans

    def _stretches(self, spans: Iterable[tuple[int, float, float]]) -> list[Stretch]:
        joined: list[tuple[int, float, float]] = []
        for epoch, from_s, to_s in spans:
            if joined and joined[-1][0] == epoch and from_s - joined[-1][2] <= LONG_GAP_S:
                joined[-1] = (epoch, joined[-1][1], max(to_s, joined[-1][2]))
            else:
                joined.append((epoch, from_s, to_s))
        stretches: list[Stretch] = []
        for epoch, from_s, to_s in joined:
            if from_s == to_s and len(joined) > 1:
                self.findings.skip(STRAY, f"at {from_s:.15g} s")
                continue
            tick = 0
            if stretches and (last := stretches[-1]):
                tick = last.first_tick + round((from_s - last.start_s) / TICK_S)
                if epoch != last.epoch or (tick - last.first_tick - last.ticks) * TICK_S > _CLOCK_JUMP_S:
                    tick = last.first_tick + last.ticks + round(1 / TICK_S)
                    self.findings.note(
                        f"The log's clock jumps {'ahead' if epoch == last.epoch else 'back'} to {from_s:.15g} s. "
                        f"What follows is placed at {tick * TICK_S:.2f} s."
                    )
            stretches.append(Stretch(epoch, from_s, tick, int((to_s - from_s + SAME_TIME_S) / TICK_S) + 1))
        if joined and not stretches:
            raise InputError(
                f"{self.path}: its samples are all more than {LONG_GAP_S:g} s apart. If its time is not in seconds, "
                "give the unit in the header, as in time_ms, or in a map."
            )
        return stretches

    def _note_stamps(self, channels: set[Channel]) -> None:
        if gapped := [(each.longest_gaps[0], name) for name, each in self.series.items() if each.longest_gaps]:
            (length_s, epoch, stamp_s), name = max(gapped)
            self.findings.gaps = max(each.gaps for each in self.series.values())
            self.findings.note(
                f"Signals with gaps: {len(gapped)}. The longest is {length_s:.2f} s, in {name}, "
                f"from {self.time_s(epoch, stamp_s):.2f} s."
            )
        for channel in channels:
            worst = max((each for each in self.series.values() if each.channel is channel), key=lambda s: s.repeated)
            self.findings.unsorted += worst.spool.unsorted
            self.findings.repeated += worst.repeated
            if worst.repeated > 0.6 * worst.samples:
                self.findings.note(f"Most stamps of {worst.pick.origin} repeat. Save its time with more decimals.")

    def _check_rate(self) -> None:
        """Stamps in another unit, or that never advance, would squeeze a drive into an instant."""
        counts = {name: each.count for name, each in self.findings.holdings.items() if each.used}
        name = max(counts, key=counts.__getitem__, default="")
        is_suspect = self.duration_s < _INSTANT_S or any(each.pick.rank == BUS for each in self.series.values())
        if self.series and is_suspect and counts.get(name, 0) > max(_FASTEST_HZ * self.duration_s, _LEAST_JUDGED):
            raise InputError(
                f"{self.path}: its {counts[name]:,} samples of {name} lie within {self.duration_s + TICK_S:.2f} s, so "
                "its stamps cannot be seconds. If its time counts days, as a spreadsheet's does, save it in seconds or "
                "as a clock time. A map can give another `unit` of time, or a `rate_hz`."
            )


@contextmanager
def open_log(path: Path, map_name: str | Path | None = None, vehicle: Vehicle | None = None) -> Iterator[Recording]:
    """Reads the log through once. Without a vehicle, CAN gives wheel speeds in m/s, and vmm's own bags give none."""
    log_map, findings = load_log_map(map_name), Findings()
    with closing(temporary_database()) as database:
        try:
            spools = _spooled(read_samples(path, log_map, vehicle, findings), database, findings)
            recording = Recording(path, log_map, findings, spools)
        except sqlite3.OperationalError as error:
            raise InputError(f"{path} cannot be sorted: {error}. Set TMPDIR to a folder with more room.") from None
        yield recording


def _spooled(samples: Iterable[Sample], database: sqlite3.Connection, findings: Findings) -> dict[Channel, Spool]:
    spools: dict[Channel, Spool] = {}
    for channel, time_s, values in samples:
        if not abs(time_s) < 1e19:
            findings.skip(DAMAGED_RECORDS, f"a time of {time_s}")
            continue
        spool = spools.get(channel) or spools.setdefault(channel, Spool(database))
        spool.add(time_s, (values if isinstance(values, np.ndarray) else array("d", values)).tobytes())
    return spools
