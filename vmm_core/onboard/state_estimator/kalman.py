"""The extended Kalman filter: CasADi gives the model and its Jacobians, and this the linear algebra."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vmm_core.model.dynamics.effects import TWO_TRACK
from vmm_core.model.dynamics.model import Model, model_for
from vmm_core.model.dynamics.scalar import evaluate
from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.at_mass import derived
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.state_estimator.kernels import kernels_for
from vmm_core.onboard.state_estimator.layouts import INERTIAL, PLANAR, SUSPENSION
from vmm_core.onboard.state_estimator.motion import SPEED_FLOOR_MPS
from vmm_core.onboard.state_estimator.settings import EstimatorSettings
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, only_if, repeat, solve_definite, where

# A wheel at its limit keeps a side force to be corrected by. And no sensor corrects the roll, so the model must not tip
# over where the truck, with a lower load, does not.
_EFFECTS = replace(TWO_TRACK, ellipse_factor=1.2, wheel_lift=False)
# For each estimate: its standard deviation at the start, the most that this may grow to, and its largest magnitude.
_RANGES = {
    "speed_mps": (0.2, 10, 70),
    "lateral_velocity_mps": (0.1, 2, 30),
    "yaw_rate_radps": (0.02, 0.5, 3),
    "articulation_rad": (0.05, 0.5, 1.75),
    "steer_rad": (0.1, 0.3, 1.3),
    "unexplained_mps2": (0.3, 3, 12),
    "grade": (0.04, 0.1, 0.45),
    "bank": (0.015, 0.06, 0.3),
    "log_mass": (0.2, 0.3, 2),
    "softening": (0.2, 1.5, 4),
    "lasting_softening": (0.15, 0.25, 0.7),
    "slipperiness": (1.5, 5, 30),
    "lateral_gain_error": (0.07, 0.1, 0.3),
    "steer_bias_rad": (0.003, 0.01, 0.05),
    "yaw_rate_bias_radps": (0.002, 0.005, 0.03),
    "articulation_bias_rad": (0.005, 0.01, 0.08),
}
_NEVER_AT_THEIR_MOST = ("grade", "bank")
_CERTAIN = 1e-6  # The standard deviation of what is not to be estimated.
_MOST_STIFFENING = 0.7  # Logarithmic: tyres may be twice as stiff as the vehicle file says.
_OUTLYING_DEVIATIONS = 3  # A residual within so many standard deviations is no outlier.
_LONG_AGO_S = 1.0  # Since the last sample of a speed, at the start. Any is then new.


class Conditions(NamedTuple):
    """What the model takes beside the estimate."""

    vehicle: Vehicle  # At the mass that the state gives.
    values: Number  # As measured; NaN if not known.
    given: Mapping[str, Any]  # Parts of the layout of that name.


class Correction(NamedTuple):
    speeds_used: Flag  # For each wheel, and last for the vehicle's speed.
    speed_residuals_mps: Number
    turning_residuals: Number  # Of the first unit's yaw rate and lateral acceleration; 0 without the sensor.
    transition: Number  # The Jacobian of the model's step: its rows for the planar motion,
    fading: Number  # and its diagonal for all else.
    drift: Number  # The variance that a tick adds.


class Kalman:
    """Each tick, `correct` the estimate and then `advance` it. `now` holds `x`, `covariance` and `carried`."""

    def __init__(self, settings: EstimatorSettings, vehicle: Vehicle) -> None:
        self._model, self._prior_friction = model_for(vehicle, _EFFECTS), settings.friction
        self._steps = math.ceil(TICK_S / stable_step_s(vehicle, _EFFECTS, SPEED_FLOOR_MPS, TICK_S) - 1e-9)
        places = measurement_names(vehicle).places.items()
        sizes = tuple((name, place.stop - place.start if isinstance(place, slice) else None) for name, place in places)
        self.kernels = kernels_for(self._model, sizes)
        self.layouts, self._speed_count = self.kernels.layouts, 2 * vehicle.axle_count + 1
        self._settings = {name: value for name, value in settings if name in self.layouts.given}

        estimated = self.layouts.estimated
        first, widest, self._most = (estimated.pack(**{k: v[i] for k, v in _RANGES.items()}) for i in range(3))
        self._least = estimated.replace(-self._most, softening=-_MOST_STIFFENING, slipperiness=-_MOST_STIFFENING)
        if not settings.estimate_mass:
            first[estimated["log_mass"]] = widest[estimated["log_mass"]] = _CERTAIN
        self._first, self._widest = np.diag(first**2), widest**2
        x, carried = self._in_a_steady_turn(vehicle, 0.0, 0.0)
        self.now = Memory(x=x, carried=carried, covariance=self._first)

    @property
    def estimate(self) -> Any:
        """By name."""
        return self.layouts.estimated.view(self.now.x)

    @property
    def is_impossible(self) -> Flag:
        """Whether it takes a steeper road than there is to explain the measurements."""
        places = [self.layouts.estimated[name] for name in _NEVER_AT_THEIR_MOST]
        return (abs(self.now.x[places]) >= self._most[places]).any()

    def deviation(self, name: str) -> Number:
        """The standard deviation of a scalar estimate."""
        place = self.layouts.estimated[name]
        return np.sqrt(abs(self.now.covariance[place, place]))

    def start(self, vehicle: Vehicle, speed_mps: Number, curvature_per_m: Number) -> None:
        """With nothing learnt."""
        self.now.x, self.now.carried = self._in_a_steady_turn(vehicle, speed_mps, curvature_per_m)
        self.now.covariance = self._first

    def set(self, name: str, value: Number) -> None:
        self.now.x = where(self._is(name), value, self.now.x)

    def forget(self, name: str, value: Number) -> None:
        """Start one estimate anew."""
        self.set(name, value)
        self.now.covariance = where(self._is(name) | self._is(name)[:, None], self._first, self.now.covariance)

    def correct(self, conditions: Conditions, sliding: Flag) -> Correction:
        """An outlier's variance grows with the fourth power of its residual: the further off, the less it pulls.

        While tyres are `sliding`, all that they soften is taken to pass. If the correction fails, the estimate is NaN.
        """
        now, covariance = self.now, self.now.covariance
        readings, sensitivity, transition, fading, drift = evaluate(
            self.kernels.linearise, self._arguments(now.x, now.carried, conditions)
        )
        used, residual, variance, tolerance = readings.reshape(4, -1)
        sensitivity = sensitivity.reshape(-1, len(covariance))
        cross_covariance = sensitivity @ covariance
        innovation = sensitivity @ cross_covariance.T
        expected_variance = np.diagonal(innovation)
        # A bad wheel must not pass as a sharp turn, merely because nothing else measures the turning.
        is_speed, speed = np.arange(len(residual)) < self._speed_count, self.layouts.estimated["speed_mps"]
        allowed = np.minimum(expected_variance, where(is_speed, covariance[speed, speed], np.inf))
        outlying = residual**2 / (tolerance + _OUTLYING_DEVIATIONS**2 * allowed)
        noise = variance + (variance + expected_variance) * outlying**2

        gain = solve_definite(innovation + np.eye(len(noise)) * noise, cross_covariance)
        change, estimated = residual @ gain, self.layouts.estimated
        passing = where(sliding, change[estimated["lasting_softening"]], 0.0)
        change = change + estimated.stack(softening=passing, lasting_softening=-passing)
        now.x, now.covariance = clamp(now.x + change, self._least, self._most), covariance - cross_covariance.T @ gain
        speeds = slice(self._speed_count)
        yaw_rate, _, lateral = residual[self._speed_count + 1 :][:INERTIAL]  # They follow the steering's.
        transition = transition.reshape(-1, len(covariance))
        return Correction(used[speeds] > 0, residual[speeds], np.hstack([yaw_rate, lateral]), transition, fading, drift)

    def advance(self, conditions: Conditions) -> Number:
        """Move the estimate on by a tick. Gives the report of the present."""

        def step(last: tuple[Number, Number]) -> tuple[Number, Number]:
            x, carried, _ = evaluate(self.kernels.advance, self._arguments(*last, conditions))
            return x, carried

        x, carried, report = evaluate(self.kernels.advance, self._arguments(self.now.x, self.now.carried, conditions))
        self.now.x, self.now.carried = repeat(self._steps - 1, step, (x, carried))
        return report

    def propagate_covariance(self, correction: Correction) -> None:
        """Move the covariance on by a tick. What nothing observes must not grow without end."""

        def stepped(rows: Number) -> Number:
            return np.vstack(
                [correction.transition @ rows, correction.fading[:, None] * rows[self.layouts.planar_size :]]
            )

        moved = repeat(self._steps, lambda last: stepped(stepped(last).T), self.now.covariance)
        covariance = (moved + moved.T) / 2 + np.eye(len(moved)) * correction.drift
        variances = np.diagonal(covariance)

        def shrunk() -> Number:
            shrink = np.sqrt(self._widest / np.maximum(variances, self._widest))
            return covariance * (shrink * shrink[:, None])

        self.now.covariance = only_if((variances > self._widest).any(), shrunk, covariance)

    def _arguments(self, x: Number, carried: Number, conditions: Conditions) -> Number:
        vehicle, values, given = conditions
        axles, known = vehicle.axles, np.isfinite(values)
        of_axles = {"wheel_radius_m": axles.wheel_radius_m, "driven": axles.driven, "front": axles.front}
        slip_coefficient = derived(vehicle, _slip_coefficients)
        given = self.layouts.given.stack(**given, **self._settings, **of_axles, slip_coefficient=slip_coefficient)
        parameters = derived(vehicle, _parameters, self._model, TICK_S / self._steps)
        return np.concatenate([x, carried, where(known, values, 0.0), known, given, parameters])

    def _in_a_steady_turn(self, vehicle: Vehicle, speed_mps: Number, curvature_per_m: Number) -> tuple[Number, Number]:
        turn = steady_turn(vehicle, speed_mps, curvature_per_m, self._prior_friction)
        x = self.layouts.estimated.stack(**{name: turn[name] for name in PLANAR}, steer_rad=turn["steer_rad"][0])
        suspension = {name: value for name, value in turn.items() if name in SUSPENSION}
        return clamp(x, self._least, self._most), self.layouts.carried.stack(speed_ages_s=_LONG_AGO_S, **suspension)

    def _is(self, name: str) -> Any:
        return self.layouts.estimated.pack(**{name: 1}) > 0


def _parameters(vehicle: Vehicle, model: Model, step_s: float) -> Array:
    return model.parameters_for(vehicle, _EFFECTS, step_s, SPEED_FLOOR_MPS)


def _slip_coefficients(vehicle: Vehicle) -> list[float]:
    axles = vehicle.axles
    return [tyre.at(tyre.slip_stiffness, load_n / 2) for tyre, load_n in zip(axles.tyre, axles.load_n, strict=True)]
