"""An FMU as a plant: vmm's values are joined to its variables, by a map or by their names."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.plants.fmu import Fmu, Variable
from vmm_core.simulation.plants.fmu_map import SECTIONS, FmuVariable, PlantMapFile, load_plant_map
from vmm_core.simulation.plants.names import Names, required_motion
from vmm_core.simulation.plants.plant import Values
from vmm_core.support import document
from vmm_core.support.errors import BadValueError, InputError, Key, hint


@dataclass(frozen=True)
class FmuFiles:
    path: Path
    map_path: Path | None


def find_fmu(path: str | Path, map_path: str | Path | None = None) -> FmuFiles:
    """The map defaults to the .yaml file of the FMU's name beside it, if there is one."""
    path = Path(path).expanduser().absolute()
    if not path.is_file():
        raise InputError(f"{path}: no such FMU.")
    found = Path(map_path).expanduser().absolute() if map_path else path.with_suffix(".yaml")
    if map_path and not found.is_file():
        raise InputError(f"{found}: no such map of an FMU.")
    return FmuFiles(path, found if found.is_file() else None)


class _Link(NamedTuple):
    """vmm's value is the variable's, times the factor, plus the offset."""

    variable: Variable
    factor: float
    offset: float


class FmuPlant:
    """`settings` are start values by the FMU's names, which take the place of the map's `parameters`."""

    def __init__(self, vehicle: Vehicle, files: FmuFiles, settings: Mapping[str, Any]) -> None:
        self._fmu, self._vehicle = Fmu(files.path), vehicle
        no_map = document.Document({}, {(): document.Origin("with no map", Path())})
        source = load_plant_map(files.map_path) if files.map_path else no_map
        self._map = source.read(PlantMapFile)
        with source.located():
            self._inputs = self._links("inputs", self._named_alike("inputs", "input"))
            self._outputs = self._links("outputs", self._named_alike("outputs", "output"))
            # An output that takes a start value is a state, and so needs no line under `start`.
            states = {name: link for name, link in self._outputs.items() if link.variable.takes_start}
            self._start = {
                name: states[name] for name in self._names("start") if name in states.keys() - self._map.start.keys()
            }
            self._start |= self._links("start", {})
            self._parameters = self._start_values("parameters", self._map.parameters)
        self._parameters |= self._start_values("plant_settings", settings)
        where = files.map_path or f"{files.path.with_suffix('.yaml')}, or in a file given with --plant-map"
        if missing := [name for name in required_motion(vehicle) if name not in self._outputs]:
            raise InputError(f"no variable gives {', '.join(missing)}. Name each under `outputs` in {where}.")
        if not self._inputs:
            raise InputError(f"no variable takes any of vmm's inputs. Name them under `inputs` in {where}.")
        self.has_actuators, self._now_s = self._map.has_actuators, 0.0

    def reset(self, start: Values) -> Values:
        self._now_s = 0.0
        self._fmu.start(_converted(start, self._start) | self._parameters, _converted(start, self._inputs))
        return self._motion()

    def step(self, step_s: float, inputs: Values) -> Values:
        self._fmu.set(_converted(inputs, self._inputs))
        part_s = step_s / self._map.steps_per_tick
        for _ in range(self._map.steps_per_tick):
            self._fmu.step(self._now_s, part_s)
            self._now_s += part_s  # As the FMU adds it up, so that its time and ours never differ.
        return self._motion()

    def close(self) -> None:
        self._fmu.close()

    def _motion(self) -> Values:
        values = self._fmu.get([link.variable for link in self._outputs.values()])
        return {
            name: link.factor * value + link.offset
            for (name, link), value in zip(self._outputs.items(), values, strict=True)
        }

    def _names(self, section: str) -> list[str]:
        return Names(self._vehicle, SECTIONS[section]).names

    def _named_alike(self, section: str, causality: str) -> dict[str, FmuVariable]:
        """The variables that are named as vmm names them, and that the map puts to no other use."""
        mapped = {entry.variable for entry in getattr(self._map, section).values() if entry}
        own = {name for name, variable in self._fmu.variables.items() if variable.causality == causality} - mapped
        return {name: FmuVariable.model_validate({"variable": name}) for name in self._names(section) if name in own}

    def _links(self, section: str, named_alike: dict[str, FmuVariable]) -> dict[str, _Link]:
        known, links = self._names(section), {}
        for name, entry in (named_alike | getattr(self._map, section)).items():
            key = (section, name)
            if name not in known:
                raise BadValueError(key, f"is no value of the vehicle {self._vehicle.name}. {hint(name, known)}")
            if entry is None:
                continue
            variable = self._variable(key, entry.variable, needs_start=section == "start")
            if section == "inputs" and variable.causality != "input":
                raise BadValueError(key, f"names {variable.name}, whose causality is {variable.causality}, not input.")
            if variable.type_name == "String":
                raise BadValueError(key, f"names {variable.name}, which is a text; expected a number.")
            try:
                links[name] = _Link(variable, entry.factor_to(name, variable.unit), entry.offset)
            except ValueError as error:
                raise BadValueError(key, str(error)) from None
        return links

    def _start_values(self, section: str, values: Mapping[str, Any]) -> dict[Variable, Any]:
        found = {}
        for name, value in values.items():
            variable = self._variable((section, name), name, needs_start=True)
            is_text = variable.type_name == "String"
            if not (isinstance(value, str) if is_text else isinstance(value, int | float) and math.isfinite(value)):
                raise BadValueError((section, name), f"should be {'a text' if is_text else 'a number'}, not {value!r}.")
            if variable.cast(value) != value:
                raise BadValueError((section, name), f"should be a whole number, not {value!r}.")
            found[variable] = value
        return found

    def _variable(self, key: Key, name: str, needs_start: bool) -> Variable:
        if name not in self._fmu.variables:
            raise BadValueError(key, f"names {name}, which the FMU lacks. {hint(name, self._fmu.variables)}")
        if needs_start and not self._fmu.variables[name].takes_start:
            raise BadValueError(key, f"names {name}, which the FMU works out itself, so it takes no start value.")
        return self._fmu.variables[name]


def _converted(values: Values, links: Mapping[str, _Link]) -> dict[Variable, float]:
    """In the FMU's terms. Values that go to the same variable add up, as two wheels' torques do to their axle's."""
    sums: dict[Variable, float] = defaultdict(float)
    for name, link in links.items():
        sums[link.variable] += (values[name] - link.offset) / link.factor
    return dict(sums)
