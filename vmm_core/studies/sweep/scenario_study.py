"""A study that builds its own runs on one scenario."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from vmm_core.files.document import Document
from vmm_core.files.errors import Key
from vmm_core.studies.sweep.runs import FILES, Plan, fingerprint
from vmm_core.studies.sweep.study import StudyFile, located_file


class ScenarioStudy(StudyFile):
    scenario: str = Field(description="A bundled name, or a file relative to this one.")
    vehicle: str | None = Field(None, description="Likewise; the scenario's if left out.")

    @classmethod
    def passes_on(cls, key: str) -> bool:
        first, dot, _ = key.replace("[", ".").partition(".")
        return first not in cls.model_fields or (first in FILES and bool(dot))

    def plan(self, source: Document, controller: tuple[Key, str], *more: tuple[Key, Mapping[str, Any]]) -> Plan:
        """One run, with `set` and then `more` overrides. Each comes with its place in the study's file."""
        files = {
            "scenario": located_file(source, ("scenario",), "scenarios", self.scenario),
            "controller": located_file(source, controller[0], "controllers", controller[1]),
        }
        if self.vehicle:
            files["vehicle"] = located_file(source, ("vehicle",), "vehicles", self.vehicle)
        overrides: dict[str, Any] = {}
        origins: dict[str, str] = {}
        for place, values in (("set",), self.set), *more:
            overrides |= values
            origins |= {key: source.origin((*place, key)).label for key in values}
        return Plan(source.origin(()).label.rpartition(", line")[0], files, overrides, origins, {})

    def identity(self, plans: Sequence[Plan]) -> str:
        """Changes with anything that the results depend on. Working it out checks every run's files."""
        return hashlib.sha256((repr(self) + "".join(map(fingerprint, plans))).encode()).hexdigest()


def columns(rows: Sequence[Mapping[str, Any]], keys: Sequence[str]) -> dict[str, list[Any]]:
    return {key: [row.get(key) for row in rows] for key in keys}
