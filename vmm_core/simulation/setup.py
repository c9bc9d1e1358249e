"""Everything that one closed-loop run is made from."""

import difflib
import re
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from vmm_core.model.vehicle.assemble import changed, load_vehicle
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.controller_file import ControllerFile, load_controller
from vmm_core.onboard.graph import live_graph
from vmm_core.onboard.trailer_alone.trailer import behind, without_the_tractor
from vmm_core.simulation.driver.recording import NO_RECORDING, Recording, read_recording
from vmm_core.simulation.driver.route import RouteSettings, SpeedPlan, check_bends
from vmm_core.simulation.plants.array_plant import ArrayPlant
from vmm_core.simulation.plants.fmu_plant import FmuFiles, FmuPlant, find_fmu
from vmm_core.simulation.plants.lookup import OWN, plant_class, source_of
from vmm_core.simulation.plants.named_plant import NamedPlant
from vmm_core.simulation.plants.own_plant import OwnPlant
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.scenario import MAX_DURATION_S, ScenarioFile, Start, is_path
from vmm_core.simulation.world.sensors import values_named
from vmm_core.support import document
from vmm_core.support.bundled import find
from vmm_core.support.errors import BadValueError, InputError
from vmm_core.support.plugins import Plugins, blaming, checked_plugins

_PREFIXES = ("vehicle.", "plant_vehicle.", "controller.")
# A route's run is given so many times its planned time, and this much more: a laden truck crawls up a pass.
_ROUTE_TIME_FACTOR, _ROUTE_SPARE_S = 3, 120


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
    road_table: Path | None = None
    plugins: Plugins = ()  # Where the names of a user's plant and blocks are looked up first.
    fmu: FmuFiles | None = None  # If the plant is one.
    recording: Recording = NO_RECORDING
    trace_table: Path | None = None  # The file that the recording is from.

    @property
    def tables(self) -> list[Path]:
        """An earlier run's trace may serve as one, so an output could overwrite it."""
        return [path for path in (self.road_table, self.trace_table) if path]

    @property
    def granted_vehicle(self) -> Vehicle:
        """As vmm's bridges know it. A trailer that is alone is granted nothing of its tractor."""
        return without_the_tractor(self.vehicle) if self.controller.trailer_alone else self.vehicle

    @property
    def plant_name(self) -> str | None:
        """None for vmm's own plant."""
        return self.fmu.path.name if self.fmu else self.scenario.plant

    @property
    def uses_plugins(self) -> bool:
        return bool(self.plant_name or self.controller.blocks)

    def speed_plan(self) -> SpeedPlan:
        return SpeedPlan(self.scenario.route, self.vehicle, self.road, self.scenario.start.speed_kmh / 3.6)

    def make_plant(self, longest_step_s: float) -> ArrayPlant:
        """Whoever makes one closes it."""
        vehicle, settings = self.plant_vehicle, deepcopy(self.scenario.plant_settings)
        if not (name := self.plant_name):
            return OwnPlant(vehicle, longest_step_s)
        if self.fmu:
            return NamedPlant(name, partial(FmuPlant, vehicle, self.fmu, settings), vehicle)
        return NamedPlant(name, partial(plant_class(name, self.plugins), vehicle, **settings), vehicle)


def load_setup(
    scenario: str | Path,
    vehicle: str | Path | None = None,
    controller: str | Path | None = None,
    overrides: document.Overrides | None = None,
    *,
    plant: str | Path | type | None = None,
    plugins: Plugins = (),
    plant_map: str | Path | None = None,
) -> Setup:
    """Read a scenario, a vehicle and a controller, for `simulate`.

    Each is a bundled name or a path; the vehicle and the controller default to the scenario's.

    An override's key is the scenario's, unless it starts with `vehicle.`, `plant_vehicle.` or `controller.`.

    `plant` is a class, or the name of one: in `plugins`, which are Python files or classes, or among those installed.
    It takes the place of the scenario's plant, and the vehicle that it names, if any, that of the scenario's vehicle.
    It may also be the path of an FMU, whose `plant_map` defaults to the .yaml file of the same name beside it.
    """
    overrides = dict(overrides or {})
    source = document.load("scenarios", scenario, {k: v for k, v in overrides.items() if not k.startswith(_PREFIXES)})
    plugins = checked_plugins(plugins) + ((plant,) if isinstance(plant, type) else ())
    fmu = _fmu(plant, plant_map)
    with source.located():
        # A bag keeps the scenario, which may hold no path, so an FMU is known there by a plain name.
        described = _with_plant(source.read(ScenarioFile), re.sub(r"[^\w-]", "_", fmu.path.name) if fmu else plant)
    if described.plant and not fmu and (plant or not described.vehicle):
        brought = _vehicle_of(described.plant, plugins)
        vehicle = vehicle or (None if "vehicle" in overrides else brought)

    def chosen(kind: str, key: str, argument: str | Path | None = None) -> Path:
        if argument:
            return find(kind, argument)
        if (name := getattr(described, key)) is None:
            raise InputError(f"{source.origin(()).label}: {key} is missing. Name one here, or with --{key}.")
        with source.file_named_by(key) as folder:
            return find(kind, name, folder)

    vehicle_path = chosen("vehicles", "vehicle", vehicle)
    vehicle_overrides = document.with_prefix(overrides, "vehicle.")
    believed = simulated = load_vehicle(vehicle_path, vehicle_overrides)
    plant_overrides = document.with_prefix(overrides, "plant_vehicle.")
    if described.plant_vehicle:
        simulated = load_vehicle(chosen("vehicles", "plant_vehicle"), plant_overrides)
    elif plant_overrides:
        simulated = load_vehicle(vehicle_path, vehicle_overrides | plant_overrides)
    controller_path = chosen("controllers", "controller", controller)
    controller_overrides = document.with_prefix(overrides, "controller.")
    settings = load_controller(controller_path, controller_overrides, plugins=plugins)
    if settings.trailer_alone:  # The tractor's controller knows the true tractor, whatever the trailer's file says.
        believed = behind(simulated, believed)

    with source.located():
        if simulated.axles.unit.tolist() != believed.axles.unit.tolist():
            raise BadValueError(("plant_vehicle",), "must have the same units and axles on the road as the vehicle.")
        if simulated.sensed_couplings != believed.sensed_couplings:  # The sensors are those that the controller has.
            units = enumerate(believed.file.units)
            simulated = changed(simulated, {("units", i, "kingpin_sensor"): unit.kingpin_sensor for i, unit in units})
        _check_faults(described, simulated, settings)
        for index, absent in enumerate(described.sensor_model.absent):
            values_named(simulated, absent, ("sensor_model", "absent", index))
    with source.file_named_by("road", "points") as road_folder:
        road = described.road.build(road_folder)
    if len(settings.combination_allocator.unit_shares) not in (0, believed.unit_count):
        with document.load("controllers", controller_path, controller_overrides).located():
            reason = f"needs a share for each of the vehicle's {believed.unit_count} units."
            raise BadValueError(("combination_allocator", "unit_shares"), reason)
    name = described.name or Path(scenario).stem
    table = road_folder / described.road.points if described.road.points else None
    setup = Setup(
        name, described, road, believed, simulated, settings, controller_path.stem, overrides, table, plugins, fmu
    )
    if described.trace:
        with source.file_named_by("trace") as trace_folder:
            return _with_recording(setup, trace_folder / described.trace)
    with source.located():
        return _as_route(setup) if _is_route(described, road) else setup


def _is_route(scenario: ScenarioFile, road: Road) -> bool:
    """Timed events on plain points make a manoeuvre, in which the driver is to do just as told."""
    if "route" in scenario.model_fields_set or scenario.pilot or scenario.start.speed_kmh < 0:
        return bool(scenario.route)
    return road.is_route or bool(scenario.road.points and all(event.at_s is None for event in scenario.driver))


def _as_route(setup: Setup) -> Setup:
    check_bends(setup.plant_vehicle, setup.road)
    scenario = setup.scenario.model_copy(update={"route": setup.scenario.route or RouteSettings()})
    if "duration_s" not in scenario.model_fields_set:
        told_s = [3.6 * setup.road.length_m / event.speed_kmh for event in scenario.driver if event.speed_kmh]
        planned_s = max([replace(setup, scenario=scenario).speed_plan().duration_s, *told_s])
        waiting_s = max((event.at_s or 0 for event in scenario.driver), default=0)
        duration_s = min(round(_ROUTE_TIME_FACTOR * planned_s + waiting_s + _ROUTE_SPARE_S), MAX_DURATION_S)
        scenario = scenario.model_copy(update={"duration_s": float(duration_s)})
    return replace(setup, scenario=scenario)


def _with_recording(setup: Setup, path: Path) -> Setup:
    scenario, recording = setup.scenario, read_recording(path, MAX_DURATION_S)
    start = Start.model_construct(speed_kmh=3.6 * float(recording.speed_mps[0]))
    defaults = {"duration_s": recording.duration_s, "start": start, "end_on_stop": False}
    update = {key: value for key, value in defaults.items() if key not in scenario.model_fields_set}
    return replace(setup, scenario=scenario.model_copy(update=update), recording=recording, trace_table=path)


def _fmu(plant: str | Path | type | None, plant_map: str | Path | None) -> FmuFiles | None:
    if isinstance(plant, str | Path) and str(plant).lower().endswith(".fmu"):
        return find_fmu(plant, plant_map)
    if plant_map:
        raise InputError(f"{plant_map} would map an FMU, but none is given. Give one with --plant.")
    return None


def _with_plant(scenario: ScenarioFile, plant: str | Path | type | None) -> ScenarioFile:
    """The scenario names the plant that is driven, so that a bag tells it and a study's cache depends on it."""
    name = plant.__name__ if isinstance(plant, type) else str(plant or scenario.plant or "")
    if name == OWN:
        return scenario.model_copy(update={"plant": None, "plant_settings": {}})
    if is_path(name):
        raise InputError(f"{name} is no FMU. Give a Python file with --plugin, and the name of its class with --plant.")
    if scenario.plant_settings and not name:
        raise BadValueError(("plant_settings",), "needs a plant. Name one with the key plant, or with --plant.")
    return scenario.model_copy(update={"plant": name}) if name else scenario


def _vehicle_of(plant: str, plugins: Plugins) -> Path | None:
    """The vehicle that a plant's class names: a bundled one, or a file relative to the class's own."""
    found = plant_class(plant, plugins)
    if not isinstance(name := getattr(found, "vehicle", None), str | Path):
        return None
    with blaming(f"The vehicle of the plant {plant}", InputError):
        return find("vehicles", name, file.parent if (file := source_of(found)) else Path())


def _check_faults(scenario: ScenarioFile, vehicle: Vehicle, controller: ControllerFile) -> None:
    if not scenario.faults:
        return
    nodes = [node.name for node in live_graph(vehicle, controller)] + ["driver_model", "highway_pilot"]
    known = {
        "signal": measurement_names(vehicle).spellings(),
        "actuator": list(vehicle.actuators.groups()),
        "node": nodes,
    }
    for index, fault in enumerate(scenario.faults):
        for key, names in known.items():
            if (name := getattr(fault, key)) and name not in names:
                close = " or ".join(difflib.get_close_matches(name, names, n=2, cutoff=0))
                raise BadValueError(("faults", index, key), f"is {name}, which this run lacks. Did you mean {close}?")
