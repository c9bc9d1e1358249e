"""The figures of one run, and what two runs of one drive say of a controller."""

from typing import NamedTuple

import numpy as np

from vmm_core.analysis.sweep.runs import BROKE_OFF
from vmm_core.model.signals import TICK_S, Array
from vmm_core.simulation.runner import Run
from vmm_core.simulation.world.referee import FAILURES

SLIP_DEG = 5.0
"""The conventional truck must slip less than this, and the controller may slip this much more."""
LONGER_STOP = 0.05
SHORTER_START = 0.1

_LEAST_START_M = 1.0  # A conventional truck that gets less far has not pulled away.
_SWING_MPS2 = 0.2  # Of the whole truck. A force that turns back by less is not felt.
_CHATTER_SWINGS, _CHATTER_S = 8, 2.0  # Above 2 Hz, which is faster than a truck yaws or a brake can follow.


class Figures(NamedTuple):
    """A worker sends it as JSON, so it holds only plain values."""

    outcome: str
    slip_deg: float
    articulation_deg: float
    lifted: bool
    load_transfer: float
    path_error_m: float  # While the driver follows the road.
    stop_m: float | None  # If the driver brakes to the end.
    start_m: float | None  # If the truck starts from rest.
    regenerated_kwh: float
    warned: bool
    fault: str
    chattered: bool

    @property
    def lost(self) -> bool:
        return self.outcome in (*FAILURES, BROKE_OFF)

    @property
    def fine(self) -> bool:
        return not self.lost and self.slip_deg < SLIP_DEG and not self.lifted


def figures_of(run: Run) -> Figures:
    trace, summary, scenario = run.trace, run.summary, run.setup.scenario
    left_road_s = min((event.at_s or 0 for event in scenario.driver if event.steers), default=np.inf)
    forces_n = np.column_stack([trace.driven_forces_n(), trace["undriven_force_n"]])
    swing_n = _SWING_MPS2 * run.setup.plant_vehicle.mass_kg
    return Figures(
        outcome=trace.outcome,
        slip_deg=summary["max_side_slip_deg"],
        articulation_deg=summary["max_articulation_deg"],
        lifted=bool(summary["wheel_lift_s"]),
        load_transfer=summary["max_load_transfer"],
        path_error_m=float(abs(trace["path_error_m"][trace["time_s"] <= left_road_s]).max()),
        stop_m=_stop_m(run),
        start_m=None if scenario.start.speed_kmh else _start_m(run),
        regenerated_kwh=summary["regenerated_kwh"],
        warned=summary["first_warning_s"] is not None,
        fault=trace.first_fault,
        chattered=any(chatters(force_n, swing_n) for force_n in forces_n.T),
    )


def broken_off(reason: str) -> Figures:
    """A plant or a block that gives up has lost the drive. The other drives go on."""
    return Figures(BROKE_OFF, 0.0, 0.0, False, 0.0, 0.0, None, None, 0.0, False, reason, False)


def harms(own: Figures, conventional: Figures) -> list[str]:
    """The ways in which the controller did harm, if any."""
    found = {
        own.outcome.replace("_", " "): own.lost,
        "side slip": own.slip_deg > conventional.slip_deg + SLIP_DEG,
        "wheel lift": own.lifted,
        "longer stop": _longer_stop(own, conventional) > LONGER_STOP,
        "shorter start": _shorter_start(own, conventional) > SHORTER_START,
    }
    return [name for name, happened in found.items() if happened and conventional.fine]


def closeness(own: Figures, conventional: Figures, road_m: float) -> float:
    """How much of the way from the conventional truck to a harm the controller has gone; 1 or more is there.

    `road_m` is the path error at which a truck has left the road.
    """
    if not conventional.fine:
        return -np.inf
    shares = (
        (own.slip_deg - conventional.slip_deg) / SLIP_DEG,
        own.load_transfer - conventional.load_transfer,
        (own.path_error_m - conventional.path_error_m) / road_m,
        _longer_stop(own, conventional) / LONGER_STOP,
        _shorter_start(own, conventional) / SHORTER_START,
    )
    return max(*shares, 1.0 * bool(harms(own, conventional)))


def chatters(force_n: Array, swing_n: float) -> bool:
    """Whether a force turns back by more than `swing_n`, too often in a short time."""
    turns_s: list[float] = []
    least_n, most_n, rising = np.inf, -np.inf, None  # Since the last turn.
    for tick, value_n in enumerate(force_n.tolist()):
        least_n, most_n = min(least_n, value_n), max(most_n, value_n)
        rises = rising is not True and value_n - least_n > swing_n
        if rises or (rising is not False and most_n - value_n > swing_n):
            rising, least_n, most_n = rises, value_n, value_n
            turns_s.append(tick * TICK_S)
    return any(last - first <= _CHATTER_S for first, last in zip(turns_s, turns_s[_CHATTER_SWINGS:], strict=False))


def _longer_stop(own: Figures, conventional: Figures) -> float:
    return own.stop_m / conventional.stop_m - 1 if own.stop_m and conventional.stop_m else 0.0


def _shorter_start(own: Figures, conventional: Figures) -> float:
    if own.start_m is None or conventional.start_m is None or conventional.start_m < _LEAST_START_M:
        return 0.0
    return 1 - own.start_m / conventional.start_m


def _stop_m(run: Run) -> float | None:
    """From the pedal on. A truck that still rolls at the end is taken to go on slowing as the driver asks."""
    braking = [event for event in run.setup.scenario.driver if (event.acceleration_mps2 or 0) < 0]
    if not braking:
        return None
    speed_mps = abs(run.trace["speed_mps"][run.trace["time_s"] >= (braking[0].at_s or 0)])
    return float(TICK_S * speed_mps.sum() - speed_mps[-1:].sum() ** 2 / (2 * (braking[0].acceleration_mps2 or 0)))


def _start_m(run: Run) -> float:
    """In the direction of the gear."""
    reverses = any((event.speed_kmh or 0) < 0 for event in run.setup.scenario.driver)
    return float(TICK_S * run.trace["speed_mps"].sum() * (-1 if reverses else 1))
