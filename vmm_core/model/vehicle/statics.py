"""How weight and pitch moments reach the axles: a balance of force and moment for each unit, from the rear."""

from collections.abc import Sequence

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.description import Unit


def support(units: Sequence[Unit], cog_x_m: Array, weight_n: Array, pitch_nm: Array) -> tuple[Array, Array]:
    """The load on each axle on the road, and on each coupling. A positive pitch moment presses the nose down."""
    axle_loads_n: list[float] = []
    coupling_loads_n: list[float] = []
    towed_n = 0.0
    for index, unit in reversed(list(enumerate(units))):
        axles = [axle for axle in unit.axles if not axle.lifted]
        # Acting at its group's centre, each axle of a group takes the same load.
        x_m = [np.mean([other.x_m for other in axles if other.group == axle.group]) for axle in axles]
        supports_x_m = [*x_m, unit.front_coupling_x_m] if index else x_m
        moment_nm = weight_n[index] * cog_x_m[index] + towed_n * (unit.rear_coupling_x_m or 0) + pitch_nm[index]
        # With more than two supports, the least-norm solution is that of equally stiff springs.
        balance = np.array([np.ones(len(supports_x_m)), supports_x_m], dtype=float)
        loads_n = balance.T @ np.linalg.solve(balance @ balance.T, [weight_n[index] + towed_n, moment_nm])
        axle_loads_n[:0] = loads_n[: len(axles)]
        if index:
            towed_n = loads_n[-1]
            coupling_loads_n.insert(0, towed_n)
    return np.array(axle_loads_n), np.array(coupling_loads_n)


def pitch_influence(units: Sequence[Unit]) -> Array:
    """The load that each axle (row) gains from a pitch moment of 1 Nm on each unit (column)."""
    nothing = np.zeros(len(units))
    return np.column_stack([support(units, nothing, nothing, moment)[0] for moment in np.eye(len(units))])
