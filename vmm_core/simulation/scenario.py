"""The scenario file: a vehicle, a road, a start, and what the driver does."""

import math
import re
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from vmm_core.onboard.allocation.sharing import Preference
from vmm_core.simulation.driver.events import DriverEvent
from vmm_core.simulation.driver.orders import Timeline
from vmm_core.simulation.driver.route import RouteSettings
from vmm_core.simulation.faults.description import BUS_KINDS, Fault
from vmm_core.simulation.road.description import RoadDescription
from vmm_core.simulation.world.sensors import SensorSettings
from vmm_core.simulation.world.traffic_description import MAX_VEHICLES, OtherVehicle
from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import FileSettings, Settings, on_or_off

MAX_DURATION_S = 36_000


def is_path(plant: str) -> bool:
    return bool(re.search(r"[/\\]|\.(fmu|py)$", plant, re.IGNORECASE))


class Start(Settings):
    """The first axle starts at the road's start; on a curve, in a steady turn."""

    speed_kmh: float = Field(0, ge=-50, le=200, description="Negative is in reverse.")


class Pilot(Settings):
    speed_kmh: float = Field(90, gt=0, le=200, description="The speed that it holds on a free road, and never exceeds.")
    overtake: bool = Field(True, description="It may overtake in lane 1, if the road has one.")


class ScenarioFile(FileSettings):
    name: str | None = Field(None, max_length=100, description="For reports; the file's name.")
    vehicle: str | None = Field(None, description="A bundled name, or a file relative to this one.")
    plant_vehicle: str | None = Field(None, description="What is simulated, if not what the controller believes in.")
    plant: str | None = Field(None, description="The name of a plug-in that moves in place of vmm's own plant.")
    plant_settings: dict[str, Any] = Field({}, description="That plant's keyword arguments, or an FMU's parameters.")
    controller: str = Field("full", description="A bundled name, or a file relative to this one.")
    duration_s: float = Field(
        60, gt=0, le=MAX_DURATION_S, description="The run ends here at the latest. A route gets the time that it takes."
    )
    end_on_stop: bool = Field(True, description="End the run when braking has stopped the truck.")
    prefer: Preference = Field("motors", description="Who takes the force if stability allows.")
    sensors: Literal["ideal", "realistic"] = Field(
        "ideal", description="ideal gives the controller the true state and friction; realistic makes it estimate them."
    )
    sensor_model: SensorSettings = Field(default_factory=SensorSettings, description="Their noise, delays and rates.")
    seed: int = Field(0, ge=0, description="Of the sensors' noise, and of which messages a fault drops.")
    friction_error: float = Field(
        0, gt=-1, le=3, description="With ideal sensors, the controller's friction is wrong by this share."
    )
    road_ahead: bool = Field(False, description="A map tells vmm of the bends ahead, and the driver takes its advice.")
    road: RoadDescription = Field(default_factory=RoadDescription, description="Where it drives.")
    start: Start = Field(default_factory=Start, description="How it starts.")
    driver: tuple[DriverEvent, ...] = Field(
        (), description="Events. Until the first, the driver follows the road at the starting speed, or the route's."
    )
    route: RouteSettings | None = Field(
        None,
        description="The driver keeps to the road's speeds and slows for its bends: true, false, or its keys. True if "
        "the road gives speeds or is a .gpx or an .xodr, and on any other points unless an event has at_s.",
    )
    trace: str | None = Field(
        None,
        description="A table of time_s, steer_rad and speed_mps, relative to this file, which the driver repeats. It "
        "gives the starting speed and the duration, unless they are set.",
    )
    pilot: Pilot | None = Field(None, description="highway_pilot drives in the driver's place; true, or its keys.")
    cruise_control: bool = Field(False, description="Over CAN: it asks for the propulsion, and the accelerator rests.")
    retarder_n: float = Field(0, ge=0, le=2e5, description="Over CAN: this much of the braking is the retarder's.")
    traffic: tuple[OtherVehicle, ...] = Field((), max_length=MAX_VEHICLES, description="Other vehicles.")
    faults: tuple[Fault, ...] = Field((), max_length=1000, description="Timed failures of sensors, actuators and more.")

    @field_validator("plant")
    @classmethod
    def _is_no_path(cls, name: str | None) -> str | None:
        if name and is_path(name):
            raise ValueError(
                f"is {name}, but a scenario may only name a plant, since a file is code. "
                "Give an FMU with --plant, and a Python file with --plugin"
            )
        return name

    _on_or_off = on_or_off("pilot", "route")

    @model_validator(mode="after")
    def _traffic_is_on_the_road(self) -> "ScenarioFile":
        for index, other in enumerate(self.traffic):
            places = {(): other.lane} | {("events", i): event.lane or 0 for i, event in enumerate(other.events)}
            for key, lane in places.items():
                if lane >= self.road.lanes:
                    reason = f"is {lane}, but road.lanes is {self.road.lanes} and lanes count from 0."
                    raise BadValueError(("traffic", index, *key, "lane"), reason)
        return self

    @model_validator(mode="after")
    def _suits_who_drives(self) -> "ScenarioFile":
        for index, fault in enumerate(self.faults):
            of_pilot = fault.kind == "late_solve" or fault.node == "highway_pilot"
            if fault.node == "driver_model" if self.pilot else of_pilot:
                reason = "is of driver_model, but the pilot drives." if self.pilot else "needs `pilot` in the scenario."
                raise BadValueError(("faults", index), reason)
        if self.pilot and self.trace:
            raise BadValueError(("trace",), "is for the driver, but the pilot drives.")
        if self.route and (self.pilot or self.trace or self.road.is_open_plain):
            raise BadValueError(("route",), "needs a road of segments or points, and neither a pilot nor a trace.")
        if self.pilot and self.start.speed_kmh < 0:
            raise BadValueError(("start", "speed_kmh"), "is negative, but the pilot only drives forward.")
        for index, event in enumerate(self.driver if self.pilot else ()):
            if event.model_dump(exclude_none=True).keys() != {"at_s", "speed_kmh"} or (event.speed_kmh or 0) < 0:
                raise BadValueError(("driver", index), "can only give the pilot a new speed_kmh, of 0 or more, at_s.")
        return self

    def timeline(self, wanted_mps: float = 0.0) -> Timeline:
        """`wanted_mps` takes the place of the starting speed as the driver's first aim."""
        start_mps = self.start.speed_kmh / 3.6
        usual = {"usual_mps2": self.route.acceleration_mps2} if self.route else {}
        first_mps = math.copysign(wanted_mps, start_mps) if self.route else start_mps
        return Timeline(self.driver, first_mps, not self.road.is_open_plain, bool(self.trace), **usual)

    @property
    def is_measured(self) -> bool:
        """Whether sensors and the estimator stand between the plant and the controller."""
        return self.sensors == "realistic" or any(
            fault.signal or fault.kind in BUS_KINDS or fault.node == "state_estimator" for fault in self.faults
        )
