"""The graph of a simulation: the plant, its sensors and its driver, around the controller's graph."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from vmm_core.model import signals
from vmm_core.onboard.graph import LIVE_TOPICS, controller_graph, estimator_node, live_graph
from vmm_core.onboard.highway_pilot import block as highway_pilot
from vmm_core.onboard.node import ROAD_TOPICS, Input, Node, topic_types, without_inputs
from vmm_core.onboard.user_blocks.wiring import with_user_blocks
from vmm_core.simulation.driver.model import DriverModel
from vmm_core.simulation.envelope.cache import built_envelope
from vmm_core.simulation.faults.injection import with_faults
from vmm_core.simulation.scenario import Pilot
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.in_traffic import InTraffic
from vmm_core.simulation.world.plant_simulator import PlantSettings, PlantSimulator, optional_outputs
from vmm_core.simulation.world.road_map import RoadMap
from vmm_core.simulation.world.sensors import Sensors
from vmm_core.simulation.world.tractor import with_trailer_alone
from vmm_core.simulation.world.traffic import OtherVehicles
from vmm_core.simulation.world.ungated import Ungated
from vmm_core.support.settings import Settings

_STATE = Input("state")


def simulation_graph(setup: Setup) -> list[Node]:
    scenario, vehicle, controller = setup.scenario, setup.vehicle, setup.controller
    blocks = controller.user_blocks()
    measured = (scenario.is_measured and controller.commands_the_tractor) or any(each.needs_sensors for each in blocks)
    if measured:
        estimator = estimator_node(vehicle, controller)
        world = [plant_node(setup, "true_state"), sensors_node(setup), estimator, driver_node(setup, "true_state")]
    else:
        world = [plant_node(setup, "state"), driver_node(setup, "state")]
    if controller.trailer_alone:
        world.insert(1, sensors_node(setup, "state"))
    world += [_road_map_node(setup)] if _has_advice(setup) else []
    own = controller_graph(vehicle, controller, scenario.prefer, built_envelope, measured)
    graph = with_user_blocks([*world, *own], blocks, vehicle)
    if controller.trailer_alone:
        graph = with_trailer_alone(graph, vehicle, controller)
    if controller.baseline:
        return [_ungated(node, setup) if node.name == "supervisor" else node for node in _without_unfed_inputs(graph)]
    return with_faults(_without_unfed_inputs(graph), scenario.faults, scenario.seed, vehicle)


def _has_advice(setup: Setup) -> bool:
    return setup.scenario.road_ahead and bool(setup.controller.cornering_guard)


def _road_map_node(setup: Setup) -> Node:
    inputs, outputs = {"plant": Input("plant_status")}, {"road_ahead": signals.RoadAhead}
    return Node("road_map", Settings(), lambda settings: RoadMap(setup.vehicle, setup.road), inputs, outputs)


def _advice(setup: Setup) -> dict[str, Input]:
    return {"advice": Input("cornering_limit", delay_ticks=1)} if _has_advice(setup) else {}


def _ungated(supervisor: Node, setup: Setup) -> Node:
    inputs = {"requests": supervisor.inputs["requests"]}
    return replace(supervisor, make=lambda settings: Ungated(setup.vehicle), inputs=inputs)


def hil_graph(setup: Setup, actuating: bool = True) -> list[Node]:
    """The live graph of a scenario, with its faults of nodes. Faults of the bus act on the CAN frames instead."""
    graph = live_graph(setup.vehicle, setup.controller, setup.scenario.prefer, actuating, built_envelope)
    faults = [fault for fault in setup.scenario.faults if fault.node]
    return with_faults([driver_node(setup, "true_state"), *graph], faults, setup.scenario.seed, setup.vehicle)[1:]


def plant_node(setup: Setup, state_topic: str, bridged: bool = False) -> Node:
    """Unless a CAN bridge stands between vmm and the truck, the last check of the commands is made here."""
    pilot = {"pilot": Input("pilot_status", delay_ticks=1)} if setup.scenario.pilot else {}
    optional = optional_outputs(setup.plant_vehicle, setup.scenario)

    def make(settings: PlantSettings) -> PlantSimulator | InTraffic:
        plant = setup.make_plant(settings.longest_step_s)
        checked = setup.vehicle if setup.controller.commands_the_tractor and not bridged else None
        truck = PlantSimulator(plant, setup.plant_vehicle, setup.scenario, setup.road, setup.vehicle.mass_kg, checked)
        return among_traffic(setup, truck)

    inputs = {"command": Input("actuator_command", delay_ticks=1), "request": Input("motion_request", delay_ticks=1)}
    outputs = {state_topic: signals.VehicleState, "plant_status": signals.PlantStatus, "energy_use": signals.EnergyUse}
    return Node("plant_simulator", PlantSettings(), make, inputs | pilot, outputs | optional)


def among_traffic(setup: Setup, truck: PlantSimulator) -> PlantSimulator | InTraffic:
    traffic = setup.scenario.traffic
    return InTraffic(truck, OtherVehicles(traffic, setup.road, setup.plant_vehicle)) if traffic else truck


def sensors_node(setup: Setup, state_topic: str = "true_state") -> Node:
    scenario, ideal = setup.scenario, setup.scenario.sensors == "ideal"
    return Node(
        "sensors",
        scenario.sensor_model,
        lambda settings: Sensors(settings, setup.plant_vehicle, scenario.seed, scenario.faults, ideal),
        {"state": Input(state_topic), "plant": Input("plant_status")},
        {"measurements": signals.Measurements},
    )


def driver_node(setup: Setup, state_topic: str) -> Node:
    """A driver sees the true motion, but knows the friction no better than the controller does."""
    if setup.scenario.pilot:
        return _pilot_node(setup, setup.scenario.pilot)
    plan = setup.speed_plan()
    timeline = partial(setup.scenario.timeline, plan.wanted_mps)
    return Node(
        "driver_model",
        setup.controller.driver_model,
        lambda settings: DriverModel(settings, setup.vehicle, setup.road, timeline(), setup.recording, plan),
        {"state": Input(state_topic), "estimate": _STATE} | _advice(setup),
        {"motion_request": signals.MotionRequest},
    )


def _pilot_node(setup: Setup, pilot: Pilot) -> Node:
    """Unlike a driver, it has only the controller's state."""
    scenario, optional = setup.scenario, optional_outputs(setup.plant_vehicle, setup.scenario)
    late = [fault for fault in scenario.faults if fault.kind == "late_solve"]
    events = sorted(scenario.driver, key=lambda event: event.at_s or 0.0)
    new_speeds = [(event.at_s or 0.0, (event.speed_kmh or 0) / 3.6) for event in events]
    orders = highway_pilot.Orders(
        pilot.speed_kmh / 3.6, pilot.overtake, new_speeds, lambda now_s: any(each.is_on(now_s) for each in late)
    )
    return Node(
        "highway_pilot",
        setup.controller.highway_pilot,
        partial(highway_pilot.HighwayPilot, vehicle=setup.vehicle, road=setup.road, orders=orders),
        {"state": _STATE} | {topic: Input(topic) for topic in optional} | _advice(setup),
        {"motion_request": signals.MotionRequest, "pilot_status": signals.PilotStatus},
        highway_pilot.PERIOD_TICKS,
    )


def _without_unfed_inputs(graph: Sequence[Node]) -> list[Node]:
    """Lockstep would wait for ever on a topic that only an outside source gives."""
    unfed = (LIVE_TOPICS | ROAD_TOPICS).keys() - topic_types(graph).keys()
    return [without_inputs(node, unfed) for node in graph]
