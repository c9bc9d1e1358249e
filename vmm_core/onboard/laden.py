"""The vehicle at the mass that is believed, held steady while the estimate wanders."""

import math

from vmm_core.model.vehicle.assemble import at_mass
from vmm_core.model.vehicle.vehicle import Vehicle

_DEAD_BAND = 0.02


class Laden:
    def __init__(self, vehicle: Vehicle) -> None:
        self._described = self._vehicle = vehicle
        self._mass_kg = vehicle.mass_kg

    def at(self, mass_kg: float) -> Vehicle:
        """The same object until the mass has moved by 2%, so that what is worked out from it can be kept."""
        if _DEAD_BAND * self._mass_kg < abs(mass_kg - self._mass_kg) < math.inf:
            self._mass_kg, self._vehicle = mass_kg, at_mass(self._described, mass_kg)
        return self._vehicle
