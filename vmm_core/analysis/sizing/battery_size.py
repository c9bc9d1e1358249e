"""The smallest battery for a route: Felez et al. (2018), section IV.D, and for power as well as energy.

The route is driven once, on a battery that never limits it. Each pack is then asked for the power that this took.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.analysis.sizing.route_power import STEP_S, USUAL_CELL, drive_route
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.description import Unit
from vmm_core.model.vehicle.electric import MAX_STRINGS, Battery, Cell, load_cell
from vmm_core.simulation.road.description import Wire
from vmm_core.simulation.runner import Run
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.supply import Supply
from vmm_core.support.errors import InputError
from vmm_core.support.tracing.kernel import Kernel
from vmm_core.support.tracing.vocabulary import Number, clamp, where


class Trial(NamedTuple):
    """One pack over the route, from full."""

    battery: Battery
    state_of_charge: Array  # For each step.
    shortfall_w: float  # The most by which it could not give what the motors took.

    @property
    def strings(self) -> int:
        return self.battery.parallel or 0

    def lasts(self, least_charge: float) -> bool:
        return bool(self.state_of_charge.min() >= least_charge)

    def is_enough(self, least_charge: float) -> bool:
        return self.shortfall_w <= 0 and self.lasts(least_charge)


@dataclass(frozen=True, eq=False)
class Demand:
    """What one unit's motors took in each step of the route, and whether the line was there."""

    setup: Setup
    name: str
    unit: Unit
    string: Battery  # A full pack of one string.
    power_w: Array
    connected: NDArray[np.bool_]

    def trial(self, strings: int, lossless: bool = False) -> Trial:
        battery = self.string.model_copy(update={"parallel": strings})
        if lossless:
            battery = battery.model_copy(update={"cell": None, "capacity_kwh": battery.energy_kwh})
        unit = self.unit.model_copy(update={"battery": battery})
        supply = Supply(unit, self.setup.road, self.setup.scenario.road.wire, STEP_S)
        assert supply.battery is not None
        store = supply.battery.now

        def step(power_w: Number, connected: Number) -> tuple[Number, Number]:
            supply.now.connected = connected > 0
            in_w, out_w = supply.limits_w()
            in_w = where(store.state_of_charge < battery.max_state_of_charge, in_w, 0.0)  # Else the brakes take over.
            supply.draw(clamp(power_w, -in_w, out_w))
            return store.state_of_charge, power_w - out_w

        kernel, steps = Kernel("battery_trial", step, (), ()), zip(self.power_w, self.connected, strict=True)
        charges, shortfalls_w = np.array([list(map(float, kernel(*each))) for each in steps]).T
        return Trial(battery, charges, float(shortfalls_w.max(initial=0)))

    @property
    def longest_off_line_s(self) -> float:
        edges = np.flatnonzero(np.diff(np.concatenate([[True], self.connected, [True]])))
        return STEP_S * float(np.diff(edges)[::2].max(initial=0))

    @property
    def strings_by_equation_39(self) -> int:
        """The motors' rated power for the longest time off the line, out of the pack's whole rated energy."""
        power_kw = sum(axle.motor.max_power_kw for axle in self.unit.axles if axle.motor)
        return math.ceil(power_kw * self.longest_off_line_s / 3600 / self.string.energy_kwh)


@dataclass(frozen=True)
class Size:
    """Numbers of strings."""

    demand: Demand
    for_energy: int  # If the cells had no losses and no limit of power.
    for_power: int  # However far they run down.
    chosen: Trial  # With their losses, for both.


@dataclass(frozen=True)
class Sizing:
    run: Run
    least_charge: float
    sizes: list[Size]

    @property
    def capacity_kwh(self) -> float:
        return sum(size.chosen.battery.energy_kwh for size in self.sizes)


def size_battery(
    setup: Setup, cell: Cell | None = None, series: int | None = None, least_charge: float = 0.5
) -> Sizing:
    """For every unit with electric motors. Its own cell and series count are kept, unless others are given."""
    units = {index: unit for index, unit in enumerate(setup.plant_vehicle.file.units) if _is_electric(unit)}
    if not units:
        raise InputError(f"{setup.plant_vehicle.name} has no unit with an electric motor, so no battery to size.")
    wire = setup.scenario.road.wire or Wire()
    strings = {index: _one_string(unit, cell, series, wire) for index, unit in units.items()}
    for index, string in strings.items():
        if not 0 <= least_charge < string.max_state_of_charge:
            raise InputError(
                f"--min-charge is {least_charge:g}. Expected a share from 0 to below {string.max_state_of_charge:g}, "
                f"at which the battery of units[{index}] is full."
            )
    run, power_w, connected = drive_route(setup, strings)
    names = setup.plant_vehicle.units.name
    demands = [Demand(setup, names[i], units[i], strings[i], power_w[:, i], connected[:, i]) for i in units]
    return Sizing(run, least_charge, [smallest(demand, least_charge) for demand in demands])


def smallest(demand: Demand, least_charge: float) -> Size:
    trial = cache(demand.trial)
    for_energy = _fewest(lambda strings: trial(strings, True).is_enough(least_charge))
    for_power = _fewest(lambda strings: trial(strings).shortfall_w <= 0)
    for_both = _fewest(lambda strings: trial(strings).is_enough(least_charge))
    return Size(demand, for_energy, for_power, trial(for_both))


def _fewest(is_enough: Callable[[int], bool]) -> int:
    too_few, enough = 0, 1
    while not is_enough(enough):
        if enough >= MAX_STRINGS:
            raise InputError(f"Even {MAX_STRINGS:,} strings are too few. Choose a larger cell, or more in series.")
        too_few, enough = enough, min(2 * enough, MAX_STRINGS)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough


def _is_electric(unit: Unit) -> bool:
    return any(axle.motor and (axle.motor.regenerative or unit.battery or unit.pantograph) for axle in unit.axles)


def _one_string(unit: Unit, cell: Cell | None, series: int | None, wire: Wire) -> Battery:
    """Unless told otherwise, its nominal voltage is the line's."""
    own = unit.battery or Battery(capacity_kwh=1)
    series = series or (None if cell else own.series)
    cell = cell or own.cell or load_cell(USUAL_CELL)
    full = own.max_state_of_charge
    series = series or min(math.ceil(wire.voltage_v / cell.nominal_voltage_v), 2000)
    return Battery(cell=cell, series=series, parallel=1, state_of_charge=full, max_state_of_charge=full)
