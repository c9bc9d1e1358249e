"""A stop with one sensor signal, or all of one unit's, stuck at zero, NaN or missing; beside the conventional truck."""

from typing import Any, NamedTuple

import numpy as np

from vmm_core.evidence.validation import Aim, Findings
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import load_setup

VEHICLE = "electric-tractor-semitrailer"
KINDS = ("zero", "nan", "missing")
_FAULT_S, _BRAKING_S = 0.5, 1.0

STOPS: dict[str, dict[str, Any]] = {
    "straight and dry": {
        "road": {"friction": 0.8, "segments": [{"length_m": 600}]},
        "start.speed_kmh": 80,
        "driver": [{"at_s": _BRAKING_S, "acceleration_mps2": -6}],
    },
    "in a turn on snow": {"driver": [{"at_s": _BRAKING_S, "acceleration_mps2": -1.5}]},
}


class Stop(NamedTuple):
    outcome: str
    distance_m: float  # From the start of braking.
    side_slip_deg: float  # The most, at any unit's rear axles.


def stop(name: str, controller: str = "full", **overrides: Any) -> Stop:
    settings = {"sensors": "realistic"} | STOPS[name] | overrides
    trace = simulate(load_setup("brake-in-turn", VEHICLE, controller, settings)).trace
    distance_m, moving = trace["distance_m"][trace["time_s"] >= _BRAKING_S], trace["speed_mps"] > 2
    slip_rad = np.abs(trace.per_unit("side_slip_rad")[moving]).max()
    return Stop(trace.outcome, float(distance_m[-1] - distance_m[0]), float(np.degrees(slip_rad)))


def conventional_stop(name: str) -> Stop:
    return stop(name, "conventional")


def faulty_stop(name: str, signal: str, kind: str) -> Stop:
    return stop(name, faults=[{"at_s": _FAULT_S, "signal": signal, "kind": kind}])


def run(seed: int, share: float) -> Findings:
    signals = ["unit0", "unit1", *measurement_names(load_vehicle(VEHICLE)).names]
    signals = signals[: max(round(share * len(signals)), 1)]
    figures: dict[str, dict[str, Any]] = {}
    for name in STOPS:
        conventional = conventional_stop(name)
        stops = {f"{signal} {kind}": faulty_stop(name, signal, kind) for signal in signals for kind in KINDS}
        longest = max(stops, key=lambda fault: stops[fault].distance_m)
        figures[name] = {
            "faults": len(stops),
            "stopped": sum(each.outcome == "stopped" for each in stops.values()),
            "conventional_m": conventional.distance_m,
            "shortest_m": min(each.distance_m for each in stops.values()),
            "longest_m": stops[longest].distance_m,
            "longest_with": longest,
            "max_side_slip_deg": max(each.side_slip_deg for each in stops.values()),
        }
    rows = [(name, *each.values()) for name, each in figures.items()]
    found = figures.values()
    longer = max(100 * (each["longest_m"] / each["conventional_m"] - 1) for each in found)
    aims = [
        Aim("Faults that do not end in a stop", sum(each["faults"] - each["stopped"] for each in found), 0, 0),
        Aim("Longest stop, beyond the conventional truck's, %", longer, most=2),
        Aim("Most rear side slip, degrees", max(each["max_side_slip_deg"] for each in found), most=5),
    ]
    return Findings(("stop", *next(iter(found))), rows, figures, aims)
