"""Raise the amplitude of a sine with dwell until each set-up loses stability (Andersson and Hansson, 2022)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product, takewhile
from typing import Annotated, Any

from pydantic import Field, model_validator

from vmm_core.analysis.sweep import sine_with_dwell
from vmm_core.analysis.sweep.runs import ONE_AT_A_TIME, Plan, Setups, prepare, run_all
from vmm_core.analysis.sweep.scenario_study import ScenarioStudy
from vmm_core.analysis.sweep.study import Results
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import Setup
from vmm_core.support.document import Document
from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import Settings

_VARIED = ("setup", "friction", "amplitude_deg")


class Candidate(Settings):
    name: str = Field(min_length=1, max_length=60, description="For the table and the report.")
    controller: str = Field(description="A bundled name, or a file relative to this one.")
    set: dict[str, Any] = Field({}, description="Keys to override in its runs, as with --set.")
    published_deg: dict[float, float] = Field({}, description="By friction: an amplitude to show beside ours.")


class Study(ScenarioStudy):
    frictions: tuple[Annotated[float, Field(ge=0.05, le=1.5)], ...] = Field(min_length=1, description="Of the road.")
    least_deg: float = Field(2, gt=0, le=45, description="The first amplitude, at the road wheels.")
    most_deg: float = Field(15, gt=0, le=45, description="The last, if all before it are stable.")
    step_deg: float = Field(0.5, ge=0.01, description="From one amplitude to the next.")
    setups: tuple[Candidate, ...] = Field(min_length=1, description="What is compared.")

    @model_validator(mode="after")
    def _makes_sense(self) -> "Study":
        if self.most_deg < self.least_deg:
            raise BadValueError(("most_deg",), f"should be at or above least_deg, {self.least_deg:g}.")
        if len({each.name for each in self.setups}) < len(self.setups):
            raise BadValueError(("setups",), "has two of the same name.")
        return self

    @property
    def amplitudes_deg(self) -> list[float]:
        steps = int((self.most_deg - self.least_deg) / self.step_deg + 1e-9)
        return [round(self.least_deg + step * self.step_deg, 9) for step in range(steps + 1)]

    def count(self) -> int:
        return len(self.frictions) * len(self.setups) * len(self.amplitudes_deg)

    def check(self, source: Document) -> None:
        for plan in self._plans(source):
            if [event.at_m for event in plan.load().scenario.driver if event.sine_with_dwell] != [None]:
                raise BadValueError(
                    ("scenario",), "should have exactly one sine_with_dwell among its events, with at_s."
                )

    def run(self, source: Document, scheduler: str | None) -> Results:
        self.check(source)
        prepare(plans := self._plans(source))
        task = partial(until_unstable, amplitudes_deg=self.amplitudes_deg)
        series = run_all(task, Setups(plans), "Set-ups", scheduler, self.identity(plans))
        rows, overview = [], []
        for (friction, candidate), runs in zip(product(self.frictions, self.setups), series, strict=True):
            rows += [{"setup": candidate.name, "friction": friction} | run for run in runs]
            stable = list(takewhile(lambda run: run["stable"], runs))
            held, last = list(takewhile(lambda run: run["held"], runs)), runs[min(len(stable), len(runs) - 1)]
            lost_by = "yaw rate persists" if last["outcome"] == "completed" else last["outcome"]
            overview.append(
                {
                    "friction": friction,
                    "setup": candidate.name,
                    "stable_to_deg": stable[-1]["amplitude_deg"] if stable else None,
                    "then": "none larger tried" if last["stable"] else lost_by,
                    "held_to_deg": held[-1]["amplitude_deg"] if held else None,
                    "published_deg": candidate.published_deg.get(friction),
                    "responsiveness_m": stable[-1]["responsiveness_m"] if stable else None,
                }
            )
        return Results.of_rows(rows, _VARIED, overview)

    def _plans(self, source: Document) -> list[Plan]:
        return [
            self.plan(
                source,
                (("setups", index, "controller"), candidate.controller),
                (("setups", index, "set"), candidate.set),
                (("frictions",), {"road.friction": friction}),
            )
            for friction, (index, candidate) in product(self.frictions, enumerate(self.setups))
        ]


def until_unstable(setup: Setup, amplitudes_deg: Sequence[float]) -> list[dict[str, Any]]:
    rows = []
    for amplitude_deg in amplitudes_deg:
        events = list(setup.scenario.driver)
        place, sine = next((i, each.sine_with_dwell) for i, each in enumerate(events) if each.sine_with_dwell)
        sine = sine.model_copy(update={"amplitude_deg": amplitude_deg})
        events[place] = event = events[place].model_copy(update={"sine_with_dwell": sine})
        changes = {"driver": tuple(events), "duration_s": sine_with_dwell.duration_s(event)}
        with ONE_AT_A_TIME:
            run = simulate(replace(setup, scenario=setup.scenario.model_copy(update=changes)))
        rows.append({"amplitude_deg": amplitude_deg} | sine_with_dwell.figures(run, event))
        if not rows[-1]["held"]:
            break
    return rows
