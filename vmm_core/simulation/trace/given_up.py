"""Why braking became heat in the brakes and retarders, and not charge in a battery.

The heat of each tick goes to the first reason that explains it. What no motor or battery could have taken comes first,
so a guard is blamed only for what could have been had without it.
"""

from typing import TYPE_CHECKING

import numpy as np

from vmm_core.model.signals import ACTIVE_LIMITS, TICK_S, Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.allocation.actuator_limits import FADE_CHARGE, FADE_MPS
from vmm_core.simulation.setup import Setup
from vmm_core.support.tracing.vocabulary import Flag, ramp
from vmm_core.support.units import JOULES_PER_KWH

if TYPE_CHECKING:
    from vmm_core.simulation.trace.trace import Trace

REASONS = {
    "motor_limit": "the motors could take no more",
    "low_speed": "too slow to regenerate",
    "battery_power": "the batteries could charge no faster",
    "battery_full": "a battery was full",
    "slip_control": "wheels slipped",
    "stability": "to keep the combination stable",
    "controller": "the controller chose the brakes",
}
_GUARDS = [ACTIVE_LIMITS.index(name) for name in ACTIVE_LIMITS if name not in ("none", "capability")]
_RELEASE_S = 1.0  # The brakes take about this long to let go once a cause is over.
_NEVER_FULL = 2.0  # A state of charge that a unit without a battery cannot come near.


def given_up_kwh(trace: "Trace", setup: Setup) -> dict[str, Array]:
    """For each of the REASONS, the heat of each tick."""
    vehicle, speed_mps = setup.plant_vehicle, abs(trace["speed_mps"])
    left_kwh = np.diff(trace["friction_brake_kwh"] + trace["retarder_kwh"], prepend=0)
    axle_w = vehicle.motor_limit_n(speed_mps[:, None]) * speed_mps[:, None] * vehicle.axles.motor.regenerative
    rated_w = axle_w @ vehicle.axle_of_unit.T
    full = np.array([unit.battery.max_state_of_charge if unit.battery else _NEVER_FULL for unit in vehicle.file.units])
    rolling_w = rated_w * ramp(speed_mps, *FADE_MPS)[:, None]
    room = ramp(trace.per_unit("state_of_charge"), full, full - FADE_CHARGE)
    # A full battery may report a charging limit of zero. That counts as battery_full, not as battery_power.
    charging_w = np.where(room > 0, np.minimum(rolling_w, trace.per_unit("charge_limit_w")), rolling_w)
    possible_w = {
        "motor_limit": rated_w,
        "low_speed": rolling_w,
        "battery_power": charging_w,
        "battery_full": np.minimum(charging_w, room * rolling_w),
    }
    taken_w, heat_kwh = _motor_braking_w(trace, vehicle), {}
    for reason, unit_w in possible_w.items():
        room_kwh = np.maximum(unit_w.sum(axis=1) - taken_w, 0) * TICK_S / JOULES_PER_KWH
        heat_kwh[reason], left_kwh = np.maximum(left_kwh - room_kwh, 0), np.minimum(left_kwh, room_kwh)

    settings = setup.controller.unit_allocator
    slipped = _lately(trace["slip_control_active"] > 0, settings.slip_lockout_s + settings.slip_return_s + _RELEASE_S)
    guarded = _lately(np.isin(trace["active_limit"], _GUARDS), _RELEASE_S)
    causes = {"slip_control": slipped, "stability": guarded & ~slipped, "controller": ~guarded & ~slipped}
    return heat_kwh | {reason: left_kwh * holds for reason, holds in causes.items()}


def _motor_braking_w(trace: "Trace", vehicle: Vehicle) -> Array:
    """A retarder on a motor's axle is traced as that motor, so its heat is taken off."""
    table, braking_w, speed_mps = vehicle.actuators, np.zeros(len(trace)), trace["speed_mps"]
    for name, n_per_nm in zip(table.value_names[table.motors], table.force_n_per_nm[table.motors], strict=True):
        braking_w += np.maximum(-trace[name] * n_per_nm * speed_mps, 0)
    return np.maximum(braking_w - np.diff(trace["retarder_kwh"], prepend=0) * JOULES_PER_KWH / TICK_S, 0)


def _lately(flags: Flag, within_s: float) -> Flag:
    ticks = np.arange(len(flags))
    return (ticks - np.maximum.accumulate(np.where(flags, ticks, -np.inf))) * TICK_S <= within_s
