"""What runs on a truck, for a computer whose cache may not be prepared: an envelope that is missing is built.

Only then is anything of the simulation loaded.
"""

from typing import ClassVar

from vmm_core.control.envelopes import AnyEnvelope, Envelopes, EnvelopeSettings, NoEnvelopeError, stored_envelope
from vmm_core.loop import live_arguments, stepper
from vmm_core.vehicle.vehicle import Vehicle


def envelope_on_demand(settings: EnvelopeSettings, vehicle: Vehicle) -> AnyEnvelope:
    try:
        return stored_envelope(settings, vehicle)
    except NoEnvelopeError:
        from vmm_core.envelope.cache import built_envelope

        return built_envelope(settings, vehicle)


class Controller(stepper.Controller):
    __doc__ = stepper.Controller.__doc__
    envelopes: ClassVar[Envelopes] = staticmethod(envelope_on_demand)


class LiveArguments(live_arguments.LiveArguments):
    envelopes: ClassVar[Envelopes] = staticmethod(envelope_on_demand)
