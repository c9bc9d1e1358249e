"""Look the present state up in the safe operating envelope, and give its half-planes to the allocator."""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.envelope.table import Envelope, HalfPlanes
from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.model.signals import TICK_S, Array, EnvelopeLimits, VehicleState
from vmm_core.model.vehicle.assemble import at_mass, load_share_at
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.block import ramp
from vmm_core.onboard.soe_lookup.envelopes import AnyEnvelope, EnvelopeSettings
from vmm_core.onboard.soe_lookup.trailer_torque_limits import TrailerTorqueLimits

_BLEND_MPS = (1.5, 3.0)
_FADING_SHARE = 0.92  # From this share of the table's most lateral acceleration, propulsion fades to none.
_FADING_ROOM = 0.012  # The table also ends where a face reaches zero force, so likewise from this share of the grip.
_LEAST_TICKS_OUTSIDE = 50
_NO_TRAILER_PUSH_RAD = (math.radians(45), math.radians(70))


class SoeLookup:
    class Inputs(NamedTuple):
        state: VehicleState

    def __init__(self, settings: EnvelopeSettings, vehicle: Vehicle, envelope: AnyEnvelope) -> None:
        self._settings, self._vehicle = settings, vehicle
        self._nearest = TrailerTorqueLimits(envelope, vehicle) if isinstance(envelope, TrailerTorqueEnvelope) else None
        self._envelope = envelope if isinstance(envelope, Envelope) else None
        self._box_faces = self._envelope.box_faces if self._envelope else 0
        self._each_unit = np.eye(vehicle.unit_count, vehicle.unit_count + 1)
        self._driven_units = len(set(vehicle.axles.unit[vehicle.axles.driven]))
        self.reset()

    def reset(self) -> None:
        self._lateral_mps2 = 0.0
        self._ticks_to_stay_outside = 0

    def step(self, now_s: float, inputs: Inputs) -> EnvelopeLimits:
        state = inputs.state
        if self._nearest:
            return self._nearest.limits(state)
        yaw_rates_radps = state.yaw_rate_radps.tolist()
        if not math.isfinite(state.speed_mps + sum(yaw_rates_radps) + state.friction_low + state.mass_kg + state.grade):
            self._ticks_to_stay_outside = _LEAST_TICKS_OUTSIDE
            return EnvelopeLimits(state.tick, "outside", self._each_unit.ravel(), np.zeros(len(self._each_unit)))
        # Holding the peak keeps noise, and the change of side in an S-bend, from opening the limits for a moment.
        turning_mps2 = min(abs(state.speed_mps) * max(map(abs, yaw_rates_radps)), GRAVITY_MPS2)
        self._lateral_mps2 = max(turning_mps2, self._lateral_mps2 - TICK_S * self._settings.release_mps3)
        at_speed = ramp(state.speed_mps, *_BLEND_MPS)
        if at_speed == 0:
            return EnvelopeLimits(state.tick, "manoeuvring", self._each_unit.ravel(), self._traction_n(state))

        planes = self._half_planes(state)
        if planes is None:
            status = "outside" if at_speed == 1 else "manoeuvring"
            return EnvelopeLimits(state.tick, status, self._each_unit.ravel(), self._traction_n(state, at_speed))
        normals, offsets_n, lateral_share = planes
        grip_n = state.friction_low * state.mass_kg * GRAVITY_MPS2
        room = min(offsets_n.tolist()[self._box_faces :], default=math.inf) / max(_FADING_ROOM * grip_n, 1.0)
        if (fade := min(ramp(lateral_share, 1, _FADING_SHARE), room)) < 1:
            offsets_n[: self._driven_units] *= fade
        if at_speed == 1:
            return EnvelopeLimits(state.tick, "inside", normals.ravel(), offsets_n)
        # Each set of half-planes recedes by as much as the whole grip while the other takes over.
        offsets_n = np.concatenate([offsets_n + (1 - at_speed) * grip_n, self._traction_n(state) + at_speed * grip_n])
        return EnvelopeLimits(state.tick, "manoeuvring", np.vstack([normals, self._each_unit]).ravel(), offsets_n)

    def _half_planes(self, state: VehicleState) -> HalfPlanes | None:
        """None outside the table, and for a moment after, so that a state on its border does not flip in and out."""
        if self._envelope is None:
            return None
        planes = self._envelope.half_planes(
            min(state.friction_low, self._envelope.axes.friction.item(-1)),
            max(state.speed_mps, _BLEND_MPS[1]),
            self._lateral_mps2,
            load_share_at(self._vehicle, state.mass_kg),
            state.grade,
        )
        self._ticks_to_stay_outside = max(self._ticks_to_stay_outside - 1, 0) if planes else _LEAST_TICKS_OUTSIDE
        return None if self._ticks_to_stay_outside else planes

    def _traction_n(self, state: VehicleState, at_speed: float = 0.0) -> Array:
        """The most propulsion for each unit where the table has no say. A sharply angled trailer does not push."""
        axles, friction = at_mass(self._vehicle, state.mass_kg).axles, max(state.friction_low, 0.01)
        cornering = self._lateral_mps2 / min(friction * GRAVITY_MPS2, self._vehicle.wheel_lift_mps2)
        share = self._settings.traction_share * (1 - 0.5 * at_speed) * ramp(cornering, 0.8, 0.2 if at_speed else 0.6)
        most_n = share * friction * np.bincount(axles.unit, axles.load_n * axles.driven)
        if most_n[0] > 0 and len(most_n) > 1:
            articulation_rad = np.nan_to_num(np.abs(state.articulation_rad).max(), nan=math.pi)
            most_n[1:] *= ramp(float(articulation_rad), *reversed(_NO_TRAILER_PUSH_RAD))
        return most_n.astype(float)
