"""Learn each torque signal's period from how soon it changes, and its delay from how soon it answers."""

import numpy as np

from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, where

DETECTABLE_NM = 200.0  # Less than this is lost in a sensor's noise.
SILENT_SHARE = 0.15  # Of the torque that is due. A signal that shows less has not answered.
LONGEST_TICKS = 200  # A signal that is silent for longer, while the force is there, is frozen.
_SLOW_AIR_TICKS = 35  # Beyond the vehicle file's dead time, as with long or cold lines.
_FALLEN_SHARE = 0.5  # Of its last answer. A signal that shows less has fallen, and is not merely slow to rise.
_MARGIN_TICKS = 7  # On top of a signal's delay and period, for jitter and for the command's own way to the actuator.
_UNTIMED_TICKS = 30  # For a signal that has yet to answer: a period of 100 ms, as much delay, and some to spare.


class SignalTiming:
    def __init__(self, by_air: Flag) -> None:
        self._by_air, none = by_air, np.zeros(len(by_air))
        self._memory = Memory(
            last_nm=none,
            held_ticks=none,
            delay_ticks=none,
            silent_ticks=none,
            period_ticks=none + LONGEST_TICKS,
            answer_nm=none,
        )

    @property
    def silent_ticks(self) -> Number:
        return self._memory.silent_ticks

    @property
    def timed(self) -> Flag:
        return self._memory.period_ticks < LONGEST_TICKS

    @property
    def oldest_ticks(self) -> Number:
        """How old the command may be that a healthy signal shows.

        A gentle application hides how long the air takes. So a brake that has yet to rise always gets time for that.
        """
        memory = self._memory
        learnt_ticks = np.minimum(memory.delay_ticks + memory.period_ticks + _MARGIN_TICKS, LONGEST_TICKS)
        rising = self._by_air & (memory.last_nm >= _FALLEN_SHARE * memory.answer_nm)
        allowed_ticks = where(self.timed, learnt_ticks, np.maximum(memory.delay_ticks, _UNTIMED_TICKS))
        return np.maximum(allowed_ticks, _SLOW_AIR_TICKS * rising)

    def observe(self, reported_nm: Number, expected_nm: Number, faulty: Flag) -> None:
        """The silence of an actuator or a signal that was `faulty` tells nothing of its delay."""
        memory = self._memory
        held_ticks, changed = memory.held_ticks + 1, abs(reported_nm - memory.last_nm) > 0
        sampled = changed & (memory.last_nm > 0)  # A signal rests at zero for any time.
        memory.period_ticks = np.minimum(memory.period_ticks, where(sampled, held_ticks, np.inf))
        memory.held_ticks, memory.last_nm = where(changed, 0.0, held_ticks), reported_nm

        detectable = expected_nm > DETECTABLE_NM
        silent = detectable & (reported_nm < SILENT_SHARE * expected_nm)
        answered = detectable & ~silent & ~faulty
        memory.answer_nm = detectable * where(
            answered & (reported_nm > DETECTABLE_NM / 2), reported_nm, memory.answer_nm
        )
        memory.delay_ticks = np.maximum(memory.delay_ticks, where(answered, memory.silent_ticks, 0.0))
        memory.silent_ticks = where(silent, memory.silent_ticks + 1, 0.0)
