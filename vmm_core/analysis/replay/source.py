"""The ticks of a replay and the graph that hears them, from a simulation's bag or from any other log."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from vmm_core.analysis.logs.draft_map import explain_missing
from vmm_core.analysis.logs.findings import Findings
from vmm_core.analysis.logs.live_ticks import TURNING, LiveValues, Tick, has_demand
from vmm_core.analysis.logs.recorded_ticks import recorded_ticks
from vmm_core.analysis.logs.recording import Recording, open_log
from vmm_core.analysis.replay.other_version import drop_unknown
from vmm_core.analysis.replay.setup import RecordedRun, ReplaySetup
from vmm_core.analysis.replay.sign_check import note_odd_signs
from vmm_core.model.signals import Signal
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.controller_file import ControllerFile
from vmm_core.onboard.graph import live_graph, readings_node
from vmm_core.onboard.node import Node, topic_types
from vmm_core.simulation.configuration import with_settings
from vmm_core.simulation.envelope.cache import built_envelope
from vmm_core.simulation.graph import simulation_graph
from vmm_core.support.errors import InputError

_ALWAYS_RECORDED = ("measurements", "state", "motion_request")


@dataclass
class Source:
    """Before each step, `play` what `ticks` has for it: a log's values, or a bag's signals by topic."""

    graph: list[Node]
    play: Callable[[Any], None]
    ticks: Iterable[tuple[int, bool, Any]]
    findings: Findings
    recording: Recording | None = None  # None for a simulation's bag.
    missing: dict[str, str] = field(default_factory=dict)  # By name, with what follows from it.


class _Player:
    """Stands in for whatever sent some topics."""

    class Inputs(NamedTuple):
        pass

    def __init__(self, played: Mapping[str, Signal], topics: Sequence[str]) -> None:
        self._played, self._topics = played, topics

    def reset(self) -> None:
        pass

    def step(self, now_s: float, inputs: Inputs) -> tuple[Any, ...]:
        return tuple(map(self._played.get, self._topics))


def _playing(node: Node, topics: Mapping[str, type[Signal]], played: Mapping[str, Signal]) -> Node:
    return replace(node, make=lambda _: _Player(played, list(topics)), inputs={}, outputs=topics, period_ticks=1)


@contextmanager
def open_source(setup: ReplaySetup) -> Iterator[Source]:
    if setup.run:
        yield _simulated(setup, setup.run)
        return
    with open_log(setup.log, setup.arguments.map, setup.vehicle) as recording:
        values = LiveValues(recording, setup.vehicle, setup.arguments.friction)
        graph = live_graph(setup.vehicle, setup.controller, setup.prefer, actuating=False, envelopes=built_envelope)
        graph.insert(0, readings_node(values.readings))
        lacking = lacking_for(recording.names, setup.vehicle, setup.controller)
        yield Source(graph, values.readings.values.set, values, recording.findings, recording, lacking)


def _simulated(setup: ReplaySetup, run: RecordedRun) -> Source:
    """The run's own graph, faults included, with the bag in place of the plant, the sensors and the driver."""
    graph = simulation_graph(run.setup)
    for node in graph:
        drop_unknown(type(node.settings), run.settings.get(node.name))
    graph = with_settings(graph, run.settings)
    blocks = {node.name for node in live_graph(setup.vehicle, setup.controller)}
    blocks |= {node.name for node in graph if "actuator_command" in node.outputs}
    heard = {topic for node in graph if node.name in blocks for each in node.inputs.values() for topic in each.topics}
    played: dict[str, Signal] = {}
    world = {
        node.name: {topic: kind for topic, kind in node.outputs.items() if topic in heard}
        for node in graph
        if node.name not in blocks
    }
    needed = {topic for topics in world.values() for topic in topics}
    wanted = {topic: kind for topic, kind in topic_types(graph).items() if topic in {*needed, "actuator_command"}}
    findings = Findings("bag")

    def ticks() -> Iterator[Tick]:
        last = -2
        for tick, signals in recorded_ticks(setup.log, wanted, findings):
            # A bag of an earlier vmm lacks the topics that came later. Their blocks then hear nothing on them.
            awaited = needed & {*_ALWAYS_RECORDED, *(name.lstrip("/") for name in findings.holdings)}
            if awaited <= signals.keys() | played.keys():
                yield tick, tick != last + 1, signals
                last = tick

    graph = [_playing(node, world[node.name], played) if node.name in world else node for node in graph]
    return Source(graph, played.update, ticks(), findings)


def missing(names: Sequence[str], unit_count: int) -> dict[str, str]:
    """The signals that matter and that the log lacks, with what vmm does without each."""
    turning = TURNING.intersection(names)
    modelled = "taken from the model" if turning else "nothing shows a turn, so the truck is taken to drive straight"
    told = {
        "speed_mps": "taken from the wheels" if has_speed(names) else "nothing can be replayed without it",
        "steer_rad": "inferred from the turning" if turning else modelled,
        "unit0.yaw_rate_radps": modelled,
        "unit0.lateral_acceleration_mps2": modelled,
        **{f"unit{unit}.articulation_rad": "taken from the model" for unit in range(1, unit_count)},
    }
    if not has_demand(names):
        told["brake_pedal"] = "the driver's demand is inferred from the acceleration"
        told["unit0.longitudinal_acceleration_mps2"] = "taken from the change of speed, so a grade is not seen"
    return {name: what for name, what in told.items() if name not in names}


def lacking_for(names: Sequence[str], vehicle: Vehicle, controller: ControllerFile) -> dict[str, str]:
    """The signals that this controller needs and the log lacks, with what follows from each."""
    if not controller.trailer_alone:
        return missing(names, vehicle.unit_count)
    wheels = (f"{wheel}.wheel_speed_radps" for wheel in vehicle.wheel_names[vehicle.wheels_of[1]])
    needed = (*wheels, "unit1.yaw_rate_radps", "unit1.lateral_acceleration_mps2")
    had = {name.replace("wheel_speed_mps", "wheel_speed_radps") for name in names}
    return {name: "the trailer's controller hands back without it" for name in needed if name not in had}


def has_speed(names: Sequence[str]) -> bool:
    return any(name == "speed_mps" or "wheel_speed" in name for name in names)


def tell_of_flaws(recording: Recording, vehicle: Vehicle, lacking: dict[str, str], folder: Path | None) -> None:
    """Logs them, leaves a draft map if signals are missing, and refuses a log that has no speed."""
    note_odd_signs(recording, vehicle)
    recording.findings.log(recording.path)
    told = explain_missing(recording, lacking, folder)
    if not has_speed(recording.names):
        raise InputError(f"{recording.path} has no speed that vmm can find. {told}")
    if told:
        logging.getLogger("vmm").warning("%s", told)
