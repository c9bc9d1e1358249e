"""The road in a scenario file, and the Road that it describes."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from vmm_core.simulation.road.road import Arc, Road, Surface
from vmm_core.support.errors import warn_once
from vmm_core.support.settings import Settings, on_or_off

MAX_SEGMENTS = 5000
MAX_LANES = 6
_TRANSITION_PIECES = 20
_WAVE_PIECES = 1000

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
    speed_kmh: float | None = Field(None, ge=1, le=200, description="To drive at, until a later segment gives another.")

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


class Wave(Settings):
    """The road y = slope x + amplitude sin(2π x / wavelength), as in Felez et al. (2018), equations 77 and 79."""

    amplitude_m: float = Field(ge=-1e4, le=1e4, description="Positive starts to the left.")
    wavelength_m: float = Field(ge=20, le=1e5, description="Along x.")
    slope: float = Field(0, ge=-10, le=10, description="Of the line about which it winds.")
    waves: float = Field(1, gt=0, le=50, description="How many wavelengths the road runs for.")

    def build(self, surface: Surface) -> Road:
        x_m, step_m = np.linspace(
            0, self.waves * self.wavelength_m, math.ceil(self.waves * _WAVE_PIECES) + 1, retstep=True
        )
        per_m = math.tau / self.wavelength_m
        headings_rad, middles_rad = (
            np.arctan(self.slope + self.amplitude_m * per_m * np.cos(per_m * at_m))
            for at_m in (x_m, x_m[1:] - step_m / 2)
        )
        lengths_m = step_m / np.cos(middles_rad)
        arcs = zip(lengths_m.tolist(), (np.diff(headings_rad) / lengths_m).tolist(), strict=True)
        return Road((Arc(*arc, surface) for arc in arcs), (0.0, 0.0, float(headings_rad[0])))


class Gap(Settings):
    from_m: float = Field(ge=0, description="Along the road.")
    to_m: float | None = Field(None, gt=0, description="Where the wire begins again; never, if left out.")

    @model_validator(mode="after")
    def _runs_forward(self) -> "Gap":
        if self.to_m is not None and self.to_m <= self.from_m:
            raise ValueError("needs a to_m beyond its from_m")
        return self


class Wire(Settings):
    """The overhead line above lane 0."""

    voltage_v: float = Field(700, ge=100, le=30_000, description="Constant.")
    takes_back: bool = Field(True, description="It takes regenerated power that the battery does not.")
    gaps: tuple[Gap, ...] = Field((), max_length=MAX_SEGMENTS, description="Where there is no wire.")

    def stretches_m(self) -> Iterator[tuple[float, float]]:
        start_m = -math.inf
        for gap in sorted(self.gaps, key=lambda gap: gap.from_m):
            if gap.from_m > max(start_m, 0):
                yield start_m, gap.from_m
            start_m = max(start_m, gap.to_m or math.inf)
        if start_m < math.inf:
            yield start_m, math.inf


class RoadDescription(SurfaceDescription):
    segments: tuple[Segment, ...] = Field((), max_length=MAX_SEGMENTS, description="With none, an open plain.")
    points: str | None = Field(
        None, description="In place of segments: a table of x_m and y_m, a .gpx or an .xodr, relative to this file."
    )
    ids: tuple[str, ...] = Field(
        (),
        max_length=MAX_SEGMENTS,
        description="Of the roads of an .xodr, in driving order; the longest and its links.",
    )
    smoothing_m: float | None = Field(
        None, ge=0, le=50, description="Wiggles in the points up to about this long are noise; 2, or more on a route."
    )
    height_smoothing_m: float | None = Field(
        None, ge=0, le=300, description="Likewise, in their heights; as much as their scatter calls for."
    )
    wave: Wave | None = Field(None, description="In place of segments: a sinusoidal road.")
    lanes: int = Field(1, ge=1, le=MAX_LANES, description="Lane 0 is on the centre line, and the others to its left.")
    lane_width_m: float = Field(3.75, ge=2.5, le=10, description="Of each.")
    wire: Wire | None = Field(None, description="An overhead line; true gives one without gaps.")
    max_path_error_m: float = Field(
        1.75, gt=0, description="Further beyond the middle of an outer lane, the first axle is off track."
    )

    _wire_or_not = on_or_off("wire")

    @model_validator(mode="after")
    def _has_one_shape(self) -> "RoadDescription":
        if self.points and self.segments:
            raise ValueError("takes either segments or points, not both")
        if self.wave and (self.points or self.segments):
            raise ValueError("takes a wave in place of segments or points, not beside them")
        if self.ids and not (self.points or "").lower().endswith(".xodr"):
            raise ValueError("has ids, which need an .xodr file as its points")
        return self

    @property
    def is_open_plain(self) -> bool:
        return not (self.segments or self.points or self.wave)

    @property
    def base_surface(self) -> Surface:
        return self.surface(Surface(0.8, 0.8))

    def build(self, folder: Path = Path()) -> Road:
        """An open plain is a road along x that nobody follows. `folder` is where a table of points is looked for."""
        road = self._centre_line(folder)
        road.is_route |= any(segment.speed_kmh for segment in self.segments)
        for note in road.notes:
            warn_once(note, folder)
        road.lanes, road.lane_width_m = self.lanes, self.lane_width_m
        road.wired_m = tuple(self.wire.stretches_m()) if self.wire else ()
        return road

    def _centre_line(self, folder: Path) -> Road:
        if self.wave:
            return self.wave.build(self.base_surface)
        if self.points:
            from vmm_core.simulation.road.points import read_road

            smoothing_m = self.smoothing_m, self.height_smoothing_m
            return read_road(folder / self.points, self.base_surface, *smoothing_m, self.ids)
        return Road(self._arcs() if self.segments else [Arc(0.0, 0.0, self.base_surface)])

    def _arcs(self) -> Iterator[Arc]:
        curvatures = [0.0, *(segment.curvature_per_m for segment in self.segments), 0.0]
        speed_mps = math.nan
        for segment, before, after in zip(self.segments, curvatures, curvatures[2:], strict=False):
            surface = segment.surface(self.base_surface)
            length_m = segment.length_m or math.radians(segment.turn_deg or 0) / segment.curvature_per_m
            speed_mps = segment.speed_kmh / 3.6 if segment.speed_kmh else speed_mps
            if not segment.transition:
                yield Arc(length_m, segment.curvature_per_m, surface, speed_mps)
                continue
            for piece in range(_TRANSITION_PIECES):
                share = (piece + 0.5) / _TRANSITION_PIECES
                yield Arc(length_m / _TRANSITION_PIECES, before + share * (after - before), surface, speed_mps)
