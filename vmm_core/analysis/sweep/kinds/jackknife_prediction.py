"""Which settings of the predictor see a jackknife coming, and prevent it (Xie and Pei, 2024, chapter 4)."""

import csv
from collections.abc import Sequence
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from vmm_core.analysis.sweep.braking_case import Case, act, timing, unguarded_figures, watch_then_act
from vmm_core.analysis.sweep.runs import ONE_AT_A_TIME, prepare, run_all
from vmm_core.analysis.sweep.scenario_study import ScenarioStudy
from vmm_core.analysis.sweep.study import Results, Row
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import Setup
from vmm_core.support.bundled import SHARE
from vmm_core.support.document import Document
from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import Settings

SETTING = ("level", "force_source", "lag_s", "horizon_s")
_VARIED = ("speed_kmh", "steer_rad", "braking_n", "controller", *SETTING)
_PUBLISHED = SHARE / "config" / "studies" / "published" / "xie-pei.csv"


class Turn(Settings):
    speed_kmh: float = Field(ge=15, le=130, description="Held until the braking starts.")
    steer_rad: float = Field(ge=0.001, le=0.4, description="At the road wheels, to the left.")


class _Runs(NamedTuple):
    """Plans, or the setups that they load."""

    unguarded: Any
    settings: list[Any]
    controllers: list[Any]
    variants: list[Any]


class Study(ScenarioStudy):
    turns: tuple[Turn, ...] = Field(min_length=1, description="A case is one of these with one braking force.")
    braking_n: tuple[Annotated[float, Field(ge=100, le=2e6)], ...] = Field(min_length=1, description="Positive.")
    predictor: str = Field("xie-pei", description="The controller whose predictor gets each of the settings below.")
    levels: tuple[Literal["single-track", "two-track"], ...] = Field(("two-track",), description="Of its model.")
    force_sources: tuple[Literal["request", "controller", "actuator"], ...] = Field(
        ("request",), description="The forces that it looks ahead with."
    )
    lags_s: tuple[Annotated[float, Field(ge=0)], ...] = Field((0.2,), description="Its prediction lags.")
    horizons_s: tuple[Annotated[float, Field(ge=0.1, le=3)], ...] = Field((2,), description="Its horizons.")
    controllers: tuple[str, ...] = Field(
        ("full",), min_length=1, description="Others to try on each case, as they are."
    )
    variants: dict[str, dict[str, Any]] = Field({}, description="By name: overrides to try each unguarded case with.")
    published: bool = Field(False, description="Show the thesis's figures beside ours, where case and setting match.")

    @property
    def cases(self) -> list[Case]:
        return [Case(turn.speed_kmh, turn.steer_rad, force) for turn, force in product(self.turns, self.braking_n)]

    @property
    def settings(self) -> list[Row]:
        grid = product(self.levels, self.force_sources, self.lags_s, self.horizons_s)
        return [dict(zip(SETTING, values, strict=True)) for values in grid]

    def count(self) -> int:
        settings = len(self.levels) * len(self.force_sources) * len(self.lags_s) * len(self.horizons_s)
        return len(self.turns) * len(self.braking_n) * (settings + len(self.controllers) + len(self.variants))

    def check(self, source: Document) -> None:
        _loaded(self._plans(source))

    def run(self, source: Document, scheduler: str | None) -> Results:
        plans = self._plans(source)
        setups, every = _loaded(plans), [plans.unguarded, *plans.settings, *plans.controllers, *plans.variants]
        prepare(every)
        found = run_all(_try_case, [(case, setups) for case in self.cases], "Cases", scheduler, self.identity(every))

        theirs = _published() if self.published else {}
        guards = [{"controller": self.predictor} | setting for setting in self.settings]
        guards += [{"controller": name} for name in self.controllers]
        rows, cases = [], []
        for case, (unguarded, guarded, variants) in zip(self.cases, found, strict=True):
            for guard, figures in zip(guards, guarded, strict=True):
                same = theirs.get((case.speed_kmh, case.braking_n, *map(guard.get, SETTING)), {})
                rows.append(case._asdict() | guard | figures | {f"published_{k}": v for k, v in same.items()})
            same = next((each for key, each in theirs.items() if key[:2] == (case.speed_kmh, case.braking_n)), {})
            outcome = same and ("stable" if same["t0_s"] is None else "jackknife")
            beside = {"published": outcome or None, "published_t0_s": same.get("t0_s")}
            cases.append(
                case._asdict() | unguarded | beside | {"variants": dict(zip(self.variants, variants, strict=True))}
            )
        return Results.of_rows(rows, _VARIED, _overview(rows), cases)

    def _plans(self, source: Document) -> _Runs:
        predictor, unguarded = (("predictor",), self.predictor), ((), "none")
        if not self.plan(source, predictor).load().controller.jackknife_predictor:
            raise BadValueError(("predictor",), "should be a controller that has a jackknife_predictor.")
        bare = self.model_copy(update={"set": {k: v for k, v in self.set.items() if not k.startswith("controller.")}})
        return _Runs(
            bare.plan(source, unguarded),
            [
                self.plan(source, predictor, ((), {f"controller.jackknife_predictor.{k}": v for k, v in each.items()}))
                for each in self.settings
            ],
            [self.plan(source, (("controllers", index), name)) for index, name in enumerate(self.controllers)],
            [bare.plan(source, unguarded, (("variants", name), keys)) for name, keys in self.variants.items()],
        )


def tally(rows: Sequence[Row], prefix: str = "") -> Row:
    """How many of the runs that are lost with no guard were predicted and prevented, and the stable ones warned of."""
    predicted, prevented, alarms = (
        [row[prefix + key] for row in rows if row.get(prefix + key) is not None]
        for key in ("predicted", "prevented", "false_alarm")
    )
    counts = {"lost": len(predicted), "predicted": sum(predicted), "prevented": sum(prevented)}
    return counts | {"stable": len(alarms), "false_alarms": sum(alarms)}


def _overview(rows: Sequence[Row]) -> list[Row]:
    overview = []
    for controller, level in dict.fromkeys((row["controller"], row.get("level")) for row in rows):
        own = [row for row in rows if (row["controller"], row.get("level")) == (controller, level)]
        name = f"{controller}, {level}" if level else controller
        overview.append({"predictor": name} | tally(own))
        if known := [row for row in own if "published_t0_s" in row]:
            alike = [row for row in known if (row["t0_s"] is None) == (row["published_t0_s"] is None)]
            overview.append({"predictor": f"{name}, cases that end as published"} | tally(alike))
            overview.append({"predictor": f"published, {level}"} | tally(own, "published_"))
    return overview


def _loaded(plans: _Runs) -> _Runs:
    return _Runs(plans.unguarded.load(), *([plan.load() for plan in each] for each in plans[1:]))


def _try_case(task: tuple[Case, _Runs]) -> tuple[Row, list[Row], list[Row]]:
    case, setups = task

    def applied(each: Sequence[Setup]) -> list[Setup]:
        return [case.applied_to(setup) for setup in each]

    with ONE_AT_A_TIME:
        unguarded, guarded = watch_then_act(case.applied_to(setups.unguarded), applied(setups.settings))
        guarded += [act(setup, unguarded) for setup in applied(setups.controllers)]
        return unguarded, guarded, [unguarded_figures(simulate(setup)) for setup in applied(setups.variants)]


def _published() -> dict[tuple, Row]:
    found = {}
    for speed, force, level, source, *numbers in list(csv.reader(_PUBLISHED.read_text().splitlines()))[2:]:
        lag_s, horizon_s, t0_s, t1_s, t2_s, prevented = (float(cell) if cell else None for cell in numbers)
        figures = timing(t0_s, t1_s, t2_s, None if prevented is None else bool(prevented))
        found[float(speed), float(force), level, source, lag_s, horizon_s] = figures
    return found
