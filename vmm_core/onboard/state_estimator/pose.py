"""The first unit's place and heading: dead reckoning, drawn towards each new fix where there are any."""

import math

from vmm_core.model.signals import TICK_S

_FIX_SMOOTHING_S = 0.15
_JUMP_M, _JUMP_RAD = 5.0, 0.5  # A fix that is further off is taken as it is.
_COURSE_M = 3.0


class Pose:
    def __init__(self, delay_s: float) -> None:
        self._delay_s = delay_s
        self.place, self.heading_rad = 0j, 0.0
        self._fix, self._fix_age_s = complex(math.nan), math.inf
        self._heading_fix_rad, self._heading_age_s = math.nan, math.inf
        self._anchor, self._reckoned = complex(math.nan), 0j

    def step(self, velocity: complex, yaw_rate_radps: float, fix: complex, heading_rad: float) -> None:
        """`velocity` is forward + 1j × leftward, and `fix` is x + 1j × y. A fix or heading that is NaN is absent."""
        self.heading_rad += TICK_S * yaw_rate_radps
        midway_rad = self.heading_rad - TICK_S * yaw_rate_radps / 2
        velocity *= complex(math.cos(midway_rad), math.sin(midway_rad))
        self.place += TICK_S * velocity
        self._reckoned += TICK_S * velocity
        self._fix_age_s += TICK_S
        self._heading_age_s += TICK_S
        if heading_rad == heading_rad and heading_rad != self._heading_fix_rad:
            delay_s = self._delay_s * math.isfinite(self._heading_age_s)
            error_rad = math.remainder(heading_rad + delay_s * yaw_rate_radps - self.heading_rad, math.tau)
            self.heading_rad += error_rad * (1 if abs(error_rad) > _JUMP_RAD else _pull(self._heading_age_s))
            self._heading_fix_rad, self._heading_age_s = heading_rad, 0.0
        if fix == fix and fix != self._fix:
            error = fix + self._delay_s * math.isfinite(self._fix_age_s) * velocity - self.place
            self.place += error * (1 if abs(error) > _JUMP_M else _pull(self._fix_age_s))
            self._fix, self._fix_age_s = fix, 0.0
            if heading_rad != heading_rad:
                self._steer_by_course(fix)

    def _steer_by_course(self, fix: complex) -> None:
        """Without a measured heading, turn the reckoned track onto that of the fixes."""
        if self._anchor == self._anchor:
            if min(abs(self._reckoned), abs(fix - self._anchor)) < _COURSE_M:
                return
            turn = (fix - self._anchor) / self._reckoned
            error_rad = math.atan2(turn.imag, turn.real)
            self.heading_rad += error_rad * (1 if abs(error_rad) > _JUMP_RAD else 0.3)
        self._anchor, self._reckoned = fix, 0j


def _pull(age_s: float) -> float:
    return 1 - math.exp(-age_s / _FIX_SMOOTHING_S)
