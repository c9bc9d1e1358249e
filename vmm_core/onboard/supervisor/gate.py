"""Hold every command to the driver's demand, by arithmetic that shares nothing with the allocators.

What leaves brakes at least as hard as was asked, propels no harder, steers within the granted correction, and has
bounded unasked braking and yaw moment. A command is a vector over the actuator table, and a force is positive in the
direction of the gear.
"""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.vehicle import Vehicle

# Stability control brakes single wheels without being asked. These bounds leave it what it needs on a dry road.
UNASKED_BRAKING_MPS2 = 2.5
ONE_SIDED_FRICTION = 0.6  # A unit's yaw moment is at most that of one side's wheels, braked at this friction.
_LOPSIDED_SHARE = 0.5  # In a bend the outer wheels grip better, so they may take this much more of the asked braking.
_SLACK_SHARE, _SLACK_N = 0.01, 1.0  # The allocators' least squares meet the demand no more exactly.
_ROLLING_MPS = 0.25  # Slower than this, a motor that pulls against the gear would drive the truck the wrong way.


class Situation(NamedTuple):
    """What the gate knows beside the command and the demand."""

    vehicle: Vehicle  # At the mass that is believed.
    gear: int
    speed_mps: float
    usable: Array | float = 1.0  # Per actuator: 0 if it seems lost, so that it must not be counted on.
    charge_limit_w: Array | float = math.inf  # Per unit.


class Gate:
    def __init__(self, vehicle: Vehicle) -> None:
        table, axles = vehicle.actuators, vehicle.axles
        self._table, self._grant_rad = table, vehicle.steering_grant_rad
        self._n_per_nm = {gear: table.force_n_per_nm * np.where(table.is_motor, gear, 1) for gear in (-1, 0, 1)}
        self._rated_n = table.most * np.abs(table.force_n_per_nm) * table.is_brake
        self._adjustable = table.commanded & table.is_brake
        self._motors_by_axle = 1.0 * (table.is_motor & (table.axle == np.arange(vehicle.axle_count)[:, None]))
        self._motors_by_unit = 1.0 * (table.is_motor & (table.unit == np.arange(vehicle.unit_count)[:, None]))
        on_the_right = np.array([row.wheel % 2 for row in table.rows])
        arm_m = np.where(on_the_right, 0.5, -0.5) * axles.track_m[table.axle]
        self._yaw_arms_m = arm_m * (table.unit == np.arange(vehicle.unit_count)[:, None])
        self._twin = np.arange(len(table)) + (1 - 2 * on_the_right) * (table.force_n_per_nm != 0)
        # A slow brake may be led: overdriven, or released early, so that it acts as fast as the quickest motor.
        quickest_s = table.lag_s.min(where=table.is_motor & table.fitted, initial=math.inf)
        self._lead = self._adjustable * table.fitted * np.maximum(table.lag_s / quickest_s - 1, 0)
        self._in_brakes_n = np.zeros(len(table))  # What the commands so far have built up in each brake.

    def enforce(self, command: Array, force_n: float, steer_rad: float, situation: Situation) -> Array:
        """The command, changed no more than it must be to fit this demand. It has to be finite."""
        table = self._table
        command = self._possible(command, situation)
        steered_rad = min(max(command[table.steering], steer_rad - self._grant_rad), steer_rad + self._grant_rad)
        command[table.steering] = min(max(steered_rad, table.least[table.steering]), table.most[table.steering])

        propulsion_n, asked_n = self.propulsion_n(command, situation), max(force_n, 0.0)
        if propulsion_n > asked_n * (1 + _SLACK_SHARE) + _SLACK_N:
            propelling = self._axle_forces_n(command, situation).dot(self._motors_by_axle) > 0
            command[propelling & table.granted] *= asked_n / propulsion_n

        asked_n = max(-force_n, 0.0)
        retarding_n, most_n = self.retarding_n(command, situation), self.most_retarding_n(asked_n, situation)
        if retarding_n > most_n:
            command[table.commanded & (table.force_n_per_nm != 0)] *= most_n / retarding_n

        missing_n = self.missing_braking_n(command, asked_n, situation)
        slack_n = _SLACK_SHARE * asked_n + _SLACK_N
        if missing_n > slack_n and missing_n - self.still_held_n(command, situation) > slack_n:
            command = self._topped_up(command, missing_n, asked_n, situation)

        if (moment_share := self.yaw_moment_share(command, asked_n, situation)) > 1:
            even = (command + command[self._twin]) / 2
            command = even + (command - even) / moment_share
        return command

    def note(self, command: Array) -> None:
        """Follow what the brakes were told at this tick."""
        told_n = -command * self._n_per_nm[0]
        self._in_brakes_n += (told_n - self._in_brakes_n) * (TICK_S / self._table.lag_s)

    def propulsion_n(self, command: Array, situation: Situation) -> float:
        """Of the axles that propel. One wheel that pushes while its twin regenerates only turns the unit."""
        return sum(np.maximum(self._axle_forces_n(command, situation), 0).tolist())

    def retarding_n(self, command: Array, situation: Situation) -> float:
        """Of every usable motor and brake that holds the truck back, whatever else pushes."""
        return -sum(np.minimum(command * self._n_per_nm[situation.gear] * situation.usable, 0).tolist())

    def most_retarding_n(self, asked_n: float, situation: Situation) -> float:
        leading_n = self._lead.max() * max(asked_n - sum(self._in_brakes_n.tolist()), 0)
        return asked_n + leading_n + UNASKED_BRAKING_MPS2 * situation.vehicle.mass_kg

    def missing_braking_n(self, command: Array, asked_n: float, situation: Situation) -> float:
        """As far as the brakes could give it. A motor counts for no more than its power and its battery allow."""
        if asked_n <= 0:
            return 0.0
        speed_mps = max(abs(situation.speed_mps), _ROLLING_MPS)
        forces_n = command * self._n_per_nm[situation.gear] * situation.usable
        motors_n = self._motors_by_unit.dot(np.maximum(forces_n, -self._table.max_power_w / speed_mps))
        regeneration_n = np.fmin(-motors_n, np.maximum(situation.charge_limit_w, 0) / speed_mps)
        brakes_n = -forces_n * self._table.is_brake
        strongest_n = np.where(self._adjustable, self._rated_n * situation.usable, brakes_n)
        given_n = sum(regeneration_n.tolist()) + sum(brakes_n.tolist())
        return min(asked_n - given_n, sum((strongest_n - brakes_n).tolist()))

    def still_held_n(self, command: Array, situation: Situation) -> float:
        """What brakes that are released early still count for, beyond their commands."""
        released_n = np.maximum(self._in_brakes_n + command * self._n_per_nm[0], 0) * situation.usable
        return float(released_n.dot(self._lead / (1 + self._lead)))

    def yaw_moment_share(self, command: Array, asked_n: float, situation: Situation) -> float:
        """The largest of the units' yaw moments from driving and braking, over its bound."""
        moments_nm = self._yaw_arms_m.dot(command * self._n_per_nm[situation.gear])
        if not moments_nm.dot(moments_nm) > 1:
            return 0.0
        axles = situation.vehicle.axles
        friction = ONE_SIDED_FRICTION + 2 * _LOPSIDED_SHARE * asked_n / axles.load_n.sum()
        one_side_nm = np.bincount(axles.unit, axles.load_n * axles.track_m / 4)
        return float(np.max(np.abs(moments_nm) / (friction * one_side_nm)))

    def _axle_forces_n(self, command: Array, situation: Situation) -> Array:
        return np.maximum(self._motors_by_axle.dot(command * self._n_per_nm[situation.gear]), 0)

    def _possible(self, command: Array, situation: Situation) -> Array:
        """Within the ratings. A motor gives nothing in neutral, and pulls against the gear only to regenerate."""
        table, gear = self._table, situation.gear
        regenerating = table.regenerative & (gear * situation.speed_mps > _ROLLING_MPS)
        wrong_way = table.is_motor & (gear * command <= 0) & ~regenerating
        return np.where(wrong_way, 0.0, table.within_ratings(command))

    def _topped_up(self, command: Array, missing_n: float, asked_n: float, situation: Situation) -> Array:
        """First on the wheels that brake less than their share by load, and then on any that can give more."""
        table, n_per_nm = self._table, self._n_per_nm[situation.gear]
        loads_n = situation.vehicle.axles.load_n[table.axle] * (self._rated_n > 0)
        wheels_n = -(command * n_per_nm * situation.usable)
        wheels_n[table.brakes] += wheels_n[table.motors]
        below_share_n = np.maximum(asked_n * loads_n / loads_n.sum() - wheels_n, 0)
        for wanted_n in (below_share_n, np.inf):
            room_n = np.minimum(self._rated_n + command * n_per_nm, wanted_n) * self._adjustable * situation.usable
            added_n = room_n * min(missing_n / max(room_n.sum(), _SLACK_N), 1)
            command[table.brakes] -= added_n[table.brakes] / n_per_nm[table.brakes]
            missing_n -= added_n.sum()
        return table.within_ratings(command)
