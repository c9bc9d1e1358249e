"""The graph: which blocks run, how often, and on which topics. The runner, the nodes and the launch files all read it.

A simulation is lockstep. At each of its ticks a block reads, from every input, the newest signal whose tick is at most
its own less the input's delay, or None if there has been none. The list is in an order in which stepping the blocks one
after another gives just that.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from vmm_core import signals
from vmm_core.control import highway_pilot, jackknife_predictor
from vmm_core.control.combination_allocator import CombinationAllocator
from vmm_core.control.controller import ControllerFile
from vmm_core.control.driver_model import DriverModel
from vmm_core.control.sharing import Preference
from vmm_core.control.soe_lookup import SoeLookup
from vmm_core.control.state_estimator import StateEstimator
from vmm_core.control.supervisor import Supervisor
from vmm_core.control.unit_allocator import UnitAllocator
from vmm_core.loop.injection import with_faults
from vmm_core.loop.node import Input, Node
from vmm_core.loop.setup import Setup
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.world.plant_simulator import PlantSettings, PlantSimulator, further_outputs
from vmm_core.world.scenario import Pilot
from vmm_core.world.sensors import Sensors

_STATE, _REQUEST = Input("state"), Input("motion_request")
_STATUS = Input("supervisor_status", delay_ticks=1)

LIVE_TOPICS: dict[str, type[signals.Signal]] = {
    "measurements": signals.Measurements,
    "motion_request": signals.MotionRequest,
    "road_friction": signals.RoadFriction,
}
"""What a live graph hears from outside."""


def simulation_graph(setup: Setup) -> list[Node]:
    scenario, vehicle, controller = setup.scenario, setup.vehicle, setup.controller
    if scenario.is_measured:
        estimator = estimator_node(vehicle, controller)
        world = [plant_node(setup, "true_state"), sensors_node(setup), estimator, driver_node(setup, "true_state")]
    else:
        world = [plant_node(setup, "state"), driver_node(setup, "state")]
    graph = [*world, *controller_graph(vehicle, controller, scenario.prefer, scenario.is_measured)]
    return with_faults(_without_unfed_inputs(graph), scenario.faults, scenario.seed)


def live_graph(
    vehicle: Vehicle, controller: ControllerFile, prefer: Preference = "motors", actuating: bool = True
) -> list[Node]:
    """From LIVE_TOPICS to `actuator_command`. Unless `actuating`, no block expects the truck to obey that."""
    graph = [estimator_node(vehicle, controller), *controller_graph(vehicle, controller, prefer, True, actuating)]
    return graph if actuating else [_without_inputs(node, {"actuator_command"}) for node in graph]


def hil_graph(setup: Setup, actuating: bool = True) -> list[Node]:
    """The live graph of a scenario, with its faults of nodes. Those of the bus befall the frames."""
    graph = live_graph(setup.vehicle, setup.controller, setup.scenario.prefer, actuating)
    faults = [fault for fault in setup.scenario.faults if fault.node]
    return with_faults([driver_node(setup, "true_state"), *graph], faults, setup.scenario.seed)[1:]


def plant_node(setup: Setup, state_topic: str) -> Node:
    pilot = {"pilot": Input("pilot_status", delay_ticks=1)} if setup.scenario.pilot else {}
    further = further_outputs(setup.plant_vehicle, setup.scenario)

    def make(settings: PlantSettings) -> PlantSimulator:
        plant = setup.make_plant(settings.longest_step_s)
        return PlantSimulator(plant, setup.plant_vehicle, setup.scenario, setup.road, setup.vehicle.mass_kg)

    return Node(
        "plant_simulator",
        PlantSettings(),
        make,
        {"command": Input("actuator_command", delay_ticks=1), "request": Input("motion_request", delay_ticks=1)}
        | pilot,
        {state_topic: signals.VehicleState, "plant_status": signals.PlantStatus, **further},
    )


def sensors_node(setup: Setup) -> Node:
    scenario, ideal = setup.scenario, setup.scenario.sensors == "ideal"
    return Node(
        "sensors",
        scenario.sensor_model,
        lambda settings: Sensors(settings, setup.plant_vehicle, scenario.seed, scenario.faults, ideal),
        {"state": Input("true_state"), "plant": Input("plant_status")},
        {"measurements": signals.Measurements},
    )


def estimator_node(vehicle: Vehicle, controller: ControllerFile) -> Node:
    return Node(
        "state_estimator",
        controller.state_estimator,
        partial(StateEstimator, vehicle=vehicle),
        {
            "measurements": Input("measurements"),
            "request": Input("motion_request", delay_ticks=1),
            "command": Input("actuator_command", delay_ticks=1),
            "status": _STATUS,
            "road_friction": Input("road_friction", delay_ticks=1),
        },
        {"state": signals.VehicleState},
    )


def driver_node(setup: Setup, state_topic: str) -> Node:
    """A driver sees the true motion, but knows the friction no better than the controller does."""
    if setup.scenario.pilot:
        return _pilot_node(setup, setup.scenario.pilot)
    scenario, path = setup.scenario, None if setup.scenario.road.is_open_plain else setup.road
    return Node(
        "driver_model",
        setup.controller.driver_model,
        lambda settings: DriverModel(settings, setup.vehicle, path, scenario.driver, scenario.start.speed_kmh / 3.6),
        {"state": Input(state_topic), "estimate": _STATE},
        {"motion_request": signals.MotionRequest},
    )


def _pilot_node(setup: Setup, pilot: Pilot) -> Node:
    """Unlike a driver, it has only the controller's state."""
    scenario, further = setup.scenario, further_outputs(setup.plant_vehicle, setup.scenario)
    late = [fault for fault in scenario.faults if fault.kind == "late_solve"]
    orders = highway_pilot.Orders(
        pilot.speed_kmh / 3.6, pilot.overtake, scenario.driver, lambda now_s: any(each.is_on(now_s) for each in late)
    )
    return Node(
        "highway_pilot",
        setup.controller.highway_pilot,
        partial(highway_pilot.HighwayPilot, vehicle=setup.vehicle, road=setup.road, orders=orders),
        {"state": _STATE} | {topic: Input(topic) for topic in further},
        {"motion_request": signals.MotionRequest, "pilot_status": signals.PilotStatus},
        highway_pilot.PERIOD_TICKS,
    )


def controller_graph(
    vehicle: Vehicle, controller: ControllerFile, prefer: Preference, measured: bool = False, actuating: bool = True
) -> list[Node]:
    """From `state` and `motion_request` to `actuator_command`, wherever those come from and go to."""
    lookup, predictor = _lookup_nodes(vehicle, controller), _predictor_nodes(vehicle, controller, prefer)
    guards = {"limits": Input("envelope_limits", optional=True)} if lookup else {}
    guards |= {"risk": Input("jackknife_risk", delay_ticks=1)} if predictor else {}
    return [
        *lookup,
        *_allocator_nodes(vehicle, controller, prefer, guards),
        _supervisor_node(vehicle, controller, guards, measured, actuating),
        *predictor,  # Last, and so off the command's path.
    ]


def topic_types(graph: Sequence[Node]) -> dict[str, type[signals.Signal]]:
    return {topic: kind for node in graph for topic, kind in node.outputs.items()}


def per_unit(vehicle: Vehicle, topic: str) -> tuple[str, ...]:
    return tuple(f"unit{unit}/{topic}" for unit in range(vehicle.unit_count))


def _lookup_nodes(vehicle: Vehicle, controller: ControllerFile) -> list[Node]:
    if not controller.soe_lookup:
        return []
    make = partial(SoeLookup, vehicle=vehicle)
    return [
        Node("soe_lookup", controller.soe_lookup, make, {"state": _STATE}, {"envelope_limits": signals.EnvelopeLimits})
    ]


def _predictor_nodes(vehicle: Vehicle, controller: ControllerFile, prefer: Preference) -> list[Node]:
    if not controller.jackknife_predictor:
        return []
    use = controller.combination_allocator.desired_use(prefer)
    node = Node(
        "jackknife_predictor",
        controller.jackknife_predictor,
        partial(jackknife_predictor.JackknifePredictor, vehicle=vehicle, use=use),
        {
            "state": _STATE,
            "request": _REQUEST,
            "capabilities": Input(per_unit(vehicle, "capabilities"), optional=True),
            "command": Input("actuator_command", optional=True),
        },
        {"jackknife_risk": signals.JackknifeRisk},
        jackknife_predictor.PERIOD_TICKS,
    )
    return [node]


def _allocator_nodes(
    vehicle: Vehicle, controller: ControllerFile, prefer: Preference, guards: dict[str, Input]
) -> list[Node]:
    unit_requests, capabilities = per_unit(vehicle, "unit_request"), per_unit(vehicle, "capabilities")
    combination = Node(
        "combination_allocator",
        controller.combination_allocator,
        partial(CombinationAllocator, vehicle=vehicle, prefer=prefer),
        {"state": _STATE, "request": _REQUEST, "capabilities": Input(capabilities, delay_ticks=1), **guards},
        {"allocation_status": signals.AllocationStatus, **dict.fromkeys(unit_requests, signals.UnitRequest)},
    )
    return [combination] + [
        Node(
            f"unit_allocator_{unit}",
            controller.unit_allocator,
            partial(UnitAllocator, vehicle=vehicle, unit=unit),
            {"state": _STATE, "request": Input(unit_requests[unit]), "status": _STATUS, "driver": _REQUEST},
            {topic: signals.ActuatorRequest, capabilities[unit]: signals.UnitCapabilities},
        )
        for unit, topic in enumerate(per_unit(vehicle, "actuator_request"))
    ]


def _supervisor_node(
    vehicle: Vehicle, controller: ControllerFile, guards: dict[str, Input], measured: bool, actuating: bool
) -> Node:
    topics: dict[str, str | tuple[str, ...]] = {
        "request": "motion_request",
        "state": "state",
        "requests": per_unit(vehicle, "actuator_request"),
        "allocation": "allocation_status",
        **({"measurements": "measurements"} if measured else {}),
    }
    inputs = {name: Input(topic, optional=True) for name, topic in topics.items()} | guards
    periods = {name: jackknife_predictor.PERIOD_TICKS if name == "risk" else 1 for name in inputs}
    return Node(
        "supervisor",
        controller.supervisor,
        partial(Supervisor, vehicle=vehicle, periods=periods, actuating=actuating),
        inputs,
        {"actuator_command": signals.ActuatorCommand, "supervisor_status": signals.SupervisorStatus},
    )


def _without_unfed_inputs(graph: Sequence[Node]) -> list[Node]:
    """Lockstep would wait for ever on a topic that only an outside source gives."""
    unfed = LIVE_TOPICS.keys() - topic_types(graph).keys()
    return [_without_inputs(node, unfed) for node in graph]


def _without_inputs(node: Node, topics: set[str]) -> Node:
    return replace(node, inputs={name: source for name, source in node.inputs.items() if source.topic not in topics})
