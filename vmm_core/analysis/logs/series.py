"""One channel's samples in the order of time: cleaned of spikes, surveyed, and read off at the ticks."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from vmm_core.analysis.logs import names
from vmm_core.analysis.logs.samples import Channel, Pick
from vmm_core.analysis.logs.spool import LONG_GAP_S, Spool
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.plausible import plausible

SAME_TIME_S = 2e-5  # Seconds since 1970 are only that exact.
_OVERDUE_PERIODS, _LEAST_TIMEOUT_S = 3.5, 0.1
_KEPT_GAPS = 20

Cleaned = tuple[Array, Array, int, str]  # As `Series.cleaned` gives it.


@dataclass(eq=False)
class Series:
    """The samples of one value, and what a survey found of them."""

    pick: Pick
    channel: Channel
    spool: Spool
    column: int
    samples: int = 0
    repeated: int = 0
    spikes: int = 0
    first_spike: str = ""
    gaps: int = 0
    longest_gaps: list[tuple[float, int, float]] = field(default_factory=list)  # Length, epoch and start.
    _periods_s: list[float] = field(default_factory=list)
    _last: tuple[int, float] = (-1, 0.0)

    @property
    def period_s(self) -> float:
        return statistics.median(self._periods_s) if self._periods_s else math.nan

    @property
    def rate_hz(self) -> float:
        return round(1 / (self.pick.period_s or self.period_s), 2)

    @property
    def timeout_s(self) -> float:
        """How long a sample is held before there is a gap."""
        if self.pick.period_s is not None:
            return 1.5 * TICK_S
        if self.pick.name in names.STEADY:
            return math.inf
        return min(max(_LEAST_TIMEOUT_S, _OVERDUE_PERIODS * self.period_s), LONG_GAP_S)

    def cleaned(self, times_s: Array, rows: Array) -> Cleaned:
        """Its times and values in a block of the channel; the count of spikes left out, and the first of them."""
        pick = self.pick
        times_s, values = times_s + pick.time_offset_s, rows[:, self.column] * pick.factor + pick.offset
        if (absent := np.isnan(rows[:, self.column])).any():
            times_s, values = times_s[~absent], values[~absent]
        spikes = _spikes(times_s, values, pick)
        if not spikes.any():
            return times_s, values, 0, ""
        return times_s[~spikes], values[~spikes], int(spikes.sum()), f"{pick.name} = {values[spikes][0]:.4g}"

    def survey(self, epoch: int, block: Cleaned) -> None:
        times_s, _, spikes, first_spike = block
        self.samples += len(times_s)
        self.spikes, self.first_spike = self.spikes + spikes, self.first_spike or first_spike
        if not len(times_s):
            return
        if self._last[0] == epoch:
            times_s = np.concatenate([self._last[1:], times_s])
        self._last, steps_s = (epoch, times_s[-1]), np.diff(times_s)
        self.repeated += int((steps_s == 0).sum())
        if steps_s.any():
            self._periods_s.append(float(np.median(steps_s[steps_s > 0])))
            gaps = np.flatnonzero(steps_s > self.timeout_s + SAME_TIME_S)
            self.gaps += len(gaps)
            found = [(float(steps_s[gap]), epoch, float(times_s[gap])) for gap in gaps]
            self.longest_gaps = sorted(self.longest_gaps + found, reverse=True)[:_KEPT_GAPS]

    def keep_within(self, first: tuple[int, float], last: tuple[int, float]) -> None:
        """The way to a stray stamp, before or after the log, is no gap. Each end is an epoch and a time."""
        kept = [
            (length_s, epoch, from_s)
            for length_s, epoch, from_s in self.longest_gaps
            if first <= (epoch, from_s + TICK_S) and (epoch, from_s + length_s - 2 * TICK_S) <= last
        ]
        self.gaps -= len(self.longest_gaps) - len(kept)
        self.longest_gaps = kept

    def end(self, epoch: int, end_s: float) -> None:
        """A signal that stops well before the log does has a gap there."""
        if self._last[0] == epoch and (silent_s := float(end_s - self._last[1])) > max(self.timeout_s, 1):
            self.gaps += 1
            self.longest_gaps = sorted([*self.longest_gaps, (silent_s, epoch, float(self._last[1]))], reverse=True)


def _spikes(times_s: Array, values: Array, pick: Pick) -> np.ndarray:
    """Beyond what is possible, or too far from the median of their neighbours, which a true step never is."""
    limits = plausible(pick.name)
    spikes = ~(np.abs(values) <= limits.log_most)
    times_s, rest = times_s[~spikes], values[~spikes]
    reach = 2 if pick.period_s is None else 2 * round(min(max(pick.period_s, TICK_S), 0.2) / TICK_S)
    if len(rest) > 2 * reach and np.abs(np.diff(rest)).max() > limits.jump:
        windows = np.lib.stride_tricks.sliding_window_view(np.pad(rest, reach, mode="reflect"), 2 * reach + 1)
        stamps_s = np.pad(times_s, reach, mode="edge")
        allowed = limits.jump + limits.rate_per_s * (stamps_s[2 * reach :] - stamps_s[: -2 * reach]) / 2
        spikes[~spikes] = np.abs(rest - np.median(windows, axis=1)) > allowed
    return spikes


def channel_blocks(channel: Channel, spool: Spool, epoch: int) -> Iterator[tuple[Array, Array]]:
    """Times, and rows with a value for each of the channel's picks."""
    size, absent = 8 * len(channel.picks), np.float64("nan").tobytes()
    for block in spool.blocks(epoch):
        times_s, records = zip(*block, strict=True)
        data = b"".join(records)
        if len(data) != size * len(block):  # From before the channel had all its picks.
            data = b"".join(record + absent * ((size - len(record)) // 8) for record in records)
        yield np.array(times_s), np.asfortranarray(np.frombuffer(data).reshape(len(block), -1))


class Sampler:
    """Reads series of one channel and one time offset, through one epoch, at times that never go back."""

    def __init__(self, series: list[Series], epoch: int, interpolate: bool) -> None:
        self._series, self._interpolate = series, interpolate
        self._blocks = channel_blocks(series[0].channel, series[0].spool, epoch)
        self._kept = [(np.array([-math.inf]), np.array([math.nan])) for _ in series]
        self._timeouts_s = [each.timeout_s + SAME_TIME_S for each in series]
        self._read_to_s = -math.inf

    def at(self, times_s: Array) -> Array:
        """Times by series. A value is held until its next sample, and is NaN once that is overdue."""
        self._read_until(times_s[-1] + LONG_GAP_S)
        result = np.empty((len(times_s), len(self._series)), order="F")
        for index, (stamps_s, values) in enumerate(self._kept):
            timeout_s, pick = self._timeouts_s[index], self._series[index].pick
            last = np.searchsorted(stamps_s, times_s + SAME_TIME_S, side="right") - 1
            result[:, index] = np.where(times_s - stamps_s[last] <= timeout_s, values[last], math.nan)
            if self._interpolate and pick.name not in names.STEADY and len(values) > 1:
                between = np.append(np.diff(stamps_s), math.inf)[last] <= timeout_s
                line = np.unwrap(values[1:]) if pick.name.endswith("heading_rad") else values[1:]
                result[between, index] = np.interp(times_s[between], stamps_s[1:], line)
            spare = max(last[-1], 1) - 1  # The sample before the first that is still needed stands for "none yet".
            stamps_s[spare], values[spare] = -math.inf, math.nan
            self._kept[index] = stamps_s[spare:], values[spare:]
        return result

    def _read_until(self, time_s: float) -> None:
        while self._read_to_s < time_s and (block := next(self._blocks, None)):
            self._read_to_s = block[0][-1] + self._series[0].pick.time_offset_s
            for index, (stamps_s, values) in enumerate(self._kept):
                more_s, more, _, _ = self._series[index].cleaned(*block)
                self._kept[index] = np.concatenate([stamps_s, more_s]), np.concatenate([values, more])
