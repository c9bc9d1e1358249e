"""What runs on a truck, for a computer whose cache may not be prepared: an envelope that is missing is built.

Only then is anything of the simulation loaded.
"""

from typing import ClassVar

from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard import controller as stepper
from vmm_core.onboard.deployment import live_arguments
from vmm_core.onboard.soe_lookup.envelopes import (
    AnyEnvelope,
    Envelopes,
    EnvelopeSettings,
    NoEnvelopeError,
    stored_envelope,
)


def envelope_on_demand(settings: EnvelopeSettings, vehicle: Vehicle) -> AnyEnvelope:
    try:
        return stored_envelope(settings, vehicle)
    except NoEnvelopeError:
        from vmm_core.simulation.envelope.cache import built_envelope

        return built_envelope(settings, vehicle)


class Controller(stepper.Controller):
    __doc__ = stepper.Controller.__doc__
    envelopes: ClassVar[Envelopes] = staticmethod(envelope_on_demand)


class LiveArguments(live_arguments.LiveArguments):
    envelopes: ClassVar[Envelopes] = staticmethod(envelope_on_demand)
