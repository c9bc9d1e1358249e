"""A recorded drive for the driver to repeat: a table of time, steering and speed."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.plausible import plausible
from vmm_core.support.errors import InputError
from vmm_core.support.table import Table

MAX_ROWS = 2_000_000
_KEYS = ("time_s", "steer_rad", "speed_mps")
_SLOPE_TICKS = 25  # The speed's slope is taken over so many ticks either way, which keeps a logger's noise out of it.


class Recording(NamedTuple):
    """A value for each tick, from the table's first row."""

    steer_rad: Array
    speed_mps: Array

    @property
    def duration_s(self) -> float:
        return round((len(self.speed_mps) - 1) * TICK_S, 2)

    @property
    def acceleration_mps2(self) -> Array:
        padded_mps = np.pad(self.speed_mps, _SLOPE_TICKS, "edge")
        return (padded_mps[2 * _SLOPE_TICKS :] - padded_mps[: -2 * _SLOPE_TICKS]) / (2 * _SLOPE_TICKS * TICK_S)


NO_RECORDING = Recording(np.zeros(1), np.zeros(1))


def read_recording(path: Path, longest_s: float) -> Recording:
    """An empty cell lies on the line between its neighbours."""

    table = Table(path)
    found = [match for key in _KEYS if (match := table.find(key))]
    if len(found) < len(_KEYS):
        names = ", ".join(column.name for column in table.columns[:20])
        raise InputError(f"{path}: a trace needs the columns {', '.join(_KEYS)}, in any unit. This table has: {names}.")
    rows = []
    for line, values in table.rows([column for column, _ in found], table.refuse):
        rows.append((line, *values))
        if len(rows) > MAX_ROWS:
            raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows.")
    if len(rows) < 2:
        raise InputError(f"{path}: a trace needs at least two rows.")
    lines, time_s, *signals = (np.array(rows) * [1, *(factor for _, factor in found)]).T

    time_s = time_s - time_s[0]
    if (wrong := ~(np.diff(time_s, prepend=-1) > 0)).any():
        table.refuse(int(lines[wrong.argmax()]), "the time is empty, or no later than that of the row before")
    if not TICK_S <= time_s[-1] <= longest_s:
        raise InputError(f"{path} lasts {time_s[-1]:g} s. Expected from {TICK_S:g} s to the limit of {longest_s:,} s.")
    ticks_s, resampled = TICK_S * np.arange(round(time_s[-1] / TICK_S) + 1), []
    for key, values, (column, factor) in zip(_KEYS[1:], signals, found[1:], strict=True):
        known, most = ~np.isnan(values), plausible(key).sensor_most
        if not known.any():
            raise InputError(f"{path}: the column of {key} is empty.")
        if (wrong := np.abs(values) > most).any():
            advice = "Check the unit in its header" + ", and that it is at the road wheels" * (key == "steer_rad")
            problem = f"{column.name} is {values[wrong][0] / factor:g}, beyond ±{most / factor:.3g}"
            table.refuse(int(lines[wrong.argmax()]), f"{problem}. {advice}")
        resampled.append(np.interp(ticks_s, time_s[known], values[known]))
    return Recording(*resampled)
