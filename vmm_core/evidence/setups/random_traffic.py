"""Random traffic for the highway pilot, and whether full braking would have avoided each collision."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, Signal
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2
from vmm_core.onboard.highway_pilot.block import SOLVE_TICKS
from vmm_core.onboard.node import Node
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner
from vmm_core.simulation.setup import Setup, load_setup

KINDS = ("braking_leader", "cut_in", "cut_in_and_brake", "standing", "overtaking")
_VEHICLES = {"ehighway-truck": 0.6, "tractor-semitrailer": 0.2, "a-double": 0.2}
_LATE_SHARE = 0.2


class Encounter(NamedTuple):
    kind: str
    outcome: str
    solver_steps: dict[str, int]
    overtook: bool
    avoidable: bool = False  # By full braking from the moment that the other vehicle began to act.


def draw(seed: int, number: int) -> tuple[str, Setup]:
    """Many start too close to be saved. In a fifth, the solver is late for a second as the trouble begins."""
    random = np.random.default_rng([seed, number])
    kind, between = KINDS[number % len(KINDS)], lambda least, most: float(random.uniform(least, most))
    friction, speed_kmh, at_s = between(0.35, 0.9), between(50, 90), between(0.5, 2)
    braking = {"speed_kmh": 0, "acceleration_mps2": between(0.3, 1) * min(8, friction * GRAVITY_MPS2)}
    changes: dict[str, Any] = {"duration_s": 12}
    if kind == "braking_leader":
        other = {
            "ahead_m": between(5, 90),
            "speed_kmh": speed_kmh + between(-20, 5),
            "events": [{"at_s": at_s} | braking],
        }
    elif kind == "standing":
        other = {"ahead_m": between(30, 200), "speed_kmh": 0}
    elif kind == "overtaking":
        speed_kmh = between(35, 60)
        event = {"at_s": between(3, 12), "speed_kmh": between(0, 95), "acceleration_mps2": between(0.5, 3)}
        other = {"ahead_m": 40 + 1.5 * speed_kmh / 3.6, "speed_kmh": speed_kmh, "events": [event]}
        changes = {"duration_s": 30, "controller.highway_pilot.overtaking.wait_s": 0.5}
    else:
        events = [{"at_s": at_s, "lane": 0, "over_s": between(1.5, 5)}]
        events += [{"at_s": at_s + between(0, 4)} | braking] if kind == "cut_in_and_brake" else []
        other = {"lane": 1, "ahead_m": between(0, 70), "speed_kmh": speed_kmh + between(-40, 10), "events": events}
    traffic = [other | {"length_m": float(random.choice([4.5, 16.5]))}]
    oncoming = kind == "overtaking" and bool(random.random() < 0.6)
    for _ in range(random.integers(oncoming, 3)):
        ahead_m = between(400, 2500) if oncoming else between(-150, 300)
        traffic.append({"lane": 1, "ahead_m": ahead_m, "speed_kmh": between(60, 120), "oncoming": oncoming})
    bend = {"radius_m": between(500, 3000), "turn_deg": float(random.choice([-120, 120]))}
    changes |= {
        "road": {"lanes": 2, "wire": True, "friction": friction, "grade_percent": between(-4, 2), "segments": [bend]},
        "start.speed_kmh": speed_kmh,
        "pilot.speed_kmh": 90 if kind == "overtaking" else speed_kmh,
        "traffic": traffic,
        "faults": [{"kind": "late_solve", "at_s": at_s, "until_s": at_s + 1}] if random.random() < _LATE_SHARE else [],
    }
    vehicle = str(random.choice(list(_VEHICLES), p=list(_VEHICLES.values())))
    return kind, load_setup("highway-follow", vehicle, overrides=changes)


def encounter(seed: int, number: int) -> Encounter:
    kind, setup = draw(seed, number)
    newest, statuses = _drive(setup)
    overtook = any(status.manoeuvre == "passing" for status in statuses)
    found = Encounter(kind, newest["plant_status"].outcome, Counter(status.solver for status in statuses), overtook)
    if found.outcome != "collision":
        return found
    traffic, state = newest["traffic"], newest["state"]
    apart_m = np.hypot(traffic.x_m[:, None] - state.x_m, traffic.y_m[:, None] - state.y_m).min(axis=1)
    events = setup.scenario.traffic[np.argmin(apart_m - traffic.length_m / 2)].events
    began_s = min((event.at_s for event in events if event.at_s < state.tick * TICK_S), default=0.0)
    return found._replace(avoidable=_drive(setup, began_s)[0]["plant_status"].outcome != "collision")


def _drive(setup: Setup, braking_from_s: float = math.inf) -> tuple[Mapping[str, Any], list[Any]]:
    """The last signal on each topic, and the pilot's status at each solve."""
    graph, statuses = simulation_graph(setup), []
    if braking_from_s < math.inf:
        force_n = -float(setup.vehicle.brake_limit_n.sum())
        graph = [
            _Braking.around(node, force_n, braking_from_s) if node.name == "highway_pilot" else node for node in graph
        ]

    def listen(topic: str, signal: Signal) -> None:
        if topic == "pilot_status" and signal.tick % SOLVE_TICKS == 0:
            statuses.append(signal)

    runner, tick = Runner(graph, listen), 0
    while not (tick and runner.newest["plant_status"].outcome):
        runner.step(tick)
        tick += 1
    return runner.newest, statuses


class _Braking:
    """The pilot steers, but from some time on every brake is asked for its whole rating."""

    def __init__(self, node: Node, force_n: float, from_s: float) -> None:
        self._pilot: Any = node.make(node.settings)
        self._force_n, self._from_s = force_n, from_s
        self.Inputs, self.reset = self._pilot.Inputs, self._pilot.reset

    @classmethod
    def around(cls, node: Node, force_n: float, from_s: float) -> Node:
        return replace(node, make=lambda settings: cls(node, force_n, from_s))

    def step(self, now_s: float, inputs: Any) -> tuple[Signal, ...]:
        request, status = self._pilot.step(now_s, inputs)
        return replace(request, force_n=self._force_n) if now_s >= self._from_s - 1e-9 else request, status
