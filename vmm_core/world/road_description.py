"""The road in a scenario file, and the Road that it describes."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from pydantic import Field, model_validator

from vmm_core.files.settings import Settings
from vmm_core.world.road import Arc, Road, Surface

MAX_SEGMENTS = 5000
_TRANSITION_PIECES = 20

Friction = Annotated[float, Field(ge=0.02, le=1.5)]
Slope = Annotated[float, Field(ge=-40, le=40)]


class SurfaceDescription(Settings):
    friction: Friction | None = Field(None, description="Peak friction of a tyre at its nominal load; 0.8.")
    friction_left: Friction | None = Field(None, description="Left of the centre line, if it differs.")
    friction_right: Friction | None = Field(None, description="Right of the centre line, if it differs.")
    grade_percent: Slope | None = Field(None, description="Positive is uphill.")
    bank_percent: Slope | None = Field(None, description="Positive has the left edge higher.")

    def surface(self, otherwise: Surface) -> Surface:
        return Surface(
            self.friction_left or self.friction or otherwise.friction_left,
            self.friction_right or self.friction or otherwise.friction_right,
            otherwise.grade if self.grade_percent is None else self.grade_percent / 100,
            otherwise.bank if self.bank_percent is None else self.bank_percent / 100,
        )


class Segment(SurfaceDescription):
    """A straight or an arc. What it does not say of its surface is the road's."""

    length_m: float | None = Field(None, gt=0, le=1e6, description="Of a straight.")
    radius_m: float | None = Field(None, ge=3, le=1e6, description="Of an arc.")
    turn_deg: float | None = Field(None, ge=-36000, le=36000, description="Of an arc; positive turns left.")
    transition: bool = Field(False, description="With length_m: curvature changes evenly between its neighbours'.")

    @model_validator(mode="after")
    def _is_straight_or_arc(self) -> "Segment":
        straight = self.length_m is not None and self.radius_m is None and self.turn_deg is None
        arc = self.length_m is None and self.radius_m is not None and bool(self.turn_deg) and not self.transition
        if not (straight or arc):
            raise ValueError("needs either length_m, or radius_m and a turn_deg other than 0")
        return self

    @property
    def curvature_per_m(self) -> float:
        return math.copysign(1 / self.radius_m, self.turn_deg) if self.radius_m and self.turn_deg else 0.0


class RoadDescription(SurfaceDescription):
    segments: tuple[Segment, ...] = Field((), max_length=MAX_SEGMENTS, description="With none, an open plain.")
    points: str | None = Field(None, description="In place of segments: a table of x_m and y_m, relative to this file.")
    smoothing_m: float = Field(2, ge=0, le=50, description="Wiggles in the points up to about this long are noise.")
    max_path_error_m: float = Field(
        1.75, gt=0, description="Further from the centre line, the first axle is off track."
    )

    @model_validator(mode="after")
    def _has_one_shape(self) -> "RoadDescription":
        if self.points and self.segments:
            raise ValueError("takes either segments or points, not both")
        return self

    @property
    def is_open_plain(self) -> bool:
        return not (self.segments or self.points)

    @property
    def base_surface(self) -> Surface:
        return self.surface(Surface(0.8, 0.8))

    def build(self, folder: Path = Path()) -> Road:
        """An open plain is a road along x that nobody follows. `folder` is where a table of points is looked for."""
        if self.points:
            from vmm_core.world.road_points import read_road

            return read_road(folder / self.points, self.base_surface, self.smoothing_m)
        return Road(self._arcs() if self.segments else [Arc(0.0, 0.0, self.base_surface)])

    def _arcs(self) -> Iterator[Arc]:
        curvatures = [0.0, *(segment.curvature_per_m for segment in self.segments), 0.0]
        for segment, before, after in zip(self.segments, curvatures, curvatures[2:], strict=False):
            surface = segment.surface(self.base_surface)
            length_m = segment.length_m or math.radians(segment.turn_deg or 0) / segment.curvature_per_m
            if not segment.transition:
                yield Arc(length_m, segment.curvature_per_m, surface)
                continue
            for piece in range(_TRANSITION_PIECES):
                share = (piece + 0.5) / _TRANSITION_PIECES
                yield Arc(length_m / _TRANSITION_PIECES, before + share * (after - before), surface)
