"""Envelope files, and their place in the cache. docs/envelope.md gives the format."""

import hashlib
import logging
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.model.dynamics.effects import PLANT
from vmm_core.model.dynamics.parameters import Topology, parameter_values
from vmm_core.model.envelope.archive import read_archive, write_archive
from vmm_core.model.envelope.forces import axle_loads_n
from vmm_core.model.envelope.grid import Conditions
from vmm_core.model.envelope.table import Envelope
from vmm_core.model.vehicle.as_data import vehicle_data, vehicle_from
from vmm_core.model.vehicle.assemble import at_load
from vmm_core.model.vehicle.uncertainty import ranges
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError
from vmm_core.support.output import cache_folder
from vmm_core.support.text import is_archive

KIND, FORMAT = "vmm envelope", 1
METHOD = 5
"""Raise this when the builder or the model's equations change, so that no older envelope in the cache is used."""
_TABLES = ("planes", "lateral_limit", "load_n", "wheel_lift_mps2", "tightest_radius_m")
_OUTLINE = (
    *("mass_kg", "yaw_inertia_kgm2", "roll_inertia_kgm2", "cog_height_m", "front_coupling_x_m", "rear_coupling_x_m"),
    *("coupling_height_m", "coupling_roll_stiffness", "axle_x_m", "track_m", "steer_ratio", "cornering_per_rad"),
    *("rolling_resistance", "lateral_shape", "anti_lock", "traction_control", "motor_lag_s", "brake_lag_s"),
)


def cache_path(vehicle: Vehicle) -> Path:
    return cache_folder() / cache_name(vehicle)


def cache_name(vehicle: Vehicle) -> str:
    return f"envelopes/{METHOD}-{fingerprint(vehicle)}.npz"


def is_envelope_file(name: str) -> bool:
    """Whether this is meant as one, rather than as a vehicle: by its suffix, or since it starts as archives do."""
    return is_archive(name) or name.lower().endswith(".npz")


def fingerprint(vehicle: Vehicle) -> str:
    """Of all that the manoeuvre depends on. Names, the present load, batteries and the actuators' size are not."""
    spans = [each.plus_minus for each in ranges(vehicle)] + [
        zlib.crc32(repr(each.key).encode()) for each in ranges(vehicle)
    ]
    return _digest(
        vehicle, lambda each: [*parameter_values(each, PLANT, 0, 0).values(), Topology.of(each).differential, spans]
    )


def _outline(vehicle: Vehicle) -> str:
    """Likewise, but only of what every vmm has read alike from a vehicle's file."""

    def values(each: Vehicle) -> list[Any]:
        by_name, axles = parameter_values(each, PLANT, 0, 0), each.axles
        return [*(by_name[name] for name in _OUTLINE), axles.roll_stiffness_nm_per_rad, axles.roll_centre_height_m]

    return _digest(vehicle, values)


def _digest(vehicle: Vehicle, values_of: Callable[[Vehicle], list[Any]]) -> str:
    values: list[Any] = [*vehicle.axles.unit, vehicle.file.steering.max_deg]
    for each in (at_load(vehicle, 0.0), at_load(vehicle, 1.0)):
        values += [*values_of(each), axle_loads_n(each).ravel()]
    # As text, rounded, so that the last bits of another machine's arithmetic do not show.
    text = " ".join(f"{value * (1 + 1e-7) if abs(value) > 1e-14 else 0:.5g}" for value in np.hstack(values))
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def write_envelope(path: Path, envelope: Envelope, vehicle: Vehicle) -> None:
    about = {"kind": KIND, "format": FORMAT, "method": METHOD, **envelope.about, "description": vehicle_data(vehicle)}
    write_archive(path, about, envelope.axes._asdict() | {name: getattr(envelope, name) for name in _TABLES})


def read_envelope(path: str | Path, vehicle: Vehicle | None = None) -> Envelope:
    """The `Envelope` in a file from `vmm envelope build`. Given a vehicle, one built for another is refused."""
    about, arrays = read_archive(Path(path), KIND, FORMAT, (*Conditions._fields, *_TABLES))
    if not _is_consistent(arrays) or not {"vehicle", "fingerprint", "description"} <= set(about):
        raise InputError(f"{path} is damaged: its arrays and metadata do not fit together. Build it again.")
    planes, limit, load_n, wheel_lift_mps2, radius_m = (arrays[name] for name in _TABLES)
    axes = Conditions(*(arrays[name] for name in Conditions._fields))
    envelope = Envelope(axes, planes, limit, load_n, wheel_lift_mps2, float(radius_m), about)
    is_earlier = about.get("method") != METHOD
    if vehicle and not (
        _outline(built_for(envelope)) == _outline(vehicle)
        if is_earlier
        else about["fingerprint"] == fingerprint(vehicle)
    ):
        other = "another version of that vehicle" if about["vehicle"] == vehicle.name else f"for {about['vehicle']}"
        raise InputError(
            f"{path} was not built for {vehicle.name} but {other}: their masses, lengths, tyres or actuators differ. "
            "Make a new one with `vmm envelope build`."
        )
    if is_earlier:
        tell_of_earlier_model(Path(path), "vmm envelope build")
    return envelope


@cache
def tell_of_earlier_model(path: Path, command: str) -> None:
    """Once for each file."""
    logging.getLogger("vmm").warning(
        "%s was built by another vmm, on another model of the truck. It still works, but may call a turn safe that "
        "is not. Build it again with `%s`.",
        path,
        command,
    )


def built_for(envelope: Envelope) -> Vehicle:
    """The vehicle whose description the envelope's file holds."""
    try:
        return vehicle_from(envelope.about["description"])
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"The vehicle in the envelope file cannot be read: {error}") from None


def _is_consistent(arrays: dict[str, np.ndarray]) -> bool:
    axes = [arrays[name] for name in Conditions._fields]
    planes, limit, load_n, wheel_lift_mps2, radius_m = (arrays[name] for name in _TABLES)
    if not all(each.dtype.kind == "f" and np.isfinite(each).all() for each in arrays.values()):
        return False
    if not all(axis.ndim == 1 and len(axis) > 1 and np.all(np.diff(axis) > 0) for axis in axes):
        return False
    sizes = tuple(map(len, axes))
    return bool(
        (planes.ndim, load_n.ndim, radius_m.ndim) == (7, 2, 0)
        and (planes.shape[:5], limit.shape, load_n.shape[:1]) == (sizes, sizes[:4], sizes[2:3])
        and wheel_lift_mps2.shape == sizes[2:3]
        and planes.shape[6] == np.count_nonzero(load_n[0] > 0) + 1
        and planes.size > 0
        and radius_m > 0
    )
