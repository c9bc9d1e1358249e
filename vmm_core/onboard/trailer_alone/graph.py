"""The trailer's two blocks."""

from functools import partial

from vmm_core.model.signals import ActuatorCommand, SupervisorStatus
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.node import Input, Node
from vmm_core.onboard.trailer_alone.block import TrailerController
from vmm_core.onboard.trailer_alone.gate import TrailerGate


def trailer_nodes(
    vehicle: Vehicle, controller: ControllerFile, demand: str = "motion_request", command: str = "actuator_command"
) -> list[Node]:
    """From `measurements` and the topic `demand` to the topic `command`."""
    assert controller.trailer_alone
    heard = {"measurements": "measurements", "request": demand}
    return [
        Node(
            "trailer_controller",
            controller.trailer_alone,
            partial(TrailerController, vehicle=vehicle),
            {port: Input(topic) for port, topic in heard.items()},
            {"trailer_proposal": ActuatorCommand},
        ),
        Node(
            "supervisor",
            controller.supervisor,
            partial(TrailerGate, vehicle=vehicle),
            {port: Input(topic, optional=True) for port, topic in (heard | {"proposed": "trailer_proposal"}).items()},
            {command: ActuatorCommand, "supervisor_status": SupervisorStatus},
        ),
    ]
