"""The controller's graph: which blocks run, how often, and on which topics. Every way to run vmm reads it.

A simulation is lockstep. At each of its ticks a block reads, from every input, the newest signal whose tick is at most
its own less the input's delay, or None if there has been none. The list is in an order in which stepping the blocks one
after another gives just that.
"""

from collections.abc import Mapping
from functools import partial

from vmm_core.model import signals
from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.sharing import Preference
from vmm_core.onboard.can.readings import Readings
from vmm_core.onboard.combination_allocator.block import CombinationAllocator
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.cornering_guard.block import CorneringGuard
from vmm_core.onboard.jackknife_predictor import block as jackknife_predictor
from vmm_core.onboard.node import ROAD_TOPICS, Input, Node, without_inputs
from vmm_core.onboard.soe_lookup.block import SoeLookup
from vmm_core.onboard.soe_lookup.envelopes import Envelopes, EnvelopeSettings, stored_envelope
from vmm_core.onboard.soe_lookup.trailer_torque_limits import TrailerTorqueLimits
from vmm_core.onboard.state_estimator.block import StateEstimator
from vmm_core.onboard.supervisor.block import Supervisor
from vmm_core.onboard.trailer_alone.graph import trailer_nodes
from vmm_core.onboard.unit_allocator.block import UnitAllocator
from vmm_core.onboard.user_blocks.block import UserBlock, topics_of
from vmm_core.onboard.user_blocks.wiring import givers, with_user_blocks
from vmm_core.support.settings import Settings

_STATE, _REQUEST = Input("state"), Input("motion_request")
_STATUS = Input("supervisor_status", delay_ticks=1)

LIVE_TOPICS: dict[str, type[signals.Signal]] = {
    "measurements": signals.Measurements,
    "motion_request": signals.MotionRequest,
    "road_friction": signals.RoadFriction,
}
"""What a bridge, a log or a caller gives a live graph."""


def live_graph(
    vehicle: Vehicle,
    controller: ControllerFile,
    prefer: Preference = "motors",
    actuating: bool = True,
    envelopes: Envelopes = stored_envelope,
) -> list[Node]:
    """From LIVE_TOPICS to `actuator_command`. Unless `actuating`, no block expects the truck to obey that."""
    if controller.trailer_alone:  # No command needs the estimator, but a replay's trace and RViz show its state.
        shown = [] if actuating else [without_inputs(estimator_node(vehicle, controller), {"actuator_command"})]
        return [*shown, *trailer_nodes(vehicle, controller)]
    controller = controller.without_a_driver()
    own = controller_graph(vehicle, controller, prefer, envelopes, measured=True, actuating=actuating)
    graph = with_user_blocks(
        [estimator_node(vehicle, controller), *own], controller.user_blocks(), vehicle, LIVE_TOPICS | ROAD_TOPICS
    )
    return graph if actuating else [without_inputs(node, {"actuator_command"}) for node in graph]


def readings_node(readings: Readings) -> Node:
    """It gives the LIVE_TOPICS, from values that the caller fills in."""
    return Node("readings", Settings(), lambda settings: readings, {}, LIVE_TOPICS)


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


def controller_graph(
    vehicle: Vehicle,
    controller: ControllerFile,
    prefer: Preference,
    envelopes: Envelopes,
    measured: bool = False,
    actuating: bool = True,
) -> list[Node]:
    """vmm's own blocks from `state` and `motion_request` to `actuator_command`, ready for users' to be wired in."""
    lookup, predictor = _lookup_nodes(vehicle, controller, envelopes), _predictor_nodes(vehicle, controller, prefer)
    by_users = givers(controller.user_blocks(), vehicle)
    guards = {}
    if lookup or "envelope_limits" in by_users:
        guards["limits"] = Input("envelope_limits", optional=True)
    if predictor or "jackknife_risk" in by_users:
        guards["risk"] = Input("jackknife_risk", delay_ticks=1)
    if controller.cornering_guard:
        guards["cornering"] = Input("cornering_limit", delay_ticks=1)
    own_guards = not by_users.keys() & {"envelope_limits", "jackknife_risk"}
    return [
        *lookup,
        *_allocator_nodes(vehicle, controller, prefer, guards, own_guards),
        _supervisor_node(vehicle, controller, guards, by_users, measured, actuating),
        *predictor,  # Last, and so off the command's path.
        *_cornering_nodes(vehicle, controller, "risk" in guards),
    ]


def _lookup_nodes(vehicle: Vehicle, controller: ControllerFile, envelopes: Envelopes) -> list[Node]:
    def make(settings: EnvelopeSettings) -> SoeLookup | TrailerTorqueLimits:
        envelope = envelopes(settings, vehicle)
        if isinstance(envelope, TrailerTorqueEnvelope):
            return TrailerTorqueLimits(envelope, vehicle)
        return SoeLookup(settings, vehicle, envelope)

    if not controller.soe_lookup:
        return []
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
            "capabilities": Input(topics_of("capabilities", vehicle), optional=True),
            "command": Input("actuator_command", optional=True),
        },
        {"jackknife_risk": signals.JackknifeRisk},
        jackknife_predictor.PERIOD_TICKS,
    )
    return [node]


def _cornering_nodes(vehicle: Vehicle, controller: ControllerFile, has_risk: bool) -> list[Node]:
    if not (settings := controller.cornering_guard):
        return []
    inputs = {"state": _STATE, "request": _REQUEST, "road": Input("road_ahead", delay_ticks=1)}
    inputs |= {"risk": Input("jackknife_risk", delay_ticks=1)} if has_risk else {}
    make = partial(CorneringGuard, vehicle=vehicle)
    return [Node("cornering_guard", settings, make, inputs, {"cornering_limit": signals.CorneringLimit})]


def _allocator_nodes(
    vehicle: Vehicle, controller: ControllerFile, prefer: Preference, guards: dict[str, Input], own_guards: bool
) -> list[Node]:
    unit_requests, capabilities = topics_of("unit_request", vehicle), topics_of("capabilities", vehicle)
    combination = Node(
        "combination_allocator",
        controller.combination_allocator,
        partial(CombinationAllocator, vehicle=vehicle, prefer=prefer, own_guards=own_guards),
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
        for unit, topic in enumerate(topics_of("actuator_request", vehicle))
    ]


def _supervisor_node(
    vehicle: Vehicle,
    controller: ControllerFile,
    guards: dict[str, Input],
    by_users: Mapping[str, UserBlock],
    measured: bool,
    actuating: bool,
) -> Node:
    topics: dict[str, str | tuple[str, ...]] = {
        "request": "motion_request",
        "state": "state",
        "requests": topics_of("actuator_request", vehicle),
        "allocation": "allocation_status",
        **({"measurements": "measurements"} if measured else {}),
    }
    inputs = {name: Input(topic, optional=True) for name, topic in topics.items()} | guards
    periods = {name: jackknife_predictor.PERIOD_TICKS if name == "risk" else 1 for name in inputs}
    for name, source in inputs.items():
        if blocks := [by_users[topic] for topic in source.topics if topic in by_users]:
            periods[name] = max(block.period_ticks for block in blocks)
    senders = {topic: block.name for topic, block in by_users.items()}
    return Node(
        "supervisor",
        controller.supervisor,
        partial(Supervisor, vehicle=vehicle, periods=periods, actuating=actuating, senders=senders),
        inputs,
        {"actuator_command": signals.ActuatorCommand, "supervisor_status": signals.SupervisorStatus},
    )
