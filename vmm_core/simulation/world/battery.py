"""A simulated battery: a plain store of energy, or a pack of the cells of Felez et al. (2018), equations 35 to 38.

Power is at the terminals, and positive discharges.
"""

import math
from functools import lru_cache
from operator import mul
from typing import NamedTuple

import numpy as np

from vmm_core.model.vehicle.electric import Battery, Cell

JOULES_PER_KWH = 3.6e6

_LEVELS = 1000  # A cell's curves are tabulated at this many steps from empty to full.
_SUSTAINED_S = 1.0  # A limit is a power that the cells can keep up for this long.


class Store:
    """Without losses."""

    def __init__(self, battery: Battery, step_s: float) -> None:
        self._step_s, self._capacity_j = step_s, battery.energy_kwh * JOULES_PER_KWH
        self._rated_out_w = 1e3 * (battery.max_discharge_kw or math.inf)
        self._rated_in_w = math.inf if battery.max_charge_kw is None else 1e3 * battery.max_charge_kw
        self.state_of_charge, self.voltage_v, self.heat_j = battery.state_of_charge, math.nan, 0.0

    def draw(self, power_w: float) -> None:
        """For one step."""
        self.state_of_charge -= power_w * self._step_s / self._capacity_j

    def limits_w(self) -> tuple[float, float]:
        """The most that it can take, and give."""
        charge = self.state_of_charge
        return self._rated_in_w if charge < 1 else 0.0, self._rated_out_w if charge > 0 else 0.0

    def stored_j(self) -> float:
        return self.state_of_charge * self._capacity_j


class _Response(NamedTuple):
    """Of a cell at one state of charge, to a steady current for some time."""

    open_circuit_v: float
    resistance_ohm: float  # With what the branches have built up by then.
    decays: list[float]  # Per branch: the share of its present voltage that is left.
    rises_ohm: list[float]


class Pack(Store):
    def __init__(self, battery: Battery, step_s: float) -> None:
        super().__init__(battery, step_s)
        assert battery.cell and battery.series and battery.parallel
        self._cell, self._series, self._cells = battery.cell, battery.series, battery.series * battery.parallel
        self._stepping, self._sustained = _responses(battery.cell, step_s), _responses(battery.cell, _SUSTAINED_S)
        self._branches_v = [0.0] * len(battery.cell.discharging.branches)
        self.draw(0.0)

    def draw(self, power_w: float) -> None:
        open_v, ohm, decays, rises_ohm = self._stepping[self._level()][power_w < 0]
        left_v = list(map(mul, self._branches_v, decays))
        source_v = open_v - sum(left_v)
        # The smaller root of power = (source - resistance × current) × current.
        current_a = (source_v - math.sqrt(max(source_v**2 - 4 * ohm * power_w / self._cells, 0))) / (2 * ohm)
        self._branches_v = [left + rise * current_a for left, rise in zip(left_v, rises_ohm, strict=True)]
        self.voltage_v = self._series * (source_v - ohm * current_a)
        self.state_of_charge -= current_a * self._step_s / (3600 * self._cell.capacity_ah)
        self.heat_j += self._cells * (sum(left_v) + ohm * current_a) * current_a * self._step_s

    def limits_w(self) -> tuple[float, float]:
        cell, (discharging, charging) = self._cell, self._sustained[self._level()]
        rated_in_w, rated_out_w = super().limits_w()
        source_v, ohm = self._source(charging)
        in_a = max(min(cell.max_charge_a, (cell.max_voltage_v - source_v) / ohm), 0)
        in_w = self._cells * in_a * (source_v + ohm * in_a)
        source_v, ohm = self._source(discharging)
        out_a = max(min(cell.max_discharge_a, (source_v - max(cell.min_voltage_v, source_v / 2)) / ohm), 0)
        return min(rated_in_w, in_w), min(rated_out_w, self._cells * out_a * (source_v - ohm * out_a))

    def stored_j(self) -> float:
        """The open-circuit voltage, summed over the charge that it holds."""
        charges = np.linspace(0, self.state_of_charge, 100 * _LEVELS + 1)
        mean_v = self._cell.at(self._cell.open_circuit_v, (charges[1:] + charges[:-1]) / 2).mean()
        return float(self._cells * 3600 * self._cell.capacity_ah * self.state_of_charge * mean_v)

    def _level(self) -> int:
        return min(max(round(self.state_of_charge * _LEVELS), 0), _LEVELS)

    def _source(self, response: _Response) -> tuple[float, float]:
        return response.open_circuit_v - sum(map(mul, self._branches_v, response.decays)), response.resistance_ohm


def simulated(battery: Battery, step_s: float) -> Store:
    return Pack(battery, step_s) if battery.cell else Store(battery, step_s)


@lru_cache(maxsize=16)
def _responses(cell: Cell, time_s: float) -> list[tuple[_Response, ...]]:
    """For each level of charge: discharging, then charging."""
    charges = np.linspace(0, 1, _LEVELS + 1)
    ways = []
    for impedance in (cell.discharging, cell.charging or cell.discharging):
        curves = [cell.at(curve, charges) for branch in impedance.branches for _, curve in branch]
        ohm, farad = np.reshape(curves, (-1, 2, len(charges))).transpose(1, 2, 0)
        decays = np.exp(-time_s / (ohm * farad))
        rises_ohm = ohm * (1 - decays)
        total_ohm = cell.at(impedance.resistance_ohm, charges) + rises_ohm.sum(axis=1)
        columns = cell.at(cell.open_circuit_v, charges), total_ohm, decays, rises_ohm
        ways.append(map(_Response, *(column.tolist() for column in columns)))
    return list(zip(*ways, strict=True))
