"""The graph: which blocks run, how often, and on which topics. The runner, the nodes and the launch files all read it.

A simulation is lockstep. At each of its ticks a block reads, from every input, the newest signal whose tick is at most
its own less the input's delay, or None if there has been none. The list is in an order in which stepping the blocks one
after another gives just that.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from vmm_core import signals
from vmm_core.control import jackknife_predictor
from vmm_core.control.block import Block
from vmm_core.control.combination_allocator import CombinationAllocator
from vmm_core.control.controller import ControllerFile
from vmm_core.control.driver_model import DriverModel
from vmm_core.control.sharing import Preference
from vmm_core.control.soe_lookup import SoeLookup
from vmm_core.control.supervisor import Supervisor
from vmm_core.control.unit_allocator import UnitAllocator
from vmm_core.files.settings import Settings
from vmm_core.loop.setup import Setup
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.world.plant_simulator import PlantSettings, PlantSimulator


@dataclass(frozen=True)
class Input:
    topic: str | tuple[str, ...]  # Several topics arrive as a tuple, one for each unit.
    delay_ticks: int = 0

    @property
    def topics(self) -> tuple[str, ...]:
        return (self.topic,) if isinstance(self.topic, str) else self.topic

    def read(self, newest: Mapping[str, signals.Signal]) -> Any:
        return newest.get(self.topic) if isinstance(self.topic, str) else tuple(map(newest.get, self.topic))


@dataclass(frozen=True)
class Node:
    name: str
    executable: str
    settings: Settings
    make: Callable[[Any], Block]  # From settings, which ROS parameters may have changed.
    inputs: Mapping[str, Input]  # By the field of the block's Inputs.
    outputs: Mapping[str, type[signals.Signal]]  # By topic, in the order in which the block returns them.
    period_ticks: int = 1


def per_unit(vehicle: Vehicle, topic: str) -> tuple[str, ...]:
    return tuple(f"unit{unit}/{topic}" for unit in range(vehicle.unit_count))


def simulation_graph(setup: Setup) -> list[Node]:
    scenario = setup.scenario
    plant = Node(
        "plant_simulator",
        "plant_simulator",
        PlantSettings(),
        lambda settings: PlantSimulator(settings, setup.plant_vehicle, scenario, setup.road, setup.vehicle.mass_kg),
        {"command": Input("actuator_command", delay_ticks=1)},
        {"state": signals.VehicleState, "plant_status": signals.PlantStatus},
    )
    path = None if scenario.road.is_open_plain else setup.road
    driver = Node(
        "driver_model",
        "driver_model",
        setup.controller.driver_model,
        lambda settings: DriverModel(settings, setup.vehicle, path, scenario.driver, scenario.start.speed_kmh / 3.6),
        {"state": Input("state")},
        {"motion_request": signals.MotionRequest},
    )
    return [plant, driver, *controller_graph(setup.vehicle, setup.controller, scenario.prefer)]


def controller_graph(vehicle: Vehicle, controller: ControllerFile, prefer: Preference) -> list[Node]:
    """From `state` and `motion_request` to `actuator_command`, wherever those come from and go to."""
    state, request = Input("state"), Input("motion_request")
    unit_requests, actuator_requests = per_unit(vehicle, "unit_request"), per_unit(vehicle, "actuator_request")
    capabilities = per_unit(vehicle, "capabilities")
    nodes, guards = [], {}

    if controller.soe_lookup:
        guards["limits"] = Input("envelope_limits")
        outputs: Any = {"envelope_limits": signals.EnvelopeLimits}
        make: Any = partial(SoeLookup, vehicle=vehicle)
        nodes.append(Node("soe_lookup", "soe_lookup", controller.soe_lookup, make, {"state": state}, outputs))
    if controller.jackknife_predictor:
        guards["risk"] = Input("jackknife_risk", delay_ticks=1)
    nodes.append(
        Node(
            "combination_allocator",
            "combination_allocator",
            controller.combination_allocator,
            partial(CombinationAllocator, vehicle=vehicle, prefer=prefer),
            {"state": state, "request": request, "capabilities": Input(capabilities, delay_ticks=1), **guards},
            {"allocation_status": signals.AllocationStatus, **dict.fromkeys(unit_requests, signals.UnitRequest)},
        )
    )
    nodes += [
        Node(
            f"unit_allocator_{unit}",
            "unit_allocator",
            controller.unit_allocator,
            partial(UnitAllocator, vehicle=vehicle, unit=unit),
            {"state": state, "request": Input(unit_requests[unit])},
            {actuator_requests[unit]: signals.ActuatorRequest, capabilities[unit]: signals.UnitCapabilities},
        )
        for unit in range(vehicle.unit_count)
    ]
    nodes.append(
        Node(
            "supervisor",
            "supervisor",
            controller.supervisor,
            lambda settings: Supervisor(),
            {"state": state, "requests": Input(actuator_requests)},
            {"actuator_command": signals.ActuatorCommand},
        )
    )
    if controller.jackknife_predictor:  # Last, and so off the command's path.
        use = controller.combination_allocator.desired_use(prefer)
        nodes.append(
            Node(
                "jackknife_predictor",
                "jackknife_predictor",
                controller.jackknife_predictor,
                partial(jackknife_predictor.JackknifePredictor, vehicle=vehicle, use=use),
                {
                    "state": state,
                    "request": request,
                    "capabilities": Input(capabilities),
                    "command": Input("actuator_command"),
                },
                {"jackknife_risk": signals.JackknifeRisk},
                jackknife_predictor.PERIOD_TICKS,
            )
        )
    return nodes


def topic_types(graph: Sequence[Node]) -> dict[str, type[signals.Signal]]:
    return {topic: kind for node in graph for topic, kind in node.outputs.items()}
