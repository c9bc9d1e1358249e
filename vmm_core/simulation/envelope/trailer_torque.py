"""The envelope of a trailer's torque: Andersson and Hansson (2022), sections 3.2.2 and 3.3.

It is one grid of runs. Their outcomes over radius, friction, speed and torque are the four-dimensional envelope. The
safe runs, placed by the articulation and the coupling forces measured in them, are the six-dimensional one.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.envelope.job import Job
from vmm_core.simulation.envelope.u_turn import UTurn
from vmm_core.support.errors import BadValueError, InputError
from vmm_core.support.settings import Settings
from vmm_core.support.tasks import run_tasks

_RUNS_PER_TASK = 8200


class TrailerTorqueSettings(Settings):
    least_radius_m: float = Field(10, ge=8, le=1000, description="Of the tightest U-turn.")
    most_radius_m: float = Field(100, ge=8, le=1000, description="Of the widest.")
    radii: int = Field(48, ge=1, le=1000, description="How many, evenly spaced.")
    frictions: int = Field(10, ge=1, le=20, description="How many, in even steps up to 1.")
    most_speed_kmh: float = Field(90, ge=20, le=130, description="Where the grip allows a higher one.")
    speeds: int = Field(20, ge=1, le=100, description="How many, in even steps up to what the grip allows.")
    torques: int = Field(41, ge=2, le=1001, description="How many, from braking to driving at the trailer's grip.")

    @model_validator(mode="after")
    def _radii_rise(self) -> "TrailerTorqueSettings":
        if self.most_radius_m < self.least_radius_m:
            raise BadValueError(("most_radius_m",), f"is below least_radius_m, {self.least_radius_m:g}.")
        return self

    @property
    def runs(self) -> int:
        return self.radii * self.frictions * self.speeds * self.torques


def check_vehicle(vehicle: Vehicle) -> None:
    if vehicle.unit_count != 2 or not all(vehicle.axles.driven[part].any() for part in vehicle.axles_of):
        raise InputError(
            f"{vehicle.name} does not fit the envelope of Andersson and Hansson, which is for a tractor and one "
            "trailer, both with a motor. The default envelope serves any vehicle."
        )


def build(
    vehicle: Vehicle, settings: TrailerTorqueSettings, scheduler: str | None = None, resume: bool = True
) -> TrailerTorqueEnvelope:
    check_vehicle(vehicle)
    job = Job(UTurn, vehicle)
    radius_m = np.linspace(settings.least_radius_m, settings.most_radius_m, settings.radii).reshape(-1, 1, 1, 1)
    friction = _steps(settings.frictions).reshape(1, -1, 1, 1)
    top_mps = np.minimum(np.sqrt(friction * GRAVITY_MPS2 * radius_m), settings.most_speed_kmh / 3.6)  # Equation 3.5.
    speed_mps = top_mps * _steps(settings.speeds)[:, None]
    torque_shares = (2 * np.arange(settings.torques) - (settings.torques - 1)) / (settings.torques - 1)
    torque_nm = job.prepared().torque_limit_nm(friction) * torque_shares

    turns = np.stack(np.broadcast_arrays(radius_m, friction, speed_mps), axis=-1).reshape(-1, 3)
    size = _RUNS_PER_TASK // settings.torques
    tasks = [turns[first : first + size] for first in range(0, len(turns), size)]
    work, identity = partial(_run_turns, job, torque_shares), f"{job.identity} {settings!r}" if resume else None
    parts = list(run_tasks(work, tasks, label="Trailer torque", scheduler=scheduler, resume=identity))
    measured = {name: np.concatenate([p[name] for p in parts]).reshape(*speed_mps.shape[:3], -1) for name in parts[0]}
    return TrailerTorqueEnvelope(radius_m, friction, speed_mps, torque_nm, **measured)


def _steps(count: int) -> Array:
    return np.arange(1, count + 1) / count


def _run_turns(job: Job[UTurn], torque_shares: Array, turns: Array) -> dict[str, NDArray]:
    """All torques share each turn's approach, which is half of the road."""
    u_turn, (radius_m, friction, speed_mps) = job.prepared(), turns.T
    approached = u_turn.approach(radius_m, friction, speed_mps)
    torque_nm = np.outer(u_turn.torque_limit_nm(friction), torque_shares)
    ends = u_turn.push(approached.repeat(len(torque_shares), axis=0), torque_nm.ravel())
    half_way, coupling_n = u_turn.layout.view(approached), ends[:, u_turn.layout["mean_coupling_n"]]
    return {
        "outcome": u_turn.outcomes(ends),
        "speed_mps": half_way.speed_mps.copy(),  # Copies, so that the runs' states can be freed.
        "articulation_rad": half_way.mean_articulation_rad.copy(),
        "coupling_force_x_n": coupling_n[:, 0].copy(),
        "coupling_force_y_n": coupling_n[:, 1].copy(),
    }
