"""Where a user's allocator replaces vmm's, tell what was allocated and what each unit can give, as vmm's would."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import (
    ActuatorRequest,
    AllocationStatus,
    EnvelopeLimits,
    MotionRequest,
    Signal,
    SupervisorStatus,
    UnitCapabilities,
    VehicleState,
)
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import ActuatorLimits
from vmm_core.onboard.allocation.desired_use import capability_bounds
from vmm_core.onboard.combination_allocator.block import allowed_ranges_n
from vmm_core.onboard.laden import Laden
from vmm_core.support.settings import Settings


class AllocationReport:
    class Inputs(NamedTuple):
        state: VehicleState
        driver: MotionRequest
        requests: tuple[ActuatorRequest, ...]
        status: SupervisorStatus | None = None
        limits: EnvelopeLimits | None = None

    def __init__(self, settings: Settings, vehicle: Vehicle, topics: Sequence[str]) -> None:
        """It gives only these topics, which nothing else does."""
        self._described, self._topics = vehicle, topics
        self.reset()

    def reset(self) -> None:
        self._laden = Laden(self._described)
        self._load(self._described)

    def step(self, now_s: float, inputs: Inputs) -> tuple[Signal, ...]:
        state, driver = inputs.state, inputs.driver
        if (vehicle := self._laden.at(state.mass_kg)) is not self._vehicle:
            self._load(vehicle)
        capabilities = []
        for limits in self._limits:
            if inputs.status:
                limits.note(inputs.status)
            bounds_n = limits.bounds_n(state, driver.gear, limits.wheel_grip_n(state), driver)
            capabilities.append(limits.capabilities(state.tick, bounds_n))
        signals: dict[str, Signal] = {f"unit{unit}/capabilities": each for unit, each in enumerate(capabilities)}
        signals["allocation_status"] = self._status(inputs, capabilities)
        return tuple(signals[topic] for topic in self._topics)

    def _load(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._limits = [ActuatorLimits(vehicle, unit, motor_grip_share=1) for unit in range(vehicle.unit_count)]

    def _status(self, inputs: Inputs, capabilities: Sequence[UnitCapabilities]) -> AllocationStatus:
        axles, count, driver = self._vehicle.axles, self._vehicle.unit_count, inputs.driver
        torques_nm = [driver.gear * each.motor_torque_nm - each.brake_torque_nm for each in inputs.requests]
        left_n, right_n = np.concatenate(torques_nm).reshape(-1, 2).T / axles.wheel_radius_m
        forces_n = np.bincount(np.where(axles.driven, axles.unit, count), left_n + right_n, count + 1).astype(float)
        moments_nm = np.bincount(axles.unit, (right_n - left_n) * axles.track_m / 2).astype(float)
        least_n, most_n = allowed_ranges_n(forces_n, *capability_bounds(capabilities), inputs.limits)
        given_n = float(forces_n.sum())
        return AllocationStatus(
            inputs.state.tick, driver.force_n, given_n, moments_nm, moments_nm, forces_n, least_n, most_n, "none"
        )
