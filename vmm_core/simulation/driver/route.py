"""How fast a driver takes a route: at its speeds, and slower for its bends, braking in good time for both."""

import math

import numpy as np
from pydantic import Field

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.simulation.road.road import Road
from vmm_core.support.errors import BadValueError
from vmm_core.support.settings import Settings
from vmm_core.support.tracing.vocabulary import Number, take

_USUAL_KMH = 80.0
_STEP_M = 1.0
_BEND_M = 10.0  # Curvature is averaged over this length, since a driver rounds off anything shorter.
_BRAKING_GRIP_SHARE = 0.2  # Leaves most of the grip for the slope and the bend.
_NO_LIMIT_MPS = 1e3


class RouteSettings(Settings):
    speed_kmh: float | None = Field(
        None, ge=1, le=200, description="The most that the driver wants; the road's own, the starting speed, or 80."
    )
    acceleration_mps2: float = Field(
        0.5, ge=0.05, le=3, description="Of speeding up, and of slowing for what is ahead."
    )
    bend_mps2: float = Field(2.5, ge=0.1, le=10, description="The most lateral acceleration in a bend.")
    bend_grip_share: float = Field(0.35, ge=0.05, le=1, description="Likewise, as a share of the road's grip there.")
    bend_wheel_lift_share: float = Field(0.65, ge=0.05, le=1, description="Likewise, of that which lifts a wheel.")


class SpeedPlan:
    """The most that the driver allows at each place. Without `settings` there is no route, and no limit."""

    def __init__(self, settings: RouteSettings | None, vehicle: Vehicle, road: Road, start_speed_mps: float) -> None:
        self.wanted_mps = abs(start_speed_mps)
        self._speeds_mps = np.full(1, math.inf)
        if settings:
            at_m = road.places_m(_STEP_M)
            given_mps, cruise_mps = road.speed_at(at_m), self.wanted_mps or _USUAL_KMH / 3.6
            if np.isfinite(given_mps).any():
                self.wanted_mps, limits_mps = math.inf, _filled_forward(given_mps, cruise_mps)
            else:
                self.wanted_mps, limits_mps = cruise_mps, np.full(len(at_m), _NO_LIMIT_MPS)
            self.wanted_mps = settings.speed_kmh / 3.6 if settings.speed_kmh else self.wanted_mps
            self._speeds_mps = _planned_mps(settings, vehicle, road, at_m, limits_mps)
        slowing_mps2 = np.minimum(np.diff(self._speeds_mps**2), 0) / (2 * _STEP_M)
        self._rows = np.column_stack([self._speeds_mps, np.append(slowing_mps2, 0)])

    @property
    def duration_s(self) -> float:
        """For a truck that could keep to it everywhere."""
        return float((_STEP_M / np.minimum(self._speeds_mps, self.wanted_mps)).sum())

    def at(self, distance_m: Number) -> tuple[Number, Number]:
        """The speed, and the acceleration that keeps to it where it falls."""
        speed_mps, acceleration_mps2 = take(self._rows, np.rint(distance_m / _STEP_M))
        return speed_mps, acceleration_mps2


def check_bends(vehicle: Vehicle, road: Road) -> None:
    at_m = road.places_m(_STEP_M)
    least_m = vehicle.wheelbase_m[0] / math.sin(math.radians(vehicle.file.steering.max_deg))
    if (curvatures_per_m := abs(road.mean_curvature_at(at_m, _BEND_M))).max() * least_m > 1:
        bend = f"has a bend of {1 / curvatures_per_m.max():.1f} m radius at {at_m[curvatures_per_m.argmax()]:,.0f} m"
        raise BadValueError(("road",), f"{bend}. At full lock, {vehicle.name} needs {least_m:.1f} m.")


def _filled_forward(values: Array, first: float) -> Array:
    """Each NaN takes the value before it."""
    values = np.append(first, values)
    return values[np.maximum.accumulate(np.isfinite(values) * np.arange(len(values)))][1:]


def _planned_mps(settings: RouteSettings, vehicle: Vehicle, road: Road, at_m: Array, limits_mps: Array) -> Array:
    from scipy.ndimage import minimum_filter1d

    grip_mps2 = GRAVITY_MPS2 * np.minimum(*road.surface_at(at_m)[:2])
    upright_mps2 = min(settings.bend_mps2, settings.bend_wheel_lift_share * vehicle.wheel_lift_mps2)
    lateral_mps2 = np.minimum(upright_mps2, settings.bend_grip_share * grip_mps2)
    curvatures_per_m = np.maximum(abs(road.mean_curvature_at(at_m, _BEND_M)), lateral_mps2 / _NO_LIMIT_MPS**2)
    squared = np.minimum(limits_mps**2, lateral_mps2 / curvatures_per_m)
    half = math.ceil(vehicle.length_m / _STEP_M / 2)
    squared = minimum_filter1d(squared, 2 * half + 1, origin=half, mode="nearest")  # Until the last trailer has passed.

    # Braking sheds the square of the speed evenly with distance, so each limit caps all places before it.
    shed = np.cumsum(2 * _STEP_M * np.minimum(settings.acceleration_mps2, _BRAKING_GRIP_SHARE * grip_mps2))
    return np.sqrt(np.minimum.accumulate((squared + shed)[::-1])[::-1] - shed)
