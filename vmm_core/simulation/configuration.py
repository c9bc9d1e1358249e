"""All that made a run, as one JSON text. To replay it takes no other file but an envelope that it names."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from vmm_core.model.vehicle.as_data import vehicle_data, vehicle_from
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.node import Node
from vmm_core.simulation.scenario import ScenarioFile
from vmm_core.simulation.setup import Setup
from vmm_core.support.errors import InputError
from vmm_core.support.settings import validate

FORMAT = 1

NodeSettings = Mapping[str, Mapping[str, Any]]
"""By node. ROS parameters may have made them differ from the controller's."""


def settings_of(graph: Sequence[Node]) -> NodeSettings:
    return {node.name: node.settings.model_dump(mode="json") for node in graph}


def with_settings(graph: Sequence[Node], settings: NodeSettings) -> list[Node]:
    return [
        replace(node, settings=validate(type(node.settings), settings[node.name])) if node.name in settings else node
        for node in graph
    ]


def configuration_text(setup: Setup, settings: NodeSettings) -> str:
    data = {
        "format": FORMAT,
        "name": setup.name,
        "scenario": setup.scenario.model_dump(mode="json", exclude_unset=True),
        "vehicle": vehicle_data(setup.vehicle),
        "plant_vehicle": None if setup.plant_vehicle is setup.vehicle else vehicle_data(setup.plant_vehicle),
        "controller": setup.controller.model_dump(mode="json"),
        "controller_name": setup.controller_name,
        "overrides": dict(setup.overrides),
        "nodes": settings,
    }
    return json.dumps(data, indent=1, default=str)


def read_configuration(text: str) -> tuple[Setup, NodeSettings]:
    try:
        data = json.loads(text)
        if data["format"] != FORMAT:
            raise InputError(f"its format is {data['format']!r}, and this vmm reads format {FORMAT}")
        scenario, vehicle = validate(ScenarioFile, data["scenario"]), vehicle_from(data["vehicle"])
        plant_vehicle = vehicle_from(data["plant_vehicle"]) if data["plant_vehicle"] else vehicle
        controller = validate(ControllerFile, data["controller"]), data["controller_name"]
        road = scenario.road.model_copy(update={"points": None}).build()  # No controller needs a table's points.
        setup = Setup(data["name"], scenario, road, vehicle, plant_vehicle, *controller, data["overrides"])
        return setup, data["nodes"]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"The recorded configuration cannot be read: {error}") from None
