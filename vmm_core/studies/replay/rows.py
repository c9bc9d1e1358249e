"""A row of numbers for each tick of a replay, named as in a run's trace. They are made a block at a time."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from vmm_core.control.supervisor import MODES
from vmm_core.loop.graph import per_unit
from vmm_core.loop.trace import ACTIVE_LIMITS, RISK_MODES
from vmm_core.signals import TICK_S, Array
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle

Ticks = Sequence[Mapping[str, Any]]
"""For each tick, the newest signal on each topic."""

_SCALARS = (
    *("time_s", "speed_mps", "steer_rad", "asked_force_n", "given_force_n", "active_limit", "friction", "friction_low"),
    *("fault", "mode", "engaged", "warning", "risk_mode", "likelihood", "time_left_s", "redistribution"),
)
_PER_UNIT = ("x_m", "y_m", "heading_rad", "yaw_rate_radps", "lateral_acceleration_mps2")
_FORCES = ("force_x_n", "allocated_force_n", "commanded_force_n", "driven_force_n")
_NO_RISK = (math.nan,) * 5


class Rows:
    """A unit's `force_x_n` is what its motors and brakes gave, measured or else estimated. Its `allocated_force_n`
    is what the allocators chose, and its `commanded_force_n` what the supervisor let through."""

    def __init__(self, vehicle: Vehicle) -> None:
        axles, units = vehicle.axles, [f"unit{unit}." for unit in range(vehicle.unit_count)]
        self._vehicle, per_nm = vehicle, np.repeat(1 / axles.wheel_radius_m, 2)
        self._by_unit = per_nm * (np.repeat(axles.unit, 2) == np.arange(len(units))[:, None])
        driven = np.repeat(axles.driven, 2)
        self._by_envelope = np.vstack([self._by_unit * driven, per_nm * ~driven])
        self._least_reach_n = 0.005 * vehicle.mass_kg * GRAVITY_MPS2
        self.names = [
            *_SCALARS,
            "envelope_margin",
            *(unit + name for name in _PER_UNIT for unit in units),
            *(f"{unit}articulation_rad" for unit in units[1:]),
            *(unit + name for name in ("side_slip_rad", *_FORCES) for unit in units),
            "undriven_force_n",
        ]

    def of(self, ticks: Ticks) -> Array:
        def field(topic: str, name: str) -> Array:
            return np.array(list(map(attrgetter(name), [newest[topic] for newest in ticks])))

        def torques_nm(topic: str) -> Array:
            return direction * field(topic, "motor_torque_nm") - field(topic, "brake_torque_nm")

        direction = np.where(field("motion_request", "gear") < 0, -1, 1)[:, None]
        given_nm = torques_nm("state")
        allocated_nm = np.hstack([torques_nm(topic) for topic in per_unit(self._vehicle, "actuator_request")])
        return np.column_stack(
            [
                np.array([_scalars(newest) for newest in ticks], dtype=float),
                self._margins([newest.get("envelope_limits") for newest in ticks], given_nm @ self._by_envelope.T),
                *(field("state", name) for name in (*_PER_UNIT, "articulation_rad")),
                field("state", "side_slip_rad") @ self._vehicle.rear_weights.T,
                *(each @ self._by_unit.T for each in (given_nm, allocated_nm, torques_nm("actuator_command"))),
                field("allocation_status", "forces_n"),
            ]
        )

    def _margins(self, limits: Sequence[Any], forces_n: Array) -> Array:
        """The share of the way from no force to the envelope's edge that the forces leave. Below 0 is outside."""
        margins = np.full(len(limits), np.nan)
        planes = [len(each.offsets_n) if each and each.status == "inside" else 0 for each in limits]
        for count, alike in groupby(range(len(limits)), planes.__getitem__):
            if count:
                rows = list(alike)
                normals = np.array([limits[row].normals for row in rows]).reshape(len(rows), count, -1)
                reach_n = np.maximum([limits[row].offsets_n for row in rows], self._least_reach_n)
                used = np.einsum("tpf,tf->tp", normals, forces_n[rows]) / reach_n
                margins[rows] = np.clip(1 - used.max(axis=1), -1, 1)
        return margins


def _scalars(newest: Mapping[str, Any]) -> tuple[float, ...]:
    state, allocation, status = newest["state"], newest["allocation_status"], newest["supervisor_status"]
    foreseen: tuple[float, ...] = _NO_RISK
    if risk := newest.get("jackknife_risk"):
        foreseen = risk.warning, RISK_MODES.index(risk.mode), risk.likelihood, risk.time_left_s, risk.redistribution
    return (
        *(round(status.tick * TICK_S, 2), state.speed_mps, state.steer_rad, newest["motion_request"].force_n),
        *(allocation.given_force_n, ACTIVE_LIMITS.index(allocation.active_limit), state.friction, state.friction_low),
        *(bool(status.faults), MODES.index(status.mode), newest["actuator_command"].engaged, *foreseen),
    )
