"""The scenario file: a vehicle, a road, a start, and what the driver does."""

from typing import Literal

from pydantic import Field

from vmm_core.control.driver_events import DriverEvent
from vmm_core.control.sharing import Preference
from vmm_core.files.settings import FileSettings, Settings
from vmm_core.world.faults import BUS_KINDS, Fault
from vmm_core.world.road_description import RoadDescription

MAX_DURATION_S = 36_000


class Start(Settings):
    """The first axle starts at the road's start; on a curve, in a steady turn."""

    speed_kmh: float = Field(0, ge=-50, le=200, description="Negative is in reverse.")


class ScenarioFile(FileSettings):
    name: str | None = Field(None, max_length=100, description="For reports; the file's name.")
    vehicle: str | None = Field(None, description="A bundled name, or a file relative to this one.")
    plant_vehicle: str | None = Field(None, description="What is simulated, if not what the controller believes in.")
    controller: str = Field("full", description="A bundled name, or a file relative to this one.")
    duration_s: float = Field(60, gt=0, le=MAX_DURATION_S, description="The run ends here at the latest.")
    end_on_stop: bool = Field(True, description="End the run when braking has stopped the truck.")
    prefer: Preference = Field("motors", description="Who takes the force if stability allows.")
    sensors: Literal["ideal", "realistic"] = Field(
        "ideal", description="ideal gives the controller the true state and friction; realistic makes it estimate them."
    )
    seed: int = Field(0, ge=0, description="Of the sensors' noise, and of which messages a fault drops.")
    friction_error: float = Field(
        0, gt=-1, le=3, description="With ideal sensors, the controller's friction is wrong by this share."
    )
    road: RoadDescription = Field(default_factory=RoadDescription, description="Where it drives.")
    start: Start = Field(default_factory=Start, description="How it starts.")
    driver: tuple[DriverEvent, ...] = Field(
        (), description="Timed events. Until the first, the driver follows the road at the starting speed."
    )
    faults: tuple[Fault, ...] = Field((), max_length=1000, description="Timed failures of sensors, actuators and more.")

    @property
    def is_measured(self) -> bool:
        """Whether sensors and the estimator stand between the plant and the controller."""
        return self.sensors == "realistic" or any(
            fault.signal or fault.kind in BUS_KINDS or fault.node == "state_estimator" for fault in self.faults
        )
