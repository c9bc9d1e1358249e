"""Work out the parts of the motion that a plant leaves out, from those that it gives and from the vehicle file.

The kinematics are exact for rigid units in the plane. Roll, loads and forces are those of steady motion.
"""

import math
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from vmm_core.model.dynamics.axle import LEAST_WHEEL_LOAD_N
from vmm_core.model.dynamics.wheels import STOPPING_MPS
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.steady_loads import SteadyLoads
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.plants.array_plant import SPEED_FLOOR_MPS

_ROLL_LAG_S = 0.2  # About a sixth of a loaded truck's period of roll. It keeps the rate of a worked-out roll smooth.


class Completion:
    """For one run. Vectors in the plane are complex numbers: forward or x is real, and left or y is imaginary."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._axles = vehicle, vehicle.axles
        self._radius_m = np.repeat(vehicle.axles.wheel_radius_m, 2)
        self._unit_of_wheel = np.repeat(vehicle.axles.unit, 2)
        self._rightward = np.tile([-1, 1], vehicle.axle_count)
        self._steady = [SteadyLoads(vehicle, unit) for unit in range(vehicle.unit_count)]
        self._before: dict[str, Array] = {}

    def complete(self, motion: SimpleNamespace, friction: Array, gravity_mps2: Array) -> None:
        """Fill each NaN of `motion`, whose steering and torques are known, and add what only the simulation needs."""
        fill_gaps(motion.slip_control_active, 0.0)
        motion.articulation_rad = -np.diff(motion.heading_rad)
        steering_rad = np.append(motion.steer_rad, motion.articulation_rad)  # A trailer steers by its articulation.
        wheel_angle_rad = self._axles.steer_ratio * steering_rad[self._axles.unit]
        self._places(motion)
        velocity_mps = self._velocities(motion)
        rolling_mps = self._slips(motion, velocity_mps, wheel_angle_rad)
        specific_mps2 = self._accelerations(motion, velocity_mps) - gravity_mps2  # As an accelerometer reads it.
        self._roll(motion, specific_mps2.imag / GRAVITY_MPS2)
        self._loads(motion, specific_mps2, gravity_mps2)
        self._tyre_forces(motion, specific_mps2.imag / GRAVITY_MPS2, rolling_mps, friction)
        self._coupling_forces(motion, specific_mps2, wheel_angle_rad)

    def _places(self, motion: SimpleNamespace) -> None:
        units, axles, direction = self._vehicle.units, self._axles, np.exp(1j * motion.heading_rad)
        for unit in range(1, self._vehicle.unit_count):
            ahead_m = complex(motion.x_m[unit - 1], motion.y_m[unit - 1])
            hitch_m = ahead_m + units.rear_coupling_x_m[unit - 1] * direction[unit - 1]
            centre_m = hitch_m - units.front_coupling_x_m[unit] * direction[unit]
            fill_gaps(motion.x_m[unit, ...], centre_m.real)
            fill_gaps(motion.y_m[unit, ...], centre_m.imag)
        axle_m = (motion.x_m + 1j * motion.y_m)[axles.unit] + axles.x_m * direction[axles.unit]
        motion.axle_x_m, motion.axle_y_m = axle_m.real, axle_m.imag

    def _velocities(self, motion: SimpleNamespace) -> Array:
        """Of each unit's centre of gravity, along its own axes. Both sides of a coupling move together."""
        units, yaw_rate = self._vehicle.units, motion.yaw_rate_radps
        velocity_mps = [complex(motion.speed_mps, motion.lateral_velocity_mps)]
        for ahead, turn in enumerate(np.exp(1j * motion.articulation_rad)):
            hitch_mps = velocity_mps[ahead] + 1j * yaw_rate[ahead] * units.rear_coupling_x_m[ahead]
            velocity_mps.append(hitch_mps * turn - 1j * yaw_rate[ahead + 1] * units.front_coupling_x_m[ahead + 1])
        return np.array(velocity_mps)

    def _slips(self, motion: SimpleNamespace, velocity_mps: Array, wheel_angle_rad: Array) -> Array:
        """Returns each wheel's speed over the ground, at which it is taken to roll."""
        axles, yaw_rate = self._axles, motion.yaw_rate_radps[self._axles.unit]
        axle_mps = (velocity_mps[axles.unit] + 1j * yaw_rate * axles.x_m) * np.exp(-1j * wheel_angle_rad)
        fill_gaps(motion.side_slip_rad, np.arctan(axle_mps.imag / np.maximum(np.abs(axle_mps.real), SPEED_FLOOR_MPS)))
        rolling_mps = np.repeat(axle_mps.real, 2) + self._rightward * np.repeat(yaw_rate * axles.track_m / 2, 2)
        fill_gaps(motion.wheel_speed_radps, rolling_mps / self._radius_m)
        return rolling_mps

    def _accelerations(self, motion: SimpleNamespace, velocity_mps: Array) -> Array:
        acceleration_mps2 = self._rate("velocity", velocity_mps) + 1j * motion.yaw_rate_radps * velocity_mps
        fill_gaps(motion.longitudinal_acceleration_mps2, acceleration_mps2.real)
        fill_gaps(motion.lateral_acceleration_mps2, acceleration_mps2.imag)
        swing_mps2 = self._axles.x_m[0] * self._rate("yaw_rate", motion.yaw_rate_radps)[0]
        motion.front_lateral_acceleration_mps2 = motion.lateral_acceleration_mps2[0] + swing_mps2
        return motion.longitudinal_acceleration_mps2 + 1j * motion.lateral_acceleration_mps2

    def _roll(self, motion: SimpleNamespace, lateral_g: Array) -> None:
        steady_rad = lateral_g * self._vehicle.roll_rad_per_g
        lagging_rad = self._before.get("roll", steady_rad) - steady_rad
        fill_gaps(motion.roll_rad, steady_rad + lagging_rad * math.exp(-TICK_S / _ROLL_LAG_S))
        fill_gaps(motion.roll_rate_radps, self._rate("roll", motion.roll_rad))

    def _loads(self, motion: SimpleNamespace, specific_mps2: Array, gravity_mps2: Array) -> None:
        upright = math.sqrt(1 - (abs(gravity_mps2[0]) / GRAVITY_MPS2) ** 2)
        along_mps2, per_unit = specific_mps2[0].real, zip(self._steady, specific_mps2.imag.tolist(), strict=True)
        loads_n = [steady.wheel_loads_n(along_mps2, across_mps2, upright) for steady, across_mps2 in per_unit]
        fill_gaps(motion.wheel_load_n, np.concatenate(loads_n))
        np.maximum(motion.wheel_load_n, LEAST_WHEEL_LOAD_N, out=motion.wheel_load_n)

    def _tyre_forces(self, motion: SimpleNamespace, lateral_g: Array, rolling_mps: Array, friction: Array) -> None:
        load_n, direction = motion.wheel_load_n, np.clip(rolling_mps / STOPPING_MPS, -1, 1)
        resisting_n = motion.brake_torque_nm / self._radius_m + np.repeat(self._axles.rolling_resistance, 2) * load_n
        demand_n = motion.motor_torque_nm / self._radius_m - direction * resisting_n
        fill_gaps(motion.tyre_force_x_n, np.clip(demand_n, -friction * load_n, friction * load_n))
        fill_gaps(motion.tyre_force_y_n, load_n * lateral_g[self._unit_of_wheel])

    def _coupling_forces(self, motion: SimpleNamespace, specific_mps2: Array, wheel_angle_rad: Array) -> None:
        """From the last unit forward: what a unit's tyres do not give of its acceleration, its front coupling does."""
        vehicle = self._vehicle
        tyre_n = (motion.tyre_force_x_n + 1j * motion.tyre_force_y_n) * np.repeat(np.exp(1j * wheel_angle_rad), 2)
        from_behind_n = 0j
        for unit in range(vehicle.unit_count - 1, 0, -1):
            inertia_n = vehicle.units.mass_kg[unit] * specific_mps2[unit]
            surplus_n = tyre_n[vehicle.wheels_of[unit]].sum() + from_behind_n - inertia_n
            from_behind_n = surplus_n * np.exp(-1j * motion.articulation_rad[unit - 1])
            fill_gaps(motion.coupling_force_x_n[unit - 1, ...], from_behind_n.real)
            fill_gaps(motion.coupling_force_y_n[unit - 1, ...], from_behind_n.imag)

    def _rate(self, name: str, values: Array) -> Array:
        """Over the last tick; zero at the start."""
        before, self._before[name] = self._before.get(name, values), values.copy()
        return (values - before) / TICK_S


def fill_gaps(values: Array, worked_out: ArrayLike) -> None:
    np.copyto(values, worked_out, where=np.isnan(values))
