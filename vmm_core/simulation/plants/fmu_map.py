"""The map of an FMU: which of its variables is which of vmm's values."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from vmm_core.model.vehicle.vehicle import ANY_AXLE, ANY_UNIT, ANY_WHEELS
from vmm_core.simulation.plants.names import INPUTS, MOTION, START
from vmm_core.support import document
from vmm_core.support.conversion import Conversion
from vmm_core.support.errors import BadValueError, hint
from vmm_core.support.settings import FileSettings

_OWNERS = {"vehicle": [""], "unit": [ANY_UNIT], "trailer": [ANY_UNIT], "axle": [ANY_AXLE], "wheel": list(ANY_WHEELS)}
SECTIONS = {"inputs": INPUTS, "outputs": MOTION, "start": START}


class FmuVariable(Conversion):
    variable: str = Field(description="As the FMU names it. An array's elements count from 1, as in torque[1].")


_Variables = dict[
    str,
    Annotated[FmuVariable | None, BeforeValidator(lambda each: {"variable": each} if isinstance(each, str) else each)],
]


class PlantMapFile(FileSettings):
    inputs: _Variables = Field({}, description="By vmm's name. Values that name the same variable are added up.")
    outputs: _Variables = Field({}, description="By vmm's name; null leaves out one that is named as vmm names it.")
    start: _Variables = Field({}, description="By vmm's name: the variables that take the motion at the start.")
    parameters: dict[str, Any] = Field({}, description="Start values by the FMU's names, and in its units.")
    has_actuators: bool = Field(False, description="The FMU models the actuators' lags, and so gets the commands.")
    steps_per_tick: int = Field(1, ge=1, le=1000, description="For an FMU that needs shorter steps than 10 ms.")

    @model_validator(mode="after")
    def _names_are_vmms(self) -> "PlantMapFile":
        for section, quantities in SECTIONS.items():
            for name, entry in getattr(self, section).items():
                _check(name, entry, section, quantities)
        return self


def load_plant_map(path: str | Path, overrides: document.Overrides | None = None) -> document.Document:
    return document.load("plant-maps", path, overrides)


def _check(name: str, entry: FmuVariable | None, section: str, quantities: Mapping[str, str]) -> None:
    """As far as can be told without the vehicle and the FMU."""
    known = [owner + quantity for quantity, kind in quantities.items() for owner in _OWNERS[kind]]
    if re.sub(r"(unit|axle)\d+(?=\.)", r"\1#", name) not in known:
        raise BadValueError(
            (section, name), f"is none of the names that `{section}` takes. {hint(name, known, 'Known')}"
        )
    try:
        if entry:
            entry.factor_to(name)
    except ValueError as error:
        raise BadValueError((section, name), str(error)) from None
