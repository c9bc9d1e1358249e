"""A co-simulation FMU of FMI 2 or 3, through FMPy: its variables by name, and its life from start to end."""

import logging
import math
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from vmm_core.support.errors import InputError, RunError

_WARNING, _DISCARD, _ERROR, _FATAL = 1, 2, 3, 4  # FMI's statuses.
_REAL_TYPES = ("Real", "Float32", "Float64")
_MOST_COMPLAINTS = 3  # Of the FMU's last messages, so many go into an error.


@dataclass(frozen=True)
class Variable:
    """A scalar, or one element of an array."""

    name: str
    reference: int
    element: int
    type_name: str  # As in the names of FMI's functions, such as fmi2GetReal.
    causality: str
    takes_start: bool
    unit: str

    def cast(self, value: Any) -> float | int | str:
        if self.type_name == "String":
            return str(value)
        return float(value) if self.type_name in _REAL_TYPES else round(value)


class Fmu:
    """Making one reads the description only. Its code is loaded by `start`."""

    def __init__(self, path: Path) -> None:
        self._path, self._fmpy = path, _import_fmpy()
        try:
            # Tools' descriptions often break the schema in ways that do no harm.
            self._description = self._fmpy.read_model_description(path, validate=False)
        except Exception as error:  # FMPy raises plain Exceptions, and passes on those of zipfile and lxml.
            raise InputError(f"{path} cannot be read as an FMU: {error}") from error
        version = self._description.fmiVersion
        if version.startswith("1") or not self._description.coSimulation:
            raise InputError(f"{path} is no co-simulation FMU of FMI 2 or 3. Export it as one.")
        self._is_fmi2 = version.startswith("2")
        _check_binary(path, self._fmpy.platform if self._is_fmi2 else self._fmpy.platform_tuple)
        self.variables: dict[str, Variable] = {}
        self._sizes: dict[tuple[str, int], int] = {}  # By type and reference.
        for described in self._description.modelVariables:
            self._add(described)
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._instance: Any = None
        self._complaints: list[str] = []
        self._status, self._is_running = 0, False

    def start(self, values: Mapping[Variable, Any], inputs: Mapping[Variable, float]) -> None:
        """From time zero, in a new instance: many FMUs do not truly reset."""
        self.close()
        self._folder, self._status = tempfile.TemporaryDirectory(prefix="vmm-fmu-"), 0
        self._instance = instance = self._instantiate(self._folder.name)
        self.set(values)
        with self._calling():
            if self._is_fmi2:
                instance.setupExperiment(startTime=0.0)
            instance.enterInitializationMode()
            self.set(inputs)
            instance.exitInitializationMode()
        self._is_running = True

    def step(self, now_s: float, step_s: float) -> None:
        with self._calling():
            result = self._instance.doStep(now_s, step_s)
        if not self._is_fmi2 and result[1]:  # FMI 3's terminateSimulation.
            raise RunError(" ".join(["the FMU asked to end the simulation.", *self._complaints]))

    def set(self, values: Mapping[Variable, Any]) -> None:
        by_type: dict[str, dict[int, list[Any]]] = defaultdict(dict)
        with self._calling():
            for variable, value in values.items():
                wholes = by_type[variable.type_name]
                if variable.reference not in wholes:  # An array is set whole, so its other elements are read first.
                    is_array = self._sizes[variable.type_name, variable.reference] > 1
                    wholes[variable.reference] = self._whole(variable) if is_array else [0]
                wholes[variable.reference][variable.element] = variable.cast(value)
            for type_name, wholes in by_type.items():
                flat = [value for whole in wholes.values() for value in whole]
                getattr(self._instance, f"set{type_name}")(list(wholes), flat)

    def get(self, variables: Sequence[Variable]) -> list[float]:
        with self._calling():
            return [self._whole(variable)[variable.element] for variable in variables]

    def close(self) -> None:
        """FMI allows no terminating after an error, and no call at all after a fatal one."""
        instance, was_running, self._instance, self._is_running = self._instance, self._is_running, None, False
        with ExitStack() as stack, self._calling():
            if self._folder:
                stack.callback(self._folder.cleanup)
            if instance and self._status < _FATAL:
                stack.callback(instance.freeInstance)
            if was_running and self._status < _ERROR:
                instance.terminate()

    def _add(self, described: Any) -> None:
        if described.type in ("Binary", "Clock"):
            return
        type_name = described.type.replace("Enumeration", "Integer" if self._is_fmi2 else "Int64")
        shape, reference = described.shape or (), described.valueReference
        unit = described.unit or getattr(described.declaredType, "unit", None) or ""
        unit = unit.replace(".", "·")  # FMI writes a newton metre as N.m.
        takes_start = described.causality == "input" or (
            described.variability != "constant" and described.initial in ("exact", "approx")
        )
        self._sizes[type_name, reference] = math.prod(shape)
        for element, index in enumerate(np.ndindex(*shape)):
            name = described.name + (f"[{','.join(str(each + 1) for each in index)}]" if shape else "")
            self.variables[name] = Variable(name, reference, element, type_name, described.causality, takes_start, unit)

    def _whole(self, variable: Variable) -> list[Any]:
        get = getattr(self._instance, f"get{variable.type_name}")
        size = self._sizes[variable.type_name, variable.reference]
        return list(get([variable.reference]) if size == 1 else get([variable.reference], size))

    def _instantiate(self, folder: str) -> Any:
        here = Path.cwd()
        try:
            self._fmpy.extract(self._path, folder)
            return self._fmpy.instantiate_fmu(folder, self._description, "CoSimulation", logger=self._hear)
        except Exception as error:  # FMPy raises plain Exceptions.
            raise RunError(" ".join([f"the FMU cannot be instantiated: {error}", *self._complaints])) from error
        finally:
            os.chdir(here)  # FMPy stays in the folder of a library that fails to load.

    def _hear(self, *arguments: Any) -> None:
        """The FMU's logger. In both versions it ends with a status, a category and a message."""
        status, message = arguments[-3], (arguments[-1] or b"").decode(errors="replace")
        if status >= _DISCARD:
            self._complaints.append(f"It says: {message}")
            del self._complaints[:-_MOST_COMPLAINTS]
        elif status == _WARNING:
            logging.getLogger("vmm").warning("%s: %s", self._path.name, message)

    @contextmanager
    def _calling(self) -> Iterator[None]:
        try:
            yield
        except self._fmpy.fmi1.FMICallException as error:
            self._status = error.status
            raise RunError(" ".join([str(error), *self._complaints])) from error


def _check_binary(path: Path, platform: str) -> None:
    with ZipFile(path) as archive:
        platforms = {name.split("/")[1] for name in archive.namelist() if name.startswith("binaries/")} - {""}
    if platform not in platforms:
        raise InputError(f"{path} has no binary for {platform}. It has: {', '.join(sorted(platforms)) or 'none'}.")


def _import_fmpy() -> Any:
    try:
        import fmpy
        import fmpy.fmi1
    except ImportError as error:
        raise InputError(f"An FMU needs FMPy: pip install 'vmm[fmu]'. ({error})") from error
    return fmpy
