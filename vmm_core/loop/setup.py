"""Everything that one closed-loop run is made from."""

import difflib
from dataclasses import dataclass, field
from pathlib import Path

from vmm_core.control.controller import ControllerFile, load_controller
from vmm_core.files import document
from vmm_core.files.bundled import find
from vmm_core.files.errors import BadValueError, InputError
from vmm_core.files.settings import Settings
from vmm_core.vehicle.assemble import load_vehicle
from vmm_core.vehicle.signal_names import measurement_names
from vmm_core.vehicle.vehicle import Vehicle
from vmm_core.world.road import Road
from vmm_core.world.scenario import ScenarioFile
from vmm_core.world.sensors import named

_PREFIXES = ("vehicle.", "plant_vehicle.", "controller.")


@dataclass(frozen=True)
class Setup:
    name: str
    scenario: ScenarioFile
    road: Road
    vehicle: Vehicle  # What the controller believes in.
    plant_vehicle: Vehicle
    controller: ControllerFile
    controller_name: str
    overrides: document.Overrides = field(default_factory=dict)
    road_table: Path | None = None  # An earlier run's trace may serve as one, so an output could overwrite it.


def load_setup(
    scenario: str | Path,
    vehicle: str | Path | None = None,
    controller: str | Path | None = None,
    overrides: document.Overrides | None = None,
) -> Setup:
    """Each is a bundled name or a path; the vehicle and the controller default to the scenario's.

    An override's key is the scenario's, unless it starts with `vehicle.`, `plant_vehicle.` or `controller.`.
    """
    overrides = dict(overrides or {})
    source = document.load("scenarios", scenario, {k: v for k, v in overrides.items() if not k.startswith(_PREFIXES)})
    described = source.read(ScenarioFile)

    def chosen(kind: str, key: str, argument: str | Path | None = None) -> Path:
        if argument:
            return find(kind, argument)
        if (name := getattr(described, key)) is None:
            raise InputError(f"{source.origin(()).label}: {key} is missing. Name one here, or with --{key}.")
        try:
            return find(kind, name, source.origin((key,)).folder)
        except InputError as error:
            raise InputError(f"{source.origin((key,)).label}: {key}: {error}") from None

    vehicle_path, vehicle_overrides = (
        chosen("vehicles", "vehicle", vehicle),
        document.with_prefix(overrides, "vehicle."),
    )
    believed = simulated = load_vehicle(vehicle_path, vehicle_overrides)
    plant_overrides = document.with_prefix(overrides, "plant_vehicle.")
    if described.plant_vehicle:
        simulated = load_vehicle(chosen("vehicles", "plant_vehicle"), plant_overrides)
    elif plant_overrides:
        simulated = load_vehicle(vehicle_path, vehicle_overrides | plant_overrides)
    controller_path = chosen("controllers", "controller", controller)
    controller_overrides = document.with_prefix(overrides, "controller.")
    settings = load_controller(controller_path, controller_overrides)

    with source.located():
        if simulated.axles.unit.tolist() != believed.axles.unit.tolist():
            raise BadValueError(("plant_vehicle",), "must have the same units and axles on the road as the vehicle.")
        _check_faults(described, simulated, settings)
        for index, absent in enumerate(described.sensor_model.absent):
            named(simulated, absent, ("sensor_model", "absent", index))
    points = source.origin(("road", "points"))
    try:
        road = described.road.build(points.folder)
    except InputError as error:
        raise InputError(f"{points.label}: road.points: {error}") from None
    if len(settings.combination_allocator.unit_shares) not in (0, believed.unit_count):
        with document.load("controllers", controller_path, controller_overrides).located():
            reason = f"needs a share for each of the vehicle's {believed.unit_count} units."
            raise BadValueError(("combination_allocator", "unit_shares"), reason)
    name = described.name or Path(scenario).stem
    table = points.folder / described.road.points if described.road.points else None
    return Setup(name, described, road, believed, simulated, settings, controller_path.stem, overrides, table)


def _check_faults(scenario: ScenarioFile, vehicle: Vehicle, controller: ControllerFile) -> None:
    if not scenario.faults:
        return
    nodes = [name for name, settings in controller if isinstance(settings, Settings) and name != "unit_allocator"]
    known = {
        "signal": measurement_names(vehicle).spellings(),
        "actuator": list(vehicle.actuators.groups()),
        "node": nodes + [f"unit_allocator_{unit}" for unit in range(vehicle.unit_count)],
    }
    for index, fault in enumerate(scenario.faults):
        for key, names in known.items():
            if (name := getattr(fault, key)) and name not in names:
                close = " or ".join(difflib.get_close_matches(name, names, n=2, cutoff=0))
                raise BadValueError(("faults", index, key), f"is {name}, which this run lacks. Did you mean {close}?")
