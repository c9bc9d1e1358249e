"""One vehicle, ready to be driven many times under several controllers.

Tracing a block takes longer than a short drive. So the controllers' blocks are made once and reset, and the runs of one
drive share its plant and its driver.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

from vmm_core.analysis.campaign.conditions import Changes, known_changes, sensor_keys, unknown_changes
from vmm_core.analysis.campaign.drive import Drive
from vmm_core.analysis.campaign.judge import Figures, broken_off, figures_of
from vmm_core.analysis.campaign.manoeuvres import MANOEUVRES
from vmm_core.model.vehicle.assemble import changed
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.block import Block
from vmm_core.onboard.compiled_block import CompiledBlock
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.node import Node
from vmm_core.onboard.trailer_alone.trailer import behind
from vmm_core.simulation.graph import plant_node, simulation_graph
from vmm_core.simulation.runner import Run, run_graph
from vmm_core.simulation.scenario import ScenarioFile
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.plant_simulator import PlantSimulator
from vmm_core.support.errors import BadValueError, RunError
from vmm_core.support.settings import Settings, validate

CONVENTIONAL, PRODUCTION, UNGUARDED, TESTED = "conventional", "production", "none", "tested"
_OF_A_DRIVE = ("driver_model", "sensors")


class Described(NamedTuple):
    """A drive as its files would have it."""

    scenario: dict[str, Any]
    known: Changes  # To the vehicle file.
    unknown: Changes  # To the plant's, beyond those.


@dataclass(frozen=True)
class Rig:
    """It is sent whole, so that a worker needs none of the user's files."""

    setup: Setup  # Has the vehicle and the plant. Its scenario is replaced.
    controllers: Mapping[str, ControllerFile]  # By their role.
    identity: str  # Changes with anything that a run is made from.

    def __hash__(self) -> int:
        return hash(self.identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rig) and other.identity == self.identity

    @property
    def own_plant(self) -> bool:
        return not self.setup.plant_name

    def described(self, drive: Drive) -> Described:
        values, vehicle = drive.values, self.setup.vehicle
        if not self.own_plant:
            values = values | {"load_share": vehicle.load_share}
        if self.controllers[TESTED].trailer_alone:  # J1939 is the tractor's, and would grant such a trailer nothing.
            values = values | {"standard_messages": False}
        known = known_changes(values, vehicle)
        believed = self.vehicle_with(known)
        scenario = {"sensors": "realistic", "seed": values["seed"]}
        if len(set(vehicle.axles.unit[vehicle.axles.driven])) > 1 and values["prefer"] != "motors":
            scenario["prefer"] = values["prefer"]
        scenario |= MANOEUVRES[drive.manoeuvre].keys(SimpleNamespace(**values), believed) | sensor_keys(values, vehicle)
        unknown = unknown_changes(values, believed)
        try:
            self.vehicle_with(known | unknown)
        except BadValueError:  # Such a truck could not stand, as with a load beyond its axles.
            unknown = {}
        return Described(scenario, known, unknown)

    def vehicle_with(self, changes: Changes) -> Vehicle:
        return _changed_vehicle(self, tuple(changes.items())) if changes else self.setup.vehicle


class Runs:
    """The runs of one drive, one for each controller."""

    def __init__(self, rig: Rig, drive: Drive) -> None:
        self._rig, (keys, known, unknown) = rig, rig.described(drive)
        scenario = validate(ScenarioFile, keys | rig.setup.scenario.model_dump(include={"plant", "plant_settings"}))
        self._known = tuple(known.items())
        believed, actual = rig.vehicle_with(known), rig.vehicle_with(known | unknown)
        if unknown and rig.controllers[TESTED].trailer_alone:  # As in load_setup, the tractor knows itself.
            believed, self._known = behind(actual, believed), (*self._known, *unknown.items())
        road = scenario.road.build()
        self.setup = replace(rig.setup, scenario=scenario, road=road, vehicle=believed, plant_vehicle=actual)
        self._world: dict[str, Block] = {}

    def figures(self, role: str) -> Figures:
        try:
            return figures_of(self.run(role))
        except RunError as error:
            return broken_off(str(error))

    def run(self, role: str) -> Run:
        """Without a guard there is no estimator to mislead, so that run has ideal sensors and no faults."""
        scenario, controller = self.setup.scenario, self._rig.controllers[role]
        if role == UNGUARDED:
            scenario = scenario.model_copy(update={"sensors": "ideal", "faults": ()})
        setup = replace(self.setup, scenario=scenario, controller=controller)
        kept = _controller_blocks(self._rig, role, self._known, scenario.prefer)

        def truck(settings: Settings) -> Block:
            """All runs share it, so its last check of the commands is switched off for those that have none."""
            node = plant_node(replace(setup, controller=self._rig.controllers[TESTED]), "state")
            block = cast(PlantSimulator, _once(node, self._world, settings))
            block.overlay.checks.set(controller.commands_the_tractor)
            return block

        def reused(node: Node) -> Node:
            if node.name == "plant_simulator":
                return replace(node, make=truck) if self._rig.own_plant else node
            return replace(node, make=partial(_once, node, self._world if node.name in _OF_A_DRIVE else kept))

        return run_graph(setup, list(map(reused, simulation_graph(setup))))


def _once(node: Node, made: dict[str, Block], settings: Settings) -> Block:
    """A user's block need not know how to forget, so it is made anew."""
    if node.name in made:
        made[node.name].reset()
        return made[node.name]
    block = node.make(settings)
    if isinstance(block, CompiledBlock):
        made[node.name] = block
    return block


@lru_cache(maxsize=96)
def _controller_blocks(*made_for: Hashable) -> dict[str, Block]:
    """The same dictionary for the same arguments, in which `_once` keeps the blocks."""
    return {}


@lru_cache(maxsize=64)
def _changed_vehicle(rig: Rig, changes: tuple[tuple[Any, Any], ...]) -> Vehicle:
    return changed(rig.setup.vehicle, dict(changes))
