"""A node's ROS parameters, declared from its Settings."""

import sys
from array import array
from typing import Any

from pydantic.fields import FieldInfo
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from vmm_core.on_demand import LiveArguments
from vmm_core.onboard.deployment import live_arguments
from vmm_core.onboard.deployment.parameters import OF_ROS_ITSELF, parameters_of, with_parameters
from vmm_core.support.settings import SettingsT

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


class Parameters:
    """For a node that was made with automatically_declare_parameters_from_overrides, which shows what it was given."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._given = {
            name: list(parameter.value) if isinstance(parameter.value, array) else parameter.value
            for name, parameter in node.get_parameters_by_prefix("").items()
            if name not in OF_ROS_ITSELF
        }
        for name in self._given:
            node.undeclare_parameter(name)

    def is_live(self) -> bool:
        """Whether the node is on a truck or in a replay, rather than in a simulation."""
        if self._given.get("live") is False:
            del self._given["live"]
        return "live" in self._given

    def declare(self, defaults: SettingsT, last: bool = False) -> SettingsT:
        """The settings as the parameters change them. With the `last`, any parameter left over is an error.

        All are read-only: a run's configuration is recorded once, at its start.
        """
        own = [name for name in self._given if last or name.split(".")[0] in type(defaults).model_fields]
        given = {name: self._given.pop(name) for name in own}
        settings = with_parameters(defaults, given, f"A parameter of {self._node.get_name()}")
        for name, value, declaration in parameters_of(settings):
            value = _ros_value(value, declaration)
            self._node.declare_parameter(name, value, _descriptor(value, declaration), ignore_override=True)
        return settings

    def declare_live(self, last: bool = False) -> live_arguments.LiveArguments:
        """Only a node that is given a scenario loads the simulator."""
        if "scenario" not in self._given:
            return self.declare(LiveArguments(), last)
        from vmm_core.simulation.over_ros.arguments import ScenarioArguments

        return self.declare(ScenarioArguments(), last)


def _ros_value(value: Any, declaration: FieldInfo) -> Any:
    """ROS has no empty list, and tells 1 from 1.0."""
    if isinstance(value, tuple):
        return list(value) or None
    return float(value) if declaration.annotation is float else value


def _descriptor(value: Any, declaration: FieldInfo) -> ParameterDescriptor:
    bounds = {key: getattr(rule, key) for rule in declaration.metadata for key in _BOUNDS if hasattr(rule, key)}
    descriptor = ParameterDescriptor(
        description=declaration.description or "",
        additional_constraints=", ".join(f"{_BOUNDS[key]} {bound:g}" for key, bound in bounds.items()),
        read_only=True,
        dynamic_typing=value is None,
    )
    most = sys.float_info.max if isinstance(value, float) else sys.maxsize
    least, most = bounds.get("ge", bounds.get("gt", -most)), bounds.get("le", bounds.get("lt", most))
    if bounds and isinstance(value, float):
        descriptor.floating_point_range = [FloatingPointRange(from_value=float(least), to_value=float(most))]
    elif bounds and isinstance(value, int):
        descriptor.integer_range = [IntegerRange(from_value=int(least), to_value=int(most))]
    return descriptor
