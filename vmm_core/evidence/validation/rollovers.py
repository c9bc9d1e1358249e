"""The J-turn of FMVSS 136, and the highest speed into a tightening bend, beside a conventional truck."""

import math
from itertools import product
from typing import Any

from vmm_core.analysis.procedures.procedure import drive_procedure
from vmm_core.evidence.setups.vehicles import QUICK_SHARE
from vmm_core.evidence.validation import Aim, Findings
from vmm_core.model.vehicle.assemble import load_vehicle

VEHICLES = ("electric-tractor-semitrailer", "tractor-e-trailer", "a-double")
HIGHER_LOADS_M = (0.0, 0.3)  # The true load is this much higher than the vehicle file says.


def run(seed: int, share: float) -> Findings:
    """The smallest share tries one vehicle in the bend, and leaves out the J-turn."""
    quick = share <= QUICK_SHARE
    rows, aims = [], []
    figures: dict[str, Any] = {}
    for name, higher_m in list(product(VEHICLES, HIGHER_LOADS_M))[: 1 if quick else None]:
        found = drive_procedure("tightening-bend", name, overrides=_laden(name, higher_m)).result.figures
        off_kmh, on_kmh = found["highest_off"], found["highest_on"]
        case = f"{name}, load {higher_m:g} m higher" if higher_m else name
        figures[case] = found
        rows.append((case, off_kmh, on_kmh))
        gain = 100 * (on_kmh / off_kmh - 1) if on_kmh and off_kmh else math.nan
        aims.append(Aim(f"Gain in entry speed of {case}, %", gain, least=20))
    for controller, passes in () if quick else (("full", 1), ("conventional", 0)):
        result = drive_procedure("fmvss-136", "fmvss-tractor", controller).result
        figures[f"j-turn, {controller}"] = {"passed": result.passed, **result.figures}
        aims.append(
            Aim(f"The J-turn is passed (1) or failed (0) with {controller}", int(result.passed), passes, passes)
        )
    return Findings(("tightening bend", "conventional_kmh", "full_kmh"), rows, figures, aims)


def _laden(name: str, higher_m: float) -> dict[str, float]:
    return {"vehicle.load_share": 1.0} | {
        f"plant_vehicle.units.{index}.payload.height_m": unit.payload.height_m + higher_m
        for index, unit in enumerate(load_vehicle(name).file.units)
        if unit.payload and higher_m
    }
