"""Keep the wheels down: take propulsion away as a wheel gets light, and then brake.

Every unit will drive the bend that the first is in now. So the first unit's cornering foretells each trailer's load
transfer, about a second early. Only the predictor can tell how a swerve grows along the combination.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vmm_core.model.coded_signals import codes_of
from vmm_core.model.signals import RISK_MODES, TICK_S, Array, JackknifeRisk, VehicleState
from vmm_core.model.vehicle.at_mass import derived
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, finite_or, followed, ramp, where

_MODE = codes_of(RISK_MODES)
_LOAD_SHARE = 0.7  # Of a unit's mass, if its file does not tell the load from the unit.
# Braking begins at the first share of the acceleration that would lift a wheel under a high load, and goes on down to
# the second. Propulsion then keeps to that until the bend is over.
_BRAKING_SHARE, _HELD_SHARE = 0.86, 0.78
_BEND_OVER_SHARE = 0.7  # Of the level that is held.
_COASTING_SHARE = 0.98  # Of the level at which braking begins. Until it has, propulsion is cut from here.
# At speed the yaw rate overshoots while the side slip builds up, and foretells this much more cornering than follows.
_OVERSHOOT_SHARE, _OVERSHOOT_MPS = 0.1, (17.5, 21.0)
_SMOOTHING_S = 0.1  # Of the lateral acceleration, against noise and the road's bumps.
_TIGHTENING_S = 0.3  # The bend's rate of tightening is taken over this time.
_SETTLING_S = 0.7  # An excess is braked away within about this time. Air brakes could follow no faster.
# The deceleration follows what is wanted with this lag, against noise, and falls no faster than this rate.
_FOLLOWING_S, _RELEASE_MPS3 = 0.12, 6.0
_URGENT = 2.0  # If so many times the most is wanted, that is no noise, and it comes at once.
_LEAST_MPS2 = 0.05  # With less, the brakes are let go.
_RELEASING_S = 0.7  # The truck goes on slowing for so long after the braking is called off.
_GRIP_SHARE = 0.85  # Braking and cornering together use no more, which leaves the rest to the yaw feedback.
# Near the limit the spare grip swings with every ripple of the lateral acceleration, and the brakes must not.
_ROOM_LAG_S = 0.25
_LIFTING_SHARES = (0.95, 1.1)  # Once a high load would lift a wheel, a rollover is worse than running wide.
_FADE_IN_MPS = (4.0, 5.5)  # 49 CFR 571.136, S5.2.1, asks for it from 20 km/h.
_IMMINENT_S = 1.5  # A rollover that is foreseen further off may still be steered away.


class Thresholds(NamedTuple):
    """Lateral accelerations."""

    wheel_lift_mps2: Number  # Per unit, under a high load.
    held_mps2: Number
    braking_mps2: Number


def thresholds(vehicle: Vehicle, extra_height_m: float, least_rollover_share: float) -> Thresholds:
    wheel_lift_mps2 = derived(vehicle, _wheel_lift_mps2, extra_height_m)
    braking_mps2 = np.maximum(_BRAKING_SHARE * wheel_lift_mps2.min(), least_rollover_share * vehicle.rollover_mps2)
    return Thresholds(wheel_lift_mps2, _HELD_SHARE / _BRAKING_SHARE * braking_mps2, braking_mps2)


def _wheel_lift_mps2(vehicle: Vehicle, extra_height_m: float) -> Array:
    """Per unit, with every load this much higher than the file says."""
    units, files = vehicle.units, vehicle.file.units
    loads_kg = np.array([vehicle.load_share * unit.payload.mass_kg if unit.payload else 0.0 for unit in files])
    if not vehicle.payload_kg:
        loads_kg = _LOAD_SHARE * units.mass_kg * [unit.rear_coupling_x_m is None for unit in files]
    raised = replace(units, cog_height_m=units.cog_height_m + extra_height_m * loads_kg / units.mass_kg)
    per_g = replace(vehicle, units=raised).load_transfer_per_g
    if per_g.min() <= 0:  # So high a load would not stand upright on these springs.
        per_g = vehicle.load_transfer_per_g
    return GRAVITY_MPS2 / (vehicle.axle_of_unit * per_g).max(axis=1)


class RollControl:
    def __init__(self, most_deceleration_mps2: float) -> None:
        self._most_mps2 = most_deceleration_mps2
        unknown = dict.fromkeys(
            ("lateral_mps2", "curvature_per_m", "earlier_per_m", "answered_rad", "room_mps2"), np.nan
        )
        self._memory = Memory(**unknown, braking=False, has_braked=False, deceleration_mps2=0)

    def lateral_mps2(self, state: VehicleState, vehicle: Vehicle) -> Number:
        """The most of any unit, or that which the first is being steered into. Call once a tick.

        Only the steering that the yaw rate has yet to answer counts, so a wrong understeer has no lasting effect.
        """
        memory, speed_mps = self._memory, np.maximum(state.speed_mps, _FADE_IN_MPS[0])
        kinematic_rad_per_mps2 = vehicle.wheelbase_m[0] / speed_mps**2
        rad_per_mps2 = kinematic_rad_per_mps2 + np.maximum(vehicle.understeer_rad_per_g, 0.0) / GRAVITY_MPS2
        # As in the single-track model, the yaw rate lags by more at speed, and by less with understeer.
        lag_s = speed_mps / (GRAVITY_MPS2 * vehicle.axle_cornering_per_rad[0]) * kinematic_rad_per_mps2 / rad_per_mps2
        memory.answered_rad = followed(memory.answered_rad, state.steer_rad, np.maximum(lag_s, TICK_S))
        coming_mps2 = state.speed_mps * state.yaw_rate_radps[0] + (state.steer_rad - memory.answered_rad) / rad_per_mps2
        overshoot = _OVERSHOOT_SHARE * ramp(speed_mps, *_OVERSHOOT_MPS)
        now_mps2 = np.maximum((1 - overshoot) * abs(coming_mps2), _cornering_mps2(state))
        self._memory.lateral_mps2 = followed(self._memory.lateral_mps2, now_mps2, _SMOOTHING_S / 2)
        return self._memory.lateral_mps2

    def most_acceleration_mps2(
        self, lateral_mps2: Number, levels: Thresholds, state: VehicleState, risk: JackknifeRisk
    ) -> tuple[Number, Flag]:
        """And whether that may take the brakes. Call once a tick."""
        memory, speed_mps = self._memory, state.speed_mps
        # The lateral acceleration goes with the curvature and the square of the speed.
        coming_mps2 = lateral_mps2 * (1 - 2 * _RELEASING_S * memory.deceleration_mps2 / speed_mps)
        growth_per_s = self._tightening_per_s(state) + (1 - levels.held_mps2 / coming_mps2) / _SETTLING_S
        wanted_mps2 = finite_or(speed_mps / 2 * growth_per_s, -np.inf)
        tipping = risk.warning & (risk.mode == _MODE.rollover) & (risk.time_left_s < _IMMINENT_S)
        going_on = memory.braking & (lateral_mps2 > levels.held_mps2)
        memory.braking = ((lateral_mps2 > levels.braking_mps2) | going_on) & ~state.lost
        braking_mps2 = where(memory.braking, where(tipping, np.maximum(wanted_mps2, self._most_mps2), wanted_mps2), 0.0)
        lifting = ramp(_cornering_mps2(state) / levels.wheel_lift_mps2.min(), *_LIFTING_SHARES)
        room_mps2 = clamp(_spare_grip_mps2(state), lifting * self._most_mps2, self._most_mps2)
        memory.room_mps2 = followed(memory.room_mps2, finite_or(room_mps2, 0.0), _ROOM_LAG_S)
        most_mps2 = finite_or(memory.room_mps2 * ramp(speed_mps, *_FADE_IN_MPS), 0.0)
        urgent = braking_mps2 > _URGENT * most_mps2
        braking_mps2 = clamp(finite_or(braking_mps2, 0.0), 0.0, most_mps2)

        last_mps2 = memory.deceleration_mps2
        next_mps2 = where(urgent, braking_mps2, followed(last_mps2, braking_mps2, _FOLLOWING_S))
        next_mps2 = np.maximum(next_mps2, last_mps2 - TICK_S * _RELEASE_MPS3)
        memory.deceleration_mps2 = next_mps2 = where(np.maximum(braking_mps2, next_mps2) > _LEAST_MPS2, next_mps2, 0.0)
        memory.has_braked = memory.braking | (memory.has_braked & (lateral_mps2 > _BEND_OVER_SHARE * levels.held_mps2))
        allowed_mps2 = where(memory.has_braked, levels.held_mps2, _COASTING_SHARE * levels.braking_mps2)
        approaching_mps2 = finite_or(speed_mps / 2 * (allowed_mps2 / lateral_mps2 - 1) / _SETTLING_S, np.inf)
        free_mps2 = where(speed_mps > _FADE_IN_MPS[0], approaching_mps2, np.inf)
        # Downhill, holding the speed takes the brakes too. Letting them go would start the braking all over again.
        free_mps2 = where(memory.has_braked, np.maximum(free_mps2, 0.0), free_mps2)
        return where(next_mps2 > 0, -next_mps2, free_mps2), (next_mps2 > 0) | (memory.has_braked & ~state.lost)

    def _tightening_per_s(self, state: VehicleState) -> Number:
        """The rate at which the bend's curvature grows, as a share of itself."""
        memory, speed_mps = self._memory, np.maximum(state.speed_mps, _FADE_IN_MPS[0])
        memory.curvature_per_m = followed(
            memory.curvature_per_m, abs(state.yaw_rate_radps[0]) / speed_mps, _SMOOTHING_S
        )
        memory.earlier_per_m = followed(memory.earlier_per_m, memory.curvature_per_m, _TIGHTENING_S)
        return finite_or(1 - memory.earlier_per_m / memory.curvature_per_m, 0.0) / _TIGHTENING_S


def _cornering_mps2(state: VehicleState) -> Number:
    """The most of any unit. A trailer's may be only the model's guess, and is not believed beyond the road's grip."""
    each_mps2 = abs(state.lateral_acceleration_mps2)
    return np.maximum(each_mps2[0], np.fmin(each_mps2.max(), state.friction * GRAVITY_MPS2))


def _spare_grip_mps2(state: VehicleState) -> Number:
    grip_mps2 = _GRIP_SHARE * state.friction * GRAVITY_MPS2
    return np.sqrt(np.maximum(grip_mps2**2 - state.lateral_acceleration_mps2[0] ** 2, 0.0))
