"""Files of the envelope of a trailer's torque, and their place in the cache."""

import hashlib
from dataclasses import fields
from pathlib import Path

import numpy as np

from vmm_core.model.dynamics.effects import TWO_TRACK
from vmm_core.model.dynamics.parameters import parameter_values
from vmm_core.model.envelope.archive import read_archive, write_archive
from vmm_core.model.envelope.store import tell_of_earlier_model
from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError

KIND, FORMAT = "vmm trailer-torque envelope", 1
METHOD = 2
"""Raise this when the manoeuvre changes, so that no older envelope in the cache is used."""
_ARRAYS = [field.name for field in fields(TrailerTorqueEnvelope)]


def torque_cache_name(vehicle: Vehicle) -> str:
    return f"envelopes/torque-{FORMAT}-{METHOD}-{_fingerprint(vehicle)}.npz"


def write_torque_envelope(path: Path, envelope: TrailerTorqueEnvelope, vehicle: Vehicle) -> None:
    about = {
        "kind": KIND,
        "format": FORMAT,
        "method": METHOD,
        "vehicle": vehicle.name,
        "fingerprint": _fingerprint(vehicle),
        "manoeuvre": "Andersson and Hansson (2022), section 3.2, on the two-track level",
        "criteria": "Andersson and Hansson (2022), section 3.1",
    }
    write_archive(path, about, vars(envelope))


def read_torque_envelope(path: Path, vehicle: Vehicle) -> TrailerTorqueEnvelope:
    about, arrays = read_archive(path, KIND, FORMAT, _ARRAYS)
    is_earlier = about.get("method") != METHOD  # Its fingerprint cannot be compared, so only the name is.
    if about.get("vehicle") != vehicle.name if is_earlier else about.get("fingerprint") != _fingerprint(vehicle):
        raise InputError(f"{path} was built for another vehicle or load.")
    if is_earlier:
        tell_of_earlier_model(path, "vmm sweep trailer-torque-envelope")
    return TrailerTorqueEnvelope(**arrays)


def _fingerprint(vehicle: Vehicle) -> str:
    motor = vehicle.axles.motor
    values = [*parameter_values(vehicle, TWO_TRACK, 0, 0).values(), motor.max_torque_nm, motor.max_power_w]
    return hashlib.sha256(np.hstack(values).astype(np.float32).tobytes()).hexdigest()[:20]
