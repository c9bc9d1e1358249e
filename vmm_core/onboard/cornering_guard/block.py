"""Tell the allocator the most force that the present bend allows, and the driver a safe speed for the next."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.coded_signals import codes_of
from vmm_core.model.signals import (
    CORNERING_CAUSES,
    CorneringLimit,
    JackknifeRisk,
    MotionRequest,
    RoadAhead,
    VehicleState,
)
from vmm_core.model.vehicle.at_mass import HeldMass
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.compiled_block import ABSENT, CompiledBlock, tick_at
from vmm_core.onboard.cornering_guard.limiter import LimiterSettings, limited_force_n
from vmm_core.onboard.cornering_guard.roll_control import RollControl, thresholds
from vmm_core.onboard.cornering_guard.safe_speed import SafeSpeed
from vmm_core.onboard.supervisor.gate import UNASKED_BRAKING_MPS2
from vmm_core.support.tracing.vocabulary import Number, finite_or, select, where

_CAUSE = codes_of(CORNERING_CAUSES)
_ADVISED_SHARE = 0.9  # Of where roll control begins, so that a driver who takes the advice does not meet it.


class CorneringSettings(LimiterSettings):
    roll_control: bool = Field(True, description="Cut propulsion, and brake, before a wheel lifts.")
    extra_load_height_m: float = Field(
        0.3, ge=0, le=1, description="Each load is taken to be this much higher than the vehicle file says."
    )
    least_rollover_share: float = Field(
        0.72, ge=0, le=1, description="No steady bend below this share of the rollover threshold is braked for."
    )
    advised_deceleration_mps2: float = Field(
        1.0, ge=0.1, le=3, description="With which the safe speed falls towards a bend."
    )


class CorneringGuard(CompiledBlock):
    class Inputs(NamedTuple):
        state: VehicleState
        request: MotionRequest
        road: RoadAhead = ABSENT
        risk: JackknifeRisk = ABSENT

    def __init__(self, settings: CorneringSettings, vehicle: Vehicle) -> None:
        self._settings, self._mass = settings, HeldMass(vehicle)
        self._roll = RollControl(UNASKED_BRAKING_MPS2)
        self._safe = SafeSpeed(vehicle.length_m, settings.advised_deceleration_mps2)
        super().__init__(vehicle, [CorneringLimit])

    def compute(self, now_s: Number, inputs: Inputs) -> CorneringLimit:
        settings, (state, request, road, risk) = self._settings, inputs
        vehicle = self._mass.vehicle(state.mass_kg)
        levels = thresholds(vehicle, settings.extra_load_height_m, settings.least_rollover_share)
        lateral_mps2 = self._roll.lateral_mps2(state, vehicle)
        resistance_n = vehicle.rolling_resistance_n + vehicle.drag_n_per_mps_squared * state.speed_mps**2
        holding_n = resistance_n + state.mass_kg * GRAVITY_MPS2 * state.grade

        most_mps2, braking = self._roll.most_acceleration_mps2(lateral_mps2, levels, state, risk)
        least_n = where(braking, -UNASKED_BRAKING_MPS2 * vehicle.mass_kg, 0.0)
        by_roll_n = np.maximum(holding_n + state.mass_kg * most_mps2, least_n)
        by_roll_n = where(settings.roll_control, finite_or(by_roll_n, np.inf), np.inf)
        by_limiter_n = limited_force_n(settings, request.force_n, holding_n, vehicle, state, state.friction)
        by_limiter_n = where((by_limiter_n < request.force_n) & (request.gear >= 0), by_limiter_n, np.inf)

        by_grip_mps2 = settings.friction_share * state.friction * GRAVITY_MPS2
        advised_mps2 = np.fmin(_ADVISED_SHARE * levels.held_mps2, by_grip_mps2)
        return CorneringLimit(
            finite_or(state.tick, tick_at(now_s)),
            most_force_n=np.minimum(by_roll_n, by_limiter_n),
            cause=select(
                (by_roll_n < np.minimum(request.force_n, by_limiter_n), _CAUSE.rollover),
                (by_limiter_n < np.inf, _CAUSE.lateral_acceleration),
                otherwise=_CAUSE.none,
            ),
            load_transfer=lateral_mps2 / levels.wheel_lift_mps2,
            safe_speed_mps=self._safe.speed_mps(road, state.speed_mps, advised_mps2),
        )
