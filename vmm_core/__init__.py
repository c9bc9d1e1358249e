"""Motion management for trucks with trailers. These names are the public API; all else is internal.

run = vmm_core.simulate(vmm_core.load_setup("brake-in-turn", overrides={"road.friction": 0.2}))
run.summary["outcome"], run.trace["unit1.articulation_rad"]
"""

from importlib import import_module

_SIGNALS = """Measurements VehicleState RoadFriction RoadAhead MotionRequest EnvelopeLimits JackknifeRisk
CorneringLimit UnitRequest UnitCapabilities AllocationStatus ActuatorRequest ActuatorCommand SupervisorStatus"""
_HOMES = {
    "load_vehicle": "model.vehicle.assemble",
    "load_controller": "onboard.controller_file",
    "load_setup": "simulation.setup",
    "simulate": "simulation.runner",
    "Plant": "simulation.plants.plant",
    "envelope_for": "simulation.envelope.cache",
    "read_envelope": "model.envelope.store",
    "Controller": "on_demand",
    "Block": "onboard.block",
    "Settings": "support.settings",
    "Vehicle": "model.vehicle.vehicle",
    **dict.fromkeys(_SIGNALS.split(), "model.signals"),
    "InputError": "support.errors",
    "RunError": "support.errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    """Imported on first use, so that the command line starts quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
