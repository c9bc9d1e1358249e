"""The values of a vehicle file that a fit may change, and how far off each is expected to be."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from vmm_core.model.vehicle.defaults import complete, has_fifth_wheel
from vmm_core.model.vehicle.statics import group_shares
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import Key, spell

HALF_INTERVAL = 1.96  # Of 95%, in standard deviations.

_QUICK = "steering at 0.5 to 1.2 Hz, with the unit's yaw rate and lateral acceleration"
_TRACTOR_UNCERTAINTY = 0.4  # Of its mass and its centre of gravity, over that of a load.
_LEAST_PAYLOAD_SHARE = 0.25  # Of a unit's mass, for an error to be put down to the payload.


@dataclass(frozen=True)
class Unknown:
    """One or more keys that move together. It is measured in spreads from the start, so 0 is the starting file."""

    starts: Mapping[Key, float]
    spread: float  # One standard deviation of the start's error: of its logarithm, or if not `relative`, of itself.
    tolerance: float  # The widest half-interval that still counts as knowing it, in the same terms.
    needs: str  # What a log must hold to identify it.
    relative: bool = True
    slopes: tuple[float, ...] = ()  # How far each key moves, if not all alike.

    @property
    def name(self) -> str:
        return spell(next(iter(self.starts)))

    def values(self, spreads: float) -> dict[Key, float]:
        changes = spreads * self.spread * np.array(self.slopes or [1] * len(self.starts))
        pairs = zip(self.starts.items(), changes.tolist(), strict=True)
        return {key: at * math.exp(change) if self.relative else at + change for (key, at), change in pairs}


@dataclass(frozen=True)
class Estimate:
    """In spreads of its unknown. The interval is of 95%."""

    unknown: Unknown
    best: float = 0.0
    low: float = -math.inf
    high: float = math.inf
    identified: bool = False
    needed: bool = False  # It is known only roughly. But the logs rule out the starting file, and this mends it best.
    mistaken_for: tuple[str, ...] = ()  # What has much the same effect in these logs.

    @classmethod
    def within(
        cls, unknown: Unknown, best: float, low: float, high: float, mistaken_for: tuple[str, ...] = ()
    ) -> "Estimate":
        closely = bool((high - low) / 2 * unknown.spread <= unknown.tolerance)
        return cls(unknown, best, low, high, closely, mistaken_for=mistaken_for)


def axle_key(vehicle: Vehicle, axle: int, *rest: str) -> Key:
    return ("units", int(vehicle.axles.unit[axle]), "axles", int(vehicle.axles.index[axle]), *rest)


def motion_unknowns(vehicle: Vehicle) -> list[Unknown]:
    bodies = (unknown for unit in range(vehicle.unit_count) for unknown in _body(vehicle, unit))
    return [*_tyres(vehicle), *bodies, *_suspension(vehicle), *_group_shares(vehicle)]


def model_errors(vehicle: Vehicle) -> list[Unknown]:
    """What a file is also wrong about. The fit allows for these in its intervals, and leaves them as they are."""
    units, every = complete(vehicle.file).units, range(vehicle.axle_count)
    axles: list[Any] = [units[unit].axles[at] for unit, at in zip(vehicle.axles.unit, vehicle.axles.index, strict=True)]

    def of_axles(which: Iterable[int], *name: str) -> dict[Key, float]:
        return {axle_key(vehicle, a, *name): attrgetter(".".join(name))(axles[a]) for a in which}

    errors = [
        (of_axles(every, "roll_centre_height_m"), 0.25, True),
        (of_axles(every, "tyre", "cornering_gradient"), 0.3, True),
        (of_axles(every, "tyre", "rolling_resistance"), 0.3, True),
        *((of_axles(group, "roll_steer"), 0.04, False) for group in _groups(vehicle)),
    ]
    couplings = {"x_m": (0.05, False), "height_m": (0.07, True), "roll_stiffness_nm_per_rad": (0.7, True)}
    for index, unit in enumerate(units[:-1]):
        for name, (spread, relative) in couplings.items():
            key = f"rear_coupling_{name}"
            errors.append(({("units", index, key): getattr(unit, key)}, spread, relative))
    return [Unknown(starts, spread, 0, "", relative) for starts, spread, relative in errors]


def _groups(vehicle: Vehicle) -> list[list[int]]:
    axles, units = vehicle.axles, complete(vehicle.file).units

    def group_of(axle: int) -> tuple[int, str | None]:
        return axles.unit[axle], units[axles.unit[axle]].axles[axles.index[axle]].group

    return [list(group) for _, group in groupby(range(vehicle.axle_count), group_of)]


def _tyres(vehicle: Vehicle) -> Iterator[Unknown]:
    """The axles of a group slip almost alike, so a log shows only their sum."""
    for group in _groups(vehicle):
        starts = {
            axle_key(vehicle, a, "cornering_coefficient_per_rad"): vehicle.axle_cornering_per_rad[a] for a in group
        }
        yield Unknown(starts, 0.35, 0.25, "brisk steering at two speeds, with the unit's yaw rate or articulation")
    front = [a for a in _groups(vehicle)[0] if not vehicle.file.units[0].axles[vehicle.axles.index[a]].tyre.file]
    tyres = {a: vehicle.file.units[0].axles[vehicle.axles.index[a]].tyre for a in front}
    if starts := {axle_key(vehicle, a, "tyre", "friction_share"): tyre.friction_share for a, tyre in tyres.items()}:
        yield Unknown(starts, 0.08, 0.06, "turns near the limit of grip")
    lengths_m = enumerate(vehicle.axles.relaxation_length_m)
    starts = {axle_key(vehicle, a, "tyre", "relaxation_length_m"): length_m for a, length_m in lengths_m}
    yield Unknown(starts, 0.4, 0.25, "quick steering at low speed")


def _group_shares(vehicle: Vehicle) -> Iterator[Unknown]:
    """Load moves from a group's last axle to its first. Left out, that would pass for a misplaced payload."""
    units, axles = complete(vehicle.file).units, vehicle.axles
    shares = np.concatenate([group_shares(unit) for unit in units])
    for group in _groups(vehicle):
        unit = units[axles.unit[group[0]]]
        listed = sum(axle.group == unit.axles[axles.index[group[0]]].group for axle in unit.axles)
        if 1 < len(group) == listed:  # With an axle lifted, a log does not show the shares that the file holds.
            starts = {axle_key(vehicle, a, "group_share"): shares[a] for a in group}
            slopes = tuple(np.linspace(1, -1, len(group)) / len(group))
            yield Unknown(starts, 0.1, 0.07, "the load of each axle", relative=False, slopes=slopes)


def _suspension(vehicle: Vehicle) -> Iterator[Unknown]:
    """Seldom identified. But taking them as exact would make the other intervals too narrow."""

    def starts(name: str, axles: slice) -> dict[Key, float]:
        return {axle_key(vehicle, a, name): getattr(vehicle.axles, name)[a] for a in range(axles.start, axles.stop)}

    for axles in vehicle.axles_of:
        yield Unknown(starts("roll_stiffness_nm_per_rad", axles), 0.3, 0.15, _QUICK)
    yield Unknown(starts("roll_damping_nms_per_rad", slice(0, vehicle.axle_count)), 0.4, 0.2, _QUICK)


def _body(vehicle: Vehicle, index: int) -> Iterator[Unknown]:
    """A log shows a unit and its payload as one. The empty unit is the better known, so a payload takes the change."""
    unit: Any = complete(vehicle.file).units[index]
    share = vehicle.load_share * unit.payload.mass_kg / vehicle.units.mass_kg[index] if unit.payload else 0
    laden = bool(share >= _LEAST_PAYLOAD_SHARE)
    part, share, prefix = (unit.payload, share, "") if laden else (unit, 1 - share, "cog_")

    def start(name: str) -> dict[Key, float]:
        return {("units", index, *["payload"] * laden, name): getattr(part, name)}

    reach_m = vehicle.wheelbase_m[index] / share
    # A tractor weighs what its data sheet says, give or take fuel and options. A load is a guess.
    uncertainty = 1 if laden or not has_fifth_wheel(unit) else _TRACTOR_UNCERTAINTY
    yield Unknown(start("mass_kg"), uncertainty * 0.25, uncertainty * 0.2, "axle loads")
    yield Unknown(start("yaw_inertia_kgm2"), 0.4, 0.2, _QUICK)
    yield Unknown(start("roll_inertia_kgm2"), 0.4, 0.2, _QUICK)
    spread_m, tolerance_m = uncertainty * 0.08 * reach_m, uncertainty * 0.06 * reach_m
    yield Unknown(start(f"{prefix}x_m"), spread_m, tolerance_m, "axle loads", relative=False)
    yield Unknown(start(f"{prefix}height_m"), 0.2, 0.15, "axle loads and wheel torques during firm braking")
