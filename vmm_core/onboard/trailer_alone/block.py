"""Regenerate what the trailer is asked to brake, and what it would push the tractor with. Ease the tractor's pull."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from vmm_core.model.signals import ActuatorCommand, Measurements, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import FADE_CHARGE
from vmm_core.onboard.allocation.fill import fill
from vmm_core.onboard.compiled_block import CompiledBlock, tick_at
from vmm_core.onboard.trailer_alone.envelope import TrailerEnvelope
from vmm_core.onboard.trailer_alone.sensing import Sensed, Sensing
from vmm_core.onboard.trailer_alone.trailer import TRAILER, Trailer
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, followed, ramp, where

# The motors take up the kingpin's force slowly, so that the tractor's speed control does not hunt, and let go quickly.
_TAKING_UP_S, _LETTING_GO_S = 2.0, 0.25
# Times the trailer's mass, this much force is left at the kingpin: for a force sensor's errors, or for those of the
# accelerometer, which are twice its usual bias.
_MEASURED_MARGIN_MPS2, _ESTIMATED_MARGIN_MPS2 = 0.03, 0.1
_CATCHING_UP = 2.0  # Beyond the margin, a push is taken up this many times as steeply, until it is all but gone.
_FIRM_BRAKING_G = (0.25, 0.15)  # In a firm stop the brakes do it all, so that no handover can lengthen it.
_ROLLING_MPS = (1.0, 2.5)  # A motor that went on braking at rest would drive the truck backwards.
_STRAIGHT_MPS2, _STRAIGHT_RAD = (0.8, 0.3), (math.radians(10), math.radians(4))  # No propulsion beyond the first.
_SLOWING_S, _SLOWING_MPS2 = 1.0, (0.08, 0.02)  # A driver who lets the speed fall may mean to, and is not helped.
_OVERBRAKING_SHARE = 0.5  # Where the brakes are not granted, the motors add up to this share of what those do.


class TrailerSettings(Settings):
    pull_share: float = Field(0.7, ge=0, le=0.9, description="Share of the tractor's pull that the motors take over.")
    push_share: float = Field(0.95, ge=0, le=1, description="Likewise, of the trailer's push, which they regenerate.")
    reserve_charge: float = Field(0.1, ge=0, le=1, description="Below this state of charge it no longer propels.")


class TrailerController(CompiledBlock):
    class Inputs(NamedTuple):
        measurements: Measurements
        request: MotionRequest  # Only its braking and its gear are read.

    def __init__(self, settings: TrailerSettings, vehicle: Vehicle) -> None:
        self._settings, self._trailer = settings, Trailer(vehicle)
        self._sensing, self._envelope = Sensing(vehicle, self._trailer), TrailerEnvelope()
        self._battery, self._wheelbase_m = vehicle.file.units[TRAILER].battery, vehicle.wheelbase_m[TRAILER]
        own, none = self._trailer.axles, np.zeros(len(self._trailer.driven))
        self._motor_lag_s, self._brake_lag_s = vehicle.axles.motor.lag_s[own], vehicle.axles.brake.lag_s[own]
        self._memory = Memory(motor_n=none, brake_n=none, slow_pull_n=0, quick_pull_n=0, earlier_mps=np.nan)
        super().__init__(vehicle, [ActuatorCommand])

    def compute(self, now_s: Number, inputs: Inputs) -> ActuatorCommand:
        trailer, memory, (measured, request) = self._trailer, self._memory, inputs
        acting_n = finite_or(trailer.per_axle_n(measured.motor_torque_nm), memory.motor_n)
        sensed = self._sensing.sense(measured, acting_n, memory.brake_n)
        asked_n, room_n = trailer.asked_n(request), self._envelope.most_share(sensed) * sensed.load_n
        by_load_n = fill(asked_n, sensed.load_n, trailer.most_brake_n)
        pull_n, push_n = self._taken_up_n(sensed, asked_n)

        gentle = ramp(asked_n / sensed.load_n.sum(), *_FIRM_BRAKING_G)
        own_share_n = by_load_n * self._envelope.gripping * trailer.commands_brakes
        converted_n = asked_n * (1.0 if trailer.commands_brakes else _OVERBRAKING_SHARE)
        most_n = gentle * np.minimum(self._most_regenerating_n(measured, sensed), room_n + own_share_n)
        regenerating_n = fill(np.maximum(converted_n, push_n), sensed.load_n, most_n)
        propelling_n = fill(pull_n, sensed.load_n, np.minimum(self._most_propelling_n(measured, sensed), room_n))
        motor_n = finite_or(where(request.gear < 0, 0.0, propelling_n - regenerating_n), 0.0)

        # The brakes rely on what the motors are seen to give, and on what those have yet to build up.
        counted_n = clamp(memory.motor_n - motor_n - acting_n, 0.0, np.maximum(-motor_n, 0.0)) * trailer.commands_brakes
        brake_n = fill(asked_n, sensed.load_n, trailer.most_brake_n + counted_n, counted_n) - counted_n
        memory.motor_n = followed(memory.motor_n, motor_n, self._motor_lag_s)
        memory.brake_n = followed(memory.brake_n, finite_or(brake_n, 0.0), self._brake_lag_s)
        knows_enough = np.isfinite(asked_n + sensed.speed_mps + sensed.lateral_mps2 + sensed.slip)
        return trailer.command(finite_or(measured.tick, tick_at(now_s)), motor_n, finite_or(brake_n, 0.0), knows_enough)

    def _taken_up_n(self, sensed: Sensed, asked_n: Number) -> tuple[Number, Number]:
        """Of the kingpin's pull, and of its push."""
        settings, memory, pull_n = self._settings, self._memory, finite_or(sensed.pull_n, 0.0)
        memory.slow_pull_n = followed(memory.slow_pull_n, pull_n, _TAKING_UP_S)
        memory.quick_pull_n = followed(memory.quick_pull_n, pull_n, _LETTING_GO_S)
        margin_n = sensed.mass_kg * where(sensed.measured_pull, _MEASURED_MARGIN_MPS2, _ESTIMATED_MARGIN_MPS2)

        straight = np.minimum(
            ramp(sensed.lateral_mps2, *_STRAIGHT_MPS2), ramp(sensed.curvature_per_m * self._wheelbase_m, *_STRAIGHT_RAD)
        )
        memory.earlier_mps = followed(memory.earlier_mps, sensed.speed_mps, _SLOWING_S)
        keeping_speed = ramp((memory.earlier_mps - sensed.speed_mps) / _SLOWING_S, *_SLOWING_MPS2)
        pulled_n = np.minimum(memory.slow_pull_n, memory.quick_pull_n) - margin_n
        pushed_n = -np.maximum(memory.slow_pull_n, memory.quick_pull_n)
        return (
            where(asked_n > 0, 0.0, settings.pull_share * straight * keeping_speed * np.maximum(pulled_n, 0.0)),
            np.maximum(np.minimum(settings.push_share * pushed_n, _CATCHING_UP * (pushed_n - margin_n)), 0.0),
        )

    def _most_regenerating_n(self, measured: Measurements, sensed: Sensed) -> Number:
        full = self._battery.max_state_of_charge if self._battery else np.inf
        room = ramp(full - measured.state_of_charge[TRAILER], 0.0, FADE_CHARGE)
        return self._most_n(sensed, measured.charge_limit_w[TRAILER]) * finite_or(room, 1.0)

    def _most_propelling_n(self, measured: Measurements, sensed: Sensed) -> Number:
        spare = ramp(measured.state_of_charge[TRAILER] - self._settings.reserve_charge, 0.0, FADE_CHARGE)
        return self._most_n(sensed, measured.discharge_limit_w[TRAILER]) * finite_or(spare, 1.0)

    def _most_n(self, sensed: Sensed, battery_w: Number) -> Number:
        """Per axle. A battery's limit that is not known limits nothing."""
        trailer, speed_mps = self._trailer, np.maximum(sensed.speed_mps, _ROLLING_MPS[0])
        rated_n = np.minimum(trailer.most_motor_n, trailer.most_motor_w / speed_mps)
        by_battery = np.fmin(np.maximum(battery_w, 0.0) / (speed_mps * rated_n.sum()), 1.0)
        return rated_n * by_battery * ramp(sensed.speed_mps, *_ROLLING_MPS)
