"""Compare the torque at each wheel with what its commands should have brought by now."""

import numpy as np
from numpy.typing import NDArray

from vmm_core.signals import TICK_S, ActuatorCommand, Array
from vmm_core.vehicle.vehicle import Vehicle

_TELLING_NM = 200.0  # Less than this is lost in a sensor's noise.
_PROBE_NM = 2 * _TELLING_NM
_LOST_SHARE, _FOLLOWING_SHARE, _CUT_SHARE = 0.15, 0.6, 0.85
_CONFIRMING_TICKS = 4
_DELAY_TICKS = 10  # A torque may be reported this late, so it is held against the least expected in that time.


class ActuatorMonitor:
    """Arrays run over every wheel's motor, then every wheel's brake."""

    def __init__(self, vehicle: Vehicle) -> None:
        axles, both = vehicle.axles, (vehicle.axles.motor, vehicle.axles.brake)
        self._names = [
            f"unit{unit}.axle{index}.{side}.{kind}"
            for kind in ("motor", "brake")
            for unit, index in zip(axles.unit, axles.index, strict=True)
            for side in ("left", "right")
        ]
        self._follows = TICK_S / np.repeat([each.lag_s for each in both], 2)
        self._watched = np.repeat([each.authority == "command" for each in both], 2)
        self._wheels = 2 * vehicle.axle_count
        self._expected_nm, self._commanded_nm = np.zeros((2, len(self._names)))
        self._recent_nm = np.zeros((_DELAY_TICKS, len(self._names)))
        self._count, self._doubted_ticks = 0, np.zeros(len(self._names), int)
        self._lost, self._cut = np.zeros((2, len(self._names)), bool)
        self._cutting = False
        self.faults: list[str] = []
        self.motor_usable, self.brake_usable = np.ones((2, self._wheels))

    def observe(self, motor_nm: Array, brake_nm: Array, slip_control_active: bool) -> None:
        """A torque that is NaN says nothing. While slip control acts, one that falls short is being cut, not lost."""
        self._expected_nm += self._follows * (self._commanded_nm - self._expected_nm)
        expected_nm = np.abs(self._expected_nm, out=self._recent_nm[self._count % _DELAY_TICKS])
        self._count += 1
        actual_nm = np.abs(np.concatenate([motor_nm, brake_nm]))
        self._cutting = False
        if not self.faults and not np.count_nonzero(actual_nm + _TELLING_NM / 2 < _CUT_SHARE * expected_nm):
            self._doubted_ticks.fill(0)
            return
        due_nm = self._recent_nm.min(axis=0)
        telling = self._watched & (due_nm > _TELLING_NM)
        short = telling & (actual_nm < _CUT_SHARE * due_nm)
        self._cut, self._cutting = short & slip_control_active, slip_control_active
        gone = short & (actual_nm < _LOST_SHARE * due_nm) & (not slip_control_active)
        back = telling & (actual_nm > _FOLLOWING_SHARE * due_nm)
        self._doubted_ticks = (self._doubted_ticks + 1) * np.where(self._lost, back, gone)
        if (confirmed := self._doubted_ticks == _CONFIRMING_TICKS).any():
            self._doubted_ticks[confirmed] = 0
            self._set_lost(self._lost ^ confirmed)

    def passed(self, command: ActuatorCommand, gear: int, force_n: float) -> ActuatorCommand:
        """The command as it leaves: no more for a wheel that is being cut, and a little for one that may come back."""
        torque_nm = np.concatenate([command.motor_torque_nm, command.brake_torque_nm])
        changed = self.faults or self._cutting
        if changed:
            held = self._cut & (np.abs(torque_nm) > np.abs(self._commanded_nm))
            probe_nm = _PROBE_NM * np.repeat([gear * np.sign(force_n), force_n < 0], self._wheels)
            torque_nm = np.where(self._lost, probe_nm, np.where(held, self._commanded_nm, torque_nm))
        self._commanded_nm = torque_nm if command.engaged else 0 * torque_nm
        if not changed:
            return command
        motor_nm, brake_nm = torque_nm[: self._wheels], torque_nm[self._wheels :]
        return ActuatorCommand(command.tick, motor_nm, brake_nm, command.steer_rad, command.engaged)

    def _set_lost(self, lost: NDArray[np.bool_]) -> None:
        self._lost = lost
        self.faults = [f"{self._names[index]}: lost" for index in np.flatnonzero(lost)]
        self.motor_usable, self.brake_usable = (~lost).reshape(2, -1).astype(float)
