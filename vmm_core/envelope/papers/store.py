"""Files of the envelope of a trailer's torque, and the cache of them."""

import hashlib
import json
import zipfile
from dataclasses import fields
from pathlib import Path

import numpy as np

from vmm_core.dynamics.effects import TWO_TRACK
from vmm_core.dynamics.parameters import parameter_values
from vmm_core.envelope.job import METHOD
from vmm_core.envelope.papers.trailer_torque import TrailerTorqueEnvelope, TrailerTorqueSettings, build
from vmm_core.files.errors import InputError
from vmm_core.files.output import cached, whole
from vmm_core.vehicle.vehicle import Vehicle

KIND, FORMAT = "vmm trailer-torque envelope", 1
_ARRAYS = [field.name for field in fields(TrailerTorqueEnvelope)]


def torque_envelope_for(vehicle: Vehicle) -> TrailerTorqueEnvelope:
    """On the thesis's grid. From the cache, where it is built on first use."""

    def write(path: Path) -> None:
        write_torque_envelope(path, build(vehicle, TrailerTorqueSettings()), vehicle)

    return read_torque_envelope(cached(f"envelopes/torque-{METHOD}-{_fingerprint(vehicle)}.npz", write), vehicle)


def write_torque_envelope(path: Path, envelope: TrailerTorqueEnvelope, vehicle: Vehicle) -> None:
    about = {
        "kind": KIND,
        "format": FORMAT,
        "vehicle": vehicle.name,
        "fingerprint": _fingerprint(vehicle),
        "manoeuvre": "Andersson and Hansson (2022), section 3.2, on the two-track level",
        "criteria": "Andersson and Hansson (2022), section 3.1",
    }
    with whole(path) as draft, draft.open("wb") as file:
        np.savez(file, about=json.dumps(about), **vars(envelope))


def read_torque_envelope(path: Path, vehicle: Vehicle) -> TrailerTorqueEnvelope:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            about = json.loads(str(arrays["about"]))
            envelope = TrailerTorqueEnvelope(*(arrays[name] for name in _ARRAYS))
    except (OSError, ValueError, KeyError, zipfile.BadZipFile):
        raise InputError(f"{path} is not a whole envelope of a trailer's torque.") from None
    if about["fingerprint"] != _fingerprint(vehicle):
        raise InputError(f"{path} was built for another vehicle or load.")
    return envelope


def _fingerprint(vehicle: Vehicle) -> str:
    motor = vehicle.axles.motor
    values = [*parameter_values(vehicle, TWO_TRACK, 0, 0).values(), motor.max_torque_nm, motor.max_power_w]
    return hashlib.sha256(np.hstack(values).astype(np.float32).tobytes()).hexdigest()[:20]
