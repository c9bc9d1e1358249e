"""The most regeneration and propulsion of each driven unit, over speed, lateral acceleration, friction and load."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.envelope.table import Envelope, HalfPlanes
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.assemble import at_load
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.road.description import RoadDescription
from vmm_core.simulation.world.powertrain import Powertrain
from vmm_core.support.errors import InputError

_LATERAL_MPS2 = np.linspace(0, 4, 17)  # Laden trucks roll over at about the last.
_DIRECTIONS = np.array([-1.0, 1.0])  # Regeneration, and propulsion.


class Axes(NamedTuple):
    speed_kmh: Array
    lateral_acceleration_mps2: Array
    friction: Array
    load_share: Array


@dataclass(frozen=True, eq=False)
class Calibration:
    """It holds on a level road, with the service brakes released, while every unit keeps within its own entry."""

    vehicle: Vehicle
    axes: Axes
    units: list[int]  # Those that are driven.
    forces_n: Array  # Over the axes, then regeneration and propulsion, then `units`. None is negative.

    @property
    def masses_kg(self) -> list[float]:
        return [at_load(self.vehicle, share).mass_kg for share in self.axes.load_share.tolist()]

    @property
    def maps(self) -> dict[str, Array]:
        """Each over the axes, by its name."""
        kinds = list(enumerate(("regeneration_n", "propulsion_n")))
        return {
            f"unit{unit}.most_{kind}": self.forces_n[..., way, place]
            for place, unit in enumerate(self.units)
            for way, kind in kinds
        }


def driven_units(vehicle: Vehicle) -> list[int]:
    if not vehicle.axles.driven.any():
        raise InputError(f"{vehicle.name} has no motor, so there is nothing to tabulate.")
    return sorted(set(vehicle.axles.unit[vehicle.axles.driven].tolist()))


def calibration(vehicle: Vehicle, envelope: Envelope) -> Calibration:
    """At the envelope's own speeds, frictions and loads. Forces are rounded down to whole newtons."""
    units, half_planes, nodes = driven_units(vehicle), envelope.compiled(), envelope.axes
    axes = Axes(np.round(3.6 * nodes.speed_mps, 6), _LATERAL_MPS2, nodes.friction, nodes.load_share)
    rated_n = {speed_mps: _rated_n(vehicle, speed_mps)[:, units] for speed_mps in nodes.speed_mps.tolist()}
    rows = [
        _within(half_planes(friction, speed_mps, lateral_mps2, load_share, 0.0), units, rated_n[speed_mps])
        for speed_mps, lateral_mps2, friction, load_share in product(rated_n, *axes[1:])
    ]
    forces_n = np.floor(rows).reshape(*map(len, axes), len(_DIRECTIONS), len(units))
    # On more grip a wheel may lift where it would have slid. A cautious guess of the friction has to be safe there too.
    along = axes._fields.index("friction")
    return Calibration(vehicle, axes, units, np.flip(np.minimum.accumulate(np.flip(forces_n, along), along), along))


def _rated_n(vehicle: Vehicle, speed_mps: float) -> Array:
    """By the motors, and by the batteries at the charge that the vehicle file gives: both directions by all units."""
    axles, road = vehicle.axles, RoadDescription.model_validate({}).build()
    by_motors_n = np.array([axles.motor.regenerative, axles.driven]) * vehicle.motor_limit_n(speed_mps)
    by_batteries_n = np.array(Powertrain(vehicle, road, None).limits_w()) / speed_mps
    return np.minimum(by_motors_n @ vehicle.axle_of_unit.T, by_batteries_n)


def _within(planes: HalfPlanes | None, units: list[int], rated_n: Array) -> Array:
    """First what each unit may use alone. Where all at once would pass a face, those that push on it give way."""
    if planes is None:
        return np.zeros_like(rated_n)
    pushing = np.maximum(_DIRECTIONS[:, None, None] * planes.normals[:, units], 0)  # Directions by faces by units.
    offsets_n = planes.offsets_n[:, None]
    alone_n = np.minimum(_least_ratio(offsets_n, pushing, pushing > 0), rated_n)
    together_n = (pushing * alone_n[:, None]).sum(axis=2, keepdims=True)
    return alone_n * np.minimum(_least_ratio(offsets_n, together_n, (pushing > 0) & (together_n > 0)), 1)


def _least_ratio(above: Array, below: Array, counted: NDArray[np.bool_]) -> Array:
    """Over the faces."""
    return np.divide(above, below, out=np.full(counted.shape, np.inf), where=counted).min(axis=1)
