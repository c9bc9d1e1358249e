"""The load on each wheel once pitch and roll have settled. The dynamic model comes to the same in a steady state."""

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_WHOLE_AXLE = 2.0  # In halves of the axle's load. Once a wheel has lifted, its twin can gain no more.


def pitch_moments_nm(vehicle: Vehicle, along_mps2: float | Array, coupling_force_x_n: Array) -> Array:
    """Per unit, nose down: from its inertia, and from the force of each coupling on the unit ahead."""
    pitch_nm = -vehicle.units.mass_kg * vehicle.units.cog_height_m * along_mps2
    coupling_nm = coupling_force_x_n * vehicle.couplings.height_m
    pitch_nm[:-1] += coupling_nm
    pitch_nm[1:] -= coupling_nm
    return pitch_nm


class SteadyLoads:
    """For the wheels of one unit, when each unit's axles give their share of the force, by their load at rest."""

    def __init__(self, vehicle: Vehicle, unit: int) -> None:
        own = vehicle.axles_of[unit]
        self._count = 2 * (own.stop - own.start)
        # One product with (1, upright, along, across) gives both factors of every wheel's load.
        half_axle_n, by_cornering = np.zeros((2, self._count, 4))
        half_axle_n[:, 1] = np.repeat(vehicle.axles.load_n[own], 2) / 2
        half_axle_n[:, 2] = np.repeat(_axle_load_n_per_mps2(vehicle)[own], 2) / 2
        by_cornering[:, 0] = 1
        by_cornering[:, 3] = np.outer(vehicle.load_transfer_per_g[own], [-1, 1]).ravel() / GRAVITY_MPS2
        self._to_factors = np.vstack([half_axle_n, by_cornering])

    def wheel_loads_n(self, along_mps2: float, across_mps2: float, upright: float = 1.0) -> Array:
        """At what the unit's accelerometer reads. `upright` is the cosine of the road's slope."""
        factors = np.maximum(self._to_factors.dot((1.0, upright, along_mps2, across_mps2)), 0.0)
        half_axle_n, by_cornering = factors[: self._count], factors[self._count :]
        return half_axle_n * np.minimum(by_cornering, _WHOLE_AXLE)


def _axle_load_n_per_mps2(vehicle: Vehicle) -> Array:
    """A unit whose axles carry more than its own mass also pulls that surplus, through the coupling behind it."""
    axles = vehicle.axles
    surplus_kg = np.bincount(axles.unit, axles.load_n) / GRAVITY_MPS2 - vehicle.units.mass_kg
    return axles.load_per_pitch_moment @ pitch_moments_nm(vehicle, 1.0, -np.cumsum(surplus_kg)[:-1])
