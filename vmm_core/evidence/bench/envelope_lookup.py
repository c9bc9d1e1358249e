"""Looking up the default envelope on a grid of 250,000 nodes, beside one of 5,000."""

import math
from dataclasses import replace

import numpy as np

from vmm_core.evidence.bench import Comparison, least_s
from vmm_core.model.envelope import grid
from vmm_core.model.envelope.table import Envelope
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.envelope.cache import envelope_for

_QUERIES = 2000


def measure() -> Comparison:
    envelope = envelope_for(load_vehicle("tractor-e-trailer"))
    queries = np.random.default_rng(1).uniform((0.3, 8, 0, 0, -0.04), (0.9, 25, 1.5, 1, 0.04), (_QUERIES, 5)).tolist()

    def cost_us(table: Envelope) -> float:
        half_planes = table.compiled()
        return 1e6 * least_s(lambda: [half_planes(*query) and None for query in queries], 9) / _QUERIES

    many, few = (cost_us(_resampled(envelope, sizes)) for sizes in ((25, 25, 4, 4, 25), (5, 5, 4, 5, 10)))
    more = {"as_built_nodes": math.prod(map(len, envelope.axes)), "as_built_us": cost_us(envelope)}
    return Comparison("a lookup among 250,000 nodes", "µs", many, few, "among 5,000", more)


def _resampled(envelope: Envelope, sizes: tuple[int, ...]) -> Envelope:
    """On even axes of these sizes. The loads stay as they are."""
    even = (np.linspace(axis[0], axis[-1], size) for axis, size in zip(envelope.axes, sizes, strict=True))
    axes = grid.Conditions(*even)._replace(load_share=envelope.axes.load_share)
    planes = grid.Corners(envelope.axes, grid.nodes(axes)).interpolate(envelope.planes)
    limit = grid.Corners(envelope.axes[:4], grid.nodes(axes[:4])).interpolate(envelope.lateral_limit)
    return replace(
        envelope, axes=axes, planes=planes.reshape(*sizes, *planes.shape[1:]), lateral_limit=limit.reshape(sizes[:4])
    )
