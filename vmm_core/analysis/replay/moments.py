"""The warnings of a replay, and the seconds around the first of them."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vmm_core.model.signals import TICK_S, Array, JackknifeRisk

MAX_WARNINGS, MAX_MOMENTS = 200, 20
BEFORE_TICKS, AFTER_TICKS = 200, 500
_APART_TICKS = 100  # Warnings closer than this are one.


@dataclass
class Moment:
    """A prediction, and the rows before and after it."""

    risk: JackknifeRisk
    names: Sequence[str]
    rows: list[Array]
    at: int  # The prediction's own row.

    def __getitem__(self, name: str) -> Array:
        return np.array(self.rows)[:, self.names.index(name)]

    @property
    def time_s(self) -> float:
        return round(self.risk.tick * TICK_S, 2)


@dataclass
class Episode:
    mode: str
    time_left_s: float
    speed_mps: float
    from_s: float
    to_s: float


class Moments:
    """With no warning, `nearest` is the moment of the highest likelihood, and then of the hardest cornering."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._speed, self._lateral = names.index("speed_mps"), names.index("unit0.lateral_acceleration_mps2")
        self._recent: deque[Array] = deque(maxlen=BEFORE_TICKS + 1)
        self._open: list[Moment] = []
        self._warned_tick, self._nearest_score = -_APART_TICKS - 1, (-1.0, 0.0, 0.0)
        self.count = 0
        self.warnings: list[Episode] = []
        self.moments: list[Moment] = []
        self.nearest: Moment | None = None

    def restart(self) -> None:
        self._recent.clear()
        self._open.clear()

    def add(self, tick: int, row: Array, risk: JackknifeRisk | None) -> None:
        self._recent.append(row)
        if self._open:
            for moment in self._open:
                moment.rows.append(row)
            self._open = [moment for moment in self._open if len(moment.rows) <= moment.at + AFTER_TICKS]
        if risk is None:
            return
        if risk.warning:
            self._warn(tick, row, risk)
        elif not self.count and risk.tick == tick and len(risk.path_x_m):
            score = (risk.likelihood, round(abs(row[self._lateral]), 1), round(row[self._speed]))
            if score > self._nearest_score:
                self._nearest_score, self.nearest = score, self._moment(risk)
                self._open = [self.nearest]

    def _warn(self, tick: int, row: Array, risk: JackknifeRisk) -> None:
        time_s = round(tick * TICK_S, 2)
        if tick - self._warned_tick > _APART_TICKS:
            self.count += 1
            if self.count <= MAX_WARNINGS:
                self.warnings.append(Episode(risk.mode, risk.time_left_s, float(row[self._speed]), time_s, time_s))
            if self.count <= MAX_MOMENTS:
                self.moments.append(self._moment(risk))
                self._open.append(self.moments[-1])
        self._warned_tick = tick
        if self.count <= MAX_WARNINGS:
            self.warnings[-1].to_s = time_s

    def _moment(self, risk: JackknifeRisk) -> Moment:
        return Moment(risk, self._names, list(self._recent), len(self._recent) - 1)
