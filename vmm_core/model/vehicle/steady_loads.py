"""The load on each wheel once pitch and roll have settled. The dynamic model comes to the same in a steady state."""

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.at_mass import derived
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.support.tracing.vocabulary import Number, clamp

_WHOLE_AXLE = 2.0  # In halves of the axle's load. Once a wheel has lifted, its twin can gain no more.


def pitch_moments_nm(vehicle: Vehicle, along_mps2: Number, coupling_force_x_n: Number) -> Number:
    """Per unit, nose down: from its inertia, and from the force of each coupling on the unit ahead."""
    inertia_nm = -vehicle.units.mass_kg * vehicle.units.cog_height_m * along_mps2
    coupling_nm = coupling_force_x_n * vehicle.couplings.height_m
    return inertia_nm + np.hstack([coupling_nm, 0.0]) - np.hstack([0.0, coupling_nm])


class SteadyLoads:
    """For the wheels of one unit, when each unit's axles give their share of the force, by their load at rest."""

    def __init__(self, vehicle: Vehicle, unit: int) -> None:
        own = vehicle.axles_of[unit]
        self._at_rest_n = np.repeat(vehicle.axles.load_n[own] / 2, 2)
        self._n_per_mps2 = np.repeat(derived(vehicle, _axle_load_n_per_mps2)[own] / 2, 2)
        self._transfer_per_mps2 = (vehicle.load_transfer_per_g[own, None] * np.array([-1, 1]) / GRAVITY_MPS2).ravel()

    def wheel_loads_n(self, along_mps2: Number, across_mps2: Number, upright: Number = 1.0) -> Number:
        """At what the unit's accelerometer reads. `upright` is the cosine of the road's slope."""
        half_axle_n = np.maximum(upright * self._at_rest_n + along_mps2 * self._n_per_mps2, 0.0)
        return half_axle_n * clamp(1 + across_mps2 * self._transfer_per_mps2, 0.0, _WHOLE_AXLE)


def _axle_load_n_per_mps2(vehicle: Vehicle) -> Array:
    """A unit whose axles carry more than its own mass also pulls that surplus, through the coupling behind it."""
    axles = vehicle.axles
    surplus_kg = np.bincount(axles.unit, axles.load_n) / GRAVITY_MPS2 - vehicle.units.mass_kg
    return axles.load_per_pitch_moment @ pitch_moments_nm(vehicle, 1.0, -np.cumsum(surplus_kg)[:-1])
