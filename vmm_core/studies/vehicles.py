"""The bundled vehicles that the studies of vmm's own plant run over."""

from vmm_core.files.bundled import bundled
from vmm_core.world.plants.lookup import BUNDLED


def studied_vehicles() -> list[str]:
    """A vehicle that has the name of a bundled plant is a rough sketch of that plant, and is tried on it instead."""
    return [name for name in bundled("vehicles") if name not in BUNDLED]
