"""The kinds of YAML file: how each is told from the others, and the class that describes it."""

import difflib
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from vmm_core.support import yaml_text
from vmm_core.support.bundled import bundled
from vmm_core.support.document import MAX_EXTENDS
from vmm_core.support.errors import InputError
from vmm_core.support.text import read_text


class Kind(NamedTuple):
    folder: str  # Of config/.
    described_by: str  # Imported only when it is needed.
    distinctive_keys: str

    @property
    def settings(self) -> Any:
        module, name = self.described_by.split(":")
        return getattr(import_module(f"vmm_core.{module}"), name)


# A file is of the first kind whose keys it has.
KINDS = {
    "vehicle": Kind(
        "vehicles", "model.vehicle.description:VehicleFile", "units load_share drag_area_m2 steering anti_lock"
    ),
    "procedure": Kind("procedures", "analysis.procedures.description:ProcedureFile", "ladder j_turn"),
    "study": Kind("studies", "analysis.sweep.kinds.closed_loop:Study", "kind grid random scenario"),
    "plant-map": Kind(
        "plant-maps", "simulation.plants.fmu_map:PlantMapFile", "inputs outputs parameters has_actuators"
    ),
    "scenario": Kind(
        "scenarios",
        "simulation.scenario:ScenarioFile",
        "road start driver duration_s vehicle plant faults traffic sensors prefer",
    ),
    "controller": Kind(
        "controllers",
        "onboard.controller_file:ControllerFile",
        "driver_model highway_pilot state_estimator soe_lookup jackknife_predictor combination_allocator "
        "cornering_guard unit_allocator supervisor trailer_alone blocks",
    ),
    "cell": Kind("cells", "model.vehicle.electric:Cell", "capacity_ah open_circuit_v discharging"),
    "limits": Kind(
        "limits", "analysis.assess.limits:LimitsFile", "at_most at_least lane_change steady_turn tight_turn"
    ),
    "can-map": Kind("can", "onboard.can.signal_map:SignalMapFile", "dbc commands sent protocol tick_on"),
    "log-map": Kind("maps", "analysis.logs.log_map:LogMapFile", "signals time decimal_mark can"),
}


def kind_of(name: str, depth: int = 0) -> str:
    """Of a bundled name, or of a file by its keys or those of the file that it extends."""
    if not _is_file(path := Path(name)):
        known = {each: kind for kind, described in KINDS.items() for each in bundled(described.folder)}
        if name in known:
            return known[name]
        close = difflib.get_close_matches(name, known, n=1)
        raise InputError(
            f"{name} is neither a file nor a bundled name." + "".join(f" Did you mean {c}?" for c in close)
        )
    data, lines = yaml_text.parse(read_text(path, yaml_text.MAX_BYTES), name)
    if not isinstance(data, dict):
        raise InputError(f"{name}: expected keys and values, starting with `format: 1`.")
    for closeness in (1.0, 0.8):  # A misspelt key tells the kind too, whose reader then names the mistake.
        for kind, described in KINDS.items():
            keys = described.distinctive_keys.split()
            told = any(difflib.get_close_matches(str(key), keys, cutoff=closeness) for key in data)
            if told and not (kind == "log-map" and "extends" in data):  # Both kinds of map have signals.
                return kind
        if "extends" in data:
            parent = path.parent / str(data["extends"])
            if depth > MAX_EXTENDS + 1:
                return "vehicle"  # The reader of any kind refuses a chain this long, and says if it is a loop.
            try:
                return kind_of(str(parent if _is_file(parent) else data["extends"]), depth + 1)
            except InputError as error:
                raise error if depth else InputError(f"{name}, line {lines['extends',]}: extends: {error}") from None
    if set(data) <= {"format", "description"}:
        return "controller"  # The one kind in which every key may be left out.
    raise InputError(f"{name}: its keys are those of no kind of file. Name one with --kind: {', '.join(KINDS)}.")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False
