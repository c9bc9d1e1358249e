"""The procedure file: a scenario, and how it is driven again and again."""

from typing import Any, Literal

from pydantic import Field, model_validator

from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import FileSettings, Settings

MAX_RUNGS = 1000
Figure = Literal["wheel_lift_s", "max_load_transfer", "max_path_error_m", "max_side_slip_deg", "max_articulation_deg"]


class Ladder(Settings):
    key: str = Field(description="Of the scenario, as --set spells it. It is raised until a run fails.")
    label: str = Field(max_length=100, description="What that is, with its unit.")
    first: float = Field(description="Its first value.")
    step: float = Field(gt=0, description="The result is found to within this.")
    last: float = Field(description="It is raised no further.")
    at_most: dict[Figure, float] = Field(description="Keys of a run's summary. A run must also end as it should.")

    @model_validator(mode="after")
    def _rises(self) -> "Ladder":
        if not 0 <= (self.last - self.first) / self.step <= MAX_RUNGS:
            raise BadValueError(("last",), f"should be from 0 to {MAX_RUNGS} steps above first.")
        return self


class Lasting(Settings):
    share: float = Field(gt=0, le=1, description="Of the whole torque.")
    for_s: float = Field(gt=0, le=10, description="Without a break.")


class Runs(Settings):
    of: int = Field(ge=1, le=100, description="Runs in a series. Each has other noise in its sensors.")
    at_least: int = Field(ge=1, le=100, description="So many of them must pass.")


class SlowedTo(Settings):
    after_s: float = Field(gt=0, le=60, description="From the start gate.")
    at_most_kmh: float = Field(gt=0, description="The speed then.")


class JTurn(Settings):
    """The scenario's road is a straight and then an arc."""

    control_trailer: str = Field(description="A vehicle whose second unit is hitched to the tractor under test.")
    ballast_above_coupling_m: float = Field(ge=0, le=3, description="The height of its payload.")
    drive_axle_rating_kg: float = Field(gt=0, le=2e4, description="The ballast loads each rear axle to this.")
    lane_width_m: float = Field(gt=0, description="The tractor's wheels must stay within it.")
    first_kmh: float = Field(ge=10, le=100, description="Where the search for the reference speed starts.")
    step_kmh: float = Field(ge=0.5, le=20, description="Of that search.")
    brake_application: Lasting = Field(description="What counts as one, at any wheel.")
    torque_reduction: Lasting = Field(description="Of what the driver asks of the engine.")
    torque_from_s: float = Field(ge=0, description="A reduction counts from this long after the start gate.")
    reference_runs: Runs = Field(description="For the reference speed, and for the torque reduction.")
    roll_runs: Runs = Field(description="For roll stability control.")
    roll_from_kmh: float = Field(ge=10, le=100, description="Its lowest entry speed.")
    roll_to_share: float = Field(ge=1, le=2, description="Its highest, over the reference speed.")
    release_after_kmh: float = Field(gt=0, description="The driver lets go once the truck has slowed by this.")
    slowed_to: tuple[SlowedTo, ...] = Field(max_length=10, description="What roll stability control must reach.")


class ProcedureFile(FileSettings):
    scenario: str = Field(description="A bundled name, or a file relative to this one.")
    set: dict[str, Any] = Field({}, description="Keys to change in it, as with --set.")
    ladder: Ladder | None = Field(None, description="Raise one key, with the controller on and off.")
    j_turn: JTurn | None = Field(None, description="The series of runs of 49 CFR 571.136.")

    @model_validator(mode="after")
    def _is_one_kind(self) -> "ProcedureFile":
        if bool(self.ladder) == bool(self.j_turn):
            raise BadValueError(("ladder",), "or j_turn is needed, and not both.")
        return self
