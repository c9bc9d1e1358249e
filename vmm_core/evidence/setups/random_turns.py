"""Random turns with a sudden demand, each driven under several controllers that are wrong about friction and mass."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vmm_core.analysis.sweep.runs import ONE_AT_A_TIME
from vmm_core.evidence.setups.vehicles import has_commanded_motor, studied_vehicles
from vmm_core.model.vehicle.assemble import at_load, load_vehicle, with_mass_scaled
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.controller_file import load_controller
from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Run, Runner, simulate
from vmm_core.simulation.scenario import ScenarioFile
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.world.referee import FAILURES
from vmm_core.support.output import write_text
from vmm_core.support.settings import validate
from vmm_core.support.tasks import run_tasks

BASELINES = ("none", "conventional", "production")

DEMAND_AT_S = 0.5
BRAKING_S = 5.0
DRIVING_S = 2.0  # With the steering held, any truck that goes on accelerating leaves the road. It then coasts for 1 s.
_BUILD_UP_S = 1.0
_LEAST_TURNS_FOR_PROCESSES = 100


class Turn(NamedTuple):
    vehicle: str
    load_share: float
    friction: float
    speed_kmh: float
    cornering_share: float  # Of the lesser of the grip and the acceleration that lifts a wheel; negative turns right.
    demand_share: float  # Of the grip; negative brakes.
    friction_error: float
    mass_error: float
    seed: int


class Result(NamedTuple):
    stable: bool
    warned: bool
    regenerated_kwh: float
    asked_ns: float  # Of braking, once the brakes have had time to build up.
    delivered_ns: float


def draw_turns(count: int, seed: int, vehicles: Sequence[str] = ()) -> list[Turn]:
    """Over these vehicles, or all that let vmm command a motor. The first turns of a seed do not depend on `count`."""
    random, names = np.random.default_rng(seed), list(filter(has_commanded_motor, vehicles or studied_vehicles()))
    return [
        Turn(
            vehicle=names[index % len(names)],
            load_share=random.uniform(0, 1),
            friction=random.uniform(0.15, 0.9),
            speed_kmh=random.uniform(25, 85),
            cornering_share=random.uniform(0.1, 0.7) * float(random.choice([-1, 1])),
            demand_share=random.uniform(0, 0.6) * float(random.choice([-1, -1, 1])),
            friction_error=random.uniform(-0.2, 0.2),
            mass_error=float(random.choice([-0.1, -0.05, 0, 0.05, 0.1])),
            seed=index,
        )
        for index in range(count)
    ]


def setup_of(turn: Turn, controller: str, sensors: str = "ideal") -> Setup:
    believed = at_load(_vehicle(turn.vehicle), turn.load_share)
    actual = with_mass_scaled(believed, 1 / (1 + turn.mass_error))
    lateral_mps2 = abs(turn.cornering_share) * min(turn.friction * GRAVITY_MPS2, actual.wheel_lift_mps2)
    force_n = turn.demand_share * turn.friction * actual.mass_kg * GRAVITY_MPS2
    events = [{"at_s": DEMAND_AT_S, "hold_steering": True, "force_n": force_n}]
    if force_n > 0:
        events.append({"at_s": DEMAND_AT_S + DRIVING_S, "force_n": 0})
    arc = {"radius_m": (turn.speed_kmh / 3.6) ** 2 / lateral_mps2, "turn_deg": math.copysign(720, turn.cornering_share)}
    described = {
        "duration_s": DEMAND_AT_S + (BRAKING_S if force_n < 0 else DRIVING_S + 1),
        "prefer": "motors",
        "sensors": sensors,
        "seed": turn.seed,
        "friction_error": turn.friction_error,
        "road": {"friction": turn.friction, "segments": [arc]},
        "start": {"speed_kmh": turn.speed_kmh},
        "driver": events,
    }
    scenario = validate(ScenarioFile, described)
    return Setup("random turn", scenario, scenario.road.build(), believed, actual, _controller(controller), controller)


def judge(run: Run) -> Result:
    trace = run.trace
    time_s, regenerated_kwh = trace["time_s"], trace["regenerated_kwh"]
    counted = (time_s >= DEMAND_AT_S + _BUILD_UP_S) & (trace["speed_mps"] > 1)
    asked_n = max(-(run.setup.scenario.driver[0].force_n or 0), 0)
    delivered_n = -trace.per_unit("force_x_n").sum(axis=1)[counted].mean() if counted.any() else 0.0
    delivered_n -= run.setup.plant_vehicle.rolling_resistance_n  # The tyres' force includes it, but nobody asked.
    counted_s = float(np.diff(time_s, prepend=0)[counted].sum())
    return Result(
        stable=trace.outcome not in FAILURES,
        warned=run.summary["first_warning_s"] is not None,
        regenerated_kwh=float(regenerated_kwh[-1] - np.interp(DEMAND_AT_S, time_s, regenerated_kwh)) * (asked_n > 0),
        asked_ns=asked_n * counted_s,
        delivered_ns=float(np.clip(delivered_n, 0, asked_n)) * counted_s,
    )


def drive_turns(
    turns: Sequence[Turn], controllers: Sequence[str], sensors: str = "ideal", kept_in: Path | None = None
) -> dict[str, list[Result]]:
    """For each controller, a result for each turn. The baselines have no estimator to mislead, so stay ideal.

    Interrupted work goes on where it stopped. A controller's results are saved in the folder `kept_in`, and read from
    there the next time that it meets these turns.
    """
    return {name: _results(turns, name, "ideal" if name in BASELINES else sensors, kept_in) for name in controllers}


def figures(results: Mapping[str, Sequence[Result]], among: Sequence[bool] | None = None) -> dict[str, dict[str, Any]]:
    """Each controller against `none` and `conventional`, over all turns or those in `among`."""
    table = {name: Result(*np.array(rows, dtype=float).T) for name, rows in results.items()}
    chosen = np.ones(len(results["none"])) if among is None else np.array(among)
    holdable, unguarded = chosen * table["conventional"].stable, chosen * table["none"].stable
    return {name: dict(_shares(each, table["none"], holdable, unguarded)) for name, each in table.items()}


def _shares(own: Any, baseline: Any, holdable: Any, unguarded: Any) -> Iterator[tuple[str, float | None]]:
    saved = holdable * (1 - unguarded)  # Lost with no guard, though they need not be.
    for name, part, whole in (
        ("stable", own.stable @ holdable, holdable.sum()),
        ("braking_delivered", own.delivered_ns @ holdable, own.asked_ns @ holdable),
        ("warned_needlessly", own.warned @ unguarded, unguarded.sum()),
        ("warned_of_losses", own.warned @ saved, saved.sum()),
        ("regenerated", own.regenerated_kwh @ unguarded, baseline.regenerated_kwh @ unguarded),
    ):
        yield name, float(part / whole) if whole else None


def _results(turns: Sequence[Turn], controller: str, sensors: str, kept_in: Path | None) -> list[Result]:
    identity = f"{Path(controller).stem}-{sensors}-{hashlib.sha256(repr(list(turns)).encode()).hexdigest()[:12]}"
    if kept_in and (kept_in / f"{identity}.json").exists():
        return [Result(*row) for row in json.loads((kept_in / f"{identity}.json").read_bytes())]
    for turn in {turn.vehicle: turn for turn in turns}.values():  # Kernels and envelopes, once and with progress.
        setup = setup_of(turn, controller, sensors)
        Runner(simulation_graph(setup))
    task, label = partial(_drive, controller=controller, sensors=sensors), f"Random turns, {controller}"
    resume, processes = f"{identity} {setup.controller!r}", len(turns) >= _LEAST_TURNS_FOR_PROCESSES
    rows = list(run_tasks(task, turns, label=label, resume=resume, processes=processes))
    if kept_in:
        write_text(kept_in / f"{identity}.json", json.dumps(rows))
    return [Result(*row) for row in rows]


def _drive(turn: Turn, controller: str, sensors: str) -> Result:
    with ONE_AT_A_TIME:
        return judge(simulate(setup_of(turn, controller, sensors)))


@lru_cache(maxsize=32)
def _vehicle(name: str) -> Vehicle:
    return load_vehicle(name)


_controller = lru_cache(maxsize=32)(load_controller)
