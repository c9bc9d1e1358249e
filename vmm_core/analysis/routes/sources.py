"""What each battery, wire and tank would have to give for any force, at each moment of a drive.

Wherever this simplifies, it errs towards less power, so that what follows from it is a lower bound.
"""

import math
from dataclasses import dataclass
from itertools import compress, product

import numpy as np

from vmm_core.analysis.routes.curves import Curve, below, together, within
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.description import Battery
from vmm_core.model.vehicle.vehicle import Vehicle

_PIECES = 8  # Between no force and a motor's limit, beside those of its map.
_STIFFER = 1.15  # Tyres count as this much stiffer than at rest, since load moves onto an axle on a slope.
_MOST_CLUTCHES = 6  # Each doubles the work. Any further motor counts as if it could be coupled in part.


@dataclass(frozen=True)
class Source:
    """One curve for each choice of which of its motors are coupled."""

    curves: list[Curve]
    unit: int
    battery: Battery | None  # If it can run empty or full.


def sources(vehicle: Vehicle, speed_mps: Array) -> list[Source]:
    """Each unit's electric motors share one, and so do its engines."""
    motor, maps, found = vehicle.axles.motor, vehicle.motor_losses, []
    clutches = [axle for axle, losses in enumerate(maps) if losses and losses.disconnects][:_MOST_CLUTCHES]
    resting = Curve(0 * speed_mps, 0 * speed_mps, *np.zeros((2, len(speed_mps), 1)))
    for (index, unit), diesel in product(enumerate(vehicle.file.units), (False, True)):
        axles = np.flatnonzero(vehicle.axle_of_unit[index] & (motor.max_torque_nm > 0) & (motor.diesel == diesel))
        if not len(axles):
            continue
        each = [_of_motor(vehicle, axle, speed_mps, axle in clutches) for axle in axles.tolist()]
        battery = None if diesel or unit.pantograph else unit.battery
        choices = product(*[(True, False) if axle in clutches else (True,) for axle in axles])
        curves = [within(together([resting, *compress(each, coupled)]), *_limits_w(battery)) for coupled in choices]
        # What a pack of cells can take depends on its own losses, so it counts as never full or empty.
        found.append(Source(curves, index, battery if battery and not battery.cell else None))
    return found


def _limits_w(battery: Battery | None) -> tuple[float, float]:
    if not battery:
        return -math.inf, math.inf
    charge_kw = math.inf if battery.max_charge_kw is None else battery.max_charge_kw
    return -1e3 * charge_kw, 1e3 * (battery.max_discharge_kw or math.inf)


def _of_motor(vehicle: Vehicle, axle: int, speed_mps: Array, coupled: bool) -> Curve:
    motor, losses = vehicle.axles.motor, vehicle.motor_losses[axle]
    most_n = vehicle.motor_limit_n(speed_mps[:, None])[:, [axle]]
    forces_n = most_n * np.linspace(-1, 1, 2 * _PIECES + 1)
    if losses:
        forces_n = np.sort(np.hstack([forces_n, np.clip(losses.forces_n, -most_n, most_n)]))
    if not motor.regenerative[axle]:
        forces_n = np.maximum(forces_n, 0)

    # The tyre slips by its own force, which is the motor's less what rolling takes, over its stiffness.
    stiffness_n = _STIFFER * vehicle.slip_stiffness_n[axle]
    rolling_n = (vehicle.axles.rolling_resistance * vehicle.axles.load_n)[axle]
    slip = forces_n / stiffness_n - rolling_n / vehicle.slip_stiffness_n[axle] * (forces_n > 0)
    # The most by which a straight piece lies above that parabola.
    bulge_n = (most_n / _PIECES) ** 2 / (4 * stiffness_n)
    work_w = speed_mps[:, None] * (forces_n * (1 + slip) - bulge_n * (forces_n != 0))
    if not losses:
        return below(forces_n, work_w * np.where(work_w > 0, 1 / motor.efficiency[axle], motor.efficiency[axle]))
    loss_w = losses.coupled_w if coupled else losses.loss_w
    return below(forces_n, work_w + np.column_stack([loss_w(force_n, speed_mps) for force_n in forces_n.T]))
