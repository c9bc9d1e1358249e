"""Find the measured values that are missing, out of range or frozen."""

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import TICK_S, Array, Measurements
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle

_FROZEN_TICKS = 40
_HISTORY_TICKS = 100
_MOVING_MPS = 2.0
_SPEED_CHANGE_MPS = 0.1


class SignalMonitor:
    """A value that has never arrived belongs to a sensor that the truck does not have, which is no fault."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._names = measurement_names(vehicle)
        self._most = self._names.most
        self._periodic = ~self._among("load_n")  # Axle weights come on request.
        self._never_zero = self._among("load_n")  # An axle on the road carries something.
        self._rests_at_zero = self._among("motor_torque_nm", "brake_torque_nm", "charge_limit_w", "discharge_limit_w")
        self._speeds = self._among("speed_mps", "wheel_speed_radps")
        self._motion = self._among("yaw_rate_radps", "lateral_acceleration_mps2", "articulation_rad")
        self._history = np.full((_HISTORY_TICKS, len(self._most)), np.nan)
        self._still_ticks = np.zeros(len(self._most), int)
        self._expected, self._frozen, self.distrusted = np.zeros((3, len(self._most)), bool)
        self._count = 0

    def faults(self, measurements: Measurements) -> list[str]:
        """Call once for each tick's measurements. It also sets `distrusted`."""
        values = self._names.flatten(measurements)
        still = values == self._history[(self._count - 1) % _HISTORY_TICKS]
        self._history[self._count % _HISTORY_TICKS] = values
        self._count += 1
        self._still_ticks = (self._still_ticks + 1) * still
        self._frozen &= still
        if self._count % 5 == 0 and abs(measurements.speed_mps) > _MOVING_MPS:
            self._find_frozen(values)
        sound = (np.abs(values) <= self._most) & ~(self._never_zero & (values == 0))
        self._expected |= sound & self._periodic
        self.distrusted = self._frozen | (~sound & (self._expected | (values == values)))
        if not np.count_nonzero(self.distrusted):
            return []
        how = np.where(self._frozen, "frozen", np.where(np.isnan(values), "missing", "out of range"))
        return [f"{self._names.names[index]}: {how[index]}" for index in np.flatnonzero(self.distrusted)]

    def _find_frozen(self, values: Array) -> None:
        """A steering wheel or a coarse sensor may well stand still. It is frozen only if something says so."""
        still_ticks = self._still_ticks
        newly_still = (still_ticks >= _FROZEN_TICKS) & (still_ticks < _FROZEN_TICKS + 5)
        suspects = np.flatnonzero(newly_still & ~(self._rests_at_zero & (values == 0)))
        if not len(suspects):
            return
        history = np.roll(self._history, -self._count, axis=0)
        speed_changed = self._has_speed_changed(history[-_FROZEN_TICKS:])
        for index in suspects:
            steps = np.diff(history[: -still_ticks[index] - 1, index])  # Without the jump to the frozen value.
            changes = steps[np.abs(steps) > 1e-9]
            restless = len(changes) > 0.8 * len(steps)
            noisy = len(changes) > 0.4 * len(steps) and _is_noise(changes)
            contradicted = (restless and self._motion[index]) or (speed_changed and self._speeds[index])
            # A straight road, or a locked wheel, does end a motion at exactly zero. Neither ends a sensor's noise.
            self._frozen[index] = noisy or (contradicted and values[index] != 0)

    def _has_speed_changed(self, recent: Array) -> bool:
        """By the accelerometer, which also feels a grade, and by most of the wheels."""
        places = self._names.places
        felt_mps = TICK_S * recent[:, places["longitudinal_acceleration_mps2"]][:, 0].sum()
        change = np.abs(recent[-1] - recent[0])[self._speeds]
        change = change[np.isfinite(change)]
        return abs(felt_mps) > _SPEED_CHANGE_MPS and len(change) > 2 and np.median(change) > _SPEED_CHANGE_MPS

    def _among(self, *fields: str) -> NDArray[np.bool_]:
        return np.array([name.endswith(fields) for name in self._names.names])


def _is_noise(changes: Array) -> bool:
    """It turns back often, and by more than the flicker of a last digit, which can rest for long."""
    turns_back = np.mean(changes[1:] * changes[:-1] < 0)
    return bool(turns_back > 0.35 and np.abs(changes).mean() > 1.6 * np.abs(changes).min())
