"""A row of numbers for each tick of a replay, named as in a run's trace."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vmm_core.control.supervisor import MODES
from vmm_core.loop.trace import ACTIVE_LIMITS, RISK_MODES
from vmm_core.signals import TICK_S, Array, EnvelopeLimits
from vmm_core.vehicle.vehicle import GRAVITY_MPS2, Vehicle

_SCALARS = (
    *("time_s", "speed_mps", "steer_rad", "asked_force_n", "given_force_n", "active_limit", "friction", "friction_low"),
    *("envelope_margin", "fault", "mode", "engaged", "warning", "risk_mode", "likelihood", "time_left_s"),
    "redistribution",
)
_PER_UNIT = ("x_m", "y_m", "heading_rad", "yaw_rate_radps", "lateral_acceleration_mps2")
_NO_RISK = (math.nan,) * 5


class Rows:
    """`force_x_n` is what the motors and brakes gave, measured or else estimated; `commanded_force_n` is vmm's."""

    def __init__(self, vehicle: Vehicle) -> None:
        axles, units = vehicle.axles, [f"unit{unit}." for unit in range(vehicle.unit_count)]
        self._vehicle, per_nm = vehicle, np.repeat(1 / axles.wheel_radius_m, 2)
        self._by_unit = per_nm * (np.repeat(axles.unit, 2) == np.arange(len(units))[:, None])
        driven = np.repeat(axles.driven, 2)
        self._by_envelope = np.vstack([self._by_unit * driven, per_nm * ~driven])
        self._least_reach_n = 0.005 * vehicle.mass_kg * GRAVITY_MPS2
        self.names = [
            *_SCALARS,
            *(unit + name for name in _PER_UNIT for unit in units),
            *(f"{unit}articulation_rad" for unit in units[1:]),
            *(unit + name for name in ("side_slip_rad", "force_x_n", "commanded_force_n") for unit in units),
            *(f"{unit}driven_force_n" for unit in units),
            "undriven_force_n",
        ]

    def row(self, tick: int, newest: Mapping[str, Any]) -> Array:
        state, request, command = newest["state"], newest["motion_request"], newest["actuator_command"]
        allocation, status, risk = (
            newest["allocation_status"],
            newest["supervisor_status"],
            newest.get("jackknife_risk"),
        )
        direction = -1 if request.gear < 0 else 1
        given_nm = direction * state.motor_torque_nm - state.brake_torque_nm
        scalars = [
            *(round(tick * TICK_S, 2), state.speed_mps, state.steer_rad, request.force_n, allocation.given_force_n),
            *(ACTIVE_LIMITS.index(allocation.active_limit), state.friction, state.friction_low),
            self._margin(newest.get("envelope_limits"), given_nm),
            *(bool(status.faults), MODES.index(status.mode), command.engaged),
            *(
                (risk.warning, RISK_MODES.index(risk.mode), risk.likelihood, risk.time_left_s, risk.redistribution)
                if risk
                else _NO_RISK
            ),
        ]
        return np.concatenate(
            [
                scalars,
                *[getattr(state, name) for name in _PER_UNIT],
                state.articulation_rad,
                self._vehicle.rear_weights @ state.side_slip_rad,
                self._by_unit @ given_nm,
                self._by_unit @ (direction * command.motor_torque_nm - command.brake_torque_nm),
                allocation.forces_n,
            ]
        )

    def _margin(self, limits: EnvelopeLimits | None, torques_nm: Array) -> float:
        """The share of the way from no force to the envelope's edge that the forces leave. Below 0 is outside."""
        if limits is None or limits.status != "inside":
            return math.nan
        along_n = limits.normals.reshape(len(limits.offsets_n), -1) @ (self._by_envelope @ torques_nm)
        return max(1 - float((along_n / np.maximum(limits.offsets_n, self._least_reach_n)).max(initial=0)), -1)
