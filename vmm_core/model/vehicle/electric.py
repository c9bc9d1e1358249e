"""The electrical parts of a vehicle file: cells and batteries, a motor's circuit, and the pantograph."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from vmm_core.model.signals import Array
from vmm_core.support import document
from vmm_core.support.errors import BadValueError, Key
from vmm_core.support.settings import FileSettings, Settings

MAX_STRINGS = 100_000

Curve = Annotated[
    tuple[float, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
    Field(min_length=1, max_length=1001),
]


class Branch(Settings):
    """A resistor and a capacitor in parallel."""

    resistance_ohm: Curve = Field(description="A number, or a curve over the state of charge.")
    capacitance_f: Curve = Field(description="Likewise.")


class Impedance(Settings):
    resistance_ohm: Curve = Field(description="In series with the branches. A number, or a curve.")
    branches: tuple[Branch, ...] = Field((), max_length=5, description="The voltage sags further through each.")


class Cell(FileSettings):
    """The equivalent circuit of Felez et al. (2018), equations 35 to 38."""

    capacity_ah: float = Field(gt=0, le=1e4, description="Charge between empty and full.")
    nominal_voltage_v: float = Field(gt=0, le=1e3, description="Times the capacity, its rated energy.")
    min_voltage_v: float = Field(gt=0, description="The current is limited so that the terminals stay above this.")
    max_voltage_v: float = Field(gt=0, description="Likewise, below this.")
    max_discharge_a: float = Field(gt=0, description="The most current out of it.")
    max_charge_a: float = Field(gt=0, description="The most current into it.")
    mass_kg: float | None = Field(None, gt=0, description="For sizing; it is not added to the vehicle's.")
    curves: Literal["table", "polynomial"] = Field(
        "table", description="A list holds values evenly spaced from empty to full, or coefficients from a0 up."
    )
    open_circuit_v: Curve = Field(description="A number, or a curve over the state of charge.")
    discharging: Impedance = Field(description="Between the open-circuit voltage and the terminals.")
    charging: Impedance | None = Field(None, description="If it differs; with as many branches.")

    @model_validator(mode="after")
    def _is_physical(self) -> "Cell":
        if self.min_voltage_v >= self.max_voltage_v:
            raise BadValueError(("min_voltage_v",), "must be below max_voltage_v.")
        if self.charging and len(self.charging.branches) != len(self.discharging.branches):
            raise BadValueError(("charging", "branches"), "must be as many as those for discharging.")
        charges = np.linspace(0, 1, 1001)
        for key, curve in self._all_curves():
            if (values := self.at(curve, charges)).min() <= 0:
                found = f"{values.min():.3g} at a state of charge of {charges[values.argmin()]:.2f}"
                raise BadValueError(key, f"must be positive from empty to full, but is {found}.")
        if not self.min_voltage_v < (half_v := self.at(self.open_circuit_v, np.array(0.5))) < self.max_voltage_v:
            raise BadValueError(("open_circuit_v",), f"is {half_v:.3g} V when half full, outside the voltage limits.")
        return self

    def at(self, curve: tuple[float, ...], charges: Array) -> Array:
        if self.curves == "polynomial":
            return np.asarray(np.polyval(curve[::-1], charges), float)
        return np.interp(charges, np.linspace(0, 1, len(curve)), curve)

    @property
    def energy_kwh(self) -> float:
        return self.capacity_ah * self.nominal_voltage_v / 1000

    def _all_curves(self) -> Iterator[tuple[Key, tuple[float, ...]]]:
        yield ("open_circuit_v",), self.open_circuit_v
        for way, impedance in (("discharging", self.discharging), ("charging", self.charging)):
            if impedance:
                yield (way, "resistance_ohm"), impedance.resistance_ohm
                for index, branch in enumerate(impedance.branches):
                    yield from (((way, "branches", index, name), curve) for name, curve in branch)


class Battery(Settings):
    """Either a store of energy without losses, or a pack of cells."""

    capacity_kwh: float | None = Field(None, gt=0, le=1e5, description="Energy between empty and full.")
    cell: Cell | None = Field(None, description="In place of a capacity: a bundled cell, a cell file, or its keys.")
    series: int | None = Field(None, ge=1, le=2000, description="Cells in each string.")
    parallel: int | None = Field(None, ge=1, le=MAX_STRINGS, description="Strings.")
    max_discharge_kw: float | None = Field(None, gt=0, description="At its terminals, if that is limited.")
    max_charge_kw: float | None = Field(None, ge=0, description="Likewise.")
    state_of_charge: float = Field(0.6, ge=0, le=1, description="At the start of a run.")
    max_state_of_charge: float = Field(0.95, gt=0, le=1, description="Above this the unit's motors do not brake.")

    @model_validator(mode="after")
    def _has_one_size(self) -> "Battery":
        pack = self.cell, self.series, self.parallel
        if any(pack) if self.capacity_kwh else not all(pack):
            raise ValueError("needs either capacity_kwh, or all of cell, series and parallel")
        return self

    @property
    def energy_kwh(self) -> float:
        if self.cell and self.series and self.parallel:
            return self.cell.energy_kwh * self.series * self.parallel
        return self.capacity_kwh or 0.0


class Circuit(Settings):
    """Felez et al. (2018), equation 32, under the current control that the motor's lag stands for."""

    torque_nm_per_a: float = Field(gt=0, description="At the wheels, until the supply's voltage weakens the field.")
    resistance_ohm: float = Field(gt=0, le=10, description="Of the winding; its loss adds to that of the efficiency.")
    inductance_h: float = Field(0.001, ge=0, le=0.1, description="Of the winding.")


class Pantograph(Settings):
    """Above the unit's first axle."""

    reach_m: float = Field(0.5, gt=0, le=3, description="It touches the wire up to this far from the lane's middle.")
    rise_s: float = Field(3, gt=0, le=60, description="From down to the wire.")
    lower_s: float = Field(1, gt=0, le=60, description="From the wire to down.")
    max_current_a: float = Field(800, gt=0, le=1e4, description="Either way.")
    charge_to: float = Field(0.9, ge=0, le=1, description="The line charges the unit's battery up to this.")


def load_cell(name: str, folder: Path = Path()) -> Cell:
    return document.load("cells", name, folder=folder).read(Cell)
