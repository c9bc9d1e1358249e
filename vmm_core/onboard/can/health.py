"""Notice that a bus has fallen silent, loses frames, or brings them late."""

import math
import statistics
from collections import deque

from vmm_core.onboard.can.decoder import LEAST_PATIENCE_S, OVERDUE_PERIODS

_WINDOW_TICKS = 10  # Most messages come a whole number of times in it.
_LOSSY_SHARE, _LEAST_LOST = 0.85, 4  # Frames are lost if a window has less than this share, and lacks this many.
_HOLD_S = 0.2  # That fault stands for this long after the last such window.
_LATE_S = 0.045  # Frames are late once the truck's clock is this far behind.
_RESTARTED_S = 15.0  # A clock that is further behind has started again, and is taken as it is.
_CLOCK_DRIFT = 1e-3  # By this share the truck's clock may run slower than ours.


class Traffic:
    """Compares the frames of the last 100 ms with what was usual over 10 s, whatever rates the truck keeps."""

    def __init__(self) -> None:
        self._recent: deque[int] = deque(maxlen=_WINDOW_TICKS)
        self._windows: deque[int] = deque(maxlen=100)
        self._usual, self._ticks, self._total = 0.0, 0, 0
        self._heard_s = self._lossy_s = -math.inf

    def trouble(self, now_s: float, ticks: int, total: int, shortest_period_s: float) -> str:
        """`total` frames have come so far, and `ticks` have passed since the last call."""
        count, self._total = total - self._total, total
        if count:
            self._heard_s = now_s
        if now_s - self._heard_s > max(OVERDUE_PERIODS * shortest_period_s, LEAST_PATIENCE_S):
            self._recent.clear()
            return "silent"
        self._recent.extend([0] * (min(ticks, _WINDOW_TICKS) - 1) + [count])
        if len(self._recent) == _WINDOW_TICKS:
            recent, self._ticks = sum(self._recent), self._ticks + 1
            if self._ticks % _WINDOW_TICKS == 0:
                self._windows.append(recent)
                self._usual = statistics.median_low(self._windows) if len(self._windows) > 2 else 0
            # An adapter may hold all frames back for a tick or two. Those come with the next, and are not lost.
            if count and recent < _LOSSY_SHARE * self._usual and self._usual - recent >= _LEAST_LOST:
                self._lossy_s = now_s
        return "frames are lost" if now_s - self._lossy_s < _HOLD_S else ""


class Lateness:
    """From a clock that the truck sends: its frames are late when that falls behind where it has been."""

    def __init__(self, wrap_s: float) -> None:
        self._wrap_s, self._offset_s, self._last_s = wrap_s, math.nan, 0.0

    def is_late(self, now_s: float, clock_s: float) -> bool:
        if math.isnan(clock_s):
            return False
        age_s = (now_s - clock_s - self._offset_s) % self._wrap_s
        if not age_s < min(_RESTARTED_S, self._wrap_s / 2):
            self._offset_s, age_s = now_s - clock_s, 0.0
        self._offset_s += min(age_s, _CLOCK_DRIFT * (now_s - self._last_s))
        self._last_s = now_s
        return age_s > _LATE_S
