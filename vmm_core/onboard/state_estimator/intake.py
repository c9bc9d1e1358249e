"""Hand a tick's signals to the filter: which values count, and what stands in for those that are not measured."""

import math
from typing import Any

import numpy as np

from vmm_core.model.dynamics.layout import Layout
from vmm_core.model.signals import ActuatorCommand, Measurements, MotionRequest, SupervisorStatus
from vmm_core.model.vehicle.signal_names import measurement_names
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, finite_or, median, only_if, where, wrapped

_WALKING_MPS = 2.0
_GYRO_ERROR_RADPS = 0.03  # Its bias and noise together stay below this.
_MOST_TORQUE_NM = 1e6  # Beyond any actuator, so a command with more is no command.
_BASELINE_S = 0.25  # Between two fixes that give a speed, so that their noise is small beside the way between them.
_STALE_S = 2.5  # A receiver at 1 Hz may miss one fix.
_MOST_FIX_RADPS = 1.0  # A heading that turns faster has jumped.


class Intake:
    """`values` is the vector of all that can be measured, with NaN for what is not to be used."""

    def __init__(self, vehicle: Vehicle, layout: Layout) -> None:
        self._names, self._layout = measurement_names(vehicle), layout
        self._radius_m = np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._tightest_per_m = math.tan(math.radians(vehicle.file.steering.max_deg)) / float(vehicle.wheelbase_m[0])
        self._fixes = Memory(time_s=-np.inf, place_m=np.zeros(2), heading_rad=0, speed_mps=0, yaw_rate_radps=0)

    def values(self, now_s: Number, measurements: Measurements, status: SupervisorStatus) -> Number:
        values = self._names.flatten(measurements)
        values = where((abs(values) <= self._names.most) & ~(status.distrusted > 0), values, np.nan)
        z = self._layout.view(values)
        has_speed = np.isfinite(np.hstack([z.speed_mps, z.wheel_speed_radps])).any()
        return only_if(
            ~has_speed & np.isfinite(z.x_m + z.y_m), lambda: self._with_motion_from_fixes(now_s, values), values
        )

    def median_speed_mps(self, values: Number) -> Number:
        """Infinite if there is none. The vehicle's speed has as many votes as a majority of the wheels."""
        z = self._layout.view(values)
        wheel_votes = 1.0 * np.isfinite(z.wheel_speed_radps)
        votes = np.hstack([wheel_votes, (np.floor(wheel_votes.sum() / 2) + 1) * np.isfinite(z.speed_mps)])
        return median(np.hstack([z.wheel_speed_radps * self._radius_m, z.speed_mps]), votes)

    def pivot_radps(self, values: Number, speed_mps: Number) -> Number:
        """The yaw rate, if at walking pace it is beyond the steering's lock, as a robot's is; else 0."""
        yaw_rate_radps = self._layout.view(values).yaw_rate_radps[0]
        steerable_radps = _GYRO_ERROR_RADPS + abs(speed_mps) * self._tightest_per_m
        return where((abs(speed_mps) <= _WALKING_MPS) & (abs(yaw_rate_radps) >= steerable_radps), yaw_rate_radps, 0.0)

    def is_value(self, name: str) -> Any:
        return np.array(self._names.names) == name

    def _with_motion_from_fixes(self, now_s: Number, values: Number) -> Number:
        z, then = self._layout.view(values), self._fixes
        place_m, since_s = np.hstack([z.x_m, z.y_m]), now_s - then.time_s
        moved_m = place_m - then.place_m
        stale = ~((since_s >= 0) & (since_s < _STALE_S))
        fresh = ~stale & (since_s >= _BASELINE_S) & (moved_m != 0).any()
        backwards = moved_m[0] * np.cos(z.heading_rad) + moved_m[1] * np.sin(z.heading_rad) < 0
        motion = (
            np.hypot(*moved_m) * where(backwards, -1.0, 1.0) / since_s,
            wrapped(z.heading_rad - then.heading_rad) / since_s,
        )
        held = where(stale, (0.0, 0.0), (then.speed_mps, then.yaw_rate_radps))
        then.speed_mps, then.yaw_rate_radps = speed_mps, yaw_rate_radps = where(fresh, motion, held)
        then.time_s, then.place_m, then.heading_rad = where(
            stale | fresh, (now_s, place_m, z.heading_rad), (then.time_s, then.place_m, then.heading_rad)
        )
        turning_unseen = np.isnan(z.yaw_rate_radps[0]) & np.isnan(z.steer_rad) & (abs(yaw_rate_radps) < _MOST_FIX_RADPS)
        values = where(self.is_value("unit0.yaw_rate_radps") & turning_unseen, yaw_rate_radps, values)
        return where(self.is_value("speed_mps") & (abs(speed_mps) < self._names.most), speed_mps, values)


def driving(request: MotionRequest, command: ActuatorCommand, status: SupervisorStatus) -> dict[str, Number]:
    """What drives the truck, as parts of what the filter is given."""
    sound = (abs(np.hstack([command.motor_torque_nm, command.brake_torque_nm])) < _MOST_TORQUE_NM).all()
    commanded = command.engaged & sound
    return {
        "commanded": commanded,
        "motor_torque_nm": where(commanded, command.motor_torque_nm * finite_or(status.motor_usable, 1.0), 0.0),
        "brake_torque_nm": where(commanded, command.brake_torque_nm * finite_or(status.brake_usable, 1.0), 0.0),
        "direction": where(request.gear < 0, -1.0, 1.0),
        "braking": ~(request.force_n >= 0),
    }
