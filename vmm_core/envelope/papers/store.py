"""Files of the envelope of a trailer's torque, and the cache of them."""

import hashlib
from dataclasses import fields
from pathlib import Path

import numpy as np

from vmm_core.dynamics.effects import TWO_TRACK
from vmm_core.dynamics.parameters import parameter_values
from vmm_core.envelope.archive import read_archive, write_archive
from vmm_core.envelope.job import METHOD
from vmm_core.envelope.papers.trailer_torque import TrailerTorqueEnvelope, TrailerTorqueSettings, build
from vmm_core.files.errors import InputError
from vmm_core.files.output import cached
from vmm_core.vehicle.vehicle import Vehicle

KIND, FORMAT = "vmm trailer-torque envelope", 1
_ARRAYS = [field.name for field in fields(TrailerTorqueEnvelope)]


def torque_envelope_for(vehicle: Vehicle) -> TrailerTorqueEnvelope:
    """On the thesis's grid. From the cache, where it is built on first use."""

    def write(path: Path) -> None:
        write_torque_envelope(path, build(vehicle, TrailerTorqueSettings()), vehicle)

    return read_torque_envelope(
        cached(f"envelopes/torque-{FORMAT}-{METHOD}-{_fingerprint(vehicle)}.npz", write), vehicle
    )


def write_torque_envelope(path: Path, envelope: TrailerTorqueEnvelope, vehicle: Vehicle) -> None:
    about = {
        "kind": KIND,
        "format": FORMAT,
        "vehicle": vehicle.name,
        "fingerprint": _fingerprint(vehicle),
        "manoeuvre": "Andersson and Hansson (2022), section 3.2, on the two-track level",
        "criteria": "Andersson and Hansson (2022), section 3.1",
    }
    write_archive(path, about, vars(envelope))


def read_torque_envelope(path: Path, vehicle: Vehicle) -> TrailerTorqueEnvelope:
    about, arrays = read_archive(path, KIND, FORMAT, _ARRAYS)
    if about.get("fingerprint") != _fingerprint(vehicle):
        raise InputError(f"{path} was built for another vehicle or load.")
    return TrailerTorqueEnvelope(**arrays)


def _fingerprint(vehicle: Vehicle) -> str:
    motor = vehicle.axles.motor
    values = [*parameter_values(vehicle, TWO_TRACK, 0, 0).values(), motor.max_torque_nm, motor.max_power_w]
    return hashlib.sha256(np.hstack(values).astype(np.float32).tobytes()).hexdigest()[:20]
