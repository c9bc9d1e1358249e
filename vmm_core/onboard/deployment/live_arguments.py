"""What every node is told on a truck or a log. Each is a ROS parameter, and most are launch arguments."""

from pathlib import Path
from typing import ClassVar

from pydantic import Field

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.sharing import Preference
from vmm_core.onboard.controller_file import ControllerFile, load_controller
from vmm_core.onboard.graph import live_graph
from vmm_core.onboard.node import Node
from vmm_core.onboard.soe_lookup.envelopes import Envelopes, stored_envelope
from vmm_core.onboard.trailer_alone.trailer import without_the_tractor
from vmm_core.support.document import Overrides, parse_overrides, with_prefix
from vmm_core.support.errors import InputError
from vmm_core.support.plugins import Plugins
from vmm_core.support.settings import Settings


class LiveArguments(Settings):
    """Every live node gets these, and so builds the same graph."""

    live: bool = Field(True, description="Step as measurements arrive, from a truck or a log.")
    vehicle: str = Field("", description="A bundled name, or a vehicle file.")
    controller: str = Field("", description="A bundled name, or a controller file. If empty, full.")
    prefer: Preference = Field("motors", description="Who takes the force if stability allows.")
    set: tuple[str, ...] = Field((), description="KEY=VALUE overrides, which start with vehicle. or controller.")
    actuating: bool = Field(True, description="The truck obeys the commands. False on a log, or when only listening.")
    plugin: tuple[str, ...] = Field((), description="Python files that define blocks.")
    envelopes: ClassVar[Envelopes] = staticmethod(stored_envelope)

    def load(self) -> tuple[Vehicle, ControllerFile, Preference]:
        return *load_live(self.vehicle, self.controller or "full", parse_overrides(self.set), self.plugin), self.prefer

    def graph(self) -> list[Node]:
        return live_graph(*self.load(), self.actuating, type(self).envelopes)


def load_live(
    vehicle: str | Path, controller: str | Path, overrides: Overrides, plugins: Plugins
) -> tuple[Vehicle, ControllerFile]:
    if not vehicle:
        raise InputError("vehicle is missing: give a bundled name or a vehicle file.")
    if strays := [key for key in overrides if not key.startswith(("vehicle.", "controller."))]:
        raise InputError(f"set {strays[0]}: with no scenario, a key must start with vehicle. or controller.")
    loaded = load_vehicle(vehicle, with_prefix(overrides, "vehicle."))
    settings = load_controller(controller, with_prefix(overrides, "controller."), plugins=plugins)
    return without_the_tractor(loaded) if settings.trailer_alone else loaded, settings
