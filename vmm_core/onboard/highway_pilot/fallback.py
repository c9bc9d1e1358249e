"""What the pilot asks for: the plan's first input, or a defined safe command where there is no plan to follow."""

import numpy as np

from vmm_core.model.dynamics.path_following import PathFollower
from vmm_core.model.signals import Array, MotionRequest, VehicleState
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.highway_pilot.ability import Ability
from vmm_core.onboard.highway_pilot.lane import LanePath
from vmm_core.onboard.highway_pilot.mpc import Plan
from vmm_core.onboard.highway_pilot.problem import STAGE_S
from vmm_core.support.tracing.vocabulary import clamp

_SLOWING_MPS2 = 1.5  # Without a plan. It is twice as much if the place of the truck is not known.
_PATIENCE_STEPS = 5  # So many solves in a row may be missed before that slowing begins.
_PATH_GAIN_PER_S = 0.6
_STEER_RATE_RADPS = 0.5


class Fallback:
    """Without a plan, the driver model's steering keeps the path and nothing propels. Soon after, the truck slows."""

    def __init__(self, vehicle: Vehicle, path: LanePath) -> None:
        self._follower = PathFollower(vehicle, path, _PATH_GAIN_PER_S)
        self._mass_kg, self._missed = vehicle.mass_kg, 0
        self._steer_rad: float | None = None
        self._force_mps2 = 0.0

    def last_input(self, state: VehicleState, ability: Ability) -> Array:
        """In the MPC's terms."""
        if self._steer_rad is None:  # It takes over a truck that holds its speed.
            return np.array([state.steer_rad, ability.resistance_mps2(state.speed_mps), 0.0])
        return np.array([self._steer_rad, max(self._force_mps2, -ability.braking_mps2), 0.0])

    def request(self, state: VehicleState, ability: Ability, plan: Plan | None, solver: str) -> MotionRequest:
        self._follower.track(state)
        steer_rad, force_mps2, _ = self.last_input(state, ability).tolist()
        self._missed = 0 if plan else self._missed + 1
        # A plan's steering is for the braking that it plans. With all wheels at their limit it would start a weave.
        if plan and solver != "infeasible":
            steer_rad, motor_mps2, brake_mps2 = plan.inputs[0].tolist()
            force_mps2 = motor_mps2 - brake_mps2
        else:
            slowing = solver == "idle" or self._missed > _PATIENCE_STEPS
            force_mps2 = min(force_mps2, -_SLOWING_MPS2 - max(ability.gravity_mps2, 0) if slowing else 0.0)
            if state.speed_mps > 1:
                reach_rad = _STEER_RATE_RADPS * STAGE_S
                steer_rad = clamp(self._follower.steer_rad(state), steer_rad - reach_rad, steer_rad + reach_rad)
        if solver == "infeasible":
            force_mps2 = -ability.full_braking_mps2
        self._steer_rad, self._force_mps2, self._mass_kg = steer_rad, force_mps2, state.mass_kg
        return MotionRequest(state.tick, force_mps2 * state.mass_kg, steer_rad, 1)

    def brake_fully(self, ability: Ability) -> float:
        """The force to ask for, between two solves."""
        self._force_mps2 = -ability.full_braking_mps2
        return self._force_mps2 * self._mass_kg

    def blind(self, tick: int) -> MotionRequest:
        """When the truck's place is not known: hold the steering, and stop."""
        self._force_mps2 = min(self._force_mps2, -2 * _SLOWING_MPS2)
        return MotionRequest(tick, self._force_mps2 * self._mass_kg, self._steer_rad or 0.0, 1)
