"""A study that builds its own runs on one scenario."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from vmm_core.analysis.sweep.runs import Plan, fingerprint
from vmm_core.analysis.sweep.study import StudyFile, file_label, located_file
from vmm_core.support.document import Document
from vmm_core.support.errors import Key


class ScenarioStudy(StudyFile):
    scenario: str = Field(description="A bundled name, or a file relative to this one.")
    vehicle: str | None = Field(None, description="Likewise; the scenario's if left out.")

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
        return Plan(file_label(source), files, overrides, origins, {})

    def identity(self, plans: Sequence[Plan]) -> str:
        """Changes with anything that the results depend on. Working it out checks every run's files."""
        return hashlib.sha256((repr(self) + "".join(map(fingerprint, plans))).encode()).hexdigest()
