"""Which values each run of a study gets: every case, with every point of the grid, with every random draw."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field, field_validator, model_validator

from vmm_core.support.errors import BadValueError, Key
from vmm_core.support.settings import Settings, validate


class Span(Settings):
    least: float = Field(description="The lowest value.")
    most: float = Field(description="The highest value.")

    @model_validator(mode="after")
    def _rises(self) -> "Span":
        if not 0 <= self.most - self.least < math.inf:
            raise BadValueError(("most",), f"should be at or above least, {self.least:g}.")
        return self


class Steps(Span):
    points: int = Field(ge=2, description="How many values, evenly spaced, both ends included.")


def _lists_or(kind: type[Span], values: dict[str, Any]) -> dict[str, Any]:
    def read(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            try:
                return validate(kind, value)
            except BadValueError as error:
                raise BadValueError((key, *error.key), error.reason) from None
        if isinstance(value, list) and value:
            return value
        raise BadValueError((key,), f"should be a list of values, or the keys {', '.join(kind.model_fields)}.")

    return {key: read(key, value) for key, value in values.items()}


class Random(Settings):
    runs: int = Field(ge=1, description="How many draws.")
    seed: int = Field(1, ge=0, description="The same seed gives the same draws.")
    draw: dict[str, Any] = Field(min_length=1, description="For each key, a list to pick from, or least and most.")

    @field_validator("draw")
    @classmethod
    def _read_draw(cls, values: dict[str, Any]) -> dict[str, Any]:
        return _lists_or(Span, values)


class Choice(NamedTuple):
    value: Any
    place: Key  # In the study file.


class Variation(Settings):
    cases: tuple[dict[str, Any], ...] = Field((), description="Each sets some keys together.")
    grid: dict[str, Any] = Field({}, description="For each key, a list of values, or least, most and points.")
    random: Random | None = Field(None, description="Keys drawn at random, evenly and independently.")

    @field_validator("grid")
    @classmethod
    def _read_grid(cls, values: dict[str, Any]) -> dict[str, Any]:
        return _lists_or(Steps, values)

    def combinations(self) -> int:
        sizes = [each.points if isinstance(each, Steps) else len(each) for each in self.grid.values()]
        return max(len(self.cases), 1) * math.prod(sizes) * (self.random.runs if self.random else 1)

    def places(self) -> list[dict[str, Key]]:
        """For the cases, the grid and the draws: where each key that they vary stands in the file."""
        return [
            {key: ("cases", index, key) for index, case in enumerate(self.cases) for key in case},
            {key: ("grid", key) for key in self.grid},
            {key: ("random", "draw", key) for key in (self.random.draw if self.random else {})},
        ]

    def choices(self) -> Iterator[dict[str, Choice]]:
        """For each run. All cases and grid points get the same draws, so that they can be compared run by run."""
        cases = [{key: Choice(v, ("cases", i, key)) for key, v in case.items()} for i, case in enumerate(self.cases)]
        axes = [[{key: Choice(value, ("grid", key))} for value in _values(each)] for key, each in self.grid.items()]
        for parts in product(cases or [{}], *axes, _draws(self.random) if self.random else [{}]):
            yield {key: choice for part in parts for key, choice in part.items()}


def _values(axis: Steps | list[Any]) -> list[Any]:
    if isinstance(axis, list):
        return axis
    return [float(f"{value:.12g}") for value in np.linspace(axis.least, axis.most, axis.points)]


def _draws(random: Random) -> list[dict[str, Choice]]:
    """More runs add draws and keep the earlier ones."""

    def value(among: Span | list[Any], share: float) -> Any:
        if isinstance(among, list):
            return among[int(share * len(among))]
        return min(max(float(f"{among.least + share * (among.most - among.least):.6g}"), among.least), among.most)

    return [
        {
            key: Choice(value(among, share), ("random", "draw", key))
            for (key, among), share in zip(random.draw.items(), shares, strict=True)
        }
        for shares in np.random.default_rng(random.seed).random((random.runs, len(random.draw)))
    ]
