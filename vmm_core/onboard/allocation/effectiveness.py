"""What each unit's forces do to the whole combination: Andersson and Hansson (2022), B_c of A.1, for any chain."""

import math

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle

LATERAL, YAW = 3, 4
FORCES_PER_UNIT = 5
"""Those of a UnitRequest: motor, driven brake, undriven brake, lateral force and yaw moment."""


def effectiveness(vehicle: Vehicle, articulation_rad: Array) -> Array:
    """Rows: force along and across the first unit, then the yaw moment on each unit. Columns: each unit's forces.

    The first unit's moment is about its centre of gravity, and a trailer's about the coupling ahead of it.
    """
    units, count = vehicle.units, vehicle.unit_count
    matrix = np.zeros((2 + count, count, FORCES_PER_UNIT))
    for source in range(count):
        force = np.array([[1.0, 1, 1, 0, 0], [0, 0, 0, 1, 0]])
        matrix[2 + source, source] = -units.front_coupling_x_m[source] * force[1]
        matrix[2 + source, source, YAW] = 1
        for unit in reversed(range(source)):
            cos, sin = math.cos(articulation_rad[unit]), math.sin(articulation_rad[unit])
            force = np.array([[cos, sin], [-sin, cos]]) @ force
            matrix[2 + unit, source] = (units.rear_coupling_x_m[unit] - units.front_coupling_x_m[unit]) * force[1]
        matrix[:2, source] = force
    return matrix.reshape(2 + count, -1)
