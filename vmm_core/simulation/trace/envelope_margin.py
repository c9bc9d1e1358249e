"""How far the forces that acted stayed within the envelope."""

import numpy as np

from vmm_core.model.signals import ENVELOPE_STATUSES, Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_LEAST_REACH_G = 0.005  # The least distance to an edge, so that one at zero force causes no division by zero.


def envelope_margins(vehicle: Vehicle, status: Array, normals: Array, offsets_n: Array, forces_n: Array) -> Array:
    """Per tick: the share of the way from no force to the envelope's edge that the forces leave. Below 0 is outside."""
    reach_n = np.maximum(offsets_n, _LEAST_REACH_G * vehicle.mass_kg * GRAVITY_MPS2)
    used = np.einsum("tpf,tf->tp", normals.reshape(*offsets_n.shape, -1), forces_n) / reach_n
    return np.where(status == ENVELOPE_STATUSES.index("inside"), np.clip(1 - used.max(axis=1), -1, 1), np.nan)
