"""The one gate through which every command leaves."""

from typing import NamedTuple

import numpy as np

from vmm_core.files.settings import Settings
from vmm_core.signals import ActuatorCommand, ActuatorRequest, VehicleState


class SupervisorSettings(Settings):
    pass


class Supervisor:
    class Inputs(NamedTuple):
        state: VehicleState
        requests: tuple[ActuatorRequest, ...]

    def reset(self) -> None:
        pass

    def step(self, now_s: float, inputs: Inputs) -> ActuatorCommand:
        return ActuatorCommand(
            inputs.state.tick,
            motor_torque_nm=np.concatenate([request.motor_torque_nm for request in inputs.requests]),
            brake_torque_nm=np.concatenate([request.brake_torque_nm for request in inputs.requests]),
            steer_rad=inputs.requests[0].steer_rad,
        )
