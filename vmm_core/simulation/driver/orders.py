"""What a scenario's events have told the driver so far."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmm_core.simulation.driver.events import GEARS, DriverEvent
from vmm_core.simulation.schedule import Schedule
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, take, where

FOLLOWS_ROAD, HOLDS_WHEEL, STEERS_TO_ANGLE, STEERS_A_SINE, FOLLOWS_TRACE = range(5)

_USUAL_ACCELERATION_MPS2 = 1.0
_USUAL_STEER_RATE_DEGPS = 40.0  # At the road wheels: two turns of the steering wheel in a second.


class Orders(NamedTuple):
    gear: Number
    target_mps: Number  # NaN follows the speed of the recorded trace.
    most_mps2: Number = _USUAL_ACCELERATION_MPS2
    force_n: Number = math.nan  # If it is given, the speed is left to itself.
    armed: Number = 1
    steering: Number = FOLLOWS_ROAD
    steer_rad: Number = 0.0  # The angle, or the sine's amplitude.
    steer_rate_radps: Number = math.radians(_USUAL_STEER_RATE_DEGPS)
    sine_from_s: Number = 0.0
    sine_frequency_hz: Number = 1.0
    sine_dwell_s: Number = 0.0


_IS_SINE_START = np.array(Orders._fields) == "sine_from_s"


class Timeline:
    """It remembers which events by distance have happened, so each block needs one of its own."""

    def __init__(
        self,
        events: Sequence[DriverEvent],
        start_speed_mps: float,
        has_road: bool,
        has_trace: bool = False,
        usual_mps2: float = _USUAL_ACCELERATION_MPS2,
    ) -> None:
        """The driver keeps `start_speed_mps` until an event says otherwise."""
        self._unsteered = FOLLOWS_TRACE if has_trace else FOLLOWS_ROAD if has_road else HOLDS_WHEEL
        self._usual_mps2, target_mps = usual_mps2, math.nan if has_trace else abs(start_speed_mps)
        orders = Orders(-1 if start_speed_mps < 0 else 1, target_mps, usual_mps2, steering=self._unsteered)
        given_s = Orders._make([-1.0] * len(orders))
        after = {-1.0: (orders, given_s)}
        for at_s, changes in self._changes_at(events, "at_s").items():
            orders, given_s = orders._replace(**changes), given_s._replace(**dict.fromkeys(changes, at_s))
            after[at_s] = orders, given_s
        self._schedule = Schedule(after, after.get)

        by_distance = self._changes_at(events, "at_m")
        self._places_m = np.array([*by_distance, math.inf])
        rows = [[(key in each, each.get(key, 0.0)) for key in Orders._fields] for each in (*by_distance.values(), {})]
        self._changes = np.array(rows, dtype=float).transpose(0, 2, 1).copy()
        self._passed = Memory(count=0, orders=np.zeros(len(orders)), given_s=np.full(len(orders), -math.inf))

        reverses = any(each.gear < 0 and each.steering == FOLLOWS_ROAD for each, _ in after.values())
        may_reverse = any(each.get("gear", 1) < 0 for each in by_distance.values())
        self.reverses_along_road = reverses or (may_reverse and has_road)

    def at(self, now_s: Number, distance_m: Number = 0.0) -> Orders:
        """An event by distance happens once, when that is first reached. Of two orders, the later holds."""
        (timed, timed_s), passed = self._schedule.at(now_s), self._passed
        reached = distance_m >= take(self._places_m, passed.count)
        is_given, given = take(self._changes, passed.count)
        changed = reached & (is_given > 0)
        passed.orders = where(changed, where(_IS_SINE_START, now_s, given), passed.orders)
        passed.given_s = where(changed, now_s, passed.given_s)
        passed.count += where(reached, 1.0, 0.0)
        return Orders(*where(passed.given_s >= timed_s, passed.orders, timed))

    def _changes_at(self, events: Sequence[DriverEvent], key: str) -> dict[float, dict[str, float]]:
        """By rising time or distance: the fields of Orders that the events with this key set."""
        changes: dict[float, dict[str, float]] = {}
        for event in events:
            if (at := getattr(event, key)) is not None:
                changes.setdefault(at, {}).update(self._of_pedals(event) | self._of_steering(event))
        return dict(sorted(changes.items()))

    def _of_pedals(self, event: DriverEvent) -> dict[str, float]:
        changes: dict[str, float] = {}
        if event.speed_kmh is not None or event.acceleration_mps2 is not None:
            rate_mps2 = self._usual_mps2 if event.acceleration_mps2 is None else event.acceleration_mps2
            changes = {"force_n": math.nan, "most_mps2": abs(rate_mps2), "target_mps": 0 if rate_mps2 < 0 else math.inf}
        if event.speed_kmh is not None:
            changes |= {"target_mps": abs(event.speed_kmh) / 3.6} | ({"gear": -1} if event.speed_kmh < 0 else {})
        told = {"force_n": event.force_n, "gear": GEARS.get(event.gear or ""), "armed": event.armed}
        return changes | {name: value for name, value in told.items() if value is not None}

    def _of_steering(self, event: DriverEvent) -> dict[str, float]:
        if not event.steers:
            return {}
        if sine := event.sine_with_dwell:
            return {
                "steering": STEERS_A_SINE,
                "steer_rad": math.radians(sine.amplitude_deg),
                "steer_rate_radps": math.inf,
                "sine_from_s": event.at_s or 0.0,
                "sine_frequency_hz": sine.frequency_hz,
                "sine_dwell_s": sine.dwell_s,
            }
        rate = {"steer_rate_radps": math.radians(event.steer_rate_degps or _USUAL_STEER_RATE_DEGPS)}
        if event.steer_deg is not None:
            return rate | {"steering": STEERS_TO_ANGLE, "steer_rad": math.radians(event.steer_deg)}
        return rate | {"steering": HOLDS_WHEEL if event.hold_steering else self._unsteered}
