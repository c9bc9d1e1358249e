"""What stands in the supervisor's place for a truck without vmm: every request goes to its actuator as it is."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import ActuatorCommand, ActuatorRequest, SupervisorStatus
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.compiled_block import CompiledBlock, tick_at
from vmm_core.support.tracing.vocabulary import Number


def wheel_torques_nm(requests: Sequence[ActuatorRequest]) -> tuple[Number, Number]:
    """Of the motors and of the brakes, over the whole combination."""
    return np.hstack([r.motor_torque_nm for r in requests]), np.hstack([r.brake_torque_nm for r in requests])


class Ungated(CompiledBlock):
    class Inputs(NamedTuple):
        requests: tuple[ActuatorRequest, ...]

    def __init__(self, vehicle: Vehicle) -> None:
        self._usable = np.ones(2 * vehicle.axle_count)
        self._distrusted = np.zeros(len(measurement_names(vehicle).names))
        super().__init__(vehicle, [ActuatorCommand, SupervisorStatus])

    def compute(self, now_s: Number, inputs: Inputs) -> tuple[ActuatorCommand, SupervisorStatus]:
        tick, requests = tick_at(now_s), inputs.requests
        none: Any = 0.0  # The code of the normal mode, of no fault, and of yielding to nobody.
        status = SupervisorStatus(tick, none, none, none, self._usable, self._usable, self._distrusted)
        return ActuatorCommand(tick, *wheel_torques_nm(requests), requests[0].steer_rad), status
