"""What the nodes of a simulation are told. Each is a ROS parameter, and an argument of sim.launch.py."""

from pydantic import Field, field_validator

from vmm_core.control.controller import ControllerFile, load_controller
from vmm_core.control.sharing import Preference
from vmm_core.files.document import parse_overrides, with_prefix
from vmm_core.files.errors import InputError
from vmm_core.files.settings import Settings
from vmm_core.loop.graph import Node, hil_graph, live_graph
from vmm_core.loop.setup import Setup, load_setup
from vmm_core.vehicle.assemble import load_vehicle
from vmm_core.vehicle.vehicle import Vehicle


class RunArguments(Settings):
    """Every node gets these, and so builds the same graph."""

    scenario: str = Field("s-curve", description="A bundled name, or a scenario file.")
    vehicle: str = Field("", description="A bundled name, or a vehicle file. If empty, the scenario's.")
    controller: str = Field("", description="A bundled name, or a controller file. If empty, the scenario's.")
    set: tuple[str, ...] = Field((), description="KEY=VALUE overrides, as `vmm sim --set` takes them.")
    plant: str = Field("", description="A plug-in's name, or an .fmu file. If empty, the scenario's.")
    plant_map: str = Field("", description="The map of an FMU's variables. If empty, the .yaml file beside it.")
    plugin: tuple[str, ...] = Field((), description="Python files that define plants or blocks.")

    def load(self) -> Setup:
        chosen = self.scenario, self.vehicle, self.controller, parse_overrides(self.set)
        return load_setup(*chosen, plant=self.plant, plugins=self.plugin, plant_map=self.plant_map)


class LiveArguments(Settings):
    """Given `live`, a node takes these in place of RunArguments."""

    live: bool = Field(True, description="Step as measurements arrive, from a truck or a log.")
    scenario: str = Field("", description="If given, the vehicle, controller and preference default to its.")
    vehicle: str = Field("", description="A bundled name, or a vehicle file.")
    controller: str = Field("", description="A bundled name, or a controller file. If empty, full.")
    prefer: Preference = Field("motors", description="Who takes the force if stability allows.")
    set: tuple[str, ...] = Field((), description="KEY=VALUE overrides, which start with vehicle. or controller.")
    actuating: bool = Field(True, description="The truck obeys the commands. False on a log, or when only listening.")

    def load(self) -> tuple[Vehicle, ControllerFile, Preference]:
        overrides = parse_overrides(self.set)
        if self.scenario:
            setup = load_setup(self.scenario, self.vehicle, self.controller, overrides)
            return setup.vehicle, setup.controller, setup.scenario.prefer
        if not self.vehicle:
            raise InputError("vehicle is missing: give a bundled name or a vehicle file.")
        if strays := [key for key in overrides if not key.startswith(("vehicle.", "controller."))]:
            raise InputError(f"set {strays[0]}: with no scenario, a key must start with vehicle. or controller.")
        vehicle = load_vehicle(self.vehicle, with_prefix(overrides, "vehicle."))
        return vehicle, load_controller(self.controller or "full", with_prefix(overrides, "controller.")), self.prefer

    def graph(self) -> list[Node]:
        if self.scenario:
            setup = load_setup(self.scenario, self.vehicle, self.controller, parse_overrides(self.set))
            return hil_graph(setup, self.actuating)
        return live_graph(*self.load(), actuating=self.actuating)


class ClockArguments(Settings):
    realtime_factor: float = Field(
        0, ge=0, le=1000, description="Simulated time over wall time, at most. 0 is as fast as possible."
    )

    @field_validator("realtime_factor")
    @classmethod
    def _is_no_standstill(cls, factor: float) -> float:
        if 0 < factor < 0.01:
            raise ValueError("should be 0, or at least 0.01")
        return factor


class RecorderArguments(Settings):
    record: str = Field("", description="A folder for the summary, trace, bag and report. If empty, none is written.")
    patience_s: float = Field(30, ge=2, le=1e6, description="A node that is silent for this long has hung.")
    print_outcome: bool = Field(True, description="Print the summary at the end.")
