"""Pull away at least as well as a conventional truck, whose first unit gives all that the driver asks."""

import math

import numpy as np

from vmm_core.model.signals import FORCES_PER_UNIT, TICK_S, MotionRequest, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.pulling import freedom_to_pull
from vmm_core.onboard.allocation.sharing import MOTOR, PROPELLING_BY_LOAD
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, finite_or, only_if, ramp, where

_FREEING_S = 2.0  # The friction's estimate jumps while a wheel spins, and the propulsion must not jump with it.
_SPUN_S = 10.0  # After a spin the preference comes back over this time, since the next costs more than it gains.
# A trailer at an angle wastes its push on the tractor's side. In reverse it also hurries towards a fold.
_ANGLED_RAD = (math.radians(5), math.radians(15))


class Pull:
    """At each tick, call `redistribution` and then `made_up`. Forces are units by the five of a UnitRequest."""

    def __init__(self, vehicle: Vehicle, enabled: bool) -> None:
        self._vehicle, self._enabled, self._memory = vehicle, enabled, Memory(freedom=1, spun=0)
        self._first = np.outer(np.arange(vehicle.unit_count) == 0, np.arange(FORCES_PER_UNIT) == MOTOR)
        self._tractor_pulls = bool(vehicle.axles.motor.max_torque_nm[vehicle.axles_of[0]].any())

    def redistribution(self, state: VehicleState, asked_n: Number) -> Number:
        """Once traction control acts, the preferred motors cannot do it alone, and all share it by load."""
        memory, spinning = self._memory, state.slip_control_active & self._enabled
        memory.spun = (asked_n > 0) * where(spinning, 1.0, np.maximum(memory.spun - TICK_S / _SPUN_S, 0.0))
        return PROPELLING_BY_LOAD * memory.spun

    def made_up(
        self, given: Number, most: Number, state: VehicleState, request: MotionRequest, sliding: Number
    ) -> Number:
        """The first unit gives what the guards withhold, as far as it is free to and no unit is `sliding`."""
        memory = self._memory
        memory.freedom = np.minimum(freedom_to_pull(state, self._vehicle), memory.freedom + TICK_S / _FREEING_S)
        freedom = memory.freedom * (1 - sliding)

        def pulling() -> Number:
            angled = finite_or(ramp(abs(np.hstack([0.0, state.articulation_rad])).max(), *_ANGLED_RAD), 0.0)
            resting = freedom * angled * where(request.gear < 0, 1.0, 1 - memory.spun) * self._tractor_pulls
            kept = given * (1 - resting * (~self._first & (np.arange(FORCES_PER_UNIT) == MOTOR)))
            missing_n = np.minimum(request.force_n - kept[:, MOTOR].sum(), most[0, MOTOR] - kept[0, MOTOR])
            return kept + self._first * np.maximum(missing_n, 0.0) * freedom

        return only_if((request.force_n > 0) & self._enabled, pulling, given)
