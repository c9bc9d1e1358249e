"""A battery sizing in numbers and in words."""

from collections.abc import Sequence
from typing import Any

from vmm_core.analysis.sizing.battery_size import Demand, Size, Sizing, Trial
from vmm_core.analysis.sizing.route_power import STEP_S
from vmm_core.support.units import JOULES_PER_KWH

PACK_KEYS = (
    "strings",
    "cells",
    "capacity_kwh",
    "mass_kg",
    "lossless_min_charge",
    "min_state_of_charge",
    "shortfall_kw",
    "enough",
)


def packs(size: Size, strings: Sequence[int] = ()) -> list[Trial]:
    """The chosen pack among these others; or else among those for energy or power alone, and some about it."""
    chosen = size.chosen.strings
    others = strings or (size.for_energy, size.for_power, chosen // 2, chosen - 1, chosen + chosen // 2)
    return [size.demand.trial(count) for count in sorted({chosen, *others} - {0})]


def summary(sizing: Sizing, tried: Sequence[Sequence[Trial]]) -> dict[str, Any]:
    run = sizing.run
    return {
        "scenario": run.setup.name,
        "vehicle": run.setup.vehicle.name,
        "capacity_kwh": sizing.capacity_kwh,
        "least_charge": sizing.least_charge,
        "duration_s": run.summary["duration_s"],
        "distance_m": float(run.trace["distance_m"][-1]),
        "units": [_unit(size, trials, sizing.least_charge) for size, trials in zip(sizing.sizes, tried, strict=True)],
    }


def headline(sizing: Sizing) -> list[str]:
    run, road = sizing.run, sizing.run.setup.road
    driven_m = run.trace["distance_m"][-1]
    lines = [f"The smallest battery for this route holds {sizing.capacity_kwh:,.1f} kWh."]
    for size in sizing.sizes:
        battery, by = size.chosen.battery, "Power" if size.chosen.strings == size.for_power else "Energy"
        lines.append(
            f"{size.demand.name}: {battery.series} cells in series, {battery.parallel} in parallel. {by} decides."
        )
    if driven_m < road.length_m:
        lines.append(f"The run ended at {driven_m:,.0f} m of the road's {road.length_m:,.0f}; the rest is not counted.")
    return lines


def _unit(size: Size, trials: Sequence[Trial], least_charge: float) -> dict[str, Any]:
    demand, off_line_w = size.demand, size.demand.power_w[~size.demand.connected]
    return {
        "unit": demand.name,
        "capacity_kwh": size.chosen.battery.energy_kwh,
        "series": demand.string.series,
        "strings": size.chosen.strings,
        "strings_for_energy": size.for_energy,
        "strings_for_power": size.for_power,
        "strings_by_equation_39": demand.strings_by_equation_39,
        "longest_off_line_s": demand.longest_off_line_s,
        "off_line_kwh": float(off_line_w.sum()) * STEP_S / JOULES_PER_KWH,
        "off_line_peak_kw": float(off_line_w.max(initial=0)) / 1000,
        "packs": [dict(zip(PACK_KEYS, _pack(demand, trial, least_charge), strict=True)) for trial in trials],
    }


def _pack(demand: Demand, trial: Trial, least_charge: float) -> tuple[Any, ...]:
    battery = trial.battery
    cells = trial.strings * (battery.series or 0)
    mass_kg = cells * battery.cell.mass_kg if battery.cell and battery.cell.mass_kg else None
    lowest = [max(float(each.state_of_charge.min()), 0.0) for each in (demand.trial(trial.strings, True), trial)]
    outcome = trial.shortfall_w / 1000, trial.is_enough(least_charge)
    return trial.strings, cells, battery.energy_kwh, mass_kg, *lowest, *outcome
