"""All that made a run, as one JSON text that needs no other file but an envelope that the controller names."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from vmm_core.control.controller import ControllerFile
from vmm_core.files.errors import InputError
from vmm_core.files.settings import validate
from vmm_core.loop.graph import Node
from vmm_core.loop.setup import Setup
from vmm_core.vehicle.assemble import build_vehicle
from vmm_core.vehicle.description import VehicleFile
from vmm_core.vehicle.tyre import MeasuredTyre, TyreCoefficients
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.world.scenario import ScenarioFile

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
        "vehicle": _vehicle_data(setup.vehicle),
        "plant_vehicle": None if setup.plant_vehicle is setup.vehicle else _vehicle_data(setup.plant_vehicle),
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
        scenario, vehicle = validate(ScenarioFile, data["scenario"]), _vehicle(data["vehicle"])
        plant_vehicle = _vehicle(data["plant_vehicle"]) if data["plant_vehicle"] else vehicle
        controller = validate(ControllerFile, data["controller"]), data["controller_name"]
        road = scenario.road.build()
        return Setup(data["name"], scenario, road, vehicle, plant_vehicle, *controller, data["overrides"]), data[
            "nodes"
        ]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"The recorded configuration cannot be read: {error}") from None


def _vehicle_data(vehicle: Vehicle) -> dict[str, Any]:
    return {
        "file": vehicle.file.model_dump(mode="json", exclude_unset=True),
        "measured_tyres": {name: asdict(tyre) for name, tyre in vehicle.measured_tyres.items()},
    }


def _vehicle(data: Mapping[str, Any]) -> Vehicle:
    tyres = {}
    for name, tyre in data["measured_tyres"].items():
        values: Any = {key: tuple(v) if isinstance(v, list) else v for key, v in tyre["coefficients"].items()}
        tyres[name] = MeasuredTyre(TyreCoefficients(**values), tyre["radius_m"])
    return build_vehicle(validate(VehicleFile, data["file"]), tyres)
