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

from vmm_core.dynamics.effects import Effects
from vmm_core.dynamics.held_steering import HeldSteering
from vmm_core.dynamics.rollouts import Rows
from vmm_core.envelope.forces import axle_loads_n
from vmm_core.signals import Array
from vmm_core.vehicle.vehicle import Vehicle

DRIVING_S, BRAKING_S = 2.0, 10.0
OUTCOMES = ("safe", "jackknife", "trailer_swing", "spin_out", "front_saturation", "wheel_lift")


@dataclass(frozen=True)
class Criteria:
    first_slip_growth_deg: float = 5.0
    towed_slip_growth_deg: float = 3.0
    front_grip_used: float = 0.95
    load_transfer: float = 1.0


class Turns(NamedTuple):
    """Steady turns to start from. `load` is an index into the manoeuvre's load shares."""

    rows: Rows
    load: NDArray[np.int_]
    friction: Array
    held: NDArray[np.bool_]

    def take(self, index: ArrayLike) -> "Turns":
        return Turns(*(values[np.asarray(index)] for values in self))


class Manoeuvre:
    """Forces are given as shares of their axles' grip: friction times static load."""

    def __init__(
        self,
        vehicle: Vehicle,
        effects: Effects,
        load_shares: Sequence[float],
        criteria: Criteria = Criteria(),  # noqa: B008
        longest_step_s: float = 0.02,
    ) -> None:
        self.runs = HeldSteering(vehicle, effects, load_shares, longest_step_s)
        self.axle_loads_n = np.array([axle_loads_n(each) for each in self.runs.vehicles])
        self._force_of = self.axle_loads_n[0].argmax(axis=0)
        self._static_n = self.axle_loads_n.sum(axis=1)
        slip_deg = [criteria.first_slip_growth_deg] + [criteria.towed_slip_growth_deg] * (vehicle.unit_count - 1)
        self._limits = self.runs.limits(
            slip_growth_rad=[math.radians(each) for each in slip_deg],
            front_grip_used=criteria.front_grip_used,
            load_transfer=criteria.load_transfer,
        )

    def turns(self, friction: Array, speed_mps: Array, lateral_mps2: Array, load: ArrayLike, grade: ArrayLike) -> Turns:
        """A turn counts as held if the vehicle settles in it, and is then stable without force."""
        rows, held = self.runs.steady_turns(speed_mps, lateral_mps2, friction, grade, load)
        self.runs.layout.assign(rows, limits=self._limits)
        turns = Turns(rows, np.broadcast_to(load, held.shape), friction, held)
        return turns._replace(held=held & self.stable(turns, np.zeros((len(held), self.axle_loads_n.shape[1]))))

    def ends(self, turns: Turns, shares: Array, by_brake: ArrayLike = False, threads: int | None = 1) -> Rows:
        """`by_brake` has, per run and force, whether driven axles slow down by their brakes instead of their motors."""
        layout, axles = self.runs.layout, self.runs.vehicles[0].axles
        rows, static_n = turns.rows.copy(), self._static_n[turns.load]
        force_n = shares[:, self._force_of] * static_n * turns.friction[:, None]
        grade = rows[:, layout["grade"]]
        drives = force_n.sum(axis=1) > static_n.sum(axis=1) * grade / np.sqrt(1 + grade**2)
        layout.assign(rows, force_n=force_n, duration_s=np.where(drives, DRIVING_S, BRAKING_S))
        if np.any(by_brake):
            by_motor = axles.driven & ~(np.broadcast_to(by_brake, shares.shape)[:, self._force_of] & (force_n < 0))
            layout.assign(rows, by_motor=by_motor, lag_s=np.where(by_motor, axles.motor.lag_s, axles.brake.lag_s))
        return self.runs.run(rows, turns.load, threads=threads)

    def stable(self, turns: Turns, shares: Array, by_brake: ArrayLike = False) -> NDArray[np.bool_]:
        return self.runs.within_limits(self.ends(turns, shares, by_brake))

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
