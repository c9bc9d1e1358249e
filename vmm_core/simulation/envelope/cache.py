"""Build a vehicle's envelope on first use, and keep it in the cache."""

import logging
from pathlib import Path

from vmm_core.model.envelope.store import cache_name, read_envelope, write_envelope
from vmm_core.model.envelope.table import Envelope
from vmm_core.model.envelope.torque_store import read_torque_envelope, torque_cache_name, write_torque_envelope
from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.soe_lookup.envelopes import AnyEnvelope, EnvelopeSettings, stored_envelope
from vmm_core.support.errors import InputError
from vmm_core.support.output import cached

log = logging.getLogger("vmm")


class SlowBuildError(Exception):
    """The envelope is not in the cache, and there is no compiler to build it with."""


def envelope_for(vehicle: Vehicle, patient: bool = True) -> Envelope:
    """The vehicle's `Envelope`, which is built on first use and then cached.

    Without a C compiler a build can take an hour, so it is then begun only if you are `patient`.
    """

    def build(path: Path) -> None:
        from vmm_core.simulation.envelope.build import build_envelope, builds_quickly

        if not (patient or builds_quickly(vehicle)):
            raise SlowBuildError
        log.info("Building the envelope of %s (once for this vehicle, at any load)", vehicle.name)
        write_envelope(path, build_envelope(vehicle), vehicle)

    name = cache_name(vehicle)
    path = cached(name, build)
    try:
        return read_envelope(path, vehicle)
    except InputError:  # Damaged since it was written.
        path.unlink(missing_ok=True)
        return read_envelope(cached(name, build), vehicle)


def torque_envelope_for(vehicle: Vehicle) -> TrailerTorqueEnvelope:
    """Likewise, that of a trailer's torque, on the grid of Andersson and Hansson (2022)."""

    def write(path: Path) -> None:
        from vmm_core.simulation.envelope.trailer_torque import TrailerTorqueSettings, build

        write_torque_envelope(path, build(vehicle, TrailerTorqueSettings()), vehicle)

    return read_torque_envelope(cached(torque_cache_name(vehicle), write), vehicle)


def built_envelope(settings: EnvelopeSettings, vehicle: Vehicle) -> AnyEnvelope:
    """The one that the lookup's settings ask for. A run does not wait for an hour's build."""
    if settings.file:
        return stored_envelope(settings, vehicle)
    if settings.method == "nearest-point":
        return torque_envelope_for(vehicle)
    try:
        return envelope_for(vehicle, patient=False)
    except SlowBuildError:
        log.warning(
            "%s has no envelope yet, and without a C compiler that can take an hour to build. Until then every state "
            "counts as outside the table: braking is shared by load, and propulsion is limited. Install gcc, or run "
            "`vmm envelope build`.",
            vehicle.name,
        )
        return None
