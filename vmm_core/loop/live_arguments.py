"""What every node is told on a truck or a log. Each is a ROS parameter, and most are launch arguments."""

from pydantic import Field

from vmm_core.control.controller import ControllerFile, load_controller
from vmm_core.control.sharing import Preference
from vmm_core.files.document import parse_overrides, with_prefix
from vmm_core.files.errors import InputError
from vmm_core.files.settings import Settings
from vmm_core.loop.graph import live_graph
from vmm_core.loop.node import Node
from vmm_core.vehicle.assemble import load_vehicle
from vmm_core.vehicle.vehicle import Vehicle


class LiveArguments(Settings):
    """Every live node gets these, and so builds the same graph."""

    live: bool = Field(True, description="Step as measurements arrive, from a truck or a log.")
    vehicle: str = Field("", description="A bundled name, or a vehicle file.")
    controller: str = Field("", description="A bundled name, or a controller file. If empty, full.")
    prefer: Preference = Field("motors", description="Who takes the force if stability allows.")
    set: tuple[str, ...] = Field((), description="KEY=VALUE overrides, which start with vehicle. or controller.")
    actuating: bool = Field(True, description="The truck obeys the commands. False on a log, or when only listening.")

    def load(self) -> tuple[Vehicle, ControllerFile, Preference]:
        overrides = parse_overrides(self.set)
        if not self.vehicle:
            raise InputError("vehicle is missing: give a bundled name or a vehicle file.")
        if strays := [key for key in overrides if not key.startswith(("vehicle.", "controller."))]:
            raise InputError(f"set {strays[0]}: with no scenario, a key must start with vehicle. or controller.")
        vehicle = load_vehicle(self.vehicle, with_prefix(overrides, "vehicle."))
        return vehicle, load_controller(self.controller or "full", with_prefix(overrides, "controller.")), self.prefer

    def graph(self) -> list[Node]:
        return live_graph(*self.load(), actuating=self.actuating)
