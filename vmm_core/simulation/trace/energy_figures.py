"""What a trip has cost, for the whole combination and for each unit, and how far its batteries would take it."""

from typing import TYPE_CHECKING

from vmm_core.model.vehicle.description import Unit
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.trace.trace_columns import UNIT_ENERGIES
from vmm_core.simulation.world.powertrain import DIESEL_J_PER_L
from vmm_core.support.units import JOULES_PER_KWH

if TYPE_CHECKING:
    from vmm_core.simulation.trace.trace import Trace

DIESEL_KWH_PER_L = DIESEL_J_PER_L / JOULES_PER_KWH
TRIP_M = 1000.0  # A shorter run is a manoeuvre, whose energy is mostly that of its change of speed.
_LEAST_ROUTE_M = 10.0


def energy(trace: "Trace", setup: Setup) -> dict[str, float | None]:
    """Nothing for a manoeuvre."""
    distance_m = float(trace["distance_m"][-1])
    if distance_m < (_LEAST_ROUTE_M if setup.scenario.route else TRIP_M):
        return {}
    units, km, by_unit = setup.plant_vehicle.file.units, distance_m / 1000, dict[str, float | None]()
    totals = {name: trace.per_unit(name)[-1].tolist() for name in UNIT_ENERGIES}
    net_kwh = [drawn - back for drawn, back in zip(totals["drawn_kwh"], totals["regenerated_kwh"], strict=True)]
    for index, unit in enumerate(units):
        own = {name: values[index] for name, values in totals.items()} | {
            "consumed_kwh": net_kwh[index],
            "kwh_per_km": net_kwh[index] / km,
            "range_km": _range_km(_usable_kwh(unit), net_kwh[index] / km),
        }
        by_unit |= {f"unit{index}.{name}": value for name, value in own.items()}
    in_use = [index for index, unit in enumerate(units) if _usable_kwh(unit) and totals["drawn_kwh"][index] > 0]
    usable_kwh, from_batteries_kwh = sum(_usable_kwh(units[i]) for i in in_use), sum(net_kwh[i] for i in in_use)
    return {
        "drawn_kwh": sum(totals["drawn_kwh"]),
        "energy_kwh": sum(net_kwh) + DIESEL_KWH_PER_L * sum(totals["fuel_l"]),
        "kwh_per_km": sum(net_kwh) / km,
        "fuel_l_per_100km": 100 * sum(totals["fuel_l"]) / km,
        "range_km": _range_km(usable_kwh, from_batteries_kwh / km),
        "height_gained_m": float(setup.road.height_at(distance_m)),
        **by_unit,
    }


def _usable_kwh(unit: Unit) -> float:
    """A unit with a pantograph has no range to speak of: that depends on the wire."""
    return unit.battery.energy_kwh * unit.battery.max_state_of_charge if unit.battery and not unit.pantograph else 0.0


def _range_km(usable_kwh: float, kwh_per_km: float) -> float | None:
    return usable_kwh / kwh_per_km if usable_kwh and kwh_per_km > 0 else None
