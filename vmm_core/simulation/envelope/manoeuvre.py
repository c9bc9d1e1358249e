"""What the envelope calls stable: from a steady turn, hold the steering and apply the forces.

No rear axles' side slip may grow beyond the limits of Erdinc et al. (2023), the front axle may not saturate, and no
wheel may lift.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmm_core.model.dynamics.effects import PLANT, Effects
from vmm_core.model.dynamics.held_steering import HeldSteering
from vmm_core.model.dynamics.rollouts import Rows
from vmm_core.model.dynamics.steady_turn import steady_turn
from vmm_core.model.envelope.forces import axle_loads_n
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.uncertainty import variants
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

SIMULATOR_STEP_S = 0.002
_TIGHT_M = 20.0
MOST_ARTICULATION_RAD = math.radians(60)  # Of a steady turn. Beyond it Xie and Pei (2024) count a jackknife.


@dataclass(frozen=True)
class Criteria:
    first_slip_growth_deg: float = 5.0
    towed_slip_growth_deg: float = 3.0
    front_grip_used: float = 0.95
    load_transfer: float = 1.0
    driving_s: float = 2.0
    braking_s: float = 10.0
    least_driving_share: float = 0.0  # Of the whole grip. Forces whose sum is less, grade included, count as braking.
    front_grip_per_descent: float = 0.0  # Times the downhill grade, this comes off `front_grip_used`.
    front_grip_in_tight_turns: float = 0.0  # So does this, whole from _TIGHT_M inwards.


class Turns(NamedTuple):
    """Steady turns to start from. `load` is an index into the manoeuvre's load shares."""

    rows: Rows
    load: NDArray[np.int_]
    friction: Array
    settled: NDArray[np.bool_]
    vehicle: NDArray[np.int_]  # The variant at that load, as an index into those of the runs.

    def take(self, index: ArrayLike) -> "Turns":
        return Turns(*(values[np.asarray(index)] for values in self))


class Manoeuvre:
    """On the plant, with slip control. Forces are given as shares of their axles' grip: friction times static load.

    That load is the file's. A turn may be run on a variant of the vehicle, from within the file's `plus_minus`.
    """

    def __init__(
        self,
        vehicle: Vehicle,
        load_shares: Sequence[float],
        criteria: Criteria = Criteria(),
        longest_step_s: float = SIMULATOR_STEP_S,
        effects: Effects = PLANT,
    ) -> None:
        self.runs = HeldSteering(vehicle, effects, load_shares, longest_step_s, variants(vehicle)[1:])
        self.variant_count, as_filed = len(variants(vehicle)), self.runs.vehicles[: len(load_shares)]
        self._criteria = criteria
        self._axle_loads_n = np.array([axle_loads_n(each) for each in as_filed])
        self._force_of = self._axle_loads_n[0].argmax(axis=0)
        self.load_n = self._axle_loads_n.sum(axis=2)  # Loads by forces.
        self.acts = self.load_n[0] > 0
        self.drives = np.flatnonzero(self.acts) < vehicle.unit_count  # Over the forces that act.
        self.wheel_lift_mps2 = np.array([each.wheel_lift_mps2 for each in as_filed])
        self.tightest_radius_m = _tightest_radius_m(self.runs.vehicles[0])
        self._weight_n = GRAVITY_MPS2 * np.array([each.mass_kg for each in as_filed])
        slip_deg = [criteria.first_slip_growth_deg] + [criteria.towed_slip_growth_deg] * (vehicle.unit_count - 1)
        self._limits = self.runs.limits(
            slip_growth_rad=[math.radians(each) for each in slip_deg],
            front_grip_used=criteria.front_grip_used,
            load_transfer=criteria.load_transfer,
        )
        self.runs.run(self.runs.rows(1))  # Compiles, before any threads share this.

    def reference_mps2(self, friction: Array, speed_mps: Array, wheel_lift_mps2: Array) -> Array:
        """About the most that the vehicle can corner: by grip, by rollover, or by its turning circle."""
        return np.minimum(np.minimum(friction * GRAVITY_MPS2, wheel_lift_mps2), speed_mps**2 / self.tightest_radius_m)

    def turns(
        self,
        friction: Array,
        speed_mps: Array,
        lateral_mps2: Array,
        load: ArrayLike,
        grade: ArrayLike,
        variant: ArrayLike = 0,
    ) -> Turns:
        vehicle = np.add(load, np.multiply(variant, len(self.load_n)))
        rows, settled = self.runs.steady_turns(speed_mps, lateral_mps2, friction, grade, vehicle)
        limits = np.tile(self._limits, (len(rows), 1))
        front = self.runs.measures["front_grip_used"]
        tight = np.minimum((_TIGHT_M * lateral_mps2 / np.maximum(speed_mps, 0.1) ** 2) ** 2, 1)
        limits[:, front] += self._criteria.front_grip_per_descent * np.minimum(grade, 0)
        limits[:, front] -= self._criteria.front_grip_in_tight_turns * tight
        self.runs.layout.assign(rows, limits=limits)
        articulation_rad = np.abs(rows[:, self.runs.layout["articulation_rad"]]).max(axis=1, initial=0)
        settled &= articulation_rad < MOST_ARTICULATION_RAD
        load, vehicle = (np.broadcast_to(each, settled.shape).copy() for each in (load, vehicle))
        return Turns(rows, load, friction, settled, vehicle)

    def held(self, turns: Turns) -> NDArray[np.bool_]:
        """The vehicle can hold a turn if it settles in it, and is then stable without force."""
        return turns.settled & self.stable(turns, np.zeros((len(turns.load), len(self.acts))))

    def balance(self, turns: Turns) -> tuple[Array, Array]:
        """(weights, level): forces drive, rather than brake, if weights @ shares is above the level of the grade."""
        grade = turns.rows[:, self.runs.layout["grade"]]
        weights = self.load_n[turns.load] / self._weight_n[turns.load, None]
        return weights, grade / np.sqrt(1 + grade**2) / turns.friction + self._criteria.least_driving_share

    def ends(self, turns: Turns, shares: Array, by_brake: ArrayLike = False) -> Rows:
        """`by_brake` has, per run and force, whether driven axles slow down by their brakes instead of their motors."""
        axles, rows = self.runs.vehicles[0].axles, turns.rows.copy()
        force_n = shares[:, self._force_of] * self._axle_loads_n.sum(axis=1)[turns.load] * turns.friction[:, None]
        weights, level = self.balance(turns)
        self.runs.layout.assign(
            rows,
            force_n=force_n,
            duration_s=np.where(
                np.sum(weights * shares, axis=1) > level, self._criteria.driving_s, self._criteria.braking_s
            ),
            by_motor=axles.driven & ~(np.broadcast_to(by_brake, shares.shape)[:, self._force_of] & (force_n < 0)),
        )
        return self.runs.run(rows, turns.vehicle)

    def stable(self, turns: Turns, shares: Array, by_brake: ArrayLike = False) -> NDArray[np.bool_]:
        return self.runs.within_limits(self.ends(turns, shares, by_brake))

    def closeness(self, ends: Rows) -> Array:
        """How near each run came to sliding or tipping, from 0 to 1 for any failure."""
        used = self.runs.measures.view(ends[:, self.runs.layout["worst"]] / self._limits)
        closeness = np.maximum(used.slip_growth_rad.max(axis=1), used.load_transfer**6)  # Only its last part is near.
        return np.where(self.runs.within_limits(ends), closeness, 1.0)

    def outcomes(self, ends: Rows) -> NDArray[np.str_]:
        """A run ends at its first failure. It is a spin-out if both ends were then past half their slip limit."""
        used = ends[:, self.runs.layout["worst"]] / self._limits
        slip = used[:, self.runs.measures["slip_growth_rad"]]
        first, towed = slip[:, 0], slip[:, 1:].max(axis=1, initial=0)
        tests = {
            "safe": self.runs.within_limits(ends),
            "wheel_lift": used[:, self.runs.measures["load_transfer"]] > 1,
            "front_saturation": used[:, self.runs.measures["front_grip_used"]] > 1,
            "jackknife": (first > 1) & (towed < 0.5) & (slip.shape[1] > 1),
            "trailer_swing": (towed > 1) & (first < 0.5),
        }
        return np.select(list(tests.values()), list(tests), "spin_out")


def _tightest_radius_m(vehicle: Vehicle) -> float:
    """A little inside the turning circle, as the reference is a little beyond what grip and rollover allow."""
    curvature_per_m = np.geomspace(0.005, 0.5, 300)
    turn = steady_turn(vehicle, 3.0, curvature_per_m, 1.0)
    beyond = np.abs(turn["articulation_rad"]).max(axis=1, initial=0) > MOST_ARTICULATION_RAD
    beyond |= turn["steer_rad"][:, 0] > math.radians(vehicle.file.steering.max_deg)
    return float(0.92 / curvature_per_m[beyond].min(initial=0.5))
