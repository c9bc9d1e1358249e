"""The supervisor's faults: codes within the tick, and words outside it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vmm_core.model.coded_signals import TEXTS
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.demand_monitor import BREACHES
from vmm_core.support.tracing.vocabulary import Flag, Number

INPUT_FAULTS = ("", "late", "not a number or out of range", "not solved", "lost")
VALUE_FAULTS = ("", "frozen", "missing", "out of range")
VITAL = ("speed_mps", "steer_rad", "unit0.yaw_rate_radps")
"""Without any one of these, the estimate cannot be relied on."""


class Faults(NamedTuple):
    """Causes come before their effects. Each code is 0 if nothing is wrong."""

    bus: Number  # The number of the bridge's text.
    inputs: Number  # For each sender, a place among the INPUT_FAULTS.
    values: Number  # For each measured value, a place among the VALUE_FAULTS.
    breaches: Flag  # For each of the BREACHES.
    lost: Flag  # For each actuator.
    frozen: Flag  # Likewise: its torque signal.

    def codes(self) -> Number:
        """First whether there is any."""
        details = np.hstack(self)
        return np.hstack([(details != 0).any(), details])


def senders(vehicle: Vehicle, by_users: Mapping[str, str]) -> list[str]:
    """Of the supervisor's inputs, in the loop's order. `by_users` has, by topic, the users' blocks that give it."""
    blocks = {
        "state": "state_estimator",
        "envelope_limits": "soe_lookup",
        "jackknife_risk": "jackknife_predictor",
        "cornering_limit": "cornering_guard",
        "allocation_status": "combination_allocator",
        **{f"unit{unit}/actuator_request": f"unit_allocator_{unit}" for unit in range(vehicle.unit_count)},
    }
    return ["measurements", "motion_request", *(by_users.get(topic, block) for topic, block in blocks.items())]


class FaultText:
    """Each present fault as `what: how`, with those that call for the fallback first."""

    DETAILS_AT = 2  # After whether there is any, and the bus's.

    def __init__(self, vehicle: Vehicle, by_users: Mapping[str, str]) -> None:
        names, table = measurement_names(vehicle).names, vehicle.actuators
        grave, minor = 0, 1
        self.wordings = [
            *((grave, sender, INPUT_FAULTS) for sender in senders(vehicle, by_users)),
            *((grave if name in VITAL else minor, name, VALUE_FAULTS) for name in names),
            *((grave, "actuator_request", ("", breach)) for breach in BREACHES),
            *((minor, name, ("", "lost")) for name in table.names),
            *((minor, name, ("", "frozen")) for name in table.value_names),
        ]
        self.size: int | None = self.DETAILS_AT + len(self.wordings)

    def encode(self, text: str) -> Array:
        """It is kept whole, as the bridge's is."""
        return np.hstack([bool(text), TEXTS.encode(text), np.zeros(len(self.wordings))])

    def decode(self, code: Array) -> str:
        if not code[0]:
            return ""
        details = code[self.DETAILS_AT :]
        found = [(*self.wordings[place], int(details[place])) for place in np.flatnonzero(details)]
        texts = [f"{what}: {hows[how]}" for _, what, hows, how in sorted(found, key=lambda each: each[0])]
        return "; ".join(filter(None, [TEXTS.decode(code[1]), *texts]))
