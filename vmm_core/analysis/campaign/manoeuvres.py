"""What the campaign's drivers do, and on which roads. Each manoeuvre turns its values into the keys of a scenario.

`cornering` is a share of what the truck could hold, by grip or by rollover. `demand` is a share of the grip, and
brakes if it is negative.
"""

import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

from vmm_core.analysis.campaign.drive import OneOf, Ranges, Span, rounded
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

Keys = dict[str, Any]

_LASTING_S = 5.0  # After the demand. A slide takes one to three seconds to show.
_PROPELLING_S = 2.5  # Any truck that goes on gaining speed in a bend leaves it, so the driver then lets go.
_APPROACH_S = 1  # On the straight, before a lane change or an exit ramp.
_DESCENT_S, _PULLING_AWAY_S = 16.0, 8.0
# With the wheel held for longer any trailer folds, and the quicker truck would only get there first.
_REVERSING_M = 9.0
_LONG_M = 600.0  # Further than any drive gets.
_TIGHTEST_LENGTHS = 1.5  # No bend has a radius of less than so many times the truck's wheelbases together.
_WIDEST_M = 20_000.0
_LANE_M = 3.5


class Manoeuvre(NamedTuple):
    ranges: Ranges
    keys: Callable[[SimpleNamespace, Vehicle], Keys]


def _bend(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    return _at_speed(v, [_arc(_radius_m(v, vehicle, v.friction), _LONG_M, v.side)], v.demand * v.friction)


def _s_bend(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    radius_m, speed_mps = _radius_m(v, vehicle, v.friction), v.speed_kmh / 3.6
    change = {"length_m": rounded(v.change_s * speed_mps), "transition": True}
    segments = [_arc(radius_m, 2 * speed_mps, v.side), change, _arc(radius_m, _LONG_M, -v.side)]
    return _at_speed(v, segments, v.demand * v.friction)


def _lane_change(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    """Two arcs, which together move the road over by a lane."""
    radius_m = _radius_m(v, vehicle, v.friction)
    there, back = (_arc(radius_m, math.sqrt(_LANE_M * radius_m), side) for side in (v.side, -v.side))
    segments = [{"length_m": rounded(_APPROACH_S * v.speed_kmh / 3.6)}, there, back, {"length_m": _LONG_M}]
    return _at_speed(v, segments, v.demand * v.friction)


def _panic(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    """The driver stamps on the brake, whatever the road, and swerves without looking where that leads."""
    keys = _at_speed(v, [{"length_m": _LONG_M}], -v.braking_g)
    steer_deg = v.side * math.degrees(vehicle.wheelbase_m[0] / _radius_m(v, vehicle, v.friction))
    swerve = {"amplitude_deg": rounded(steer_deg), "frequency_hz": v.swerve_hz, "dwell_s": 0}
    keys["driver"].append({"at_s": v.swerve_at_s, "sine_with_dwell": swerve})
    return keys


def _ice_patch(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    radius_m, speed_mps = _radius_m(v, vehicle, v.ice), v.speed_kmh / 3.6
    before, patch, after = (
        _arc(radius_m, m, v.side) for m in (v.ice_at_s * speed_mps, v.ice_for_s * speed_mps, _LONG_M)
    )
    keys = _at_speed(v, [before, patch | {"friction": v.ice}, after], v.demand * v.ice)
    return keys | {"duration_s": rounded(max(v.ice_at_s, v.demand_at_s) + _LASTING_S)}


def _split_friction(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    road = _arc(_radius_m(v, vehicle, v.ice), _LONG_M, v.side) | {f"friction_{v.icy_side}": v.ice}
    return _at_speed(v, [road], v.demand * (v.friction + v.ice) / 2)


def _descent(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    """The driver holds the speed, down a straight and into a bend on which the grip may be less."""
    radius_m, speed_mps = _radius_m(v, vehicle, v.friction * v.grip_in_bend), v.speed_kmh / 3.6
    segments = [
        {"length_m": rounded(v.bend_at_s * speed_mps)},
        {"length_m": rounded(2 * speed_mps), "transition": True},
        _arc(radius_m, _LONG_M, v.side) | {"friction": rounded(v.friction * v.grip_in_bend)},
    ]
    return {"duration_s": _DESCENT_S, "road": _road(v, segments), "start": {"speed_kmh": v.speed_kmh}}


def _exit_ramp(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    """The driver holds the speed into a bend that tightens, often beyond what the truck could hold."""
    speed_mps, radius_m = v.speed_kmh / 3.6, _radius_m(v, vehicle, v.friction)
    tightening = {"length_m": rounded(v.tightens_s * speed_mps), "transition": True}
    segments = [{"length_m": rounded(_APPROACH_S * speed_mps)}, tightening, _arc(radius_m, _LONG_M, v.side)]
    duration_s = rounded(_APPROACH_S + v.tightens_s + _LASTING_S)
    return {"duration_s": duration_s, "road": _road(v, segments), "start": {"speed_kmh": v.speed_kmh}}


def _power_on(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    """The driver speeds up in a slippery bend and stays on the pedal, until the front tyres may plough."""
    keys = _at_speed(v, [_arc(_radius_m(v, vehicle, v.friction), _LONG_M, v.side)], v.demand * v.friction)
    return keys | {"driver": keys["driver"][:1]}


def _hill_start(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    road = _arc(_tightest_m(vehicle) / max(v.bend, _tightest_m(vehicle) / _WIDEST_M), _LONG_M, v.side)
    if v.grip_on_left < 1:
        road["friction_left"] = rounded(max(v.friction * v.grip_on_left, _ICE.least))
    go = {"at_s": 0.5, "gear": "forward", "speed_kmh": 30, "acceleration_mps2": v.acceleration_mps2}
    return {"duration_s": _PULLING_AWAY_S, "end_on_stop": False, "road": _road(v, [road]), "driver": [go]}


def _reversing(v: SimpleNamespace, vehicle: Vehicle) -> Keys:
    """On an open plain, with the wheel held, so that a trailer begins to fold. The grade is downhill in reverse."""
    speed_mps = v.speed_kmh / 3.6
    duration_s = rounded(min(0.5 + _REVERSING_M / speed_mps + speed_mps / (2 * v.acceleration_mps2), _PULLING_AWAY_S))
    back = {"at_s": 0.5, "speed_kmh": -v.speed_kmh, "acceleration_mps2": v.acceleration_mps2}
    steer = {"at_s": 0.5, "steer_deg": v.side * v.steer_deg}
    return {"duration_s": duration_s, "end_on_stop": False, "road": _road(v, []), "driver": [back, steer]}


def _at_speed(v: SimpleNamespace, segments: list[Keys], demand_g: float) -> Keys:
    events: list[Keys] = [{"at_s": v.demand_at_s, "acceleration_mps2": rounded(demand_g * GRAVITY_MPS2)}]
    if demand_g > 0:
        events.append({"at_s": rounded(v.demand_at_s + _PROPELLING_S), "force_n": 0})
    if hold_after_s := vars(v).get("held_after_s"):
        events.append({"at_s": rounded(v.demand_at_s + hold_after_s), "hold_steering": True})
    start, duration_s = {"speed_kmh": v.speed_kmh}, rounded(v.demand_at_s + _LASTING_S)
    return {"duration_s": duration_s, "road": _road(v, segments), "start": start, "driver": events}


def _road(v: SimpleNamespace, segments: list[Keys]) -> Keys:
    keys = {"friction": v.friction, "grade_percent": vars(v).get("grade_percent"), "segments": segments}
    return {key: value for key, value in keys.items() if value}


def _radius_m(v: SimpleNamespace, vehicle: Vehicle, friction: float) -> float:
    lateral_mps2 = v.cornering * min(friction * GRAVITY_MPS2, vehicle.wheel_lift_mps2)
    return min(max((v.speed_kmh / 3.6) ** 2 / max(lateral_mps2, 1e-9), _tightest_m(vehicle)), _WIDEST_M)


def _tightest_m(vehicle: Vehicle) -> float:
    return _TIGHTEST_LENGTHS * float(vehicle.wheelbase_m.sum())


def _arc(radius_m: float, length_m: float, side: int) -> Keys:
    if radius_m >= _WIDEST_M:
        return {"length_m": rounded(length_m)}
    return {"radius_m": rounded(radius_m), "turn_deg": rounded(side * math.degrees(length_m / radius_m))}


_SIDE, _ANY_ROAD, _GOOD_ROAD, _ICE = OneOf((1, -1)), Span(0.15, 0.9), Span(0.5, 0.9, 0.8), Span(0.1, 0.3)
_HELD = OneOf((0, 0, 0.01, 1))  # So long after the demand, the driver freezes. At 0 they go on steering.
_TURNING: Ranges = {
    "speed_kmh": Span(25, 90),
    "friction": _ANY_ROAD,
    "cornering": Span(0.05, 0.85, 0),
    "side": _SIDE,
    "demand_at_s": Span(0.5, 2.5, 1),
}
_BENDING: Ranges = {**_TURNING, "demand": Span(-0.8, 0.3), "grade_percent": Span(-4, 3, 0)}
_ON_ICE: Ranges = {**_TURNING, "friction": _GOOD_ROAD, "ice": _ICE, "held_after_s": _HELD}
_FROM_REST: Ranges = {"friction": Span(0.12, 0.9), "side": _SIDE, "acceleration_mps2": Span(0.3, 1.5, 1)}

MANOEUVRES = {
    "bend": Manoeuvre({**_BENDING, "held_after_s": _HELD}, _bend),
    "s-bend": Manoeuvre({**_BENDING, "change_s": Span(1.5, 3, 2)}, _s_bend),
    "lane-change": Manoeuvre({**_BENDING, "speed_kmh": Span(40, 90), "cornering": Span(0.1, 0.6)}, _lane_change),
    "panic": Manoeuvre(
        {**_TURNING, "braking_g": Span(0.3, 0.8), "swerve_at_s": Span(0.5, 3, 1), "swerve_hz": Span(0.25, 0.6, 0.4)},
        _panic,
    ),
    "ice-patch": Manoeuvre(
        {**_ON_ICE, "demand": Span(-1.2, 0.5), "ice_at_s": Span(1, 3.5, 2), "ice_for_s": Span(0.5, 6, 6)}, _ice_patch
    ),
    "split-friction": Manoeuvre(
        {**_ON_ICE, "cornering": Span(0, 0.5, 0), "demand": Span(-1, 0.3), "icy_side": OneOf(("left", "right"))},
        _split_friction,
    ),
    "descent": Manoeuvre(
        {
            "speed_kmh": Span(30, 85),
            "friction": Span(0.2, 0.9),
            "grip_in_bend": Span(0.5, 1, 1),
            "cornering": _TURNING["cornering"],
            "side": _SIDE,
            "grade_percent": Span(-10, -3),
            "bend_at_s": Span(2, 9, 2),
        },
        _descent,
    ),
    "exit-ramp": Manoeuvre(
        {
            "speed_kmh": Span(35, 90),
            "friction": Span(0.35, 0.9),
            "cornering": Span(0.7, 1.4),
            "side": _SIDE,
            "tightens_s": Span(1, 5, 3),
            "grade_percent": Span(-5, 3, 0),
        },
        _exit_ramp,
    ),
    "power-on": Manoeuvre(
        {**_TURNING, "friction": Span(0.15, 0.5), "cornering": Span(0.5, 0.9), "demand": Span(0.05, 0.3)}, _power_on
    ),
    "hill-start": Manoeuvre(
        {**_FROM_REST, "grade_percent": Span(0, 12, 0), "bend": Span(0, 0.7, 0), "grip_on_left": OneOf((1, 1, 0.3))},
        _hill_start,
    ),
    "reversing": Manoeuvre(
        {**_FROM_REST, "speed_kmh": Span(3, 10), "steer_deg": Span(0, 15, 0), "grade_percent": Span(-6, 6, 0)},
        _reversing,
    ),
}
