"""The bundled vehicles that the studies of vmm's own plant run over."""

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.plants.lookup import BUNDLED
from vmm_core.support.bundled import bundled

QUICK_SHARE = 0.02
"""Up to this share of a study, it takes one vehicle: each further one would first need its envelope and its kernels."""


def studied_vehicles(share: float = 1.0) -> list[str]:
    """A vehicle that has the name of a bundled plant is a rough sketch of that plant, and is tried on it instead."""
    if share <= QUICK_SHARE:
        return ["electric-tractor-semitrailer"]
    return [name for name in bundled("vehicles") if name not in BUNDLED]


def has_commanded_motor(name: str) -> bool:
    axles = load_vehicle(name).axles
    return bool((axles.driven & (axles.motor.authority == "command")).any())
