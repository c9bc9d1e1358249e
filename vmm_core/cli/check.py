"""vmm check"""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from vmm_core.cli.options import AsJson, PluginFiles, Set, overrides, print_json, print_table
from vmm_core.support.errors import InputError

_BY_SUFFIX = {".tir": "tyre", ".dbc": "dbc", ".npz": "envelope", ".csv": "road", ".tsv": "road"}
_BY_SUFFIX |= dict.fromkeys((".gpx", ".xodr"), "road")
_NAMING_PLUGINS = ("scenario", "controller")


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files, or bundled names.")],
    kind: Annotated[str, typer.Option(metavar="K", help="What they are, if their keys do not tell.")] = "",
    plugin: PluginFiles = None,
    assignments: Set = None,
    as_json: AsJson = False,
) -> None:
    """Validate files, and rank what a vehicle file leaves to be assumed."""
    from vmm_core.cli.file_kinds import kind_of
    from vmm_core.support.text import is_archive

    if kind and kind not in _CHECKS:
        raise InputError(f"--kind should be one of {', '.join(_CHECKS)}, not {kind}.")
    found, errors = {}, []
    for name in files:
        try:
            own_kind = kind or _BY_SUFFIX.get(Path(name).suffix.lower())
            own_kind = own_kind or ("envelope" if is_archive(name) else kind_of(name))
            changes = overrides(assignments, "vehicle." if own_kind == "vehicle" else "")
            plugins = {"plugins": plugin or ()} if own_kind in _NAMING_PLUGINS else {}
            found[name] = {"kind": own_kind, **_CHECKS[own_kind](name, changes, **plugins)}
        except InputError as error:
            errors.append(str(error))
    if not as_json:
        for name, facts in found.items():
            _print(name, facts)
    if errors:
        raise InputError("\nvmm: ".join(errors))
    if as_json:
        print_json({"files": found})


def _print(name: str, facts: dict[str, Any]) -> None:
    print_table(None, [(f"{name}: a valid {facts['kind'].replace('-', ' ')}.",)])
    print_table(None, [("", key, value) for key, value in facts.items() if key not in ("kind", "assumed", "influence")])
    if assumed := facts.get("assumed"):
        print("  Assumed, the weightiest first, with what changes most if it is as far off as it may well be:")
        effects = {key: f"{each['figure']} by {each['change']:.1%}" for key, each in facts["influence"].items()}
        print_table(None, [("", "", key, values, effects.get(key, "")) for key, values in assumed.items()])


def _vehicle(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.analysis.influence import ranked_assumptions
    from vmm_core.model.vehicle.assemble import load_vehicle
    from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2

    vehicle = load_vehicle(name, changes)
    ranked, couplings_kg = ranked_assumptions(vehicle), (vehicle.couplings.load_n / GRAVITY_MPS2).round()
    return {
        "name": vehicle.name,
        "units": list(vehicle.units.name),
        "mass_kg": vehicle.mass_kg,
        "axle_loads_kg": (vehicle.axles.load_n / GRAVITY_MPS2).round(),
        **({"kingpin_load_kg": couplings_kg[0]} if len(couplings_kg) else {}),
        **({"coupling_loads_kg": couplings_kg} if len(couplings_kg) > 1 else {}),
        "wheel_lift_mps2": vehicle.wheel_lift_mps2,
        "roll_deg_per_g": (vehicle.roll_rad_per_g * math.degrees(1)).round(1),
        "understeer_deg_per_g": round(math.degrees(vehicle.understeer_rad_per_g), 1),
        "assumed": {key: each.values for key, each in ranked.items()},
        "influence": {
            key: {"figure": each.figure, "change": each.change} for key, each in ranked.items() if each.figure
        },
    }


def _scenario(name: str, changes: dict[str, Any], plugins: Sequence[str]) -> dict[str, Any]:
    from vmm_core.simulation.graph import simulation_graph
    from vmm_core.simulation.plants.lookup import plant_class
    from vmm_core.simulation.setup import load_setup

    setup = load_setup(name, overrides=changes, plugins=plugins)
    simulation_graph(setup)  # Users' blocks have to fit into it.
    if setup.plant_name:
        plant_class(setup.plant_name, setup.plugins)
    return {"vehicle": setup.vehicle.name, "controller": setup.controller_name, "road_length_m": setup.road.length_m}


def _controller(name: str, changes: dict[str, Any], plugins: Sequence[str]) -> dict[str, Any]:
    from vmm_core.onboard.controller_file import load_controller
    from vmm_core.support.settings import Settings

    controller = load_controller(name, changes, plugins=plugins)
    return {
        "blocks": [*(block for block, settings in controller if isinstance(settings, Settings)), *controller.blocks]
    }


def _study(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.analysis.sweep.load import check_study

    return {"runs": check_study(name, changes).count()}


def _limits(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.analysis.assess.limits import load_limits

    return {"name": load_limits(name, changes).name}


def _procedure(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.analysis.procedures.description import ProcedureFile
    from vmm_core.support import document

    return {"scenario": document.load("procedures", name, changes).read(ProcedureFile).scenario}


def _can_map(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.onboard.can.load import load_signal_map

    file = load_signal_map(name, changes).file
    return {"signals": len(file.signals), "commands": len(file.commands), "buses": [bus.name for bus in file.buses]}


def _log_map(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.analysis.logs.log_map import load_log_map

    return {"signals": list(load_log_map(name).sources)}


def _plant_map(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.simulation.plants.fmu_map import SECTIONS, PlantMapFile, load_plant_map

    file = load_plant_map(name, changes).read(PlantMapFile)
    return {section: len(getattr(file, section)) for section in (*SECTIONS, "parameters")}


def _cell(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.model.vehicle.electric import Cell
    from vmm_core.support import document

    return {"energy_kwh": document.load("cells", name, changes).read(Cell).energy_kwh}


def _tyre(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.model.vehicle.tir import read_tir

    measured = read_tir(Path(name))
    tyre, load_n = measured.coefficients, measured.coefficients.nominal_load_n
    return {
        "radius_m": measured.radius_m,
        "nominal_load_n": load_n,
        "cornering_per_rad": tyre.at(tyre.cornering, load_n),
    }


def _dbc(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.onboard.can.dbc import read_messages

    messages = read_messages(Path(name))
    flaws = messages.flaws()
    if len(flaws) == len(messages):
        raise InputError(flaws[0])
    return {"messages": len(messages) - len(flaws)} | ({"flaws_in_others": flaws} if flaws else {})


def _envelope(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.model.envelope.store import read_envelope

    return {"faces": read_envelope(Path(name)).planes.shape[5]}


def _road(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    from vmm_core.simulation.road.description import RoadDescription

    return {"length_m": RoadDescription.model_validate({"points": name}).build().length_m}


_CHECKS: dict[str, Callable[..., dict[str, Any]]] = {
    "vehicle": _vehicle,
    "scenario": _scenario,
    "controller": _controller,
    "study": _study,
    "cell": _cell,
    "limits": _limits,
    "procedure": _procedure,
    "can-map": _can_map,
    "log-map": _log_map,
    "plant-map": _plant_map,
    "tyre": _tyre,
    "dbc": _dbc,
    "envelope": _envelope,
    "road": _road,
}
