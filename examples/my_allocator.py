"""Your own allocator in place of vmm's. Every wheel brakes by its load, and a motor takes over what it can.

vmm sim brake-in-turn --controller examples/my-controller.yaml --plugin examples/my_allocator.py
"""

from typing import NamedTuple

import numpy as np

import vmm_core


class MyAllocator:
    class Settings(vmm_core.Settings):
        regeneration_share: float = 1.0

    class Inputs(NamedTuple):
        state: vmm_core.VehicleState
        motion_request: vmm_core.MotionRequest

    outputs = ("actuator_request",)
    columns = ("regeneration_n",)

    def __init__(self, settings, vehicle):
        self.settings, self.vehicle = settings, vehicle

    def step(self, now_s, inputs):
        (state, driver), axles = inputs, self.vehicle.axles
        motor_limit_n = self.vehicle.motor_limit_n(state.speed_mps)
        braking_n = max(-driver.force_n, 0) * axles.load_n / axles.load_n.sum()
        regenerating_n = np.minimum(self.settings.regeneration_share * braking_n, motor_limit_n) * (state.speed_mps > 2)
        propelling_n = motor_limit_n * np.clip(driver.force_n / motor_limit_n.sum(), 0, 1)
        self.regeneration_n = regenerating_n.sum()

        motor_nm = np.repeat(driver.gear * (propelling_n - regenerating_n) * axles.wheel_radius_m / 2, 2)
        brake_nm = np.repeat((braking_n - regenerating_n) * axles.wheel_radius_m / 2, 2)
        return [
            vmm_core.ActuatorRequest(state.tick, motor_nm[wheels], brake_nm[wheels], driver.steer_rad, solved=True)
            for wheels in self.vehicle.wheels_of
        ]
