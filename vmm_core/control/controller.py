"""The controller file: the settings of each block. What it leaves out is as in `full`."""

from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from vmm_core.control.combination_allocator import CombinationSettings
from vmm_core.control.driver_model import DriverSettings
from vmm_core.control.estimation.settings import EstimatorSettings
from vmm_core.control.highway_pilot import PilotSettings
from vmm_core.control.jackknife_predictor import PredictorSettings
from vmm_core.control.soe_lookup import EnvelopeSettings
from vmm_core.control.supervisor import SupervisorSettings
from vmm_core.control.unit_allocator import UnitSettings
from vmm_core.files import document
from vmm_core.files.settings import FileSettings


class ControllerFile(FileSettings):
    driver_model: DriverSettings = Field(default_factory=DriverSettings, description="The simulated driver.")
    highway_pilot: PilotSettings = Field(default_factory=PilotSettings, description="Where a scenario asks for it.")
    state_estimator: EstimatorSettings = Field(
        default_factory=EstimatorSettings, description="Where there are sensors."
    )
    soe_lookup: EnvelopeSettings | None = Field(default_factory=EnvelopeSettings, description="null leaves it out.")
    jackknife_predictor: PredictorSettings | None = Field(
        default_factory=PredictorSettings, description="null leaves it out."
    )
    combination_allocator: CombinationSettings = Field(
        default_factory=CombinationSettings, description="Over the units."
    )
    unit_allocator: UnitSettings = Field(default_factory=UnitSettings, description="Within each unit.")
    supervisor: SupervisorSettings = Field(default_factory=SupervisorSettings, description="The gate for commands.")

    @field_validator("soe_lookup", "jackknife_predictor", mode="before")
    @classmethod
    def _on_or_off(cls, value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value


def load_controller(
    name: str | Path, overrides: document.Overrides | None = None, folder: Path = Path()
) -> ControllerFile:
    """A bundled controller by its name, or a controller file by its path."""
    source = document.load("controllers", name, overrides, folder)
    lookup = source.data.get("soe_lookup")
    if isinstance(lookup, dict) and isinstance(lookup.get("file"), str) and lookup["file"]:
        lookup["file"] = str((source.origin(("soe_lookup", "file")).folder / lookup["file"]).absolute())
    return source.read(ControllerFile)
