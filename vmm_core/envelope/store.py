"""Envelope files, and the cache of them."""

import hashlib
import json
from pathlib import Path

import numpy as np

from vmm_core.envelope.table import Conditions, Envelope
from vmm_core.files.output import cached, whole
from vmm_core.vehicle.vehicle import Vehicle


def envelope_for(vehicle: Vehicle) -> Envelope:
    """From the cache, where it is built on first use."""
    from vmm_core.envelope.build import METHOD, build_envelope

    key = hashlib.sha256(f"{METHOD}{vehicle.file.units!r}".encode()).hexdigest()[:20]
    return read_envelope(cached(f"envelopes/{key}.npz", lambda path: write_envelope(path, build_envelope(vehicle))))


def write_envelope(path: Path, envelope: Envelope) -> None:
    arrays = {name: getattr(envelope, name) for name in ("normals", "offsets", "load_n", "wheel_lift_mps2")}
    with whole(path) as draft, draft.open("wb") as file:
        about = json.dumps(envelope.about)
        np.savez(file, about=about, radius=envelope.tightest_radius_m, **arrays, **envelope.axes._asdict())


def read_envelope(path: Path, vehicle: Vehicle | None = None) -> Envelope:
    with np.load(path, allow_pickle=False) as file:
        arrays = [file[name] for name in ("normals", "offsets", "load_n", "wheel_lift_mps2")]
        return Envelope(Conditions(*(file[name] for name in Conditions._fields)), *arrays, float(file["radius"]))
