"""Chains of any length for benchmarks."""

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.vehicle import Vehicle


def b_train(units: int) -> Vehicle:
    """The A-double's tractor, and its first semitrailer again and again as a B-link: three axles on every unit."""
    tractor, trailer, *_ = (unit.model_dump() for unit in load_vehicle("a-double").file.units)
    link = trailer | {"name": None, "rear_coupling_x_m": -2.0, "rear_coupling_height_m": 1.0}
    return load_vehicle("a-double", {"units": [tractor, *[link] * (units - 1)]})
