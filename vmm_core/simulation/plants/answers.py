"""Check what a user's plant answers with, before anything relies on it."""

import reprlib
from collections.abc import Mapping
from numbers import Real

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.plants.names import MOTION, Names, required_motion
from vmm_core.support.errors import RunError, hint

# Beyond these a plant has blown up. They are far above any true value, and far below where arithmetic overflows.
_MOST = {"speed_mps": 1e3, "lateral_velocity_mps": 1e3, "yaw_rate_radps": 1e3}
_MOST_OF_ANY = 1e9


class Answers:
    """The answers of one run. The first settles the names that all later ones must have."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._required = required_motion(vehicle)
        self._places = {name: place for place, name in enumerate(Names(vehicle, MOTION).names)}
        self._most: dict[str, float] = {}  # By each name of the first answer.

    def read(self, answer: object) -> Array:
        """As a vector over the motion's names, with NaN for what the plant leaves out."""
        if not isinstance(answer, Mapping):
            raise RunError(f"it answered with {reprlib.repr(answer)}; expected a dict of names and numbers.")
        if not self._most or answer.keys() != self._most.keys():
            self._check_names(answer)
            self._most = {name: _MOST.get(name.rpartition(".")[2], _MOST_OF_ANY) for name in answer}
        vector = np.full(len(self._places), np.nan)
        for name, value in answer.items():
            if not isinstance(value, float | Real | np.bool_):
                raise RunError(f"{name} is {reprlib.repr(value)}; expected one number.")
            if not -self._most[name] <= value <= self._most[name]:  # type: ignore[operator]
                raise RunError(f"{name} is {value}; expected a finite number within ±{self._most[name]:g}.")
            vector[self._places[name]] = value
        return vector

    def _check_names(self, answer: Mapping[str, object]) -> None:
        for name in answer:
            if name not in self._places:
                raise RunError(f"{name} is no value of this vehicle's motion. {hint(name, self._places, 'Known')}")
            if self._most and name not in self._most:
                raise RunError(f"{name} was not in its answer to reset; expected the same names each time.")
        if missing := [name for name in self._most or self._required if name not in answer]:
            raise RunError(f"its answer lacks {', '.join(missing)}.")
