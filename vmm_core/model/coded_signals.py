"""Signals as the compiled tick holds them: flat vectors of a fixed length, in which words are numbers.

A signal that has not arrived is NaN throughout. A word is its place among the field's words.
"""

import math
from dataclasses import Field, fields
from types import SimpleNamespace
from typing import Any, Protocol

import numpy as np

from vmm_core.model import signals
from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.signals import FORCES_PER_UNIT, Array, EnvelopeLimits, JackknifeRisk, Signal
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.tracing.vocabulary import Flag, Number

PATH_POINTS, ROAD_POINTS = 16, 64
_HALF_PLANES_PER_FORCE = 12  # Enough for the envelope of the longest chain, with a bound on each unit's traction.


def most_half_planes(vehicle: Vehicle) -> int:
    """A row that is not in use has a normal of zero and an infinite offset."""
    return _HALF_PLANES_PER_FORCE * (vehicle.unit_count + 1)


def codes_of(words: tuple[str, ...]) -> Any:
    """The number of each word as an attribute, with `_` for a space. The empty word is `none`."""
    return SimpleNamespace(**{word.replace(" ", "_") or "none": float(place) for place, word in enumerate(words)})


def has_arrived(signal: Signal) -> Flag:
    return np.isfinite(signal.tick)


class Text(Protocol):
    """How a field of free text is held. Its first number is zero if, and only if, the text is empty."""

    size: int | None

    def encode(self, text: str) -> Any: ...

    def decode(self, code: Any) -> str: ...


class NumberedText:
    """Each text gets a number when it is first met. They name faults, of which there are only so many."""

    size: int | None = None

    def __init__(self) -> None:
        self._texts, self._numbers = [""], {"": 0}

    def encode(self, text: str) -> int:
        if text not in self._numbers:
            self._numbers[text] = len(self._texts)
            self._texts.append(text)
        return self._numbers[text]

    def decode(self, code: float) -> str:
        return self._texts[int(code)]


TEXTS = NumberedText()


class SignalCode:
    """One type of signal, for one vehicle. Free text comes last, so a reader may leave a sender's details unread."""

    def __init__(
        self, kind: type[Signal], vehicle: Vehicle, unit: int = 0, values: int = 0, text: Text | None = None
    ) -> None:
        """`unit` is the one that a request is for, and `values` the number of a user's block's columns."""
        self.kind, self._fields, self._forces = kind, fields(kind), vehicle.unit_count + 1
        self._text = text or TEXTS
        sizes: dict[str, int | None] = {}
        for field in sorted(self._fields, key=_is_free_text):
            length = _length(kind, field, vehicle, unit, values) if field.type is Array else None
            sizes[field.name] = self._text.size if _is_free_text(field) else length
        self.layout = Layout(**sizes)
        self.size, self.free_text = self.layout.size, [field.name for field in self._fields if _is_free_text(field)]
        self._readers = [(self.layout[field.name], self._reader(field)) for field in self._fields]
        self._writers = [(field.name, self.layout[field.name], self._writer(field)) for field in self._fields]

    @classmethod
    def of_topic(cls, topic: str, kind: type[Signal], vehicle: Vehicle, values: int = 0) -> "SignalCode":
        owner = topic.partition("/")[0].removeprefix("unit")
        return cls(kind, vehicle, int(owner) if owner.isdigit() else 0, values)

    def view(self, vector: Number) -> Any:
        """The signal as a traced function reads it."""
        parts = [(field, vector[self.layout[field.name]]) for field in self._fields]
        return self.kind(*(part > 0 if field.type is bool else part for field, part in parts))

    def join(self, signal: Signal) -> Number:
        """The reverse of `view`."""
        parts = (getattr(signal, name) for name in self.layout.sizes)
        return np.hstack([self._text.encode(part) if isinstance(part, str) else part for part in parts])

    def encode(self, signal: Signal, vector: Array) -> None:
        """An array of the wrong length becomes NaN."""
        for name, place, write in self._writers:
            value = getattr(signal, name)
            vector[place] = write(value) if write else value

    def decode(self, vector: Array) -> Signal | None:
        if math.isnan(vector[0]):
            return None
        own, numbers = vector.copy(), vector.tolist()
        parts = [read(own[at] if type(at) is slice else numbers[at]) for at, read in self._readers]
        if self.kind is EnvelopeLimits:
            in_use = parts[-1] != math.inf
            parts[-2:] = parts[-2].reshape(-1, self._forces)[in_use].ravel(), parts[-1][in_use]
        elif self.kind in (JackknifeRisk, signals.RoadAhead):
            parts[-2:] = (each[np.isfinite(parts[-2] + parts[-1])] for each in parts[-2:])
        return self.kind(*parts)

    def _reader(self, field: Field[Any]) -> Any:
        if words := field.metadata["words"]:
            return lambda code: words[int(code)]
        if field.type is str:
            return self._text.decode
        return field.type if field.type in (int, bool) else lambda value: value

    def _writer(self, field: Field[Any]) -> Any:
        if words := field.metadata["words"]:
            return lambda word: words.index(word) if word in words else math.nan
        if field.type is str:
            return self._text.encode
        if (length := self.layout.sizes[field.name]) is None:
            return None
        if field.name not in _PADDING:
            return lambda values: values if len(values) == length else math.nan
        padding = np.full(length, _PADDING[field.name])
        return lambda values: np.concatenate([values, padding])[:length] if len(values) <= length else math.nan


_PADDING = {
    "normals": 0.0,
    "offsets_n": math.inf,
    **dict.fromkeys(("path_x_m", "path_y_m", "ahead_m", "curvature_per_m"), math.nan),
}


def _is_free_text(field: Field[Any]) -> bool:
    return field.type is str and not field.metadata["words"]


def _length(kind: type[Signal], field: Field[Any], vehicle: Vehicle, unit: int, values: int) -> int:
    units, wheels, planes = vehicle.unit_count, vehicle.wheels_of[unit], most_half_planes(vehicle)
    by_signal = {
        signals.ActuatorRequest: wheels.stop - wheels.start,
        signals.UnitCapabilities: FORCES_PER_UNIT,
        signals.AllocationStatus: units if field.name.endswith("moment_nm") else units + 1,
        EnvelopeLimits: planes * (units + 1) if field.name == "normals" else planes,
        JackknifeRisk: PATH_POINTS,
        signals.RoadAhead: ROAD_POINTS,
        signals.BlockValues: values,
        signals.Traffic: 0,  # No traced function reads the other vehicles.
    }
    by_meaning = {
        "Per unit": units,
        "Per coupling": units - 1,
        "Per kingpin sensor": len(vehicle.sensed_couplings),
        "Per axle": vehicle.axle_count,
        "Per wheel": 2 * vehicle.axle_count,
        "Per measured value": len(measurement_names(vehicle).names),
    }
    if kind in by_signal:
        return by_signal[kind]
    return next(length for start, length in by_meaning.items() if field.metadata["meaning"].startswith(start))
