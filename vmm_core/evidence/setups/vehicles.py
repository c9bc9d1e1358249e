"""The bundled vehicles that the studies of vmm's own plant run over."""

from vmm_core.simulation.plants.lookup import BUNDLED
from vmm_core.support.bundled import bundled


def studied_vehicles() -> list[str]:
    """A vehicle that has the name of a bundled plant is a rough sketch of that plant, and is tried on it instead."""
    return [name for name in bundled("vehicles") if name not in BUNDLED]
