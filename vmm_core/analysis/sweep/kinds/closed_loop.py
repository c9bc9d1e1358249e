"""Closed-loop runs that vary any keys of a scenario, a vehicle or a controller."""

import hashlib
from collections import Counter
from itertools import combinations
from typing import Any

from pydantic import Field

from vmm_core.analysis.sweep.runs import Plan, Setups, fingerprint, prepare, run_all, summary_of
from vmm_core.analysis.sweep.study import FILES, Results, StudyFile, columns, file_label, located_file
from vmm_core.analysis.sweep.variation import Choice, Variation
from vmm_core.support.document import Document
from vmm_core.support.errors import BadValueError, Key
from vmm_core.support.tasks import run_tasks

FIGURES = {
    "max_articulation_deg": "Largest articulation, °",
    "max_path_error_m": "Furthest from the road's centre, m",
    "min_gap_m": "Least gap to the vehicle ahead, m",
    "max_side_slip_deg": "Largest side slip, °",
    "max_load_transfer": "Largest load transfer",
    "distance_m": "Distance, m",
    "final_speed_kmh": "Final speed, km/h",
    "regenerated_kwh": "Regenerated, kWh",
    "fuel_l": "Fuel, l",
}
"""Those that the overview and the report show, with their titles. The table has all."""
HARMLESS = ("completed", "stopped")
_MOST_OVERVIEW_ROWS = 50
_LEAST_RUNS_TO_CHECK_IN_PROCESSES = 100


class Study(StudyFile, Variation):
    scenario: str | None = Field(None, description="A bundled name, or a file relative to this one.")
    vehicle: str | None = Field(None, description="Likewise; the scenario's if left out.")
    controller: str | None = Field(None, description="Likewise.")

    def count(self) -> int:
        return self.combinations()

    def check(self, source: Document) -> None:
        _fingerprints(self._plans(source))

    def run(self, source: Document, scheduler: str | None) -> Results:
        plans = self._plans(source)
        identity = hashlib.sha256("".join(_fingerprints(plans)).encode()).hexdigest()
        prepare(plans)
        summaries = run_all(summary_of, Setups(plans), "Runs", scheduler, identity)
        keys = [key for places in self.places() for key in places]
        varied = {"run": list(range(len(plans)))} | columns([plan.varied for plan in plans], keys)
        measured = columns(summaries, [key for summary in summaries for key in summary])
        for key in varied.keys() & measured.keys():
            if key in FILES:  # A case that chooses no file has the scenario's.
                varied[key] = [asked or used for asked, used in zip(varied[key], measured.pop(key), strict=True)]
            elif key == "duration_s":  # The limit that was asked for, beside how long the run lasted.
                varied["scenario.duration_s"] = varied.pop(key)
            else:
                del measured[key]
        return Results(varied, measured, _overview(varied, measured))

    def _plans(self, source: Document) -> list[Plan]:
        self._refuse_a_key_set_twice(source)
        fixed = {key: Choice(getattr(self, key), (key,)) for key in FILES if getattr(self, key)}
        fixed |= {key: Choice(value, ("set", key)) for key, value in self.set.items()}
        plans = []
        for number, varied in enumerate(self.choices()):
            chosen = fixed | varied
            if "scenario" not in chosen:
                raise BadValueError(("scenario",), "is missing. Name one for all runs, or vary it.")
            files = {k: located_file(source, c.place, f"{k}s", c.value) for k, c in chosen.items() if k in FILES}
            plans.append(
                Plan(
                    f"{file_label(source)}, run {number}",
                    files,
                    {key: choice.value for key, choice in chosen.items() if key not in FILES},
                    {key: source.origin(choice.place).label for key, choice in chosen.items()},
                    {key: choice.value for key, choice in varied.items()},
                )
            )
        return plans

    def _refuse_a_key_set_twice(self, source: Document) -> None:
        """A case may depart from the file's `set`. What the command line asks for is never passed over."""
        fixed: dict[str, Key] = {key: ("set", key) for key in self.set} | {key: (key,) for key in FILES}
        asked = {key: place for key, place in fixed.items() if source.origin(place).label.startswith("--set")}
        for first, second in combinations([asked, *self.places()], 2):
            for key in first.keys() & second.keys():
                raise BadValueError(
                    second[key], f"is varied here, and also given by {source.origin(first[key]).label}."
                )


def _fingerprints(plans: list[Plan]) -> list[str]:
    """Loading each run's files checks them."""
    if len(plans) < _LEAST_RUNS_TO_CHECK_IN_PROCESSES:
        return [fingerprint(plan) for plan in plans]
    return list(run_tasks(fingerprint, plans, label="Checking", processes=True))


def _overview(varied: dict[str, list[Any]], measured: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Each run if they are few, and otherwise how many had each outcome."""
    if len(varied["run"]) > _MOST_OVERVIEW_ROWS:
        return [{"outcome": outcome, "runs": runs} for outcome, runs in Counter(measured["outcome"]).most_common()]
    shown = varied | {
        key: measured[key] for key in ("outcome", *list(FIGURES)[:3], "wheel_lift_s", "error") if key in measured
    }
    return [dict(zip(shown, row, strict=True)) for row in zip(*shown.values(), strict=True)]
