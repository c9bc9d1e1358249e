"""Motion management for trucks with trailers. These names are the public API; all else is internal.

run = vmm_core.simulate(vmm_core.load_setup("brake-in-turn", overrides={"road.friction": 0.2}))
run.summary["outcome"], run.trace["unit1.articulation_rad"]
"""

from importlib import import_module

_HOMES = {
    "load_vehicle": "vehicle.assemble",
    "load_controller": "control.controller",
    "load_setup": "loop.setup",
    "simulate": "loop.runner",
    "Plant": "world.plant",
    "envelope_for": "envelope.store",
    "read_envelope": "envelope.store",
    "InputError": "files.errors",
    "RunError": "files.errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    """Imported on first use, so that the command line starts quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
