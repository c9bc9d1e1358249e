"""The four- and six-dimensional envelopes of a trailer's torque (Andersson and Hansson, 2022)."""

from functools import partial

import numpy as np

from vmm_core.analysis.sweep.study import Results, VehicleStudy
from vmm_core.model.envelope.outcomes import OUTCOME_NAMES, Outcome, named
from vmm_core.model.envelope.torque_store import write_torque_envelope
from vmm_core.model.signals import Array
from vmm_core.simulation.envelope import trailer_torque
from vmm_core.simulation.envelope.trailer_torque import TrailerTorqueSettings
from vmm_core.support.document import Document


class Study(VehicleStudy, TrailerTorqueSettings):
    MOST_RUNS = 5_000_000

    def count(self) -> int:
        return self.runs

    def check(self, source: Document) -> None:
        trailer_torque.check_vehicle(self.load_vehicle(source))

    def run(self, source: Document, scheduler: str | None) -> Results:
        vehicle = self.load_vehicle(source)
        envelope = trailer_torque.build(vehicle, self, scheduler)

        def column(name: str, decimals: int, scale: float = 1) -> Array:
            return (scale * envelope.per_run(name).astype(float)).round(decimals).ravel()

        varied = {
            "radius_m": column("radius_m", 3),
            "friction": column("friction", 4),
            "speed_kmh": column("set_speed_mps", 3, 3.6),
            "torque_nm": column("torque_nm", 1),
        }
        measured = {
            "outcome": named(envelope.outcome.ravel()),
            "articulation_deg": column("articulation_rad", 3, 180 / np.pi),
            "coupling_force_x_n": column("coupling_force_x_n", 0),
            "coupling_force_y_n": column("coupling_force_y_n", 0),
        }
        outcomes = [each for each in Outcome if (envelope.outcome == each).any()]
        overview = [
            {"friction": float(friction)} | {OUTCOME_NAMES[each]: int((layer == each).sum()) for each in outcomes}
            for friction, layer in zip(envelope.friction.ravel(), envelope.outcome.swapaxes(0, 1), strict=True)
        ]
        write = partial(write_torque_envelope, envelope=envelope, vehicle=vehicle)
        return Results(varied, measured, overview, envelope, {"envelope.npz": write})
