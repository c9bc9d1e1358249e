"""Starting, climbing and accelerating, with every motor at its limit and the axle loads settled."""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from vmm_core.analysis.assess.case import Case, Curve, Family, readings
from vmm_core.analysis.assess.manoeuvre import SPEED_FLOOR_MPS
from vmm_core.model.dynamics.chain import PITCH_LAG_S
from vmm_core.model.dynamics.effects import SINGLE_TRACK, Effects
from vmm_core.model.dynamics.model import model_for
from vmm_core.model.dynamics.scalar import Call
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_CREEPING_MPS = 0.5
_SPEEDS_MPS = np.linspace(_CREEPING_MPS, 130 / 3.6, 72)


class _FullThrottle:
    def __init__(self, vehicle: Vehicle, effects: Effects) -> None:
        self.vehicle, self.model = vehicle, model_for(vehicle, effects)
        self.call = Call(self.model.rates)
        self.call.inputs[2][:] = self.model.parameters_for(vehicle, effects, 1.0, SPEED_FLOOR_MPS)

    def acceleration_mps2(self, angle_rad: float, speed_mps: float, friction: float) -> float:
        states, (state, inputs, _), rates = self.model.states, self.call.inputs, self.call.outputs[0]
        state[:] = states.pack(speed_mps=speed_mps)
        motor_n = np.repeat(self.vehicle.motor_limit_n(speed_mps) / 2, 2)
        gravity_mps2 = -GRAVITY_MPS2 * np.sin(angle_rad)
        self.model.inputs.assign(inputs, motor_force_n=motor_n, friction=friction, gravity_x_mps2=gravity_mps2)
        pitch = states["pitch_moment_nm"]
        for _ in range(50):
            self.call()
            state[pitch] += 0.8 * PITCH_LAG_S * rates[pitch]
            if np.abs(rates[pitch]).max() < 10:
                break
        return float(rates[states["speed_mps"]])

    def steepest_percent(self, speed_mps: float, friction: float) -> float:
        return float(100 * np.tan(brentq(self.acceleration_mps2, -1.5, 1.5, (speed_mps, friction), xtol=1e-6)))


def measure(case: Case) -> Family:
    traction, friction, asked = case.limits.traction, case.limits.friction, case.effects()
    effects = replace(
        SINGLE_TRACK,
        longitudinal_load_transfer=True,
        resistance=asked.resistance,
        load_sensitivity=asked.load_sensitivity,
    )
    truck = _FullThrottle(case.vehicle, effects)
    level_mps2 = np.array([truck.acceleration_mps2(0, speed_mps, friction) for speed_mps in _SPEEDS_MPS])
    grades = np.array([truck.steepest_percent(speed_mps, friction) for speed_mps in _SPEEDS_MPS[::3]])
    title = f"Steepest grade on friction {friction:g}"
    return Family(
        "Traction",
        f"Starting on friction {traction.start_friction:g}, climbing at {traction.climb_speed_kmh:g} km/h, "
        f"and covering {traction.distance_m:g} m from rest.",
        readings(
            effects,
            None if case.vehicle.axles.driven.any() else "no motor",
            startability_percent=truck.steepest_percent(_CREEPING_MPS, traction.start_friction),
            gradeability_percent=truck.steepest_percent(traction.climb_speed_kmh / 3.6, friction),
        )
        + readings(
            effects,
            None if level_mps2[0] > 0 else "does not start" if case.vehicle.axles.driven.any() else "no motor",
            acceleration_time_s=_time_to_cover_s(traction.distance_m, level_mps2),
        ),
        [Curve(title, "Speed, km/h", "Grade, %", 3.6 * _SPEEDS_MPS[::3], {"steepest": grades})],
    )


def _time_to_cover_s(distance_m: float, level_mps2: Array) -> float:
    """By integrating over speed. Once it gains no more, the truck keeps the speed that it has."""
    speeds_mps = np.linspace(0, _SPEEDS_MPS[-1], 5000)
    gains_mps2 = np.interp(speeds_mps, _SPEEDS_MPS, level_mps2)
    gaining = np.logical_and.accumulate(gains_mps2 > 0)
    if gaining.sum() < 2:
        return np.inf
    speeds_mps = speeds_mps[gaining]
    times_s = cumulative_trapezoid(1 / gains_mps2[gaining], speeds_mps, initial=0)
    places_m = cumulative_trapezoid(speeds_mps, times_s, initial=0)
    return float(np.interp(distance_m, places_m, times_s) + max(distance_m - places_m[-1], 0) / speeds_mps[-1])
