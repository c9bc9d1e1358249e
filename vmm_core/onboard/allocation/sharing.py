"""Ways to share one longitudinal force over the combination, before any stability limit.

A sharing is an array of units by (motors, brakes of driven axles, brakes of the others), in newtons; positive propels.
`least` and `most` have the same shape. Each way gives the whole force if the actuators can. A range that leaves out
zero belongs to actuators that follow the truck's own path, and counts towards the force.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle

Preference = Literal["motors", "tractor", "trailer", "load"]

MOTOR, DRIVEN_BRAKE, UNDRIVEN_BRAKE = range(3)


def fill(
    total: float, weights: Sequence[float], caps: Sequence[float], floors: Sequence[float] | None = None
) -> list[float]:
    """Amounts in proportion to `weights`, each between its floor and its cap, that add up to `total` if they can."""
    floors = floors or [0.0] * len(weights)
    missing, level, rising = total - sum(floors), 0.0, 0.0
    if not missing > 1e-9:
        return list(floors)
    # As the common level rises, each amount starts to follow it at one point and stops at another.
    points: list[tuple[float, float]] = []
    for weight, floor, cap in zip(weights, floors, caps, strict=True):
        if weight > 0 and cap > floor:
            points += (floor / weight, weight), (cap / weight, -weight)
    points.sort()
    for next_level, change in points:
        if rising * (next_level - level) >= missing:
            level += missing / rising
            break
        missing, level, rising = missing - rising * (next_level - level), next_level, rising + change
    return [max(min(level * weight, cap), floor) for weight, floor, cap in zip(weights, floors, caps, strict=True)]


class _Braking(NamedTuple):
    """As positive forces. Those of the brakes run over each unit's driven axles, and then over each unit's others."""

    motor_caps: list[float]
    caps: list[float]
    floors: list[float]

    @classmethod
    def within(cls, least: Array, most: Array) -> "_Braking":
        (motor_caps, driven, undriven), floors = (-least).T.tolist(), (-most).T.tolist()
        return cls([max(cap, 0.0) for cap in motor_caps], driven + undriven, floors[1] + floors[2])


class Sharing:
    def __init__(self, vehicle: Vehicle) -> None:
        axles, count = vehicle.axles, vehicle.unit_count

        def per_unit(member: NDArray[np.bool_]) -> list[float]:
            return list(np.bincount(axles.unit, axles.load_n * member, count).tolist())

        braked = vehicle.brake_limit_n > 0
        self.driven_load_n = per_unit(axles.driven)
        self.undriven_load_n = per_unit(~axles.driven & braked)
        self._loads_n = self.driven_load_n + self.undriven_load_n
        self._braked_loads_n = per_unit(axles.driven & braked) + self.undriven_load_n
        self._count, self._together = count, vehicle.file.brakes_together
        tractor = [self.driven_load_n[0]] + [0.0] * (count - 1)
        trailers = [0.0, *self.driven_load_n[1:]]
        self._motor_order = {
            "motors": [self.driven_load_n],
            "tractor": [tractor, trailers],
            "trailer": [trailers, tractor],
            "load": [tractor if tractor[0] else trailers],  # A conventional truck's trailers do not push.
        }
        self._loads_but_front_n = list(self._loads_n)
        if not np.any(~axles.driven & ~axles.front & (axles.unit == 0)):
            self._loads_but_front_n[count] *= 1e-6  # It brakes only once the others can do no more.

    def preferred(
        self, force_n: float, least: Array, most: Array, prefer: Preference, motor_share: float = 1.0
    ) -> Array:
        """The preferred motors first, then the other motors, then the brakes of the axles that do least."""
        if not force_n < 0:
            return self._propelling(force_n, least, most, self._motor_order[prefer])
        braking, motors = _Braking.within(least, most), [0.0] * self._count
        for weights in self._motor_order[prefer] if prefer != "load" else ():
            motors = fill(
                min(-force_n * motor_share, -force_n - sum(braking.floors)), weights, braking.motor_caps, motors
            )
        return self._topped_up(-force_n, motors, braking)

    def by_load(self, force_n: float, least: Array, most: Array, front_too: bool = True) -> Array:
        """Every axle in proportion to its load, with motors before brakes within that share.

        Without the front axle this is the redistribution of Xie and Pei (2024), equation 2.65.
        """
        if not force_n < 0:
            return self.preferred(force_n, least, most, "motors")
        count, braking = self._count, _Braking.within(least, most)
        if self._together:  # The driven axles get their share from the brakes, so any from the motors is too much.
            return self._topped_up(-force_n, [0.0] * count, braking)
        caps = _plus(braking.caps, braking.motor_caps)
        amounts = fill(-force_n, self._loads_n if front_too else self._loads_but_front_n, caps, braking.floors)
        motors = [min(amounts[unit] - braking.floors[unit], braking.motor_caps[unit]) for unit in range(count)]
        return self._braked(motors, _plus(amounts, motors, -1))

    def by_ratio(
        self, force_n: float, least: Array, most: Array, unit_shares: Sequence[float], motor_share: float
    ) -> Array:
        """Andersson and Hansson (2022), algorithm 3. What one unit cannot give passes to the others."""
        weights = [share + 1e-6 for share in unit_shares]
        if not force_n < 0:
            return self._propelling(force_n, least, most, [weights])
        count, braking = self._count, _Braking.within(least, most)
        motors, brakes = [0.0] * count, [0.0] * (2 * count)
        unit_caps = [braking.motor_caps[unit] + sum(braking.caps[unit::count]) for unit in range(count)]
        unit_floors = [sum(braking.floors[unit::count]) for unit in range(count)]
        for unit, total_n in enumerate(fill(-force_n, weights, unit_caps, unit_floors)):
            caps, floors = braking.caps[unit::count], braking.floors[unit::count]
            wanted_n = max(motor_share * total_n, total_n - sum(caps))
            motors[unit] = min(wanted_n, braking.motor_caps[unit], total_n - sum(floors))
            brakes[unit::count] = fill(total_n - motors[unit], self._loads_n[unit::count], caps, floors)
        return self._topped_up(-force_n, motors, braking) if self._together else self._braked(motors, brakes)

    def redistributed(self, preferred: Array, by_load: Array, amount: float | Array) -> Array:
        """From the preferred sharing at 0 to the safest at 1: braking by load, or, by way of that, no propulsion.

        Several amounts give several sharings.
        """
        amounts = amount[..., None, None] if isinstance(amount, np.ndarray) else amount
        if sum(by_load.ravel().tolist()) <= 0:
            return preferred + amounts * (by_load - preferred)
        return (preferred + np.minimum(2 * amounts, 1) * (by_load - preferred)) * np.minimum(2 - 2 * amounts, 1)

    def _propelling(self, force_n: float, least: Array, most: Array, order: list[list[float]]) -> Array:
        caps, motors = most[:, MOTOR].tolist(), [max(force, 0.0) for force in least[:, MOTOR].tolist()]
        for weights in order:
            motors = fill(force_n, weights, caps, motors)
        shares = np.zeros((self._count, 3))
        shares[:, MOTOR] = motors
        return shares

    def _topped_up(self, total_n: float, motors: list[float], braking: _Braking) -> Array:
        """The brakes give the rest, and the motors more if that is not enough."""
        if self._together:
            brakes = fill(total_n - sum(motors), self._braked_loads_n, braking.caps, braking.floors)
        else:
            amounts = fill(total_n, self._loads_n, _plus(braking.caps, motors), _plus(braking.floors, motors))
            brakes = _plus(amounts, motors, -1)
        if sum(motors) + sum(brakes) < total_n - 1e-6:
            motors = fill(total_n - sum(brakes), self.driven_load_n, braking.motor_caps, motors)
        return self._braked(motors, brakes)

    def _braked(self, motors: list[float], brakes: list[float]) -> Array:
        return 0.0 - np.array(motors + brakes).reshape(3, self._count).T


def _plus(brakes: list[float], motors: list[float], sign: int = 1) -> list[float]:
    """Add each unit's motors to the brakes of its driven axles."""
    return [brakes[unit] + sign * motor for unit, motor in enumerate(motors)] + brakes[len(motors) :]


@lru_cache(maxsize=256)
def sharing_for(vehicle: Vehicle) -> Sharing:
    return Sharing(vehicle)


def envelope_forces(shares: Array) -> Array:
    """As the envelope counts them: the driven axles of each unit, then all other axles."""
    driven, undriven = [], 0.0
    for row in shares.tolist():
        driven.append(row[MOTOR] + row[DRIVEN_BRAKE])
        undriven += row[UNDRIVEN_BRAKE]
    return np.array([*driven, undriven])
