"""The second witness of a lost actuator: whether the truck slows as if its force were there."""

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, finite_or, select, where

_SMOOTHING_S = 0.08  # Takes the noise of an accelerometer down to about 0.02 m/s².
_SETTLING_S = 1.5  # Over this time it learns what is always there: bias, the grade, and an error in the mass.
_SPEED_SMOOTHING_S = 0.15  # The speed comes ten times a second, so its rate needs more.
_SPEED_DOUBT_MPS2 = 0.25  # That rate is also late, and moves with the wheels' slip.
_DETECTABLE_MPS2 = 0.08  # A force that does less than this to the truck is lost in the noise.
_PRESENT_SHARE, _ABSENT_SHARE = 0.6, 0.4  # Of the force in question. Between the two, the verdict stands.
_MOVING_MPS = 1.5  # At rest a brake slows nothing.


class Deceleration:
    """Each accelerometer and the speed testify apart, and the one that feels most counts: any of them may be frozen."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._doubt_mps2 = np.append(np.zeros(vehicle.unit_count), _SPEED_DOUBT_MPS2)
        witnesses = np.zeros(vehicle.unit_count + 1)
        self._memory = Memory(
            unexplained_mps2=witnesses,
            usual_mps2=witnesses,
            smoothed_mps=np.nan,
            in_question_mps2=0,
            present=False,
            absent=False,
        )

    def verdict(
        self, vehicle: Vehicle, speed_mps: Number, felt_mps2: Number, reported_n: Number, in_question_n: Number
    ) -> tuple[Flag, Flag]:
        """Whether the force in question is present, and whether it is absent. Neither holds while it cannot tell.

        Forces and accelerations are forward. `in_question_n` is what was commanded but is not reported.
        """
        memory, step_share = self._memory, TICK_S / _SMOOTHING_S
        residual_mps2 = self._witnessed_mps2(speed_mps, felt_mps2) - _explained_mps2(vehicle, speed_mps, reported_n)
        heard = np.isfinite(residual_mps2)
        residual_mps2 = where(heard, residual_mps2 - memory.usual_mps2, 0.0)
        memory.unexplained_mps2 += (residual_mps2 - memory.unexplained_mps2) * step_share
        memory.in_question_mps2 += (in_question_n / vehicle.mass_kg - memory.in_question_mps2) * step_share

        at_rest, in_question_mps2 = abs(speed_mps) < _MOVING_MPS, memory.in_question_mps2
        nothing_in_question = ~at_rest & (in_question_n == 0)
        memory.usual_mps2 += where(nothing_in_question, residual_mps2 * (TICK_S / _SETTLING_S), 0.0)

        along_mps2 = np.sign(in_question_mps2) * memory.unexplained_mps2 - self._doubt_mps2
        share = where(heard, along_mps2, -np.inf).max() / abs(in_question_mps2)
        present, absent = share >= _PRESENT_SHARE, share <= _ABSENT_SHARE
        decided = (abs(in_question_mps2) > _DETECTABLE_MPS2) & heard.any() & (present | absent)
        memory.present, memory.absent = verdict = select(
            (at_rest, (memory.present, False)),
            (nothing_in_question, (False, False)),
            (decided, (present, absent)),
            otherwise=(memory.present, memory.absent),
        )
        return verdict

    def _witnessed_mps2(self, speed_mps: Number, felt_mps2: Number) -> Number:
        memory = self._memory
        rate_mps2 = (speed_mps - memory.smoothed_mps) / _SPEED_SMOOTHING_S
        memory.smoothed_mps = finite_or(memory.smoothed_mps + TICK_S * rate_mps2, speed_mps)
        return np.hstack([felt_mps2, rate_mps2])


def _explained_mps2(vehicle: Vehicle, speed_mps: Number, reported_n: Number) -> Number:
    known_mps = finite_or(speed_mps, 0.0)
    resistance_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * known_mps**2
    return (reported_n - np.copysign(resistance_n, known_mps)) / vehicle.mass_kg
