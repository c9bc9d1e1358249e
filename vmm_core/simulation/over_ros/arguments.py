"""What the nodes of a simulation are told. Each is a ROS parameter, and most are launch arguments."""

from pydantic import Field, field_validator

from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.sharing import Preference
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.deployment.can_arguments import CanArguments
from vmm_core.onboard.deployment.live_arguments import LiveArguments
from vmm_core.onboard.node import Node
from vmm_core.simulation.graph import hil_graph
from vmm_core.simulation.setup import Setup, load_setup
from vmm_core.support.document import parse_overrides
from vmm_core.support.settings import Settings


class _SetupArguments(Settings):
    scenario: str = Field("s-curve", description="A bundled name, or a scenario file.")
    vehicle: str = Field("", description="A bundled name, or a vehicle file. If empty, the scenario's.")
    controller: str = Field("", description="A bundled name, or a controller file. If empty, the scenario's.")
    set: tuple[str, ...] = Field((), description="KEY=VALUE overrides, as `vmm sim --set` takes them.")
    plant: str = Field("", description="A plug-in's name, or an .fmu file. If empty, the scenario's.")
    plant_map: str = Field("", description="The map of an FMU's variables. If empty, the .yaml file beside it.")
    plugin: tuple[str, ...] = Field((), description="Python files that define plants or blocks.")

    def _setup(self) -> Setup:
        chosen = self.scenario, self.vehicle, self.controller, parse_overrides(self.set)
        return load_setup(*chosen, plant=self.plant, plugins=self.plugin, plant_map=self.plant_map)


class RunArguments(_SetupArguments):
    """Every node gets these, and so builds the same graph."""

    def load(self) -> Setup:
        return self._setup()


class ScenarioArguments(LiveArguments, _SetupArguments):
    """For live nodes behind a simulated truck."""

    scenario: str = Field("", description="If given, the vehicle, controller and preference default to its.")

    def load(self) -> tuple[Vehicle, ControllerFile, Preference]:
        if not self.scenario:
            return super().load()
        setup = self._setup()
        return setup.granted_vehicle, setup.controller, setup.scenario.prefer

    def graph(self) -> list[Node]:
        return hil_graph(self._setup(), self.actuating) if self.scenario else super().graph()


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


class TruckArguments(CanArguments):
    bridge_channel: str = Field("", description="vmm's end, if it is another adapter on the same wires.")
    patience_s: float = Field(2, ge=0.05, le=1e6, description="Wait this long for vmm, then drive on without it.")
    print_outcome: bool = Field(True, description="Print the summary at the end.")
