"""The vehicle at a mass that is known only while it drives. All that depends on the load is looked up in a table."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from operator import attrgetter
from typing import Any, cast

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.assemble import at_load
from vmm_core.model.vehicle.parts import Axles, Couplings, Units
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, take, where

LOAD_STEPS = 50  # From empty to full. A step is about 1% of a full truck's mass, which no estimate resolves.
_DEAD_BAND = 0.02  # Of the mass. An estimate that wanders by less must not make the commands flicker.


class _Loads:
    """First the vehicle as it is described, and then at each step of its payloads."""

    def __init__(self, vehicle: Vehicle) -> None:
        steps = range(LOAD_STEPS + 1) if vehicle.payload_kg else ()
        self.vehicles = [vehicle, *(at_load(vehicle, step / LOAD_STEPS) for step in steps)]
        self._tables: dict[Hashable, Array] = {}

    def table(self, key: Hashable, of_vehicle: Callable[[Vehicle], Any]) -> Array:
        if key not in self._tables:
            self._tables[key] = np.array(list(map(of_vehicle, self.vehicles)), dtype=float)
        return self._tables[key]


class VehicleAtMass:
    """It reads like a Vehicle, or like its units, couplings or axles. Its numbers are those of one row of the loads."""

    def __init__(self, loads: _Loads, row: Number, path: str = "") -> None:
        self._loads, self._row, self._path = loads, row, path

    def __getattr__(self, name: str) -> Any:
        get = attrgetter(path := self._path + name)
        described = get(self._loads.vehicles[0])
        if isinstance(described, Units | Couplings | Axles):
            return VehicleAtMass(self._loads, self._row, f"{path}.")
        if isinstance(described, float | np.ndarray) and np.result_type(described).kind == "f" and np.size(described):
            return self.look_up(path, get)
        return described

    def look_up(self, key: Hashable, of_vehicle: Callable[[Vehicle], Any]) -> Number:
        return take(self._loads.table(key, of_vehicle), self._row)


def at_mass(vehicle: Vehicle, mass_kg: Number) -> Vehicle:
    """At the nearest step of its payloads, unless that is how it is described."""
    return cast(Vehicle, VehicleAtMass(_loads_of(_SameFile(vehicle)), _row(vehicle, mass_kg)))


def loaded_to(vehicle: Vehicle, mass_kg: float) -> Vehicle:
    """Likewise, as a whole Vehicle, for code that is not traced."""
    row = int(_row(vehicle, mass_kg))
    return at_load(vehicle, (row - 1) / LOAD_STEPS) if row else vehicle


def _row(vehicle: Vehicle, mass_kg: Number) -> Number:
    share = load_share_at(vehicle, mass_kg)
    return where(abs(share - vehicle.load_share) >= 0.5 / LOAD_STEPS, 1 + np.rint(LOAD_STEPS * share), 0.0)


def load_share_at(vehicle: Vehicle, mass_kg: Number) -> Number:
    """The share of its payloads at which the vehicle has this mass, from 0 to 1."""
    payload_kg = vehicle.payload_kg or np.inf
    return clamp(vehicle.load_share + (mass_kg - vehicle.mass_kg) / payload_kg, 0.0, 1.0)


def derived(vehicle: Vehicle, function: Callable[..., Any], *arguments: Hashable) -> Number:
    """`function(vehicle, *arguments)`, for a function that cannot be traced."""
    if isinstance(vehicle, VehicleAtMass):
        return vehicle.look_up((function, *arguments), lambda each: function(each, *arguments))
    return function(vehicle, *arguments)


class HeldMass:
    """Follows the estimate of the mass only once that has left a dead band."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._described, self._memory = vehicle, Memory(mass_kg=vehicle.mass_kg)

    def vehicle(self, estimate_kg: Number) -> Vehicle:
        held_kg = self._memory.mass_kg
        has_moved = np.isfinite(estimate_kg) & (abs(estimate_kg - held_kg) > _DEAD_BAND * held_kg)
        self._memory.mass_kg = mass_kg = where(has_moved, estimate_kg, held_kg)
        return at_mass(self._described, mass_kg)


class _SameFile:
    """Every run loads its vehicle anew. Those from one file share their tables."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.vehicle, self._key = vehicle, (vehicle.file, vehicle.load_share, *vehicle.measured_tyres.values())

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: Any) -> bool:
        return bool(self._key == other._key)


@lru_cache(maxsize=16)
def _loads_of(same: _SameFile) -> _Loads:
    return _Loads(same.vehicle)
