"""Hold every command to the driver's demand, by arithmetic that shares nothing with the allocators.

What leaves brakes at least as hard as was asked, propels no harder, steers within the granted correction, and has
bounded unasked braking and yaw moment. A command is a vector over the actuator table, and a force is positive in the
direction of the gear.
"""

import math
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, only_if, where

# Stability control brakes single wheels without being asked. These bounds leave it what it needs on a dry road.
UNASKED_BRAKING_MPS2 = 2.5
ONE_SIDED_FRICTION = 0.6  # A unit's yaw moment is at most that of one side's wheels, braked at this friction.
_LOPSIDED_SHARE = 0.5  # In a bend the outer wheels grip better, so they may take this much more of the asked braking.
_SLACK_SHARE, _SLACK_N = 0.01, 1.0  # The allocators' least squares meet the demand no more exactly.
ROLLING_MPS = 0.25  # Slower than this, a motor that pulls against the gear would drive the truck the wrong way.


class Situation(NamedTuple):
    """What the gate knows beside the command and the demand."""

    vehicle: Vehicle  # At the mass that is believed.
    gear: Number
    speed_mps: Number
    usable: Number = 1.0  # Per actuator: 0 if it seems lost, so that it must not be counted on.
    charge_limit_w: Number = math.inf  # Per unit.


class Gate:
    def __init__(self, vehicle: Vehicle) -> None:
        table, axles = vehicle.actuators, vehicle.axles
        self._table, self._grant_rad = table, vehicle.steering_grant_rad
        self._brake_n_per_nm = -table.force_n_per_nm[table.brakes]
        self._rated_n = table.most[table.brakes] * self._brake_n_per_nm
        self._regenerating_w = table.regenerative[table.motors] * table.max_power_w[table.motors]
        self._adjustable = table.commanded[table.brakes]
        self._axle_of_unit, self._half_track_m = vehicle.axle_of_unit, axles.track_m / 2
        self._twin = np.arange(len(table)) + (1 - 2 * (table.wheel % 2)) * (table.is_motor | table.is_brake)
        # A slow brake may be led: overdriven, or released early, so that it acts as fast as the quickest motor.
        quickest_s = table.lag_s.min(where=table.is_motor & table.fitted, initial=math.inf)
        self._lead = (table.commanded * table.fitted * np.maximum(table.lag_s / quickest_s - 1, 0))[table.brakes]
        self._memory = Memory(built_up_n=np.zeros(len(self._lead)))  # In each brake, by the commands so far.

    def enforce(self, command: Number, force_n: Number, steer_rad: Number, situation: Situation) -> Number:
        """The command, changed no more than it must be to fit this demand. It has to be finite."""
        table, braking_n = self._table, np.maximum(-force_n, 0.0)
        steered_rad = clamp(command[table.steering], steer_rad - self._grant_rad, steer_rad + self._grant_rad)
        command = self._possible(where(table.is_steering, steered_rad, command), situation)
        command = self._with_propulsion_cut(command, np.maximum(force_n, 0.0), situation)
        command = self._with_unasked_braking_cut(command, braking_n, situation)
        command = self._with_missing_braking_added(command, braking_n, situation)
        return self._with_yaw_moment_cut(command, braking_n, situation)

    def note(self, command: Number) -> None:
        """Follow what the brakes were told at this tick."""
        table, built_up_n = self._table, self._memory.built_up_n
        step_share = TICK_S / table.lag_s[table.brakes]
        self._memory.built_up_n = built_up_n + (self._brakes_n(command) - built_up_n) * step_share

    def propulsion_n(self, command: Number, situation: Situation) -> Number:
        """Of the axles that propel. One wheel that pushes while its twin regenerates only turns the unit."""
        return np.maximum(per_axle(self._motors_n(command, situation)), 0.0).sum()

    def retarding_n(self, command: Number, situation: Situation) -> Number:
        """Of every usable motor and brake that holds the truck back, whatever else pushes."""
        usable = command * situation.usable
        return (np.maximum(-self._motors_n(usable, situation), 0.0) + self._brakes_n(usable)).sum()

    def most_retarding_n(self, asked_n: Number, situation: Situation) -> Number:
        leading_n = self._lead.max() * np.maximum(asked_n - self._memory.built_up_n.sum(), 0.0)
        return asked_n + leading_n + UNASKED_BRAKING_MPS2 * situation.vehicle.mass_kg

    def missing_braking_n(self, command: Number, asked_n: Number, situation: Situation) -> Number:
        """As far as the brakes could give it. A motor counts for no more than its power and its battery allow."""
        table, usable = self._table, command * situation.usable
        speed_mps = np.maximum(abs(situation.speed_mps), ROLLING_MPS)
        motors, holding_n = table.motors, -self._motors_n(usable, situation)
        retarders_n = np.minimum(table.retarder_nm * table.force_n_per_nm, table.retarder_w / speed_mps)[motors]
        retarding_n = clamp(holding_n, 0.0, retarders_n)
        regenerating_n = np.minimum(holding_n - retarding_n, self._regenerating_w / speed_mps)
        by_battery_n = np.maximum(situation.charge_limit_w, 0.0) / speed_mps
        per_unit_n = np.fmin(self._axle_of_unit @ per_axle(regenerating_n), by_battery_n)
        brakes_n = self._brakes_n(usable)
        room_n = self._room_n(command, situation).sum()
        return where(
            asked_n > 0, np.minimum(asked_n - per_unit_n.sum() - retarding_n.sum() - brakes_n.sum(), room_n), 0.0
        )

    def falls_short(self, command: Number, asked_n: Number, situation: Situation) -> Flag:
        missing_n = self.missing_braking_n(command, asked_n, situation) - self.still_held_n(command, situation)
        return missing_n > _SLACK_SHARE * asked_n + _SLACK_N

    def still_held_n(self, command: Number, situation: Situation) -> Number:
        """What brakes that are released early still count for, beyond their commands."""
        released_n = np.maximum(self._memory.built_up_n - self._brakes_n(command), 0.0)
        return (released_n * self._usable_brakes(situation)) @ (self._lead / (1 + self._lead))

    def yaw_moment_share(self, command: Number, asked_n: Number, situation: Situation) -> Number:
        """The largest of the units' yaw moments from driving and braking, over its bound."""
        wheels_n, load_n = self._motors_n(command, situation) - self._brakes_n(command), situation.vehicle.axles.load_n
        moments_nm = self._axle_of_unit @ ((wheels_n[1::2] - wheels_n[0::2]) * self._half_track_m)
        friction = ONE_SIDED_FRICTION + 2 * _LOPSIDED_SHARE * asked_n / load_n.sum()
        one_side_nm = self._axle_of_unit @ (load_n / 2 * self._half_track_m)
        return (abs(moments_nm) / (friction * one_side_nm)).max()

    def _possible(self, command: Number, situation: Situation) -> Number:
        """Within the ratings. A motor gives nothing in neutral, and pulls against the gear only to brake."""
        table, gear = self._table, situation.gear
        holding_back = (table.regenerative | (table.retarder_nm > 0)) & (gear * situation.speed_mps > ROLLING_MPS)
        wrong_way = table.is_motor & (gear * command <= 0) & ~holding_back
        return where(wrong_way, 0.0, table.within_ratings(command))

    def _with_propulsion_cut(self, command: Number, asked_n: Number, situation: Situation) -> Number:
        table, propulsion_n = self._table, self.propulsion_n(command, situation)

        def cut() -> Number:
            propelling = per_axle(self._motors_n(command, situation))[table.axle] > 0
            return where(propelling & table.is_motor & table.granted, command * (asked_n / propulsion_n), command)

        return only_if(propulsion_n > asked_n * (1 + _SLACK_SHARE) + _SLACK_N, cut, command)

    def _with_unasked_braking_cut(self, command: Number, asked_n: Number, situation: Situation) -> Number:
        retarding_n, most_n = self.retarding_n(command, situation), self.most_retarding_n(asked_n, situation)
        cuttable = self._table.commanded & ~self._table.is_steering
        return command * where((retarding_n > most_n) & cuttable, most_n / retarding_n, 1.0)

    def _with_missing_braking_added(self, command: Number, asked_n: Number, situation: Situation) -> Number:
        """First on the wheels that brake less than their share by load, and then on any that can give more."""

        def topped_up() -> Number:
            table, missing_n = self._table, self.missing_braking_n(command, asked_n, situation)
            loads_n = np.repeat(situation.vehicle.axles.load_n, 2) * (self._rated_n > 0)
            usable = command * situation.usable
            wheels_n = self._brakes_n(usable) - self._motors_n(usable, situation)
            below_share_n = np.maximum(asked_n * loads_n / loads_n.sum() - wheels_n, 0.0)
            room_n = self._room_n(command, situation)
            first_n = _up_to(missing_n, np.minimum(room_n, below_share_n))
            added_n = first_n + _up_to(missing_n - first_n.sum(), room_n - first_n)
            return table.within_ratings(command + (added_n / self._brake_n_per_nm)[table.wheel] * table.is_brake)

        return only_if(self.falls_short(command, asked_n, situation), topped_up, command)

    def _with_yaw_moment_cut(self, command: Number, asked_n: Number, situation: Situation) -> Number:
        """Left and right are evened out, which leaves each axle's force as it is."""
        share, even = self.yaw_moment_share(command, asked_n, situation), (command + command[self._twin]) / 2
        return where(share > 1, even + (command - even) / share, command)

    def _motors_n(self, command: Number, situation: Situation) -> Number:
        motors = self._table.motors
        return situation.gear * command[motors] * self._table.force_n_per_nm[motors]

    def _brakes_n(self, command: Number) -> Number:
        return command[self._table.brakes] * self._brake_n_per_nm

    def _room_n(self, command: Number, situation: Situation) -> Number:
        """What each brake could still add."""
        return (self._rated_n - self._brakes_n(command)) * self._adjustable * self._usable_brakes(situation)

    def _usable_brakes(self, situation: Situation) -> Number:
        return np.broadcast_to(situation.usable, len(self._table))[self._table.brakes]


def per_axle(per_wheel: Number) -> Number:
    return per_wheel[0::2] + per_wheel[1::2]


def _up_to(total_n: Number, room_n: Number) -> Number:
    """The same share of each one's room."""
    return room_n * np.minimum(total_n / np.maximum(room_n.sum(), _SLACK_N), 1.0)
