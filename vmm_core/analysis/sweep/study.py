"""What every kind of study has: its file, and its results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.bundled import find
from vmm_core.support.document import Document, with_prefix
from vmm_core.support.errors import BadValueError, InputError, Key
from vmm_core.support.settings import FileSettings

FILES = ("scenario", "vehicle", "controller")
_ROWS_AT_A_TIME = 4096

Row = dict[str, Any]


@dataclass(frozen=True)
class Results:
    """A table with a row for each run, held by column."""

    varied: Mapping[str, Any]
    measured: Mapping[str, Any]
    overview: Sequence[Mapping[str, Any]]  # A few rows that sum it up, all with the same keys.
    detail: Any = None  # For the kind's own report.
    files: Mapping[str, Callable[[Path], None]] = field(default_factory=dict)  # Writers, by the file's name.

    @classmethod
    def of_rows(cls, rows: Sequence[Row], varied: Sequence[str], overview: list[Row], detail: Any = None) -> "Results":
        """Any key of a row that is not `varied` was measured."""
        measured = [key for row in rows for key in row if key not in varied]
        return cls(columns(rows, varied), columns(rows, measured), overview, detail)

    @property
    def columns(self) -> dict[str, Any]:
        return {**self.varied, **self.measured}

    @property
    def runs(self) -> int:
        return len(next(iter(self.columns.values())))

    def rows(self) -> Iterator[Row]:
        columns = self.columns
        for first in range(0, self.runs, _ROWS_AT_A_TIME):
            parts = [column[first : first + _ROWS_AT_A_TIME] for column in columns.values()]
            for row in zip(*(part.tolist() if isinstance(part, np.ndarray) else part for part in parts), strict=True):
                yield dict(zip(columns, row, strict=True))


class StudyFile(FileSettings):
    """A kind adds its own keys, and gives `count`, `check` and `run`. `source` is the document it was read from."""

    MOST_RUNS: ClassVar[int] = 10_000

    kind: str = Field("closed-loop", description="What is studied, which decides the other keys.")
    set: dict[str, Any] = Field({}, description="Keys to override in every run, as with --set.")

    @classmethod
    def passes_on(cls, key: str) -> bool:
        """Whether this key of --set is meant for what is simulated, and not for the study file."""
        first, dot, _ = key.replace("[", ".").partition(".")
        return first not in cls.model_fields or (first in FILES and bool(dot))

    def count(self) -> int:
        """How many runs it makes."""
        raise NotImplementedError

    def check(self, source: Document) -> None:
        """Raises an InputError if any run could not start."""
        raise NotImplementedError

    def run(self, source: Document, scheduler: str | None) -> Results:
        raise NotImplementedError


class VehicleStudy(StudyFile):
    """A study of one vehicle, with no scenario."""

    vehicle: str = Field(description="A bundled name, or a file relative to this one.")

    @classmethod
    def passes_on(cls, key: str) -> bool:
        return key.startswith("vehicle.")

    def load_vehicle(self, source: Document) -> Vehicle:
        for key in self.set:
            if not self.passes_on(key):
                raise BadValueError(("set", key), "is not a key of the vehicle, such as vehicle.load_share.")
        return load_vehicle(
            located_file(source, ("vehicle",), "vehicles", self.vehicle), with_prefix(self.set, "vehicle.")
        )


def columns(rows: Sequence[Mapping[str, Any]], keys: Sequence[str]) -> dict[str, list[Any]]:
    return {key: [row.get(key) for row in rows] for key in dict.fromkeys(keys)}


def file_label(source: Document) -> str:
    return source.origin(()).label.rpartition(", line")[0]


def located_file(source: Document, key: Key, kind: str, name: Any) -> Path:
    """The bundled file that `key` names, or the user's, which is relative to the file that names it."""
    try:
        return find(kind, str(name), source.origin(key).folder).absolute()
    except InputError as error:
        raise InputError(f"{source.origin(key).label}: {error}") from None
