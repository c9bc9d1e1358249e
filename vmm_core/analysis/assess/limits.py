"""The limits file: the measures, the bounds on them, and the manoeuvres in which they are taken."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, model_validator

from vmm_core.support import document
from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import FileSettings, Settings

DEFAULT_LIMITS = "santahuhta"

Friction = Annotated[float, Field(ge=0.05, le=1.5)]
Speed = Annotated[float, Field(ge=20, le=130)]
Radius = Annotated[float, Field(ge=40, le=2000)]


class Measures(Settings):
    """A bound for any of the measures. This is also their list, in the table's order, with their titles."""

    rearward_amplification: float | None = Field(None, description="Rearward amplification")
    yaw_damping: float | None = Field(None, description="Yaw damping")
    yaw_damping_ratio: float | None = Field(None, description="Yaw damping as a true damping ratio")
    transient_offtracking_m: float | None = Field(None, description="High-speed transient off-tracking, m")
    load_transfer_ratio: float | None = Field(None, description="Load transfer ratio")
    peak_rearward_amplification: float | None = Field(None, description="Rearward amplification at its worst frequency")
    least_damping_ratio: float | None = Field(None, description="Damping ratio of the least damped mode")
    steady_offtracking_m: float | None = Field(None, description="High-speed steady off-tracking, m")
    rollover_threshold_mps2: float | None = Field(None, description="Steady rollover threshold, m/s²")
    bank_offtracking_m: float | None = Field(None, description="Off-tracking on a banked straight, m")
    swept_path_m: float | None = Field(None, description="Low-speed swept path, m")
    frontal_swing_m: float | None = Field(None, description="Frontal swing, m")
    tail_swing_m: float | None = Field(None, description="Tail swing, m")
    steer_friction_demand: float | None = Field(None, description="Friction demand on the steer tyres")
    drive_friction_demand: float | None = Field(None, description="Friction demand on the drive tyres")
    startability_percent: float | None = Field(None, description="Startability, % grade")
    gradeability_percent: float | None = Field(None, description="Gradeability, % grade")
    acceleration_time_s: float | None = Field(None, description="Acceleration: time from rest, s")
    braking_offtracking_m: float | None = Field(None, description="Braking in a turn: off-tracking, m")
    braking_distance_m: float | None = Field(None, description="Braking in a turn: stopping distance, m")


class LaneChange(Settings):
    speed_kmh: Speed = Field(80, description="Also that of the frequency sweep and the least damped mode.")
    width_m: float = Field(3, ge=0.1, le=10, description="How far the first axle moves sideways.")
    frequency_hz: float = Field(0.3, ge=0.1, le=1, description="Of its one sine period of lateral acceleration.")
    sweep_mps2: float = Field(1.5, ge=0.1, le=5, description="That sine's amplitude in the frequency sweep.")


class SteadyTurn(Settings):
    radius_m: Radius = Field(100, description="Of the first axle's path; also for the rollover threshold.")
    lateral_acceleration_mps2: float = Field(3.5, ge=0.5, le=6, description="For the off-tracking.")


class BankedStraight(Settings):
    speed_kmh: Speed = Field(80, description="Held throughout.")
    bank_percent: float = Field(5, gt=0, le=20, description="Cross-fall of the road.")
    friction: Friction = Field(0.35, description="Of the road.")


class TightTurn(Settings):
    radius_m: float = Field(12.5, ge=6, le=50, description="Half the first unit's width outside its first axle's path.")
    turn_deg: float = Field(90, ge=30, le=180, description="Between the entry and the exit.")


class Traction(Settings):
    start_friction: Friction = Field(0.35, description="Of the road, for startability.")
    climb_speed_kmh: Speed = Field(70, description="To be held, for gradeability.")
    distance_m: float = Field(100, ge=10, le=1000, description="To be covered from rest, for acceleration.")


class BrakingInTurn(Settings):
    speed_kmh: Speed = Field(80, description="When the brakes are applied.")
    radius_m: Radius = Field(200, description="Of the first axle's path.")
    friction: Friction = Field(0.35, description="Of the road.")


class LimitsFile(FileSettings):
    name: str = Field("limits", max_length=100, description="For reports.")
    at_most: Measures = Field(default_factory=Measures, description="Upper limits.")
    at_least: Measures = Field(default_factory=Measures, description="Lower limits.")
    friction: Friction = Field(0.8, description="Of the road, where a manoeuvre has none of its own.")
    lane_change: LaneChange = Field(default_factory=LaneChange, description="The single lane change.")
    steady_turn: SteadyTurn = Field(default_factory=SteadyTurn, description="The steady turn at speed.")
    banked_straight: BankedStraight = Field(default_factory=BankedStraight, description="The banked straight.")
    tight_turn: TightTurn = Field(default_factory=TightTurn, description="The turn at walking pace.")
    traction: Traction = Field(default_factory=Traction, description="Starting, climbing and accelerating.")
    braking_in_turn: BrakingInTurn = Field(default_factory=BrakingInTurn, description="Full braking in a turn.")

    @model_validator(mode="after")
    def _can_be_met(self) -> "LimitsFile":
        for key, least in self.at_least:
            most = getattr(self.at_most, key)
            if least is not None and most is not None and least > most:
                raise BadValueError(("at_least", key), f"is above at_most.{key}, so nothing could pass.")
        return self


def load_limits(name: str | Path = DEFAULT_LIMITS, overrides: document.Overrides | None = None) -> LimitsFile:
    return document.load("limits", name, overrides).read(LimitsFile)
