"""A simulated battery: a plain store of energy, or a pack of the cells of Felez et al. (2018), equations 35 to 38.

Power is at the terminals, and positive discharges.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.electric import Battery, Cell
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, take, where
from vmm_core.support.units import JOULES_PER_KWH

_LEVELS = 1000  # A cell's curves are tabulated at this many steps from empty to full.
_SUSTAINED_S = 1.0  # A limit is a power that the cells can keep up for this long.


class Store:
    """Without losses. `now` holds its `state_of_charge`, its `voltage_v` and the `heat_j` so far."""

    def __init__(self, battery: Battery, step_s: float) -> None:
        self._step_s, self._capacity_j = step_s, battery.energy_kwh * JOULES_PER_KWH
        self._rated_out_w = 1e3 * (battery.max_discharge_kw or math.inf)
        self._rated_in_w = math.inf if battery.max_charge_kw is None else 1e3 * battery.max_charge_kw
        self.now = Memory(state_of_charge=battery.state_of_charge, voltage_v=np.nan, heat_j=0)

    def draw(self, power_w: Number) -> None:
        """For one step."""
        self.now.state_of_charge -= power_w * self._step_s / self._capacity_j

    def limits_w(self) -> tuple[Number, Number]:
        """The most that it can take, and give."""
        charge = self.now.state_of_charge
        return where(charge < 1, self._rated_in_w, 0.0), where(charge > 0, self._rated_out_w, 0.0)

    def stored_j(self) -> float:
        return float(self.now.state_of_charge * self._capacity_j)


class _Response(NamedTuple):
    """Of a cell as it is now, to a steady current for some time."""

    source_v: Number  # Its open-circuit voltage, less what the branches still hold by then.
    resistance_ohm: Number  # With what the branches have built up by then.
    left_v: Number  # Per branch.
    rises_ohm: Number


class Pack(Store):
    def __init__(self, battery: Battery, step_s: float) -> None:
        super().__init__(battery, step_s)
        assert battery.cell and battery.series and battery.parallel
        self._cell, self._series, self._cells = battery.cell, battery.series, battery.series * battery.parallel
        self._stepping, self._sustained = _responses(battery.cell, step_s), _responses(battery.cell, _SUSTAINED_S)
        self._branches = Memory(voltage_v=np.zeros(len(battery.cell.discharging.branches)))
        at_rest_v = self._series * self._response(self._stepping, False).source_v
        self.now = Memory(state_of_charge=battery.state_of_charge, voltage_v=at_rest_v, heat_j=0)

    def draw(self, power_w: Number) -> None:
        now, (source_v, ohm, left_v, rises_ohm) = self.now, self._response(self._stepping, power_w < 0)
        # The smaller root of power = (source - resistance × current) × current.
        current_a = (source_v - np.sqrt(np.maximum(source_v**2 - 4 * ohm * power_w / self._cells, 0.0))) / (2 * ohm)
        self._branches.voltage_v = left_v + rises_ohm * current_a
        now.voltage_v = self._series * (source_v - ohm * current_a)
        now.state_of_charge -= current_a * self._step_s / (3600 * self._cell.capacity_ah)
        now.heat_j += self._cells * (left_v.sum() + ohm * current_a) * current_a * self._step_s

    def limits_w(self) -> tuple[Number, Number]:
        cell, (rated_in_w, rated_out_w) = self._cell, super().limits_w()
        source_v, ohm, *_ = self._response(self._sustained, True)
        in_a = clamp((cell.max_voltage_v - source_v) / ohm, 0.0, cell.max_charge_a)
        in_w = self._cells * in_a * (source_v + ohm * in_a)
        source_v, ohm, *_ = self._response(self._sustained, False)
        out_a = clamp((source_v - np.maximum(cell.min_voltage_v, source_v / 2)) / ohm, 0.0, cell.max_discharge_a)
        return np.minimum(rated_in_w, in_w), np.minimum(rated_out_w, self._cells * out_a * (source_v - ohm * out_a))

    def stored_j(self) -> float:
        """The open-circuit voltage, summed over the charge that it holds."""
        charges = np.linspace(0, self.now.state_of_charge, 100 * _LEVELS + 1)
        mean_v = self._cell.at(self._cell.open_circuit_v, (charges[1:] + charges[:-1]) / 2).mean()
        return float(self._cells * 3600 * self._cell.capacity_ah * charges[-1] * mean_v)

    def _response(self, table: Array, charging: Flag) -> _Response:
        level = clamp(np.rint(self.now.state_of_charge * _LEVELS), 0.0, _LEVELS)
        row = take(table, 2 * level + charging)
        decays, rises_ohm = row[2:].reshape(2, -1)
        left_v = self._branches.voltage_v * decays
        return _Response(row[0] - left_v.sum(), row[1], left_v, rises_ohm)


@lru_cache(maxsize=16)
def _responses(cell: Cell, time_s: float) -> Array:
    """For each level of charge a row of discharging, and then one of charging.

    A row has the open-circuit voltage, the resistance, the share of each branch's voltage that is left, and each
    branch's rise.
    """
    charges = np.linspace(0, 1, _LEVELS + 1)
    ways = []
    for impedance in (cell.discharging, cell.charging or cell.discharging):
        curves = [cell.at(curve, charges) for branch in impedance.branches for _, curve in branch]
        ohm, farad = np.reshape(curves, (-1, 2, len(charges))).transpose(1, 2, 0)
        decays = np.exp(-time_s / (ohm * farad))
        rises_ohm = ohm * (1 - decays)
        total_ohm = cell.at(impedance.resistance_ohm, charges) + rises_ohm.sum(axis=1)
        ways.append(np.column_stack([cell.at(cell.open_circuit_v, charges), total_ohm, decays, rises_ohm]))
    return np.ascontiguousarray(np.stack(ways, axis=1).reshape(2 * len(charges), -1))
