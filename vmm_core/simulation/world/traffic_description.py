"""Other vehicles in a scenario file. They do as they are told, and react to nothing."""

from pydantic import Field, model_validator

from vmm_core.support.settings import Settings

MAX_VEHICLES = 100


class TrafficEvent(Settings):
    at_s: float = Field(ge=0, description="When it happens.")
    speed_kmh: float | None = Field(None, ge=0, le=300, description="Go to this speed.")
    acceleration_mps2: float = Field(1, ge=-15, le=15, description="How fast to get there; its sign is not read.")
    lane: int | None = Field(None, ge=0, description="Change to this lane.")
    over_s: float = Field(4, ge=0.5, le=60, description="How long that takes.")

    @model_validator(mode="after")
    def _says_something(self) -> "TrafficEvent":
        if self.speed_kmh is None and self.lane is None:
            raise ValueError("tells the vehicle nothing: add speed_kmh or lane")
        if abs(self.acceleration_mps2) < 1e-3:
            raise ValueError("needs an acceleration_mps2 other than 0")
        return self


class OtherVehicle(Settings):
    name: str | None = Field(None, max_length=100, description="For reports and --set.")
    ahead_m: float = Field(
        ge=-1e5, le=1e6, description="At the start, from the truck's front to this one's end that is further back."
    )
    lane: int = Field(0, ge=0, description="0 is the truck's, and 1 is left of it.")
    speed_kmh: float = Field(ge=0, le=300, description="At the start.")
    oncoming: bool = Field(False, description="It drives towards the road's start.")
    length_m: float = Field(4.5, ge=0.5, le=60, description="Of its body.")
    width_m: float = Field(1.8, ge=0.3, le=6, description="Likewise.")
    events: tuple[TrafficEvent, ...] = Field((), max_length=5000, description="Its changes of speed and of lane.")
