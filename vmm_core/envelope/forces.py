"""The envelope's forces: one on the driven axles of each unit, then one on all undriven axles, each shared by load."""

import numpy as np
from numpy.typing import NDArray

from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import Vehicle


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
    """The least and the most of each force, with the others held.

    Both are zero for a force that has no axles. Where the others leave it no safe value, least is above most or the
    range is the one that it alone can satisfy; `normals @ forces_n <= offsets_n` tells whether the whole is safe.
    """
    room_n = (offsets_n - normals @ forces_n)[:, None] / np.where(normals == 0, 1, normals) + forces_n
    least_n = np.where(normals < 0, room_n, -np.inf).max(axis=0)
    most_n = np.where(normals > 0, room_n, np.inf).min(axis=0)
    acts = normals.any(axis=0)
    return np.where(acts, least_n, 0.0), np.where(acts, most_n, 0.0)
