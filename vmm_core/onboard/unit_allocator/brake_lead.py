"""Overdrive each slow brake until it acts as fast as the motors, but for its dead time."""

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.unit_actuators import UnitActuators
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, where

_SETTLED_N = 0.01  # A lead that has faded to this ends, so that a steady demand gives exactly steady commands.


class BrakeLead:
    """The lead is in proportion to the gap between what is wanted and a model of the brake."""

    def __init__(self, vehicle: Vehicle, actuators: UnitActuators, enabled: bool) -> None:
        axles, lag_s = vehicle.axles, actuators.lag_s
        if vehicle.file.brakes_together:
            lag_s = np.full_like(lag_s, np.average(axles.brake.lag_s, weights=axles.load_n))
        quickest_motor_s = axles.motor.lag_s[axles.driven].min(initial=np.inf)
        self._led = actuators.is_brake & (actuators.authority == "command") & enabled
        self._gain, self._step_share = self._led * np.maximum(lag_s / quickest_motor_s - 1, 0), TICK_S / lag_s
        self._limit_n, self._reach_n = actuators.brake_limit_n, TICK_S * actuators.rate_nps
        self._memory = Memory(commanded_n=np.zeros(len(actuators)), actual_n=np.zeros(len(actuators)))

    def commands_n(self, wanted_n: Number, rolling: Flag = True) -> Number:
        """Within each brake's rating and rate. The other actuators pass unchanged."""
        memory = self._memory
        last_n, actual_n = memory.commanded_n, memory.actual_n
        lead_n = self._gain * (wanted_n - actual_n)
        settled = lead_n @ lead_n < _SETTLED_N**2
        led_n = clamp(wanted_n + where(rolling, lead_n, np.maximum(lead_n, 0.0)), -self._limit_n, 0.0)
        led_n = clamp(led_n, last_n - self._reach_n, last_n + self._reach_n)
        memory.commanded_n = commanded_n = where(self._led & ~settled, led_n, wanted_n)
        memory.actual_n = where(settled, wanted_n, actual_n + (commanded_n - actual_n) * self._step_share)
        return commanded_n
