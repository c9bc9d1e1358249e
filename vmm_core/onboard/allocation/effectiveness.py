"""What each unit's forces do to the whole combination: Andersson and Hansson (2022), B_c of A.1, for any chain."""

import numpy as np

from vmm_core.model.signals import FORCES_PER_UNIT
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.tracing.vocabulary import Number

LATERAL, YAW = 3, 4
"""The last two of a UnitRequest's forces. The three before them act along the unit."""

IS_LONGITUDINAL, IS_LATERAL, IS_YAW = (
    np.arange(FORCES_PER_UNIT) < LATERAL,
    np.arange(FORCES_PER_UNIT) == LATERAL,
    np.arange(FORCES_PER_UNIT) == YAW,
)


def effectiveness(vehicle: Vehicle, articulation_rad: Number) -> Number:
    """Rows: force along and across the first unit, then the yaw moment on each unit. Columns: each unit's forces.

    The first unit's moment is about its centre of gravity, and a trailer's about the coupling ahead of it.
    """
    units, count = vehicle.units, vehicle.unit_count
    # These arrays run over the unit that feels a force, the unit that gives it, and the five forces.
    from_first_rad = np.tri(count, count - 1, -1) @ articulation_rad
    angle_rad = (from_first_rad - from_first_rad[:, None])[..., None]
    along = np.cos(angle_rad) * IS_LONGITUDINAL + np.sin(angle_rad) * IS_LATERAL
    across = np.cos(angle_rad) * IS_LATERAL - np.sin(angle_rad) * IS_LONGITUDINAL

    own, towed = np.eye(count), np.tri(count, k=-1).T
    arm_m = towed * units.rear_coupling_x_m[:, None] - (own + towed) * units.front_coupling_x_m[:, None]
    moments = arm_m[..., None] * across + own[..., None] * IS_YAW
    return np.concatenate([along[:1], across[:1], moments]).reshape(2 + count, -1)
