"""A tractor that knows nothing of vmm, ahead of a trailer that runs it. Its allocators are those of a baseline."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import ActuatorCommand, ActuatorRequest, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.compiled_block import CompiledBlock, tick_at
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.node import Input, Node, without_inputs
from vmm_core.onboard.trailer_alone.graph import trailer_nodes
from vmm_core.onboard.trailer_alone.trailer import TRAILER, Trailer, braking_share
from vmm_core.onboard.user_blocks.block import topics_of
from vmm_core.simulation.world.ungated import wheel_torques_nm
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.vocabulary import Number, where


def with_trailer_alone(graph: Sequence[Node], vehicle: Vehicle, controller: ControllerFile) -> list[Node]:
    """The trailer's blocks take the supervisor's place, between the tractor's two ends of the coupling."""
    requests = {"requests": Input(topics_of("actuator_request", vehicle))}
    link = Node(
        "tractor_link",
        Settings(),
        lambda settings: TractorLink(vehicle),
        requests | {"driver": Input("motion_request")},
        {"trailer_request": MotionRequest},
        runs_in="tractor",
    )
    actuators = Node(
        "tractor",
        Settings(),
        lambda settings: BothUnits(vehicle),
        requests | {"trailer": Input("trailer_command")},
        {"actuator_command": ActuatorCommand},
    )
    tractors = [without_inputs(node, {"supervisor_status"}) for node in graph if node.name != "supervisor"]
    return [*tractors, link, *trailer_nodes(vehicle, controller, "trailer_request", "trailer_command"), actuators]


class TractorLink(CompiledBlock):
    """What ISO 11992 tells a trailer: the brake demand, and whether the tractor reverses."""

    class Inputs(NamedTuple):
        requests: tuple[ActuatorRequest, ...]
        driver: MotionRequest

    def __init__(self, vehicle: Vehicle) -> None:
        self._trailer, self._share = Trailer(vehicle), braking_share(vehicle)
        super().__init__(vehicle, [MotionRequest])

    def compute(self, now_s: Number, inputs: Inputs) -> MotionRequest:
        force_n = -self._trailer.per_axle_n(wheel_torques_nm(inputs.requests)[1]).sum() / self._share
        return replace(inputs.driver, force_n=force_n, steer_rad=np.nan, gear=where(inputs.driver.gear < 0, -1.0, 1.0))


class BothUnits(CompiledBlock):
    """The trailer's motors follow only vmm. So do its brakes, while that is engaged and is granted them."""

    class Inputs(NamedTuple):
        requests: tuple[ActuatorRequest, ...]
        trailer: ActuatorCommand

    def __init__(self, vehicle: Vehicle) -> None:
        self._towed, self._granted = np.repeat(vehicle.axles.unit == TRAILER, 2), Trailer(vehicle).commands_brakes
        super().__init__(vehicle, [ActuatorCommand])

    def compute(self, now_s: Number, inputs: Inputs) -> ActuatorCommand:
        (motor_nm, brake_nm), own = wheel_torques_nm(inputs.requests), inputs.trailer
        motor_nm = where(self._towed, where(own.engaged, own.motor_torque_nm, 0.0), motor_nm)
        brake_nm = where(own.engaged & self._towed & self._granted, own.brake_torque_nm, brake_nm)
        return ActuatorCommand(tick_at(now_s), motor_nm, brake_nm, inputs.requests[0].steer_rad)
