"""Find the measured values that are missing, out of range or frozen."""

from typing import NamedTuple

import numpy as np

from vmm_core.model.coded_signals import codes_of
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.faults import VALUE_FAULTS
from vmm_core.support.tracing.memory import History, Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, median, only_if, repeat, select, where

_FAULT = codes_of(VALUE_FAULTS)
_FROZEN_TICKS = 40  # Four samples of the slowest signal that moves, which comes ten times a second.
_HISTORY_TICKS = 100  # So a value is judged by the 0.6 s before it stood still.
_CHECK_TICKS = 5  # Between two searches for frozen values.
_MOVING_MPS = 2.0  # Slower, any sensor may rest.
_SPEED_CHANGE_MPS = 0.1  # More than the noise and the resolution of a speed.
_LEAST_WITNESSES = 3  # Of the speeds, so that one frozen sensor cannot be their median.
_ROUNDING = 1e-9
# No truck's motion falls from more than this to exactly zero between two samples. Waiting to see such a signal stand
# still would leave yaw feedback time to fight a slide that is not there.
_IMPOSSIBLE_DROPS = {"yaw_rate_radps": 0.08, "lateral_acceleration_mps2": 1.5, "articulation_rad": 0.05}
# Of the ticks before it stood still: a value that changed at more than the first was restless, and at more than the
# second may have been noisy. A sensor at 50 Hz changes at half of them.
_RESTLESS_SHARE, _NOISY_SHARE = 0.8, 0.4
_TURNING_BACK_SHARE = 0.35  # Of its changes. White noise turns back at two in three, and a motion hardly ever.
_BEYOND_FLICKER = 1.6  # Its mean change over its least. A last digit that flickers gives 1, and can rest for long.


class _Changes(NamedTuple):
    """Of each value, summed up over its history."""

    age: Number
    count: Number
    turns_back: Number
    total: Number
    least: Number
    last: Number


class SignalMonitor:
    """A value that has never arrived belongs to a sensor that the truck does not have, which is no fault."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._names = measurement_names(vehicle)
        self._periodic = ~self._among("load_n")  # Axle weights come on request.
        self._never_zero = self._among("load_n")  # An axle on the road carries something.
        self._rests_at_zero = self._among("motor_torque_nm", "brake_torque_nm", "charge_limit_w", "discharge_limit_w")
        self._speeds = self._among("speed_mps", "wheel_speed_radps")
        self._motion = self._among("yaw_rate_radps", "lateral_acceleration_mps2", "articulation_rad")
        self._impossible_drop = np.select(
            list(map(self._among, _IMPOSSIBLE_DROPS)), list(_IMPOSSIBLE_DROPS.values()), np.inf
        )
        none = np.zeros(len(self._names.names))
        self._history = History(_HISTORY_TICKS, none + np.nan)
        self._memory = Memory(ticks=0, still_ticks=none, expected=none > 0, frozen=none > 0)

    def faults(self, values: Number) -> Number:
        """For each value, its place among the VALUE_FAULTS. Call once for each tick's measurements."""
        memory, still = self._memory, values == self._history.ago(0)
        dropped = (values == 0) & (abs(self._history.ago(0)) > self._impossible_drop)
        self._history.add(values)
        memory.ticks += 1
        memory.still_ticks = still_ticks = where(still, memory.still_ticks + 1, 0.0)

        newly_still = (still_ticks >= _FROZEN_TICKS) & (still_ticks < _FROZEN_TICKS + _CHECK_TICKS)
        suspect = newly_still & ~(self._rests_at_zero & (values == 0))
        due = (memory.ticks % _CHECK_TICKS == 0) & (abs(values[self._names.places["speed_mps"]]) > _MOVING_MPS)
        frozen = (memory.frozen & still) | dropped
        memory.frozen = frozen = only_if(
            due & suspect.any(), lambda: where(suspect, self._frozen(values), frozen), frozen
        )

        sound = (abs(values) <= self._names.most) & ~(self._never_zero & (values == 0))
        memory.expected |= sound & self._periodic
        return select(
            (frozen, _FAULT.frozen),
            (np.isnan(values), where(memory.expected, _FAULT.missing, _FAULT.none)),
            (~sound, _FAULT.out_of_range),
            otherwise=_FAULT.none,
        )

    def _frozen(self, values: Number) -> Flag:
        """A steering wheel or a coarse sensor may well stand still. It is frozen only if something says so."""
        still_ticks = self._memory.still_ticks
        changes, steps = self._changes(still_ticks), _HISTORY_TICKS - still_ticks - 2
        turns_back = changes.turns_back > _TURNING_BACK_SHARE * (changes.count - 1)
        beyond_flicker = changes.total / np.maximum(changes.count, 1) > _BEYOND_FLICKER * changes.least
        noisy = (changes.count > _NOISY_SHARE * steps) & turns_back & beyond_flicker
        restless = changes.count > _RESTLESS_SHARE * steps
        contradicted = (restless & self._motion) | (self._has_speed_changed(values) & self._speeds)
        # A straight road, or a locked wheel, does end a motion at exactly zero. Neither ends a sensor's noise.
        return noisy | (contradicted & (values != 0))

    def _changes(self, still_ticks: Number) -> _Changes:
        """From the oldest on, and without the jump to the value that then stood still."""

        def with_next(so_far: _Changes) -> _Changes:
            step = self._history.ago(so_far.age - 1) - self._history.ago(so_far.age)
            changed = (abs(step) > _ROUNDING) & (so_far.age > still_ticks + 1)
            return _Changes(
                age=so_far.age - 1,
                count=so_far.count + changed,
                turns_back=so_far.turns_back + (changed & (step * so_far.last < 0)),
                total=so_far.total + where(changed, abs(step), 0.0),
                least=np.minimum(so_far.least, where(changed, abs(step), np.inf)),
                last=where(changed, step, so_far.last),
            )

        none = np.zeros(len(self._names.names))
        start = _Changes(_HISTORY_TICKS - 1.0, none, none, none, none + np.inf, none)
        return repeat(_HISTORY_TICKS - _FROZEN_TICKS, with_next, start)

    def _has_speed_changed(self, values: Number) -> Flag:
        """By the accelerometer, which also feels a grade, and by most of the wheels."""
        history, first_accelerometer = self._history, self._names.places["longitudinal_acceleration_mps2"].start
        felt_mps = TICK_S * where(history.ages < _FROZEN_TICKS, history.rows[:, first_accelerometer], 0.0).sum()
        change = abs(values - history.ago(_FROZEN_TICKS - 1))[self._speeds]
        witnesses = 1.0 * np.isfinite(change)
        by_wheels = (witnesses.sum() >= _LEAST_WITNESSES) & (median(change, witnesses) > _SPEED_CHANGE_MPS)
        return (abs(felt_mps) > _SPEED_CHANGE_MPS) & by_wheels

    def _among(self, *fields: str) -> Flag:
        return np.array([name.endswith(fields) for name in self._names.names])
