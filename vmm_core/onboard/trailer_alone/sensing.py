"""What a trailer can tell of itself: from its wheels' speeds, its inertial sensor, its axles' load and its kingpin."""

from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, Measurements
from vmm_core.model.vehicle.assemble import at_load
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.trailer_alone.trailer import TRAILER, Trailer
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, finite_or, followed, where

_WEIGHING_S = 5.0  # Longer than the load that braking shifts stays away.
_SMOOTHING_S = 0.1  # Of the slip and the cornering, against noise.
_SLIP_FLOOR_MPS = 5.0  # Slower, a difference in wheel speed is taken against this, or noise would pass for slip.
_TREAD_LEARNING_S, _MOST_TREAD_ERROR = 20.0, 0.03  # Worn tyres differ in radius, which is learnt while no force acts.
_FREE_SHARE = 0.01  # Of its load. An axle with less force rolls freely.


class Sensed(NamedTuple):
    speed_mps: Number
    load_n: Number  # Per axle.
    mass_kg: Number
    curvature_per_m: Number  # Without its sign, as is the next.
    lateral_mps2: Number
    slip: Number  # The most by which a driven wheel turns faster or slower than the others on its side.
    pull_n: Number  # With which the tractor would pull at the kingpin if the motors gave nothing. Negative pushes.
    measured_pull: Number  # Whether a sensor tells that.


class Sensing:
    def __init__(self, vehicle: Vehicle, trailer: Trailer) -> None:
        self._trailer, self._has_kingpin = trailer, vehicle.file.units[TRAILER].kingpin_sensor
        empty, full = at_load(vehicle, 0.0), at_load(vehicle, 1.0)
        self._empty_kg, self._filed_n = empty.units.mass_kg[TRAILER], vehicle.axles.load_n[trailer.axles].sum()
        self._empty_n, full_n = (each.axles.load_n[trailer.axles].sum() for each in (empty, full))
        payload_kg = full.units.mass_kg[TRAILER] - self._empty_kg
        self._kg_per_n = payload_kg / (full_n - self._empty_n) if full_n > self._empty_n else self._empty_kg / full_n
        self._rolling = vehicle.axles.rolling_resistance[trailer.axles] @ trailer.load_shares
        wheels = np.zeros(2 * len(trailer.driven))
        self._memory = Memory(load_n=np.nan, slips=wheels, tread_errors=wheels, lateral_mps2=0)

    def sense(self, measured: Measurements, motor_n: Number, brake_n: Number) -> Sensed:
        """The forces are those that act now, per axle. Call once a tick."""
        trailer, memory = self._trailer, self._memory
        weighed_n = measured.load_n[trailer.axles].sum()
        memory.load_n = where(weighed_n > 0, followed(memory.load_n, weighed_n, _WEIGHING_S), memory.load_n)
        load_n = finite_or(memory.load_n, self._filed_n)
        mass_kg = np.maximum(self._empty_kg + self._kg_per_n * (load_n - self._empty_n), self._empty_kg / 2)

        tread_mps = (measured.wheel_speed_radps[trailer.wheels] * np.repeat(trailer.radius_m, 2)).reshape(-1, 2)
        sides_mps = (~trailer.driven / np.sum(~trailer.driven)) @ where(trailer.driven[:, None], 0.0, tread_mps)
        speed_mps = sides_mps.sum() / 2
        slips = ((tread_mps - sides_mps) / np.maximum(abs(speed_mps), _SLIP_FLOOR_MPS)).ravel()
        slip = self._slip(slips, abs(motor_n).sum() + brake_n.sum() < _FREE_SHARE * load_n)

        yaw_rate_radps = measured.yaw_rate_radps[TRAILER]
        lateral_mps2 = np.maximum(abs(speed_mps * yaw_rate_radps), abs(measured.lateral_acceleration_mps2[TRAILER]))
        memory.lateral_mps2 = followed(memory.lateral_mps2, lateral_mps2, _SMOOTHING_S)

        # An accelerometer feels the grade too. The air's drag is left to the tractor, which meets it first.
        felt_n = mass_kg * measured.longitudinal_acceleration_mps2[TRAILER] + self._rolling * load_n + brake_n.sum()
        by_sensor_n = measured.kingpin_force_n.sum() + motor_n.sum() if self._has_kingpin else np.nan
        return Sensed(
            speed_mps,
            load_n * trailer.load_shares,
            mass_kg,
            abs(yaw_rate_radps) / np.maximum(abs(speed_mps), 1.0),
            memory.lateral_mps2,
            slip,
            finite_or(by_sensor_n, felt_n),
            np.isfinite(by_sensor_n),
        )

    def _slip(self, slips: Number, free: Number) -> Number:
        memory = self._memory
        learnt = clamp(slips, -_MOST_TREAD_ERROR, _MOST_TREAD_ERROR) - memory.tread_errors
        memory.tread_errors += where(free, finite_or(learnt, 0.0), 0.0) * (TICK_S / _TREAD_LEARNING_S)
        memory.slips = followed(memory.slips, slips - memory.tread_errors, _SMOOTHING_S)
        return where(np.repeat(self._trailer.driven, 2), abs(memory.slips), 0.0).max()
