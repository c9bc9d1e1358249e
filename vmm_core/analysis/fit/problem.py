"""Least squares between the logged motion and the model's.

Every unknown is held loosely to its start, so one that the logs say nothing of stays there and keeps a wide interval.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from vmm_core.analysis.fit.misfit import SENSOR_ERRORS, signals_in
from vmm_core.analysis.fit.reenact import Reenactment, Trial
from vmm_core.analysis.fit.stretches import Stretch
from vmm_core.analysis.fit.unknowns import Unknown
from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.assemble import changed
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import BadValueError, InputError, Key

# What else a trial needs, as (usual value, spread). Friction is by its logarithm.
_SHARED = {
    "steer_gain": (1, 0.02),
    "speed_gain": (1, 0.01),
    "steer_delay_s": (0, 0.03),
    "speed_delay_s": (0, 0.1),
    "by_front_wheels": (0.5, 0.5),
    "motor_gain": (1, 0.04),
    "front_brake_bias": (0, 0.2),
}
_PER_UNIT = {"brake_gain": (1, 0.1), "motor_imbalance": (0, 0.015), "brake_imbalance": (0, 0.05)}
_PER_LOG = {"steer_offset_rad": (0, 0.01), "friction": (np.log(0.8), 0.4), "grade": (0, 0.01)}
CIRCUMSTANCES = ("steer_delay_s", *_PER_LOG)
"""What is still fitted when a vehicle is only checked against a log."""

_GRIP_RESERVE = 1.25  # Where a log shows harder driving than the usual friction allows, this much more is assumed.
_DIFFERENCE_STEP = 0.005  # In spreads, for the derivatives: well above the rounding of single precision.
_UNUSUAL, _FURTHEST = 4.0, 6.0  # In spreads.
_DIVERGED_LOAD_N, _DIVERGED_MOTION = 1e7, 50  # A trial that diverges is clipped here, so that its misfit is finite.
_POINTS_PER_BLOCK = 30  # Of the jackknife.
_LEAST_DEVIATION = 0.015  # In spreads. It stands for the errors of integrating and of averaging.


class Problem:
    """A point is the vehicle's unknowns, then those of _SHARED, _PER_UNIT and _PER_LOG; all in spreads.

    With `only`, all but those circumstances keep their usual values, and so do the sensors' gains.
    """

    def __init__(
        self, vehicle: Vehicle, stretches: Sequence[Stretch], unknowns: Sequence[Unknown], only: Collection[str] = ()
    ) -> None:
        self.signals = list(signals_in(vehicle, stretches, fit_gains=not only))
        if not self.signals:
            raise InputError("No yaw rate, articulation or acceleration in the logs moves while the truck does.")
        self._vehicle, self._unknowns = vehicle, unknowns
        self._logs = logs = 1 + max(stretch.log for stretch in stretches)
        sizes = dict.fromkeys(_PER_UNIT, vehicle.unit_count) | dict.fromkeys(_PER_LOG, logs)
        self._layout = Layout(vehicle=len(unknowns), **dict.fromkeys(_SHARED), **sizes)
        self.size, self._common = self._layout.size, self._layout.size - len(_PER_LOG) * logs
        self.names = [unknown.name for unknown in unknowns]
        self.free = np.full(self.size, not only)
        for name in _SHARED | _PER_UNIT | _PER_LOG:
            self.names += ["the " + name.removesuffix("_s").removesuffix("_rad").replace("_", " ")] * sizes.get(name, 1)
            self.free[self._layout[name]] |= name in only

        by_log = [[each for each in stretches if each.log == log] for log in range(logs)]
        known = np.array([np.median([each.friction for each in own] or np.nan) for own in by_log])
        used = np.array([max((each.most_grip_used for each in own), default=0) for own in by_log])
        guessed = np.maximum(np.log(np.maximum(_GRIP_RESERVE * used, 0.01)), _PER_LOG["friction"][0])
        friction = np.where(known > 0, np.log(known), guessed)
        self.known_friction = self._layout.pack(friction=known > 0) > 0
        self.unknown_friction = self._layout.pack(friction=~(known > 0)) > 0
        if only:  # In a fit, a known friction still varies, and stands for the shape of the tyres' curve.
            self.free &= ~self.known_friction
        self._usual = {name: at for name, (at, _) in (_SHARED | _PER_UNIT | _PER_LOG).items()} | {"friction": friction}
        self._reenactment = Reenactment(vehicle, stretches)
        self._last: tuple[bytes, Mapping[str, Array] | None] = b"", None

    def reweigh(self, point: Array, model_is_wrong: bool) -> float:
        """Weigh each signal by its misfit here. Gives the largest factor by which a signal's weight changed."""
        changes = [1.0]
        for signal, residual in zip(self.signals, self.unexplained(point), strict=True):
            before = signal.weight.mean()
            signal.reweigh(residual, model_is_wrong)
            changes.append(max(before / signal.weight.mean(), signal.weight.mean() / before))
        return max(changes)

    def unexplained(self, point: Array) -> list[Array]:
        history = self._history(point) or {}
        return [signal.misfit(history)[0][0] for signal in self.signals]

    def cost(self, point: Array) -> float:
        return float(np.sum(self._linearised(point)[0] ** 2))

    def solve(self, start: Array, held: NDArray[np.bool_] | None = None) -> Array:
        """From a vehicle that can exist. What is `held` stays as it starts."""
        free, start = self.free if held is None else self.free & ~held, start.clip(-_FURTHEST, _FURTHEST)

        def whole(change: Array) -> Array:
            point = start.copy()
            point[free] += change
            return point

        result = least_squares(
            lambda change: self._linearised(whole(change))[0],
            np.zeros(free.sum()),
            lambda change: self._linearised(whole(change))[1][:, free],
            bounds=((-_FURTHEST - start)[free] - 1e-6, (_FURTHEST - start)[free] + 1e-6),
            ftol=1e-3,
            max_nfev=6,
        )
        return whole(result.x)

    def covariance(self, point: Array) -> Array:
        """Each variance is the larger of the usual one and a jackknife's, which leaves out each block of time in turn.

        The second holds also where signals err together, or where the model errs in just the part that tells most.
        """
        residuals, jacobian = self._linearised(point)
        information = jacobian.T @ jacobian
        usual = np.linalg.inv(information)
        blocks = np.concatenate([s.stretch * 1000 + s.point // _POINTS_PER_BLOCK for s in self.signals])
        timed, held = np.split(jacobian, [len(blocks)])
        by_blocks = ((held @ usual) ** 2).sum(axis=0)
        for block in np.unique(blocks):
            rows, residual = timed[blocks == block], residuals[: len(blocks)][blocks == block]
            by_blocks += np.linalg.solve(information - rows.T @ rows, rows.T @ residual) ** 2
        widening = np.sqrt(np.maximum(by_blocks / usual.diagonal(), 1))
        return usual * np.outer(widening, widening) + _LEAST_DEVIATION**2 * np.eye(self.size)

    def friction(self, point: Array) -> Array:
        """Per log."""
        return self._trial(self._vehicle, point).friction

    def unusual(self, point: Array) -> list[str]:
        """The sensors' errors that are too large to believe."""
        history = self._history(point) or {}
        errors = [(name.replace("_", " "), point[self._layout[name]]) for name in _SHARED | _PER_UNIT]
        for signal in self.signals:
            spreads = signal.misfit(history)[1][0]
            errors += [(f"{kind} of {signal.name}", each) for kind, each in zip(SENSOR_ERRORS, spreads, strict=False)]
        return list(dict.fromkeys(name for name, spreads in errors if np.abs(spreads).max() > _UNUSUAL))

    def _linearised(self, point: Array) -> tuple[Array, Array]:
        """The residuals and their Jacobian: the signals' misfits, the sensors' errors, and the point itself."""
        if (history := self._history(point)) is None:
            return np.array([np.inf]), np.zeros((1, self.size))
        misfits = [(signal, *signal.misfit(history)) for signal in self.signals]
        parts = [(signal.log, residual * signal.weight) for signal, residual, _ in misfits]
        parts += [(signal.log, errors) for signal, _, errors in misfits]
        values = np.hstack([each for _, each in parts])
        log_of = np.concatenate([np.full(each.shape[1], log) for log, each in parts])
        jacobian = (values[1:] - values[0]).T / _DIFFERENCE_STEP @ self._nudges()
        jacobian[:, self._common :] *= np.tile(log_of[:, None] == np.arange(self._logs), len(_PER_LOG))
        return np.r_[values[0], point], np.vstack([jacobian, np.eye(self.size)])

    def _nudges(self) -> Array:
        """A row for each trial beside the point itself. One nudge serves all logs, since none acts on another."""
        widths = [1] * self._common + [self._logs] * len(_PER_LOG)
        nudges = np.repeat(np.eye(len(widths)), widths, axis=1)
        return nudges[nudges @ self.free > 0]

    def _history(self, point: Array) -> Mapping[str, Array] | None:
        """Of the point and of its nudges. None if the vehicle cannot exist."""
        if self._last[0] != point.tobytes():
            self._last = point.tobytes(), None
            if centre := self._built(point):
                points = [point, *(point + _DIFFERENCE_STEP * self._nudges())]
                vehicles = [centre, *(self._built(each) or centre for each in points[1 : len(self._unknowns) + 1])]
                vehicles += [centre] * (len(points) - len(vehicles))
                history = self._reenactment.run(list(map(self._trial, vehicles, points)))
                most = {name: _DIVERGED_LOAD_N if name == "load_n" else _DIVERGED_MOTION for name in history}
                bounded = {name: np.clip(np.nan_to_num(history[name]), -at, at) for name, at in most.items()}
                self._last = point.tobytes(), bounded
        return self._last[1]

    def _built(self, point: Array) -> Vehicle | None:
        values: dict[Key, float] = {}
        for unknown, spreads in zip(self._unknowns, point, strict=False):
            values |= unknown.values(spreads)
        try:
            return changed(self._vehicle, values)
        except BadValueError:
            return None

    def _trial(self, vehicle: Vehicle, point: Array) -> Trial:
        spreads = (_SHARED | _PER_UNIT | _PER_LOG).items()
        values = {name: self._usual[name] + spread * point[self._layout[name]] for name, (_, spread) in spreads}
        return Trial(vehicle, **values | {"friction": np.exp(values["friction"])})
