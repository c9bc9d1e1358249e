"""Overdrive each slow brake until it acts as fast as the motors, so that a handover between them leaves no dip."""

import numpy as np

from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.unit_actuators import actuators_of

_SETTLED_N = 0.01


class BrakeLead:
    """The lead is in proportion to the gap between what is wanted and a model of the brake."""

    def __init__(self, vehicle: Vehicle, unit: int) -> None:
        axles, actuators = vehicle.axles, actuators_of(vehicle, unit)
        lag_s = actuators.lag_s
        if vehicle.file.brakes_together:
            lag_s = np.full_like(lag_s, np.average(axles.brake.lag_s, weights=axles.load_n))
        pace_s = axles.motor.lag_s[axles.driven].min(initial=np.inf)
        led = actuators.is_brake & (actuators.authority == "command")
        self._lead = led * np.maximum(lag_s / pace_s - 1, 0)
        self._step_share = TICK_S / lag_s
        self._least_n, self._most_n = np.where(led, -actuators.brake_limit_n, -np.inf), np.where(led, 0, np.inf)
        self._reach_n = np.where(led, TICK_S * actuators.rate_nps, np.inf)
        self._commanded_n, self._actual_n = np.zeros((2, len(led)))

    def commands_n(self, wanted_n: Array) -> Array:
        """Within each brake's rating and rate. The other actuators pass unchanged."""
        lead_n = self._lead * (wanted_n - self._actual_n)
        if lead_n.dot(lead_n) < _SETTLED_N**2:
            self._commanded_n = self._actual_n = wanted_n
            return wanted_n
        led_n = np.minimum(np.maximum(wanted_n + lead_n, self._least_n), self._most_n)
        led_n = np.minimum(np.maximum(led_n, self._commanded_n - self._reach_n), self._commanded_n + self._reach_n)
        self._commanded_n, self._actual_n = led_n, self._actual_n + (led_n - self._actual_n) * self._step_share
        return led_n
