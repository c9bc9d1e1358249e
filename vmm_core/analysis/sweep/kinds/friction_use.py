"""The envelope over both units' use of friction (Erdinc et al., 2023)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from vmm_core.analysis.envelope import friction_use
from vmm_core.analysis.envelope.friction_use import FrictionUseEnvelope, FrictionUseSettings
from vmm_core.analysis.sweep.study import Results, VehicleStudy
from vmm_core.model.envelope.outcomes import named
from vmm_core.support.document import Document


@dataclass(frozen=True)
class Envelopes:
    two_track: FrictionUseEnvelope
    single_track: FrictionUseEnvelope | None


class Study(VehicleStudy, FrictionUseSettings):
    MOST_RUNS = 5_000_000

    single_track: bool = Field(True, description="Repeat each run on the single-track model, to compare.")

    def count(self) -> int:
        return self.runs

    def check(self, source: Document) -> None:
        friction_use.check_vehicle(self.load_vehicle(source))

    def run(self, source: Document, scheduler: str | None) -> Results:
        vehicle = self.load_vehicle(source)
        envelope = friction_use.build(vehicle, self, "two-track", scheduler)
        simpler = friction_use.build(vehicle, self, "single-track", scheduler) if self.single_track else None
        grids = np.meshgrid(self.speeds_kmh, self.shares, self.shares, indexing="ij")
        varied = dict(
            zip(("speed_kmh", "tractor_friction_use", "trailer_friction_use"), map(np.ravel, grids), strict=True)
        )
        measured: dict[str, Any] = {
            "lateral_acceleration_mps2": envelope.lateral_acceleration_mps2.round(4).repeat(self.points**2),
            "outcome": named(envelope.outcomes.ravel()),
        }
        slices = {
            "speed_kmh": np.array(self.speeds_kmh),
            "lateral_acceleration_mps2": envelope.lateral_acceleration_mps2,
            "safe_share": envelope.safe_share,
        }
        if simpler:
            measured["single_track_outcome"] = named(simpler.outcomes.ravel())
            slices["single_track_safe_share"] = simpler.safe_share
        overview = [dict(zip(slices, row, strict=True)) for row in np.column_stack(list(slices.values())).tolist()]
        return Results(varied, measured, overview, Envelopes(envelope, simpler))
