"""The allocators on a state that stands still in time, and whole runs described in a line."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from vmm_core.model.signals import MotionRequest, SupervisorStatus
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.combination_allocator.block import CombinationAllocator, CombinationSettings
from vmm_core.onboard.unit_allocator.block import UnitAllocator, UnitSettings
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner, simulate
from vmm_core.simulation.setup import load_setup

E_TRAILER = "tractor-e-trailer"


def setup_for(vehicle, controller, speed_kmh, driver, friction=0.8, radius_m=None, duration_s=4, **overrides):
    segments = [{"radius_m": abs(radius_m), "turn_deg": np.sign(radius_m) * 720}] if radius_m else []
    keys = {"road": {"friction": friction, "segments": segments}, "start.speed_kmh": speed_kmh, "driver": driver}
    keys |= {"duration_s": duration_s, "prefer": "motors"} | overrides
    return load_setup("brake-in-turn", vehicle, controller, keys)


def drive(*arguments, **options):
    return simulate(setup_for(*arguments, **options))


@lru_cache
def cruising(vehicle=E_TRAILER):
    """The state at 36 km/h on a dry straight."""
    runner = Runner(simulation_graph(setup_for(vehicle, "none", 36, [])))
    runner.step(0)
    return replace(runner.newest["state"], longitudinal_acceleration_mps2=np.zeros_like(runner.newest["state"].x_m))


def without(vehicle, motors=(), brakes=()):
    """The supervisor's word that these wheels have lost their motors or brakes."""
    usable = np.ones((2, 2 * vehicle.axle_count))
    usable[0, list(motors)] = usable[1, list(brakes)] = 0
    return SupervisorStatus(0, "degraded", "", "", usable[0], usable[1], np.zeros(0))


def every_axle(key, value, units=(0, 1), axles=(0, 1, 2)):
    return {f"units[{unit}].axles[{axle}].{key}": value for unit in units for axle in axles}


class Allocators:
    """After each step, `motor_n` and `brake_n` hold the force at each wheel; both are negative when they brake."""

    def __init__(self, name=E_TRAILER, overrides=None, prefer="motors", unit=None, state=None, **combination):
        self.vehicle, self.state = load_vehicle(name, overrides), state or cruising(name)
        self.combination = CombinationAllocator(CombinationSettings(**combination), self.vehicle, prefer)
        settings = UnitSettings(**{"match_brake_lag": False} | (unit or {}))
        self.units = [UnitAllocator(settings, self.vehicle, index) for index in range(self.vehicle.unit_count)]
        self.capabilities, self.tick = (None,) * len(self.units), 0

    def step(self, force_n, limits=None, status=None, gear=1, **changes):
        self.tick += 1
        state, driver = replace(self.state, tick=self.tick, **changes), MotionRequest(self.tick, force_n, 0.0, gear)
        inputs = CombinationAllocator.Inputs(state, driver, self.capabilities, limits)
        self.status, *self.requests = self.combination.step(0, inputs)
        answers = [
            unit.step(0, UnitAllocator.Inputs(state, request, status, driver))
            for unit, request in zip(self.units, self.requests, strict=True)
        ]
        self.commands, self.capabilities = zip(*answers, strict=True)
        radius_m = np.repeat(self.vehicle.axles.wheel_radius_m, 2)
        self.motor_n = np.concatenate([each.motor_torque_nm for each in self.commands]) / radius_m
        self.brake_n = -np.concatenate([each.brake_torque_nm for each in self.commands]) / radius_m
        return self

    def settle(self, *arguments, **options):
        for _ in range(15):
            self.step(*arguments, **options)
        return self

    @property
    def total_n(self):
        return self.motor_n.sum() + self.brake_n.sum()

    @property
    def axle_n(self):
        return (self.motor_n + self.brake_n).reshape(-1, 2).sum(axis=1)

    @property
    def yaw_moments_nm(self):
        wheel_n = (self.motor_n + self.brake_n).reshape(-1, 2)
        axles = self.vehicle.axles
        return np.bincount(axles.unit, (wheel_n[:, 1] - wheel_n[:, 0]) * axles.track_m / 2)
