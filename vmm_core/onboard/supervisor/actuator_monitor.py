"""Find the motors and brakes that do not follow their commands.

The first witness is each one's own torque signal, which is given as long to answer as it has been seen to need. The
second is the truck's deceleration. Whatever they say, no brake is ever switched off.
"""

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import TICK_S, Array, Measurements, VehicleState
from vmm_core.model.vehicle.actuators import Mask
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.deceleration import Deceleration

_AUDIBLE_NM = 200.0  # Less than this is lost in a sensor's noise.
_PROBE_NM = 2 * _AUDIBLE_NM  # What a lost actuator is still asked for, so that it can show that it is back.
# Of the torque that is due: below the first a signal is silent, above the second it follows, and below the third,
# while slip control acts, the wheel is being cut.
_SILENT_SHARE, _FOLLOWING_SHARE, _CUT_SHARE = 0.15, 0.6, 0.85
_CONFIRMING_TICKS = 4
_MARGIN_TICKS = 7  # On top of a signal's delay and period, for jitter and for the command's own way to the actuator.
_UNTIMED_TICKS = 30  # For a signal that has yet to answer: a period of 100 ms, as much delay, and some to spare.
_LONGEST_TICKS = 200  # A signal that is silent for longer, while the force is there, is frozen.


class SignalTiming:
    """Learn each torque signal's period from how soon it changes, and its delay from how soon it answers."""

    def __init__(self, count: int) -> None:
        self._last_nm = np.zeros(count)
        self._held_ticks, self._delay_ticks, self.silent_ticks = np.zeros((3, count), int)
        self._period_ticks = np.full(count, _LONGEST_TICKS)

    @property
    def timed(self) -> Mask:
        return self._period_ticks < _LONGEST_TICKS

    @property
    def oldest_ticks(self) -> NDArray[np.int_]:
        learnt = np.minimum(self._delay_ticks + self._period_ticks + _MARGIN_TICKS, _LONGEST_TICKS)
        return np.where(self.timed, learnt, np.maximum(_UNTIMED_TICKS, self._delay_ticks))

    def observe(self, reported_nm: Array, expected_nm: Array, faulty: Mask) -> None:
        """The silence of an actuator or a signal that was `faulty` tells nothing of its delay."""
        self._held_ticks += 1
        changed = np.abs(reported_nm - self._last_nm) > 0
        sampled = changed & (self._last_nm > 0)  # A signal rests at zero for any time.
        np.minimum(self._period_ticks, self._held_ticks, out=self._period_ticks, where=sampled)
        self._held_ticks[changed] = 0
        self._last_nm = reported_nm
        audible = expected_nm > _AUDIBLE_NM
        silent = audible & (reported_nm < _SILENT_SHARE * expected_nm)
        answered = audible & ~silent & ~faulty & (self.silent_ticks > 0)
        np.maximum(self._delay_ticks, self.silent_ticks, out=self._delay_ticks, where=answered)
        self.silent_ticks = (self.silent_ticks + 1) * silent


class ActuatorMonitor:
    """Arrays run over the actuator table."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._table = table = vehicle.actuators
        self._watched = table.commanded & (table.is_motor | table.is_brake)
        self._timing, self._deceleration = SignalTiming(len(table)), Deceleration(vehicle)
        self._expected_nm, self._commanded_nm = np.zeros((2, len(table)))
        self._history_nm, self._count = np.zeros((_LONGEST_TICKS, len(table))), 0
        self._doubted_ticks = np.zeros(len(table), int)
        self._overdue, self._lost, self._cut, self._frozen, self.misreporting = np.zeros((5, len(table)), bool)
        self.usable: Array = np.ones(len(table))
        self.faults: list[str] = []

    def observe(self, vehicle: Vehicle, feedback: Measurements | VehicleState) -> None:
        """A torque that is NaN says nothing. While slip control acts, one that falls short is being cut, not lost."""
        table, slip_control = self._table, feedback.slip_control_active > 0
        self._expected_nm += (self._commanded_nm - self._expected_nm) * (TICK_S / table.lag_s)
        expected_nm = np.abs(self._expected_nm, out=self._history_nm[self._count % _LONGEST_TICKS])
        self._count += 1
        signed_nm = np.concatenate([feedback.motor_torque_nm, feedback.brake_torque_nm, [np.nan]])
        reported_nm = np.abs(signed_nm)
        self._timing.observe(reported_nm, expected_nm, self._lost | self._frozen | slip_control)
        self._hear_deceleration(vehicle, feedback, signed_nm)
        self._cut.fill(False)
        if not (self._overdue.any() or np.any(reported_nm + _AUDIBLE_NM / 2 < _CUT_SHARE * expected_nm)):
            self._doubted_ticks.fill(0)
            return

        due_nm = self._least_expected_nm(self._timing.oldest_ticks)
        audible = self._watched & (due_nm > _AUDIBLE_NM)
        if slip_control:
            self._cut = audible & (reported_nm < _CUT_SHARE * due_nm) & ~self.misreporting
        silent = audible & (reported_nm < _SILENT_SHARE * due_nm) & (not slip_control)
        following = audible & (reported_nm > _FOLLOWING_SHARE * due_nm)
        self._doubted_ticks = (self._doubted_ticks + 1) * np.where(self._overdue, following, silent)
        confirmed = self._doubted_ticks == _CONFIRMING_TICKS
        self._doubted_ticks[confirmed] = 0
        self._overdue ^= confirmed
        self._weigh_witnesses()

    def held_back(self, command: Array, native: Array) -> Array:
        """No more for a wheel that slip control is cutting, beyond what the truck's own path would give it."""
        most_nm = np.maximum(np.abs(self._commanded_nm), np.abs(native))
        return np.where(self._cut, np.clip(command, -most_nm, most_nm), command)

    def with_the_lost(self, command: Array, native: Array, gear: int, force_n: float) -> Array:
        """A brake that seems lost keeps its share by load. A motor is only probed: it could come back at any time."""
        brake_nm = np.maximum(np.maximum(command, native), _PROBE_NM * (force_n < 0))
        motor_nm = _PROBE_NM * gear * np.sign(force_n)
        return np.where(self._lost, np.where(self._table.is_brake, brake_nm, motor_nm), command)

    def note(self, command: Array, engaged: bool) -> None:
        self._commanded_nm = command * engaged

    @property
    def interferes(self) -> bool:
        return bool(self.faults) or bool(self._cut.any())

    def _hear_deceleration(self, vehicle: Vehicle, feedback: Measurements | VehicleState, signed_nm: Array) -> None:
        table = self._table
        n_per_nm = np.where(table.is_brake & (feedback.speed_mps < 0), -1, 1) * table.force_n_per_nm
        reported_nm = np.where(np.isnan(signed_nm), self._expected_nm, signed_nm)
        in_question = self._watched & (self._timing.silent_ticks > 0)
        self._deceleration.observe(
            vehicle,
            feedback.speed_mps,
            feedback.longitudinal_acceleration_mps2,
            reported_n=float(n_per_nm.dot(reported_nm)),
            in_question_n=float(n_per_nm.dot((self._expected_nm - reported_nm) * in_question)),
        )

    def _least_expected_nm(self, ticks: NDArray[np.int_]) -> Array:
        """For each actuator, within its own number of past ticks."""
        newest_first = self._history_nm[(self._count - 1 - np.arange(ticks.max())) % _LONGEST_TICKS]
        return np.minimum.accumulate(newest_first)[ticks - 1, np.arange(len(ticks))]

    def _weigh_witnesses(self) -> None:
        """A signal that has never answered may only be slow, so there the deceleration must agree outright."""
        deceleration, timing, table = self._deceleration, self._timing, self._table
        self.misreporting = self._overdue & (deceleration.present | self._frozen & (not deceleration.absent))
        convicted = timing.timed | deceleration.absent | self._lost
        self._lost = self._overdue & convicted & ~self.misreporting
        self._frozen = self.misreporting & (self._frozen | (timing.silent_ticks > _LONGEST_TICKS))
        self.usable = np.where(self._lost, 0.0, 1.0)
        self.faults = [f"{table.names[index]}: lost" for index in np.flatnonzero(self._lost)]
        self.faults += [f"{table.value_names[index]}: frozen" for index in np.flatnonzero(self._frozen)]
