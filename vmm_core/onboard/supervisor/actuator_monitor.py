"""Find the motors and brakes that do not follow their commands.

The first witness is each one's own torque signal, which is given as long to answer as it has been seen to need. The
second is the truck's deceleration. Whatever they say, no brake is ever switched off.
"""

from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.dead_time import DeadTime
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.native_path import ANTI_LOCK_CYCLE_S
from vmm_core.onboard.supervisor.deceleration import Deceleration
from vmm_core.onboard.supervisor.signal_timing import DETECTABLE_NM, LONGEST_TICKS, SILENT_SHARE, SignalTiming
from vmm_core.support.tracing.memory import History, Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, either, repeat, where

_PROBE_NM = 2 * DETECTABLE_NM  # What a lost actuator is still asked for, so that it can show that it is back.
_FOLLOWING_SHARE = 0.6  # Of the torque that is due. A signal that shows more is back.
_CUT_SHARE = 0.85  # Likewise. While slip control acts, a wheel that shows less is being cut.
_CONFIRMING_TICKS = 4  # Two samples of a signal at 50 Hz.


class Feedback(NamedTuple):
    """What the truck tells of its actuators."""

    speed_mps: Number
    longitudinal_acceleration_mps2: Number
    motor_torque_nm: Number
    brake_torque_nm: Number
    slip_control: Flag


class ActuatorMonitor:
    """Arrays run over the actuator table. `found` holds the flags `lost`, `frozen`, `misreporting` and `cut`."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._table = table = vehicle.actuators
        self._watched, none = table.commanded & ~table.is_steering, np.zeros(len(table))
        self._timing, self._deceleration = SignalTiming(table.is_brake), Deceleration(vehicle)
        self._expected, self._air = History(LONGEST_TICKS, none), DeadTime(table.dead_time_s)
        self._memory = Memory(
            expected_nm=none,
            commanded_nm=none,
            arriving_nm=none,
            doubted_ticks=none,
            overdue=none > 0,
            since_slip_s=np.inf,
        )
        self.found = Memory(lost=none > 0, frozen=none > 0, misreporting=none > 0, cut=none > 0)

    def observe(self, vehicle: Vehicle, feedback: Feedback) -> None:
        """A torque that is NaN says nothing. While slip control acts, one that falls short is being cut, not lost."""
        memory, found = self._memory, self.found
        memory.expected_nm += (memory.arriving_nm - memory.expected_nm) * (TICK_S / self._table.lag_s)
        signed_nm = np.hstack([feedback.motor_torque_nm, feedback.brake_torque_nm, np.nan])
        expected_nm, reported_nm = abs(memory.expected_nm), abs(signed_nm)
        self._expected.add(expected_nm)
        memory.since_slip_s = where(feedback.slip_control, 0.0, memory.since_slip_s + TICK_S)
        beside_a_brake = self._table.is_motor & (expected_nm[self._table.brakes][self._table.wheel] > DETECTABLE_NM)
        cycling = feedback.slip_control | (beside_a_brake & (memory.since_slip_s < ANTI_LOCK_CYCLE_S))
        self._timing.observe(reported_nm, expected_nm, found.lost | found.frozen | cycling)
        present, absent = self._second_witness(vehicle, feedback, signed_nm)

        def look_closely() -> None:
            self._hear_signals(reported_nm, feedback.slip_control, cycling)
            self._weigh_witnesses(present, absent)

        def rest() -> None:
            memory.doubted_ticks, found.cut = 0.0, False

        falling_short = reported_nm + DETECTABLE_NM / 2 < _CUT_SHARE * expected_nm
        either((memory.overdue | falling_short).any(), look_closely, rest)

    def held_back(self, command: Number, native: Number) -> Number:
        """No more for a wheel that slip control is cutting, beyond what the truck's own path would give it."""
        most_nm = np.maximum(abs(self._memory.commanded_nm), abs(native))
        return where(self.found.cut, clamp(command, -most_nm, most_nm), command)

    def with_the_lost(self, command: Number, native: Number, gear: Number, force_n: Number) -> Number:
        """A brake that seems lost keeps its share by load. A motor is only probed: it could come back at any time."""
        brake_nm = np.maximum(np.maximum(command, native), _PROBE_NM * (force_n < 0))
        motor_nm = _PROBE_NM * gear * np.sign(force_n)
        return where(self.found.lost, where(self._table.is_brake, brake_nm, motor_nm), command)

    def note(self, command: Number, engaged: Flag) -> None:
        self._memory.commanded_nm = command * engaged
        self._memory.arriving_nm = self._air.arriving(command * engaged)

    def _second_witness(self, vehicle: Vehicle, feedback: Feedback, signed_nm: Number) -> tuple[Flag, Flag]:
        table, expected_nm = self._table, self._memory.expected_nm
        n_per_nm = where(table.is_brake & (feedback.speed_mps < 0), -1.0, 1.0) * table.force_n_per_nm
        reported_nm = where(np.isnan(signed_nm), expected_nm, signed_nm)
        in_question = self._watched & (self._timing.silent_ticks > 0)
        return self._deceleration.verdict(
            vehicle,
            feedback.speed_mps,
            feedback.longitudinal_acceleration_mps2,
            reported_n=n_per_nm @ reported_nm,
            in_question_n=n_per_nm @ ((expected_nm - reported_nm) * in_question),
        )

    def _hear_signals(self, reported_nm: Number, slip_control: Flag, cycling: Flag) -> None:
        """A signal is overdue once it has been silent for some ticks, and until it has followed for as long."""
        memory, due_nm = self._memory, self._least_expected_nm(self._timing.oldest_ticks)
        detectable = self._watched & (due_nm > DETECTABLE_NM)
        self.found.cut = slip_control & detectable & (reported_nm < _CUT_SHARE * due_nm) & ~self.found.misreporting
        silent = detectable & (reported_nm < SILENT_SHARE * due_nm) & ~cycling
        following = detectable & (reported_nm > _FOLLOWING_SHARE * due_nm)
        doubted_ticks = where(where(memory.overdue, following, silent), memory.doubted_ticks + 1, 0.0)
        confirmed = doubted_ticks >= _CONFIRMING_TICKS
        memory.doubted_ticks, memory.overdue = where(confirmed, 0.0, doubted_ticks), memory.overdue != confirmed

    def _least_expected_nm(self, ticks: Number) -> Number:
        """For each actuator, within its own number of past ticks."""

        def further_back(so_far: tuple[Number, Number]) -> tuple[Number, Number]:
            age, least_nm = so_far
            return age + 1, np.minimum(least_nm, where(age < ticks, self._expected.ago(age), np.inf))

        longest_ticks = np.minimum(where(self._watched & self._table.fitted, ticks, 1.0).max(), LONGEST_TICKS)
        return repeat(longest_ticks, further_back, (0.0, np.full(len(self._table), np.inf)))[1]

    def _weigh_witnesses(self, present: Flag, absent: Flag) -> None:
        """A signal that has never answered may only be slow, so there the deceleration must agree outright.

        A lost motor is only probed, which the deceleration cannot feel. So nothing but its own signal brings it back.
        """
        found, overdue, timing = self.found, self._memory.overdue, self._timing
        probed = found.lost & ~self._table.is_brake
        found.misreporting = misreporting = overdue & (present | (found.frozen & ~absent)) & ~probed
        found.lost = overdue & (timing.timed | absent | found.lost) & ~misreporting
        found.frozen = misreporting & (found.frozen | (timing.silent_ticks > LONGEST_TICKS))
