"""The second witness of a lost actuator: whether the truck slows as if its force were there."""

import math

import numpy as np

from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import Vehicle

_SMOOTHING_S = 0.08  # Takes the noise of an accelerometer down to about 0.02 m/s².
_SETTLING_S = 1.5  # Over this time it learns what is always there: bias, the grade, and an error in the mass.
_SPEED_SMOOTHING_S = 0.15  # The speed comes ten times a second, so its rate needs more.
_SPEED_DOUBT_MPS2 = 0.25  # That rate is also late, and moves with the wheels' slip.
_AUDIBLE_MPS2 = 0.08  # A force that does less than this to the truck is lost in the noise.
_PRESENT_SHARE, _ABSENT_SHARE = 0.6, 0.4  # Of the force in question. Between the two, the verdict stands.
_MOVING_MPS = 1.5  # At rest a brake slows nothing.


class Deceleration:
    """Each accelerometer and the speed testify apart, and the one that feels most counts: any of them may be frozen.

    `present` and `absent` are its verdict on the force in question. Neither holds while it cannot tell.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        self._doubt_mps2 = np.append(np.zeros(vehicle.unit_count), _SPEED_DOUBT_MPS2)
        self._unexplained_mps2, self._usual_mps2 = np.zeros((2, vehicle.unit_count + 1))
        self._smoothed_mps, self._in_question_mps2 = math.nan, 0.0
        self.present = self.absent = False

    def observe(
        self, vehicle: Vehicle, speed_mps: float, felt_mps2: Array, reported_n: float, in_question_n: float
    ) -> None:
        """Forces and accelerations are forward. `in_question_n` is what was commanded but is not reported."""
        rate_mps2 = (speed_mps - self._smoothed_mps) / _SPEED_SMOOTHING_S
        self._smoothed_mps = self._smoothed_mps + TICK_S * rate_mps2 if math.isfinite(rate_mps2) else speed_mps
        known_mps = speed_mps if math.isfinite(speed_mps) else 0.0
        resistance_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * known_mps**2
        explained_mps2 = (reported_n - math.copysign(resistance_n, known_mps)) / vehicle.mass_kg
        unexplained_mps2 = np.array([*felt_mps2.tolist(), rate_mps2]) - explained_mps2 - self._usual_mps2
        heard = np.isfinite(unexplained_mps2)
        unexplained_mps2[~heard] = 0
        self._unexplained_mps2 += (unexplained_mps2 - self._unexplained_mps2) * (TICK_S / _SMOOTHING_S)
        self._in_question_mps2 += (in_question_n / vehicle.mass_kg - self._in_question_mps2) * (TICK_S / _SMOOTHING_S)

        if abs(speed_mps) < _MOVING_MPS:
            self.absent = False
        elif not in_question_n:
            self._usual_mps2 += unexplained_mps2 * (TICK_S / _SETTLING_S)
            self.present = self.absent = False
        elif abs(self._in_question_mps2) > _AUDIBLE_MPS2 and heard.any():
            along_mps2 = math.copysign(1, self._in_question_mps2) * self._unexplained_mps2 - self._doubt_mps2
            share = float(along_mps2[heard].max()) / abs(self._in_question_mps2)
            if not _ABSENT_SHARE < share < _PRESENT_SHARE:
                self.present, self.absent = share >= _PRESENT_SHARE, share <= _ABSENT_SHARE
