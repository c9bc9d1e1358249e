"""Where the lookup's envelope comes from. On a truck it is read from a file or from the cache, and never built."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

from pydantic import Field

from vmm_core.model.envelope.store import cache_name, read_envelope
from vmm_core.model.envelope.table import Envelope
from vmm_core.model.envelope.torque_store import read_torque_envelope, torque_cache_name
from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError
from vmm_core.support.output import in_cache
from vmm_core.support.settings import Settings


class EnvelopeSettings(Settings):
    method: Literal["polytope", "nearest-point"] = Field(
        "polytope", description="nearest-point is Algorithm 1 of Andersson and Hansson (2022), for an electric trailer."
    )
    file: str = Field("", description="An envelope file. If empty, the vehicle's own is built on first use and cached.")
    release_mps3: float = Field(1.0, gt=0, description="How fast the lateral acceleration that is looked up may fall.")
    traction_share: float = Field(0.9, gt=0, le=1, description="Share of the grip for propulsion at walking pace.")


AnyEnvelope = Envelope | TrailerTorqueEnvelope | None
"""With None, every state is outside the table."""
Envelopes = Callable[[EnvelopeSettings, Vehicle], AnyEnvelope]


class NoEnvelopeError(InputError):
    """The cache holds no sound envelope of this vehicle."""


def stored_envelope(settings: EnvelopeSettings, vehicle: Vehicle) -> AnyEnvelope:
    nearest = settings.method == "nearest-point"
    read = read_torque_envelope if nearest else read_envelope
    if settings.file:
        return read(Path(settings.file), vehicle)
    try:
        return read(in_cache(torque_cache_name(vehicle) if nearest else cache_name(vehicle)), vehicle)
    except InputError as error:
        raise NoEnvelopeError(f"{vehicle.name} has no envelope yet. Build it with `vmm prepare`. ({error})") from None
