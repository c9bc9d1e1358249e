"""A perfect map, which tells of the bends ahead."""

from typing import NamedTuple

import numpy as np

from vmm_core.model.coded_signals import ROAD_POINTS
from vmm_core.model.signals import PlantStatus, RoadAhead
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.compiled_block import CompiledBlock
from vmm_core.simulation.road.road import Road
from vmm_core.support.tracing.vocabulary import Number, take

_STEP_M = 8.0  # With ROAD_POINTS of them it sees over 450 m, in which a truck stops gently from 110 km/h.


class RoadMap(CompiledBlock):
    """Its points stay where they are on the road, and begin behind the last trailer."""

    class Inputs(NamedTuple):
        plant: PlantStatus

    def __init__(self, vehicle: Vehicle, road: Road) -> None:
        self._curvatures_per_m = road.mean_curvature_at(road.places_m(_STEP_M, beyond_m=_STEP_M), _STEP_M)
        self._behind_m = vehicle.length_m
        super().__init__(vehicle, [RoadAhead])

    def compute(self, now_s: Number, inputs: Inputs) -> RoadAhead:
        distance_m = inputs.plant.distance_m
        first = np.rint((distance_m - self._behind_m) / _STEP_M)
        curvatures_per_m = np.hstack([take(self._curvatures_per_m, first + point) for point in range(ROAD_POINTS)])
        return RoadAhead(inputs.plant.tick, _STEP_M * (first + np.arange(ROAD_POINTS)) - distance_m, curvatures_per_m)
