"""The first unit's place and heading: dead reckoning, drawn towards each new fix where there are any."""

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, only_if, where, wrapped

_FIX_SMOOTHING_S = 0.15  # Averages a few fixes, and is over before dead reckoning has drifted.
_JUMP_M, _JUMP_RAD = 5.0, 0.5  # A fix that is further off is taken as it is.
_COURSE_M = 3.0  # Over this distance, fixes that are good to a decimetre give the course to about 2°.
_COURSE_PULL = 0.3  # The share of such a course's error that is corrected.


class Pose:
    """A place is an array of x and y. `now` holds `place_m` and `heading_rad`."""

    def __init__(self, delay_s: float) -> None:
        self._delay_s, nowhere = delay_s, np.full(2, np.nan)
        self.now = Memory(place_m=np.zeros(2), heading_rad=0)
        self._last = Memory(fix_m=nowhere, fix_age_s=np.inf, heading_rad=np.nan, heading_age_s=np.inf)
        self._course = Memory(anchor_m=nowhere, reckoned_m=np.zeros(2))

    def move(
        self, forward_mps: Number, left_mps: Number, yaw_rate_radps: Number, fix_m: Number, heading_rad: Number
    ) -> None:
        """One tick on. A fix or a heading that is NaN is absent."""
        now, last = self.now, self._last
        now.heading_rad += TICK_S * yaw_rate_radps
        midway_rad = now.heading_rad - TICK_S * yaw_rate_radps / 2
        cos, sin = np.cos(midway_rad), np.sin(midway_rad)
        velocity_mps = np.hstack([cos * forward_mps - sin * left_mps, sin * forward_mps + cos * left_mps])
        now.place_m += TICK_S * velocity_mps
        self._course.reckoned_m += TICK_S * velocity_mps
        last.fix_age_s += TICK_S
        last.heading_age_s += TICK_S

        has_heading = np.isfinite(heading_rad)
        only_if(
            has_heading & (heading_rad != last.heading_rad), lambda: self._take_heading(heading_rad, yaw_rate_radps)
        )
        new_fix = np.isfinite(fix_m).all() & (fix_m != last.fix_m).any()
        only_if(new_fix, lambda: self._take_fix(fix_m, velocity_mps))
        only_if(new_fix & ~has_heading, lambda: self._steer_by_course(fix_m))

    def _take_heading(self, heading_rad: Number, yaw_rate_radps: Number) -> None:
        now, last = self.now, self._last
        error_rad = wrapped(heading_rad + self._delay(last.heading_age_s) * yaw_rate_radps - now.heading_rad)
        now.heading_rad += error_rad * _pull(last.heading_age_s, abs(error_rad) > _JUMP_RAD)
        last.heading_rad, last.heading_age_s = heading_rad, 0.0

    def _take_fix(self, fix_m: Number, velocity_mps: Number) -> None:
        now, last = self.now, self._last
        error_m = fix_m + self._delay(last.fix_age_s) * velocity_mps - now.place_m
        now.place_m += error_m * _pull(last.fix_age_s, np.hypot(*error_m) > _JUMP_M)
        last.fix_m, last.fix_age_s = fix_m, 0.0

    def _steer_by_course(self, fix_m: Number) -> None:
        """Without a measured heading, turn the reckoned track onto that of the fixes."""
        course = self._course
        moved_m, reckoned_m = fix_m - course.anchor_m, course.reckoned_m
        far_enough = np.minimum(np.hypot(*moved_m), np.hypot(*reckoned_m)) >= _COURSE_M
        error_rad = np.arctan2(reckoned_m[0] * moved_m[1] - reckoned_m[1] * moved_m[0], reckoned_m @ moved_m)
        self.now.heading_rad += where(far_enough, error_rad * where(abs(error_rad) > _JUMP_RAD, 1.0, _COURSE_PULL), 0.0)
        anew = far_enough | np.isnan(course.anchor_m[0])
        course.anchor_m, course.reckoned_m = where(anew, fix_m, course.anchor_m), where(anew, 0.0, reckoned_m)

    def _delay(self, age_s: Number) -> Number:
        """The very first sample is taken to be of the present."""
        return where(np.isfinite(age_s), self._delay_s, 0.0)


def _pull(age_s: Number, jumps: Flag) -> Number:
    return where(jumps, 1.0, 1 - np.exp(-age_s / _FIX_SMOOTHING_S))
