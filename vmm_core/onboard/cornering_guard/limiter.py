"""Slow the combination when its front axle nears the lateral friction limit.

Andersson and Hansson (2022), equation 4.47.
"""

import numpy as np
from pydantic import Field

from vmm_core.model.signals import VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.vocabulary import Number, ramp, where

_EASING_SHARE = 0.9  # The limiter eases in from this share of its limit, which keeps the request from chattering.


class LimiterSettings(Settings):
    limit_lateral_acceleration: bool = Field(False, description="Slow down when cornering uses too much grip.")
    friction_share: float = Field(0.5, gt=0, le=1, description="Share of the grip that cornering may use.")
    wheel_lift_share: float = Field(0.8, gt=0, description="Likewise, of the acceleration that lifts a wheel.")
    deceleration_mps2: float = Field(0.2, gt=0, description="Least deceleration while above either share.")


def limited_force_n(
    settings: LimiterSettings,
    force_n: Number,
    holding_n: Number,
    vehicle: Vehicle,
    state: VehicleState,
    friction: Number,
) -> Number:
    """`holding_n` would hold the speed. A driver who brakes harder is obeyed. Without a friction it is off."""
    by_grip_mps2 = settings.friction_share * friction * GRAVITY_MPS2
    limit_mps2 = np.minimum(by_grip_mps2, settings.wheel_lift_share * vehicle.wheel_lift_mps2)
    share = ramp(abs(state.front_lateral_acceleration_mps2), _EASING_SHARE * limit_mps2, limit_mps2)
    slowing_n = holding_n - state.mass_kg * settings.deceleration_mps2
    limited_n = np.minimum(force_n, force_n + share * (slowing_n - force_n))
    return where((friction > 0) & settings.limit_lateral_acceleration, limited_n, force_n)
