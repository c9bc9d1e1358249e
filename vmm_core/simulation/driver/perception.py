"""What a human driver knows of the present: the motion of a moment ago, and what their own steering has done since.

So they keep to a road that they can see coming, but answer a slide only after their reaction time.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.driver_settings import LONGEST_REACTION_S
from vmm_core.support.tracing.memory import History, Memory
from vmm_core.support.tracing.vocabulary import Number, finite_or


class _Moment(NamedTuple):
    """Of the first unit."""

    x_m: Number
    y_m: Number
    heading_rad: Number
    yaw_rate_radps: Number
    expected_heading_rad: Number  # From the steering alone, on a dry road.
    expected_yaw_rate_radps: Number


class Perception:
    def __init__(self, vehicle: Vehicle, reaction_s: float) -> None:
        self._reaction_ticks, self._wheelbase_m = round(reaction_s / TICK_S), float(vehicle.wheelbase_m[0])
        self._understeer_s2_per_m = max(vehicle.understeer_rad_per_g, 0) / GRAVITY_MPS2
        self._lag_s = vehicle.file.steering.lag_s
        self._lag_s_per_mps = 1 / (GRAVITY_MPS2 * float(vehicle.axle_cornering_per_rad[0]))
        self._past = History(round(LONGEST_REACTION_S / TICK_S) + 1, np.zeros(len(_Moment._fields)))
        self._memory = Memory(ticks=0, heading_rad=0, yaw_rate_radps=np.nan)

    def present(self, state: VehicleState, steer_rad: Number) -> VehicleState:
        """The state, with the first unit's pose and yaw rate as the driver takes them to be. Call once a tick."""
        memory = self._memory
        now = _Moment(
            state.x_m[0], state.y_m[0], state.heading_rad[0], state.yaw_rate_radps[0], *self._expected(state, steer_rad)
        )
        self._past.add(np.hstack(now))
        ticks = np.minimum(memory.ticks, self._reaction_ticks)
        memory.ticks += 1
        seen, age_s = _Moment(*self._past.ago(ticks)), ticks * TICK_S

        surprise_radps = seen.yaw_rate_radps - seen.expected_yaw_rate_radps
        turned_rad = now.expected_heading_rad - seen.expected_heading_rad + age_s * surprise_radps
        cos, sin = np.cos(seen.heading_rad + turned_rad / 2), np.sin(seen.heading_rad + turned_rad / 2)
        ahead_m, left_m = age_s * state.speed_mps, age_s * state.lateral_velocity_mps
        first = {
            "x_m": seen.x_m + cos * ahead_m - sin * left_m,
            "y_m": seen.y_m + sin * ahead_m + cos * left_m,
            "heading_rad": seen.heading_rad + turned_rad,
            "yaw_rate_radps": now.expected_yaw_rate_radps + surprise_radps,
        }
        felt: dict[str, Any] = {name: np.hstack([value, getattr(state, name)[1:]]) for name, value in first.items()}
        return replace(state, **felt)

    def _expected(self, state: VehicleState, steer_rad: Number) -> tuple[Number, Number]:
        """As in the single-track model, the yaw rate lags the steering by more at speed, and by less with understeer.

        A driver who expected too slow an answer would weave at motorway speed.
        """
        memory, speed_mps = self._memory, state.speed_mps
        answered_share = self._wheelbase_m / (self._wheelbase_m + self._understeer_s2_per_m * speed_mps**2)
        steady_radps = answered_share * speed_mps * steer_rad / self._wheelbase_m
        last_radps = finite_or(memory.yaw_rate_radps, steady_radps)
        lag_s = self._lag_s + answered_share * self._lag_s_per_mps * abs(speed_mps)
        memory.yaw_rate_radps = last_radps + (steady_radps - last_radps) * (TICK_S / lag_s)
        memory.heading_rad += TICK_S * memory.yaw_rate_radps
        return memory.heading_rad, memory.yaw_rate_radps
