"""How far the forces that acted stayed within the envelope."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from vmm_core.model.signals import Array, EnvelopeLimits
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_LEAST_REACH_G = 0.005  # An edge at no force would leave no way to take a share of.


def envelope_margins(vehicle: Vehicle, limits: Sequence[EnvelopeLimits], forces_n: Array) -> Array:
    """Per tick: the share of the way from no force to the envelope's edge that the forces leave. Below 0 is outside."""
    least_reach_n = _LEAST_REACH_G * vehicle.mass_kg * GRAVITY_MPS2
    margins = np.full(len(limits), np.nan)
    planes = [len(each.offsets_n) if each.status == "inside" else 0 for each in limits]
    for count, alike in groupby(range(len(limits)), planes.__getitem__):
        if count:
            rows = list(alike)
            normals = np.array([limits[row].normals for row in rows]).reshape(len(rows), count, -1)
            reach_n = np.maximum([limits[row].offsets_n for row in rows], least_reach_n)
            used = np.einsum("tpf,tf->tp", normals, forces_n[rows]) / reach_n
            margins[rows] = np.clip(1 - used.max(axis=1), -1, 1)
    return margins
