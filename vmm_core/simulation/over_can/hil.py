"""A scenario's truck and driver behind CAN frames, and the faults of the bus between them and vmm."""

import random
from collections import ChainMap, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vmm_core.model.signals import TICK_S, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bridge import Bridge
from vmm_core.onboard.can.frames import Frame
from vmm_core.onboard.can.merge import Merge
from vmm_core.onboard.can.signal_map import SignalMap
from vmm_core.onboard.deployment.composed import Composed
from vmm_core.onboard.node import Input
from vmm_core.simulation.faults.description import Fault
from vmm_core.simulation.graph import driver_node, hil_graph, plant_node, sensors_node
from vmm_core.simulation.over_can.truck import TruckEnd
from vmm_core.simulation.runner import Runner
from vmm_core.simulation.setup import Setup

_WITH_RETARDER = "command_with_retarder"  # The plant's own path from the pedals has no retarder.


class BusDirection:
    """It delays and drops frames as the faults say, and keeps their order."""

    def __init__(self, faults: Sequence[Fault], seed: str) -> None:
        self._faults, self._random = faults, random.Random(seed)
        self._on_the_way: deque[tuple[float, Frame]] = deque()

    def carry(self, now_s: float, frames: list[Frame]) -> list[Frame]:
        """Those that arrive now."""
        delay_s = 0.0
        for fault in (fault for fault in self._faults if fault.is_on(now_s)):
            if fault.kind == "delayed":
                delay_s += fault.delay_s
            elif fault.kind in ("silent_bus", "dropped"):
                frames = [each for each in frames if fault.kind == "dropped" and self._random.random() >= fault.share]
        self._on_the_way.extend((now_s + delay_s - 1e-9, frame) for frame in frames)
        arrived = []
        while self._on_the_way and (self._on_the_way[0][0] <= now_s or not delay_s):
            arrived.append(self._on_the_way.popleft()[1]._replace(time_s=now_s))
        return arrived


class SimulatedTruck:
    """`step` gives each bus's frames of the next tick. Add vmm's frames to `inbox`, a list for each bus."""

    def __init__(self, setup: Setup, signal_map: SignalMap) -> None:
        self._setup, self._map = setup, signal_map
        driver = driver_node(setup, "true_state")
        sees = {name: source for name, source in driver.inputs.items() if name != "estimate"}
        driver = replace(driver, inputs=sees | {"state": Input("true_state")})  # No estimate crosses the bus.
        plant = plant_node(setup, "true_state", bridged=True)
        if setup.scenario.retarder_n:
            freed = replace(setup, plant_vehicle=_with_free_motors(setup.plant_vehicle))
            plant = plant_node(freed, "true_state", bridged=True)
            plant = replace(plant, inputs={**plant.inputs, "command": Input(_WITH_RETARDER, delay_ticks=1)})
        self.graph = [plant, sensors_node(setup), driver]
        self._runner = Runner(self.graph)
        self.newest = self._runner.newest
        self.reset()

    def reset(self) -> None:
        scenario, buses = self._setup.scenario, range(len(self._map.file.buses))
        self._runner.reset()
        self.end, self.tick = TruckEnd(self._map, self._setup.vehicle, scenario.cruise_control, scenario.retarder_n), -1
        self._out, self._in = (
            [BusDirection(scenario.faults, f"{scenario.seed} {way} {bus}") for bus in buses] for way in "oi"
        )
        self.inbox: list[list[Frame]] = [[] for _ in buses]

    def close(self) -> None:
        self._runner.close()

    @property
    def is_buffer_full(self) -> bool:
        return self._has_fault("full_buffer")

    def step(self) -> list[list[Frame]]:
        newest = self.newest
        for bus, direction in enumerate(self._in):
            frames, self.inbox[bus] = self.inbox[bus], []
            for frame in direction.carry(self.tick * TICK_S, frames):
                self.end.hear(self.tick, bus, frame)
        self.tick += 1
        request = newest.get("motion_request") or MotionRequest(0, 0.0, 0.0, 0)
        speed_mps = newest["true_state"].speed_mps if self.tick else 0.0
        self.end.brake_system.faulty = self._has_fault("refused_brake_request")
        newest["actuator_command"] = self.end.command(self.tick, request, speed_mps)
        if self._setup.scenario.retarder_n:
            newest[_WITH_RETARDER] = replace(newest["actuator_command"], engaged=True)
        self._runner.step(self.tick)
        sent = self.end.frames(newest["measurements"], newest["motion_request"])
        return [direction.carry(self.tick * TICK_S, frames) for direction, frames in zip(self._out, sent, strict=True)]

    def _has_fault(self, kind: str) -> bool:
        return any(fault.kind == kind and fault.is_on(self.tick * TICK_S) for fault in self._setup.scenario.faults)


def _with_free_motors(vehicle: Vehicle) -> Vehicle:
    """The motors stand in for the retarder, so they must brake when the truck says, whatever vmm is granted."""
    motor = replace(vehicle.axles.motor, authority=np.full(vehicle.axle_count, "command"))
    return replace(vehicle, axles=replace(vehicle.axles, motor=motor))


class OverCan:
    """The truck, the bridges and the composed graph in one process, with nothing but frames between truck and vmm."""

    def __init__(self, setup: Setup, signal_map: SignalMap, actuate: bool = True) -> None:
        self.truck = SimulatedTruck(setup, signal_map)
        self.bridges = [
            Bridge(signal_map, setup.granted_vehicle, bus, actuate, partial(self._send, bus))
            for bus in range(len(signal_map.file.buses))
        ]
        self._merge = Merge(signal_map, setup.vehicle, self.bridges[0].decoder.names)
        self._composed = Composed(hil_graph(setup, actuate), self._merge, self.bridges)

    def step(self) -> Mapping[str, Any]:
        """The newest signal on each topic. The command and the request are those that the truck has."""
        buses, tick = self.truck.step(), self.truck.tick
        for bus, (bridge, frames) in enumerate(zip(self.bridges, buses, strict=True)):
            for frame in frames:
                bridge.hear(frame)
            self._merge.others[bus] = bridge.step(tick, tick * TICK_S)
        self._composed.step(self.bridges[0].reading)
        return ChainMap(self.truck.newest, self._composed.newest)

    def _send(self, bus: int, frames: Sequence[Frame]) -> bool:
        if not self.truck.is_buffer_full:
            self.truck.inbox[bus] += frames
        return not self.truck.is_buffer_full
