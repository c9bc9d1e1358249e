"""Find a plant by its name."""

import sys
from pathlib import Path
from typing import Any

from vmm_core.support.errors import InputError
from vmm_core.support.plugins import Plugins, find_plugin

OWN = "vmm"  # The name of vmm's own plant.

BUNDLED = {"chrono-kraz": "vmm_core.simulation.plants.chrono_kraz:ChronoKraz"}
"""By name, as `module:Class`. A module is imported only when its plant is asked for."""


def plant_class(name: str, plugins: Plugins = ()) -> Any:
    found = find_plugin("plant", name, plugins, BUNDLED)
    for method in ("reset", "step"):
        if not callable(getattr(found, method, None)):
            raise InputError(f"The plant {name} has no method {method}. See vmm_core.Plant for what a plant offers.")
    return found


def source_of(plant: type) -> Path | None:
    """The file that defines this class, unless it was typed at a prompt."""
    file = getattr(sys.modules.get(plant.__module__), "__file__", None)
    return Path(file) if file else None
