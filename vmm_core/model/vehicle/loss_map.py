"""A motor's losses between its battery and its wheels, as a map over speed and torque."""

import math
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from vmm_core.model.signals import Array
from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.vocabulary import Number, clamp, interval, take

MAX_NODES = 50
COUPLED_SHARE = 0.002
"""Of the map's highest torque. Below this, the losses of a motor that disconnects fade to nothing."""

Nodes = Annotated[tuple[Annotated[float, Field(ge=-1e7, le=1e7)], ...], Field(min_length=2, max_length=MAX_NODES)]
Losses = Annotated[tuple[Annotated[float, Field(ge=0, le=1e4)], ...], Field(max_length=MAX_NODES)]


class LossMap(Settings):
    """Of the inverter, the motor and its gears, for the whole axle. Between its nodes the loss changes evenly."""

    gear_ratio: float = Field(1, ge=0.1, le=100, description="Turns of the motor per turn of the wheels.")
    speeds_rpm: Nodes = Field(description="Of the motor, rising from 0. Beyond the last, the losses go on rising.")
    torques_nm: Nodes = Field(description="Of the motor, rising, with 0. If none is negative, braking loses the same.")
    loss_kw: tuple[Losses, ...] = Field(
        max_length=MAX_NODES, description="A row for each speed, of a loss for each torque. That at 0 is the idle loss."
    )
    disconnects: bool = Field(False, description="With no torque it loses nothing, as behind an open clutch.")

    @model_validator(mode="after")
    def _is_a_grid(self) -> "LossMap":
        for key in ("speeds_rpm", "torques_nm"):
            if any(after - before < 1e-6 for before, after in pairwise(getattr(self, key))):
                raise BadValueError((key,), "must rise from each value to the next.")
        if self.speeds_rpm[0] != 0:
            raise BadValueError(("speeds_rpm",), "must start at 0.")
        if 0 not in self.torques_nm:
            raise BadValueError(("torques_nm",), "must have 0 among them, for the idle loss.")
        if len(self.loss_kw) != len(self.speeds_rpm):
            reason = f"has {len(self.loss_kw)} rows. Expected one for each of the {len(self.speeds_rpm)} speeds."
            raise BadValueError(("loss_kw",), reason)
        for index, row in enumerate(self.loss_kw):
            if len(row) != len(self.torques_nm):
                reason = f"has {len(row)} losses. Expected one for each of the {len(self.torques_nm)} torques."
                raise BadValueError(("loss_kw", index), reason)
        return self


class AxleLosses:
    """A map in terms of the axle's force and speed at the road. It may be traced."""

    def __init__(self, given: LossMap, wheel_radius_m: float) -> None:
        forces_n, loss_w = np.array(given.torques_nm) * given.gear_ratio / wheel_radius_m, 1e3 * np.array(given.loss_kw)
        if forces_n[0] == 0:
            forces_n, loss_w = np.append(-forces_n[:0:-1], forces_n), np.hstack([loss_w[:, :0:-1], loss_w])
        self.forces_n, self.disconnects = forces_n, given.disconnects
        self._speeds_mps = np.array(given.speeds_rpm) * math.tau / 60 / given.gear_ratio * wheel_radius_m
        self._speed_edges, self._force_edges = self._speeds_mps[:-1].copy(), forces_n[:-1].copy()
        self._speed_spans, self._force_spans = _spans(self._speeds_mps), _spans(forces_n)
        corners = loss_w[:-1, :-1], loss_w[:-1, 1:], loss_w[1:, :-1], loss_w[1:, 1:]
        self._cells_w = np.stack(corners, axis=-1).reshape(-1, len(corners))

    def coupled_w(self, force_n: Number, speed_mps: Number) -> Number:
        """A positive force propels. Either may be a row of values."""
        row, column = interval(self._speed_edges, abs(speed_mps)), interval(self._force_edges, force_n)
        from_mps, span_mps = take(self._speed_spans, row).T
        from_n, span_n = take(self._force_spans, column).T
        slow_less, slow_more, fast_less, fast_more = take(self._cells_w, row * len(self._force_edges) + column).T
        across, along = (force_n - from_n) / span_n, (abs(speed_mps) - from_mps) / span_mps
        slow_w, fast_w = slow_less + across * (slow_more - slow_less), fast_less + across * (fast_more - fast_less)
        within = np.minimum(along, 1.0)
        return np.maximum(
            slow_w + within * (fast_w - slow_w) + (along - within) * np.maximum(fast_w - slow_w, 0.0), 0.0
        )

    def loss_w(self, force_n: Number, speed_mps: Number) -> Number:
        coupled = abs(force_n) / (COUPLED_SHARE * self.forces_n[-1]) + (not self.disconnects)
        return self.coupled_w(force_n, speed_mps) * clamp(coupled, 0.0, 1.0)


def _spans(nodes: Array) -> Array:
    return np.column_stack([nodes[:-1], np.diff(nodes)])
