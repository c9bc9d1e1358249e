"""The envelope's forces: one on the driven axles of each unit, then one on all undriven axles, each shared by load."""

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle

_TINY = 1e-200  # Only keeps a division by zero from warning.


def axle_loads_n(vehicle: Vehicle) -> Array:
    """Forces by axles: the static load of each axle that has a motor or a brake, in the row of its force."""
    axles = vehicle.axles
    force_of = np.where(axles.driven, axles.unit, vehicle.unit_count)
    acts = axles.driven | (vehicle.brake_limit_n > 0)
    return (force_of == np.arange(vehicle.unit_count + 1)[:, None]) * axles.load_n * acts


def draw_shares(acts: NDArray[np.bool_], shape: tuple[int, ...], random: np.random.Generator) -> Array:
    """Forces as shares of their grip, evenly within it. `acts` marks those with axles. Undriven axles only brake."""
    shares = random.uniform(-1, 1, (*shape, len(acts))) * acts
    shares[..., -1] = -np.abs(shares[..., -1])
    return shares


def force_ranges(normals: Array, offsets_n: Array, forces_n: Array) -> tuple[Array, Array]:
    """The least and the most of each force, with the others held; infinite where no half-plane bounds it.

    Where the others leave it no safe value, least is above most or the range is the one that it alone can satisfy;
    `normals @ forces_n <= offsets_n` tells whether the whole is safe.
    """
    way_n = (offsets_n - normals @ forces_n)[:, None] / (normals + _TINY)
    down_n = np.where(normals < 0, way_n, -np.inf).max(axis=0)
    up_n = np.where(normals > 0, way_n, np.inf).min(axis=0)
    return forces_n + down_n, forces_n + up_n
