"""How a map turns someone else's value into vmm's: by a unit, a sign, a scale and an offset."""

from typing import Literal

from pydantic import Field

from vmm_core.support import units
from vmm_core.support.settings import Settings


class Conversion(Settings):
    unit: str | None = Field(None, description="Such as km/h or deg/s; that of the column or variable, or else vmm's.")
    sign: Literal[1, -1] = Field(1, description="-1 if it counts the other way: vmm has forward and left positive.")
    scale: float = Field(1, ge=1e-12, le=1e12, description="A further factor, after the unit.")
    offset: float = Field(0, description="Added last, in vmm's unit.")

    def factor_to(self, name: str, found_unit: str = "") -> float:
        """To vmm's value `name`, where the source declares `found_unit`. A wrong unit raises a ValueError."""
        unit, wanted = self.unit or found_unit, units.split(name)[1]
        factor = units.factor(unit, wanted) if unit else 1.0
        if factor is None:
            raise ValueError(f"is in {unit}. Give its `unit` as one of: {units.spellings(wanted)}.")
        return factor * (self.sign * self.scale)
