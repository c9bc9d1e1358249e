"""What a replay is made from: a log, and the vehicle and controller that hear it."""

import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import Field

from vmm_core.analysis.logs.bags import recorded_configuration
from vmm_core.analysis.replay.other_version import known_configuration
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.sharing import Preference
from vmm_core.onboard.controller_file import ControllerFile, load_controller
from vmm_core.simulation.configuration import NodeSettings
from vmm_core.simulation.setup import Setup
from vmm_core.support.bundled import find
from vmm_core.support.document import parse_overrides, with_prefix
from vmm_core.support.errors import InputError
from vmm_core.support.plugins import tell_if_unused
from vmm_core.support.settings import Settings

log = logging.getLogger("vmm")


class LogArguments(Settings):
    log: str = Field(description="A bag, a CAN log, a table, or an MF4, VBOX or MATLAB file.")
    map: str = Field("", description="The log's map, or a CAN signal map.")
    friction: float | None = Field(None, ge=0.02, le=1.5, description="The road's friction, if it is known.")


class ReplayArguments(LogArguments):
    vehicle: str = Field("", description="A bundled name or a vehicle file. If empty, that of a simulation's bag.")
    controller: str = Field("", description="Likewise, a controller; for other logs, full.")
    prefer: Preference | None = Field(None, description="Who takes the force if stability allows; likewise, motors.")
    set: tuple[str, ...] = Field((), description="KEY=VALUE overrides, which start with vehicle. or controller.")
    plugin: tuple[str, ...] = Field((), description="Python files that define blocks.")


@dataclass(frozen=True)
class RecordedRun:
    setup: Setup
    settings: NodeSettings
    text: str


@dataclass(frozen=True)
class ReplaySetup:
    arguments: ReplayArguments
    vehicle: Vehicle
    controller: ControllerFile
    controller_name: str
    prefer: Preference
    run: RecordedRun | None = None  # If the log is a simulation's bag, and nothing differs from that run.

    @property
    def log(self) -> Path:
        return Path(self.arguments.log).expanduser()

    @property
    def log_name(self) -> str:
        path = self.log.absolute()
        return f"{path.parent.name}/bag" if path.name == "bag" else path.name

    def configuration_text(self) -> str:
        if self.run:
            return self.run.text
        data = {
            "made_by": "vmm replay",
            "arguments": self.arguments.model_dump(mode="json"),
            "vehicle": {"file": self.vehicle.file.model_dump(mode="json", exclude_unset=True)},
            "controller": self.controller.model_dump(mode="json"),
            "prefer": self.prefer,
        }
        return json.dumps(data, indent=1)


def recorded_run(path: Path) -> RecordedRun | None:
    """The simulation that made a bag, if one did."""
    text = recorded_configuration(path)
    if text is None or '"nodes"' not in text or '"made_by"' in text[:30]:
        return None
    try:
        return RecordedRun(*known_configuration(text, path), text)
    except InputError as error:
        log.warning("%s: %s It is read like any other log.", path, error)
        return None


def load_replay(arguments: ReplayArguments) -> ReplaySetup:
    overrides = parse_overrides(arguments.set)
    if strays := [key for key in overrides if not key.startswith(("vehicle.", "controller."))]:
        raise InputError(f"--set {strays[0]}: in a replay, a key must start with vehicle. or controller.")
    run = recorded_run(Path(arguments.log).expanduser())
    vehicle = _vehicle(arguments.vehicle, with_prefix(overrides, "vehicle."), run)
    changes = with_prefix(overrides, "controller.")
    if run and not (arguments.controller or changes):
        controller, name = run.setup.controller.with_plugins(arguments.plugin), run.setup.controller_name
    else:
        chosen = find("controllers", arguments.controller or (run.setup.controller_name if run else "full"))
        controller, name = load_controller(chosen, changes, plugins=arguments.plugin), chosen.stem
    tell_if_unused(arguments.plugin, controller.blocks or (run and run.setup.plant_name))
    prefer = arguments.prefer or (run.setup.scenario.prefer if run else "motors")
    setup = ReplaySetup(arguments, vehicle, controller, name, prefer)
    if run is None:
        return setup
    differs = {
        "vehicle": vehicle.file.model_dump() != run.setup.vehicle.file.model_dump(),
        "controller": controller.model_dump() != run.setup.controller.model_dump(),
        "preference": prefer != run.setup.scenario.prefer,
        "friction": arguments.friction,
        "map": arguments.map,
    }
    if what := [name for name, differing in differs.items() if differing]:
        log.warning("The %s is not that of the recorded run, so the commands will differ from its.", what[0])
        return setup
    return replace(setup, vehicle=run.setup.vehicle, run=replace(run, setup=replace(run.setup, controller=controller)))


def _vehicle(name: str, overrides: dict[str, Any], run: RecordedRun | None) -> Vehicle:
    if name:
        return load_vehicle(name, overrides)
    if run is None or overrides:
        raise InputError("--vehicle is missing: give a bundled name or a vehicle file. `vmm list` shows the names.")
    return run.setup.vehicle
