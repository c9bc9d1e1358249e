"""Ways to share one longitudinal force over the combination, before any stability limit.

A sharing is an array of units by (motors, brakes of driven axles, brakes of the others), in newtons; positive propels.
`least` and `most` have the same shape. Each way gives the whole force if the actuators can.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import numpy as np

from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import Vehicle

Preference = Literal["motors", "tractor", "trailer", "load"]

MOTOR, DRIVEN_BRAKE, UNDRIVEN_BRAKE = range(3)


def fill(
    total: float, weights: Sequence[float], caps: Sequence[float], floors: Sequence[float] | None = None
) -> list[float]:
    """Amounts in proportion to `weights`, each between its floor and its cap, that add up to `total` if they can."""
    amounts = list(floors or [0.0] * len(weights))
    # As the common level rises, each amount starts to follow it at one point and stops at another.
    points = sorted(
        point
        for weight, floor, cap in zip(weights, amounts, caps, strict=True)
        if weight > 0 and cap > floor
        for point in ((floor / weight, weight), (cap / weight, -weight))
    )
    missing, level, rising = total - sum(amounts), 0.0, 0.0
    if missing <= 0:
        return amounts
    for next_level, change in points:
        if rising * (next_level - level) >= missing:
            level += missing / rising
            break
        missing, level, rising = missing - rising * (next_level - level), next_level, rising + change
    return [max(min(level * weight, cap), floor) for weight, floor, cap in zip(weights, amounts, caps, strict=True)]


class Sharing:
    def __init__(self, vehicle: Vehicle) -> None:
        axles, count = vehicle.axles, vehicle.unit_count

        def per_unit(member: Array) -> list[float]:
            return list(np.bincount(axles.unit, axles.load_n * member, count).tolist())

        self.driven_load_n = per_unit(axles.driven * 1.0)
        self.undriven_load_n = per_unit(~axles.driven * (vehicle.brake_limit_n > 0.0))
        self._loads_n = self.driven_load_n + self.undriven_load_n
        self._count = count
        tractor = [self.driven_load_n[0]] + [0.0] * (count - 1)
        trailers = [0.0, *self.driven_load_n[1:]]
        self._motor_order = {
            "motors": [self.driven_load_n],
            "tractor": [tractor, trailers],
            "trailer": [trailers, tractor],
            "load": [tractor if tractor[0] else trailers],  # A conventional truck's trailers do not push.
        }
        self._front_is_all_undriven = not np.any(~axles.driven & ~axles.front & (axles.unit == 0))

    def preferred(
        self, force_n: float, least: Array, most: Array, prefer: Preference, motor_share: float = 1.0
    ) -> Array:
        """The preferred motors first, then the other motors, then the brakes of the axles that do least."""
        shares = np.zeros((self._count, 3))
        if force_n > 0:
            shares[:, MOTOR] = self._by_motors(force_n, most[:, MOTOR].tolist(), prefer)
        elif force_n < 0:
            caps = (-least).T.tolist()
            motors = self._by_motors(-force_n * motor_share * (prefer != "load"), caps[MOTOR], prefer)
            shares -= self._topped_up(-force_n, motors, caps, self._loads_n)
            if shares.sum() > force_n + 1:  # The brakes alone are not enough.
                return self.by_load(force_n, least, most)
        return shares

    def by_load(self, force_n: float, least: Array, most: Array, front_too: bool = True) -> Array:
        """Every axle in proportion to its load, with motors before brakes within that share.

        Without the front axle this is the redistribution of Xie and Pei (2024), equation 2.65.
        """
        if force_n >= 0:
            return self.preferred(force_n, least, most, "motors")
        count, (motor_caps, driven_caps, undriven_caps) = self._count, (-least).T.tolist()
        loads_n = list(self._loads_n)
        if not front_too and self._front_is_all_undriven:
            loads_n[count] *= 1e-6  # It brakes only once the others can do no more.
        both_caps = [motor + brake for motor, brake in zip(motor_caps, driven_caps, strict=True)]
        amounts = fill(-force_n, loads_n, both_caps + undriven_caps)
        motors = np.minimum(amounts[:count], motor_caps)
        return -np.column_stack([motors, amounts[:count] - motors, amounts[count:]])

    def by_ratio(
        self, force_n: float, least: Array, most: Array, unit_shares: Sequence[float], motor_share: float
    ) -> Array:
        """Andersson and Hansson (2022), algorithm 3. What one unit cannot give passes to the others."""
        shares = np.zeros((self._count, 3))
        weights = [share + 1e-6 for share in unit_shares]
        if force_n >= 0:
            shares[:, MOTOR] = fill(force_n, weights, most[:, MOTOR].tolist())
            return shares
        for unit, total_n in enumerate(fill(-force_n, weights, (-least).sum(axis=1).tolist())):
            motor_cap, *brake_caps = (-least[unit]).tolist()
            motor_n = min(motor_cap, max(motor_share * total_n, total_n - sum(brake_caps)))
            brakes_n = fill(total_n - motor_n, [self.driven_load_n[unit], self.undriven_load_n[unit]], brake_caps)
            shares[unit] -= motor_n, *brakes_n
        return shares

    def redistributed(self, preferred: Array, by_load: Array, amount: float | Array) -> Array:
        """From the preferred sharing at 0 to the safest at 1: braking by load, or, by way of that, no propulsion.

        Several amounts give several sharings.
        """
        amounts = np.asarray(amount)[..., None, None]
        if by_load.sum() <= 0:
            return preferred + amounts * (by_load - preferred)
        return (preferred + np.minimum(2 * amounts, 1) * (by_load - preferred)) * np.minimum(2 - 2 * amounts, 1)

    def _by_motors(self, force_n: float, caps: list[float], prefer: Preference) -> list[float]:
        motors = [0.0] * self._count
        for weights in self._motor_order[prefer]:
            motors = fill(force_n, weights, caps, motors)
        return motors

    def _topped_up(self, total_n: float, motors: list[float], caps: list[list[float]], loads_n: list[float]) -> Array:
        count = self._count
        driven_caps = [motor + brake for motor, brake in zip(motors, caps[DRIVEN_BRAKE], strict=True)]
        amounts = fill(total_n, loads_n, driven_caps + caps[UNDRIVEN_BRAKE], motors + [0.0] * count)
        return np.array([(motors[unit], amounts[unit] - motors[unit], amounts[count + unit]) for unit in range(count)])


@lru_cache(maxsize=256)
def sharing_for(vehicle: Vehicle) -> Sharing:
    return Sharing(vehicle)


def envelope_forces(shares: Array) -> Array:
    """As the envelope counts them: the driven axles of each unit, then all other axles."""
    return np.append(shares[:, MOTOR] + shares[:, DRIVEN_BRAKE], shares[:, UNDRIVEN_BRAKE].sum())
