"""The extended Kalman filter: the kernels give the model and its Jacobians, and this the linear algebra."""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dposv

from vmm_core.model.dynamics.effects import TWO_TRACK
from vmm_core.model.dynamics.model import model_for
from vmm_core.model.dynamics.scalar import Call
from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.dynamics.step_size import stable_step_s
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.state_estimator.kernels import kernels_for
from vmm_core.onboard.state_estimator.layouts import PLANAR, SUSPENSION
from vmm_core.onboard.state_estimator.settings import EstimatorSettings

_EFFECTS = replace(TWO_TRACK, ellipse_factor=1.2)  # A wheel at its limit then keeps a side force to be corrected by.
_SPEED_FLOOR_MPS = 3.0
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
    "slipperiness": (1.5, 5, 30),
    "steer_bias_rad": (0.003, 0.01, 0.05),
    "yaw_rate_bias_radps": (0.002, 0.005, 0.03),
    "articulation_bias_rad": (0.005, 0.01, 0.08),
}
_MOST_STIFFENING = 0.7
_WILDEST = 1e10


class Kalman:
    """Fill `measured`, `known` and `given`; `correct` the estimate `x`; then `advance`, which writes `report`."""

    def __init__(self, settings: EstimatorSettings, vehicle: Vehicle) -> None:
        self._model = model_for(vehicle, _EFFECTS)
        self._steps = math.ceil(TICK_S / stable_step_s(vehicle, _EFFECTS, _SPEED_FLOOR_MPS, TICK_S) - 1e-9)
        places = measurement_names(vehicle).places.items()
        sizes = tuple((name, place.stop - place.start if isinstance(place, slice) else None) for name, place in places)
        self.kernels = kernels_for(self._model, sizes)
        self._linearise, self._advance = Call(self.kernels.linearise), Call(self.kernels.advance)
        self.report, self.layouts = self._advance.outputs[2], self.kernels.layouts
        parts = np.split(self._linearise.inputs[0], np.cumsum([each.size for each in self.layouts.arguments]))
        self.x, self.carried, self.measured, self.known, self.given, self._parameters = parts

        estimated, size = self.layouts.estimated, len(self.x)
        table, h, f, self._drift = self._linearise.outputs
        self.used, self.residual, self._variance, self._tolerance = table.reshape(4, -1)
        self.speed_count, self._speed, self.lost = 2 * vehicle.axle_count + 1, estimated["speed_mps"], False
        self._h, self._f = h.reshape(-1, size), f.reshape(size, size)
        first, widest, self._most = (estimated.pack(**{k: v[i] for k, v in _RANGES.items()}) for i in range(3))
        self._least = -self._most
        estimated.assign(self._least, softening=-_MOST_STIFFENING, slipperiness=-_MOST_STIFFENING)
        if not settings.estimate_mass:
            first[estimated["log_mass"]] = widest[estimated["log_mass"]] = 1e-6
        self._first, self._widest = first**2, widest**2
        self.covariance = np.diag(self._first)
        self.variances = self.covariance.reshape(-1)[:: size + 1]
        given = self.layouts.given
        given.assign(self.given, **{name: value for name, value in settings if name in given})
        self.load(vehicle)

    def load(self, vehicle: Vehicle) -> None:
        """Go on with the same vehicle at another load."""
        self.vehicle, axles = vehicle, vehicle.axles
        self._parameters[:] = self._model.parameters_for(vehicle, _EFFECTS, TICK_S / self._steps, _SPEED_FLOOR_MPS)
        self.layouts.given.assign(
            self.given,
            wheel_radius_m=axles.wheel_radius_m,
            slip_coefficient=[
                tyre.at(tyre.slip_stiffness, n / 2) for tyre, n in zip(axles.tyre, axles.load_n, strict=True)
            ],
            driven=axles.driven,
            front=axles.front,
        )

    def start(self, speed_mps: float, curvature_per_m: float, friction: float) -> None:
        """In a steady turn, with nothing learnt."""
        turn = steady_turn(self.vehicle, speed_mps, curvature_per_m, friction)
        self.x[:] = self.layouts.estimated.pack(**{name: turn[name] for name in PLANAR}, steer_rad=turn["steer_rad"][0])
        self.x.clip(self._least, self._most, out=self.x)
        self.carried[:] = self.layouts.carried.pack(
            speed_ages_s=1, **{k: v for k, v in turn.items() if k in SUSPENSION}
        )
        self.covariance[:] = np.diag(self._first)

    def restart(self, name: str, value: float | Array) -> None:
        """Forget one estimate."""
        place = self.layouts.estimated[name]
        self.covariance[place] = self.covariance[:, place] = 0
        self.x[place], self.variances[place] = value, self._first[place]

    def doubt(self, name: str) -> float:
        """The standard deviation of a scalar estimate."""
        return math.sqrt(abs(self.variances[self.layouts.estimated[name]]))

    def correct(self) -> None:
        """An outlier's variance grows with the fourth power of its residual: the further off, the less it pulls."""
        self._linearise()
        covariance, h = self.covariance, self._h
        spread = h @ covariance
        innovation = spread @ h.T
        doubts = innovation.reshape(-1)[:: len(h) + 1]
        squared, allowed = self.residual * self.residual, 9 * doubts
        # A bad wheel must not pass as a sharp turn, merely because nothing else measures the turning.
        np.minimum(allowed[: self.speed_count], 9 * self.variances[self._speed], out=allowed[: self.speed_count])
        outlying = squared / (self._tolerance + allowed)
        doubts += self._variance + (self._variance + doubts) * outlying * outlying
        _, gain, failed = dposv(innovation.T, spread, overwrite_a=True)
        if not failed:
            self.x += self.residual @ gain
            covariance -= spread.T @ gain
        np.minimum(np.maximum(self.x, self._least), self._most, out=self.x)
        self.lost = bool(failed) or not math.isfinite(self.x @ self.x)

    def advance(self) -> None:
        report, f = None, self._f
        for step in range(self._steps):
            self._advance.inputs[0][:] = self._linearise.inputs[0]
            self._advance()
            self.x[:], self.carried[:] = self._advance.outputs[:2]
            if self._steps > 1 and not step:
                report, f = self.report.copy(), np.linalg.matrix_power(f, self._steps)
        if report is not None:
            self.report[:] = report
        spread = f @ self.covariance @ f.T
        np.add(spread, spread.T, out=self.covariance)
        self.covariance *= 0.5
        self.variances += self._drift
        self.lost |= not self.report @ self.report < _WILDEST**2
        if np.count_nonzero(self.variances > self._widest):  # What nothing observes must not grow without end.
            shrink = np.sqrt(self._widest / np.maximum(self.variances, self._widest))
            self.covariance *= shrink * shrink[:, None]
