"""Look the present state up in the safe operating envelope, and give its half-planes to the allocator."""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.coded_signals import codes_of, most_half_planes
from vmm_core.model.envelope.table import Envelope, Lookup
from vmm_core.model.signals import ENVELOPE_STATUSES, TICK_S, EnvelopeLimits, VehicleState
from vmm_core.model.vehicle.at_mass import at_mass, load_share_at
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.compiled_block import CompiledBlock
from vmm_core.onboard.soe_lookup.envelopes import EnvelopeSettings
from vmm_core.support.errors import InputError
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, finite_or, ramp, select, where

_STATUS = codes_of(ENVELOPE_STATUSES)
_BLEND_MPS = (1.5, 3.0)  # The table begins at about the second. Below the first, only traction is limited.
_LEAST_TICKS_OUTSIDE = 50  # So that a state on the table's border does not flip in and out.

# Propulsion fades out towards the table's end, so that leaving the table is no jolt.
_FADING_LATERAL_SHARE = 0.92  # The fade begins at this share of the table's highest lateral acceleration,
_FADING_ROOM = 0.012  # or when the nearest face allows less force than this share of the grip.

# Where the table has no say, propulsion is held to a share of the grip.
_TRACTION_AT_SPEED = 0.5  # Of that at walking pace: at speed, a spinning wheel costs stability and not only progress.
_NO_TRACTION_CORNERING = 0.8  # A turn that takes this share of the grip leaves none for propulsion.
_FULL_TRACTION_CORNERING = 0.6, 0.2  # Up to this share it costs none: at walking pace, and at speed.
_NO_TRAILER_PUSH_RAD = (math.radians(70), math.radians(45))  # Sharply angled, it would push the tractor sideways.
_LEAST_FRICTION = 0.01  # Keeps the share of the grip finite.


class SoeLookup(CompiledBlock):
    class Inputs(NamedTuple):
        state: VehicleState

    def __init__(self, settings: EnvelopeSettings, vehicle: Vehicle, envelope: Envelope | None) -> None:
        """Without an envelope, every state is outside the table."""
        self._settings, self._vehicle, self._envelope = settings, vehicle, envelope
        faces, most = envelope.planes.shape[5] if envelope else 0, most_half_planes(vehicle) - vehicle.unit_count
        if faces > most:
            raise InputError(f"The envelope of {vehicle.name} has {faces} faces, and the limit is {most}.")
        self._unused_rows = most - faces
        self._memory = Memory(lateral_mps2=0, ticks_to_stay_outside=0)
        super().__init__(vehicle, [EnvelopeLimits])

    def compute(self, now_s: Number, inputs: Inputs) -> EnvelopeLimits:
        """The rows are the table's faces, and then a bound on each unit's traction. Either may be out of use."""
        state, units = inputs.state, self._vehicle.unit_count
        known = np.isfinite(
            state.speed_mps + state.yaw_rate_radps.sum() + state.friction_low + state.mass_kg + state.grade
        )
        self._follow_cornering(state, known)
        at_speed, grip_n = ramp(state.speed_mps, *_BLEND_MPS), state.friction_low * state.mass_kg * GRAVITY_MPS2
        faces = self._faces(state, grip_n)
        in_table = self._stays_inside(faces.found, known, at_speed > 0)

        # Between the two speeds, each set of rows recedes by as much as the whole grip while the other takes over.
        faces_n = where(in_table, faces.offsets_n + (1 - at_speed) * grip_n, np.inf)
        traction_n = self._traction_n(state, where(in_table, 0.0, at_speed))
        traction_n = select(
            (~known, 0.0), (~in_table, traction_n), (at_speed < 1, traction_n + at_speed * grip_n), otherwise=np.inf
        )
        offsets_n = np.hstack([faces_n, traction_n, np.full(self._unused_rows, np.inf)])
        normals = np.vstack([faces.normals, np.eye(units, units + 1), np.zeros((self._unused_rows, units + 1))])
        status = select(
            (known & (at_speed < 1), _STATUS.manoeuvring), (in_table, _STATUS.inside), otherwise=_STATUS.outside
        )
        return EnvelopeLimits(state.tick, status, where(offsets_n[:, None] == np.inf, 0.0, normals).ravel(), offsets_n)

    def _follow_cornering(self, state: VehicleState, known: Flag) -> None:
        """Holding the peak keeps noise, and the change of side in an S-bend, from opening the limits for a moment."""
        last_mps2 = self._memory.lateral_mps2
        turning_mps2 = np.minimum(abs(state.speed_mps) * abs(state.yaw_rate_radps).max(), GRAVITY_MPS2)
        held_mps2 = np.maximum(turning_mps2, last_mps2 - TICK_S * self._settings.release_mps3)
        self._memory.lateral_mps2 = where(known, held_mps2, last_mps2)

    def _faces(self, state: VehicleState, grip_n: Number) -> Lookup:
        envelope, vehicle = self._envelope, self._vehicle
        if envelope is None:
            return Lookup(np.zeros((0, vehicle.unit_count + 1)), np.zeros(0), 0.0, np.False_, 0.0)
        faces = envelope.look_up(
            np.minimum(state.friction_low, envelope.axes.friction[-1]),
            np.maximum(state.speed_mps, _BLEND_MPS[1]),
            self._memory.lateral_mps2,
            load_share_at(vehicle, state.mass_kg),
            state.grade,
        )
        rows = np.arange(len(faces.offsets_n))
        nearest_n = where(rows >= envelope.box_faces, faces.offsets_n, np.inf).min()
        room = nearest_n / np.maximum(_FADING_ROOM * grip_n, 1.0)
        fade = np.minimum(ramp(faces.lateral_share, 1.0, _FADING_LATERAL_SHARE), room)
        bounds_propulsion = rows < (vehicle.axle_of_unit & vehicle.axles.driven).any(axis=1).sum()
        return faces._replace(offsets_n=faces.offsets_n * where(bounds_propulsion, fade, 1.0))

    def _stays_inside(self, found: Flag, known: Flag, moving: Flag) -> Flag:
        memory = self._memory
        memory.ticks_to_stay_outside = ticks = select(
            (~known | (moving & ~found), _LEAST_TICKS_OUTSIDE),
            (moving, np.maximum(memory.ticks_to_stay_outside - 1, 0.0)),
            otherwise=memory.ticks_to_stay_outside,
        )
        return known & moving & (ticks == 0)

    def _traction_n(self, state: VehicleState, at_speed: Number) -> Number:
        """The most propulsion for each unit."""
        vehicle, friction = self._vehicle, np.maximum(state.friction_low, _LEAST_FRICTION)
        cornering = self._memory.lateral_mps2 / np.minimum(friction * GRAVITY_MPS2, vehicle.wheel_lift_mps2)
        walking, driving = _FULL_TRACTION_CORNERING
        left = ramp(cornering, _NO_TRACTION_CORNERING, where(at_speed > 0, driving, walking))
        share = self._settings.traction_share * (1 - (1 - _TRACTION_AT_SPEED) * at_speed) * left
        driven = vehicle.axle_of_unit & vehicle.axles.driven
        most_n = share * friction * (driven @ at_mass(vehicle, state.mass_kg).axles.load_n)

        articulation_rad = finite_or(abs(np.hstack([0.0, state.articulation_rad])).max(), math.pi)
        may_rest = (np.arange(vehicle.unit_count) > 0) & driven[0].any()  # A trailer, if its tractor can pull.
        return most_n * where(may_rest, ramp(articulation_rad, *_NO_TRAILER_PUSH_RAD), 1.0)
