"""Ways to share one longitudinal force over the combination, before any stability limit.

A sharing is an array of units by (motors, brakes of driven axles, brakes of the others), in newtons; positive propels.
Each way gives the whole force if the actuators can.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.fill import fill
from vmm_core.support.tracing.vocabulary import Number, either, where

Preference = Literal["motors", "tractor", "trailer", "load"]

MOTOR, DRIVEN_BRAKE, UNDRIVEN_BRAKE = range(3)

PROPELLING_BY_LOAD = 0.5
"""The redistribution at which propulsion is shared by load. Beyond it, propulsion is given up."""

_LAST_RESORT = 1e-6  # An actuator of so little weight acts only once the others can do no more.
_ROUNDING_N = 1e-6


class Sharing:
    """`least` and `most` are shaped as a sharing. A range that leaves out zero belongs to actuators that follow the
    truck's own path, and counts towards the force.

    Inside, braking is positive, and an array over the brakes has each unit's driven axles and then each unit's others.
    """

    def __init__(self, vehicle: Vehicle, least: Number, most: Number) -> None:
        axles, self._least, self._most = vehicle.axles, least, most
        self.unit_count, self._together = vehicle.unit_count, vehicle.file.brakes_together
        self._motor_caps = np.maximum(-least[:, MOTOR], 0.0)
        self._caps, self._floors = (-bound[:, DRIVEN_BRAKE:].T.ravel() for bound in (least, most))

        of_unit, driven = vehicle.axle_of_unit, axles.driven
        members = np.vstack([of_unit & driven, of_unit & ~driven & axles.braked])
        self._loads_n, self._braked_loads_n = members @ axles.load_n, (members & axles.braked) @ axles.load_n
        self._driven_loads_n = self._loads_n[: self.unit_count]
        self._tractor_drives = bool((of_unit[0] & driven).any())
        self._regenerates = (of_unit & axles.motor.regenerative).any(axis=1)
        self._retards = of_unit @ axles.motor.retarder_nm > 0
        only_the_front = not (of_unit[0] & ~driven & ~axles.front).any()
        self._is_front = (np.arange(2 * self.unit_count) == self.unit_count) & only_the_front

    def preferred(self, force_n: Number, prefer: Preference, motor_share: float = 1.0) -> Number:
        """The preferred motors first, then the others, then retarders, then the brakes of the axles that do least."""
        first, second = (self._driven_loads_n * units for units in self._motor_order(prefer))
        regenerating = self._regenerates & (prefer != "load")  # A conventional truck has only its retarder.

        def braking() -> Number:
            wanted_n = np.minimum(-force_n * motor_share, -force_n - self._floors.sum())
            motors = np.zeros(self.unit_count)
            for weights in (first * regenerating, second * regenerating, self._driven_loads_n * self._retards):
                motors = fill(wanted_n, weights, self._motor_caps, motors)
            return self._topped_up(-force_n, motors)

        return either(force_n < 0, braking, lambda: self._propelling(force_n, first, second))

    def by_load(self, force_n: Number, front_too: bool = True) -> Number:
        """Every axle in proportion to its load, with motors before brakes within that share.

        Without the front axle this is the redistribution of Xie and Pei (2024), equation 2.65.
        """

        def braking() -> Number:
            if self._together:  # The driven axles get their share from the brakes, so any from the motors is too much.
                return self._topped_up(-force_n, np.zeros(self.unit_count))
            weights = self._loads_n * np.where(self._is_front & (not front_too), _LAST_RESORT, 1)
            amounts = fill(-force_n, weights, self._caps + self._on_driven(self._motor_caps), self._floors)
            motors = np.minimum((amounts - self._floors)[: self.unit_count], self._motor_caps)
            return self._braked(motors, amounts - self._on_driven(motors))

        return either(force_n < 0, braking, lambda: self._propelling(force_n, self._driven_loads_n))

    def by_ratio(self, force_n: Number, unit_shares: Sequence[float], motor_share: float) -> Number:
        """Andersson and Hansson (2022), algorithm 3. What one unit cannot give passes to the others."""
        weights = np.array(unit_shares) + _LAST_RESORT

        def braking() -> Number:
            loads_n, caps, floors = (each.reshape(2, -1).T for each in (self._loads_n, self._caps, self._floors))
            most_n, least_n = caps.sum(axis=1), floors.sum(axis=1)
            totals_n = fill(-force_n, weights, self._motor_caps + most_n, least_n)
            wanted_n = np.maximum(motor_share * totals_n, totals_n - most_n)
            motors = np.minimum(wanted_n, np.minimum(self._motor_caps, totals_n - least_n))
            if self._together:
                return self._topped_up(-force_n, motors)
            brakes = [fill(*unit) for unit in zip(totals_n - motors, loads_n, caps, floors, strict=True)]
            return self._braked(motors, np.column_stack(brakes).ravel())

        return either(force_n < 0, braking, lambda: self._propelling(force_n, weights))

    def holding(self, force_n: Number) -> Number:
        """So much braking, by load, and from the axles that do not pull where those can be braked apart."""
        is_driven = np.arange(2 * self.unit_count) < self.unit_count
        weights = self._braked_loads_n * np.where(is_driven & (not self._together), _LAST_RESORT, 1)
        return self._braked(np.zeros(self.unit_count), fill(force_n, weights, self._caps))

    def _motor_order(self, prefer: Preference) -> tuple[Number, Number]:
        """The units whose motors come first, and those whose come second."""
        tractor = np.arange(self.unit_count) == 0
        if prefer == "load":  # A conventional truck's trailers do not push.
            return tractor if self._tractor_drives else ~tractor, tractor & False
        first = {"motors": tractor | True, "tractor": tractor, "trailer": ~tractor}[prefer]
        return first, ~first

    def _propelling(self, force_n: Number, *weights_in_turn: Number) -> Number:
        motors = np.maximum(self._least[:, MOTOR], 0.0)
        for weights in weights_in_turn:
            motors = fill(force_n, weights, self._most[:, MOTOR], motors)
        return np.column_stack([motors, np.zeros((self.unit_count, 2))])

    def _topped_up(self, total_n: Number, motors: Number) -> Number:
        """The brakes give the rest, and the motors more if that is not enough."""
        if self._together:
            brakes = fill(total_n - motors.sum(), self._braked_loads_n, self._caps, self._floors)
        else:
            given_n = self._on_driven(motors)
            brakes = fill(total_n, self._loads_n, self._caps + given_n, self._floors + given_n) - given_n
        left_n = total_n - brakes.sum()
        more = fill(left_n, self._driven_loads_n, self._motor_caps, motors)
        return self._braked(where(left_n > motors.sum() + _ROUNDING_N, more, motors), brakes)

    def _on_driven(self, motors: Number) -> Number:
        return np.concatenate([motors, np.zeros(self.unit_count)])

    def _braked(self, motors: Number, brakes: Number) -> Number:
        return 0.0 - np.concatenate([motors, brakes]).reshape(3, -1).T


def redistributed(preferred: Number, safest: Number, amount: Number) -> Number:
    """From the preferred sharing at 0 to the safest at 1: braking by load, or, by way of that, no propulsion.

    A column of amounts, shaped (n, 1, 1), gives as many sharings.
    """
    propelling = safest.sum() > 0
    moved = where(propelling, np.minimum(amount / PROPELLING_BY_LOAD, 1), amount)
    kept = where(propelling, np.minimum((1 - amount) / (1 - PROPELLING_BY_LOAD), 1), 1.0)
    return (preferred + moved * (safest - preferred)) * kept


def envelope_forces(shares: Number) -> Number:
    """As the envelope counts them: the driven axles of each unit, then all other axles."""
    return np.hstack([shares[:, MOTOR] + shares[:, DRIVEN_BRAKE], shares[:, UNDRIVEN_BRAKE].sum()])
