"""The envelope of a trailer's torque in memory: Andersson and Hansson (2022), section 3.3."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vmm_core.model.envelope.outcomes import Outcome, Outcomes
from vmm_core.model.signals import Array


class Points(NamedTuple):
    """Runs in the six dimensions, all in left turns. The forces act on the tractor, along its axes."""

    friction: Array
    speed_mps: Array
    articulation_rad: Array
    coupling_force_x_n: Array
    coupling_force_y_n: Array
    torque_nm: Array


@dataclass(frozen=True, eq=False)
class TrailerTorqueEnvelope:
    """Each array runs over radius, friction, speed and torque, with length 1 where it does not depend on one."""

    radius_m: Array
    friction: Array
    set_speed_mps: Array
    torque_nm: Array  # On each driven wheel of the trailer.
    outcome: Outcomes
    speed_mps: Array  # When the torque starts.
    articulation_rad: Array
    coupling_force_x_n: Array
    coupling_force_y_n: Array

    def per_run(self, name: str) -> Array:
        return np.broadcast_to(getattr(self, name), self.outcome.shape)

    def safe_points(self) -> Points:
        safe = self.outcome == Outcome.SAFE
        return Points(*(self.per_run(name)[safe] for name in Points._fields))
