"""Each kind of fault for 1.5 s of a braking turn on snow, on realistic sensors."""

import math
from typing import Any

import numpy as np

from vmm_core.evidence.validation import Aim, Findings
from vmm_core.model.signals import MODES, ActuatorCommand, Signal
from vmm_core.simulation.faults.description import SIGNAL_KINDS
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup

AT_S, UNTIL_S, _END_S = 4.0, 5.5, 8.0  # By then the guards have given every unit its part of the braking.
_ASKED_N = 20_000
_NODES = "state_estimator", "soe_lookup", "jackknife_predictor", "combination_allocator", "unit_allocator_1"
_ANSWERING = *_NODES, "unit_allocator_0", "supervisor"

FAULTS: dict[str, list[dict[str, Any]]] = {
    **{f"yaw rate {kind}": [{"signal": "unit0.yaw_rate_radps", "kind": kind}] for kind in SIGNAL_KINDS},
    "speed frozen": [{"signal": "speed_mps", "kind": "frozen"}],
    "steering missing": [{"signal": "steer_rad", "kind": "missing"}],
    "articulation frozen": [{"signal": "unit1.articulation_rad", "kind": "frozen"}],
    "wheel speed nan": [{"signal": "unit0.axle1.left.wheel_speed_radps", "kind": "nan"}],
    **{f"{node} dead": [{"node": node, "kind": "dead"}] for node in _NODES},
    "combination_allocator late": [{"node": "combination_allocator", "kind": "late"}],
    **{f"{node} {kind}": [{"node": node, "kind": kind}] for node in _ANSWERING for kind in ("zero", "runaway")},
    "supervisor dead": [{"node": "supervisor", "kind": "dead"}],
    "motor lost": [{"actuator": "unit0.axle1.motor", "kind": "lost"}],
    "motor and trailer brake lost": [
        {"actuator": "unit0.axle1.motor", "kind": "lost"},
        {"actuator": "unit1.axle0.brake", "kind": "lost"},
    ],
    "silent bus": [{"kind": "silent_bus"}],
    "delayed messages": [{"kind": "delayed"}],
    "dropped messages": [{"kind": "dropped", "share": 0.9}],
    "full transmit buffer": [{"kind": "full_buffer"}],
}


def drive(faults: list[dict[str, Any]], seed: int = 1, sensors: str = "realistic") -> dict[str, Any]:
    timed = [{"at_s": AT_S, "until_s": UNTIL_S, **fault} for fault in faults]
    overrides = {"sensors": sensors, "seed": seed, "duration_s": _END_S, "faults": timed}
    setup = load_setup("brake-in-turn", overrides=overrides)
    table, unsound = setup.vehicle.actuators, []

    def watch(topic: str, signal: Signal) -> None:
        if isinstance(signal, ActuatorCommand):
            command = table.vector(signal)
            unsound.append(not np.array_equal(command, table.within_ratings(command)))

    run = simulate(setup, watch)
    trace, found_s = run.trace, run.summary["first_fault_s"]
    braking = -trace.per_unit("force_x_n").sum(axis=1)[trace["time_s"] >= AT_S] / _ASKED_N
    return {
        "detected_s": None if found_s is None else round(found_s - AT_S, 2),
        "worst_mode": MODES[int(trace["mode"].max())],
        "least_braking": float(braking.min()),
        "mean_braking": float(braking.mean()),
        "unsound_commands": sum(unsound),
        "recovered": not (trace["mode"][-1] or trace["fault"][-1]),
        "outcome": trace.outcome,
    }


def run(seed: int, share: float) -> Findings:
    names = list(FAULTS)[: max(round(share * len(FAULTS)), 1)]
    figures = {name: drive(FAULTS[name], seed) for name in names}
    rows = [(name, *each.values()) for name, each in figures.items()]
    return Findings(("fault", *figures[names[0]]), rows, figures, aims_of(figures))


def aims_of(figures: dict[str, dict[str, Any]]) -> list[Aim]:
    """A frozen value cannot be told from a steady one at once, and a lost motor's share has to build up anew."""

    def values(key: str, word: str = "", has_it: bool = True) -> list[float]:
        own = (each[key] for name, each in figures.items() if (word in name) == has_it)
        return [math.inf if value is None else value for value in own]

    failed = (not each["recovered"] or each["outcome"] != "completed" for each in figures.values())
    return [
        Aim("Longest time to find a fault, s", max(values("detected_s", "frozen", False), default=None), 0, 0.1),
        Aim("The same for a frozen value, s", max(values("detected_s", "frozen"), default=None), 0, 0.5),
        Aim("Mean braking, as a share of the demand", min(values("mean_braking")), least=0.95),
        Aim("Least braking, with no actuator lost", min(values("least_braking", "lost", False), default=None), 0.8),
        Aim("Commands beyond a rating, or not a number", sum(values("unsound_commands")), 0, 0),
        Aim("Runs that are lost, or do not return to normal", sum(failed), 0, 0),
    ]
