"""Move the motors' force between the units, to lose least and to keep each battery able to take the next descent.

vmm has no map, so it keeps room for a descent that may come at any time. The energy of a battery that lacks that room
is counted as cheaper, so it is the first to propel and the last to be charged. That of a nearly empty one is dearer.
"""

import numpy as np

from vmm_core.model.signals import EnvelopeLimits, VehicleState
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle
from vmm_core.onboard.allocation.actuator_limits import Bounds
from vmm_core.onboard.allocation.fill import fill
from vmm_core.onboard.allocation.least_loss import LeastLoss, free_motors, lose_unequally
from vmm_core.onboard.allocation.sharing import MOTOR, envelope_forces
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, finite_or, ramp, where
from vmm_core.support.units import JOULES_PER_KWH

_RECOVERED_SHARE = 0.7  # Of a descent's height. On 5%, rolling, drag and the motors take about the rest.
_PRICE_SWING = 0.1  # At full or empty. Few motors differ by as much, and a diesel's energy stays dearer than any.
_CLEARANCE_N = 1.0  # From the envelope's edge, so that rounding does not carry the forces over it.
_LOW_CHARGE = 0.15  # Below this a battery is spared, so that its motors are still there for the next climb.


class Economy:
    def __init__(self, vehicle: Vehicle, descent_m: float, is_wanted: bool) -> None:
        axles, motor, units = free_motors(vehicle), vehicle.axles.motor, vehicle.file.units
        self._axles, self._of_unit = np.array(axles, dtype=int), 1.0 * vehicle.axle_of_unit[:, axles]
        self._unit = vehicle.axles.unit[self._axles]
        # The range that a unit reports is of all its motors and retarders, so it cannot be split unless all take part.
        self._propels = vehicle.axle_of_unit @ ((motor.max_torque_nm > 0) & (motor.authority != "command")) == 0
        self._brakes = self._propels & (vehicle.axle_of_unit @ motor.retarder_nm == 0)
        self._regenerative = motor.regenerative[self._axles]

        rated_kw = [unit.battery.max_charge_kw if unit.battery else None for unit in units]
        motors_w = self._of_unit @ (motor.max_power_w * motor.regenerative)[self._axles]
        charging_w = np.fmin(motors_w, 1e3 * np.array(rated_kw, dtype=float))
        self._stores = np.array([bool(unit.battery and not unit.pantograph) for unit in units]) & (charging_w > 0)
        capacity_j = np.array([JOULES_PER_KWH * (unit.battery.energy_kwh if unit.battery else 1) for unit in units])
        self._full = np.array([unit.battery.max_state_of_charge if unit.battery else 1.0 for unit in units])
        descent_j_per_kg = _RECOVERED_SHARE * GRAVITY_MPS2 * descent_m * charging_w / max(charging_w.sum(), 1.0)
        self._room_per_kg = descent_j_per_kg / capacity_j

        has_choice = len(set(self._unit.tolist())) > 1 and (lose_unequally(vehicle, axles) or self._stores.any())
        self._least_loss = LeastLoss(vehicle, axles, is_wanted) if has_choice else None

    def improved(
        self,
        shares: Number,
        bounds: Bounds,
        limits: EnvelopeLimits,
        vehicle: Vehicle,
        state: VehicleState,
        guarded: Flag,
    ) -> Number:
        """A sharing with the same total and the same brakes, within the units' `bounds` and the envelope."""
        if not self._least_loss:
            return shares
        least, most = bounds
        propelling = shares[:, MOTOR].sum() > 0
        sense, takes_part = where(propelling, 1.0, -1.0), where(propelling, self._propels, self._brakes)
        able = 1.0 * (propelling | self._regenerative)
        rated_n = able * vehicle.motor_limit_n(state.speed_mps)[self._axles]
        unit_n = np.maximum(sense * shares[:, MOTOR], 0.0) * takes_part
        unit_most_n = np.maximum(where(propelling, most[:, MOTOR], -least[:, MOTOR]), 0.0) * takes_part
        most_n = rated_n * np.minimum(unit_most_n / np.maximum(self._of_unit @ rated_n, 1.0), 1.0)[self._unit]
        loads_n = self._of_unit * vehicle.axles.load_n[self._axles]
        plain_n = sum(fill(unit_n[unit], loads_n[unit], most_n) for unit in np.unique(self._unit).tolist())
        prices = self._prices(vehicle, state)[self._unit]
        given_n = self._least_loss.forces_n(vehicle, state, sense, plain_n, most_n, guarded, prices)
        moved = finite_or(sense * (self._of_unit @ (given_n - plain_n)), 0.0)[:, None] * (np.arange(3) == MOTOR)
        return shares + moved * _share_within_envelope(limits, envelope_forces(shares), envelope_forces(moved))

    def _prices(self, vehicle: Vehicle, state: VehicleState) -> Number:
        charge, room = state.state_of_charge, self._room_per_kg * vehicle.mass_kg
        cramped = where(room > 0, ramp(charge, self._full - room, self._full), 0.0)
        return 1 + _PRICE_SWING * self._stores * finite_or(ramp(charge, _LOW_CHARGE, 0.0) - cramped, 0.0)


def _share_within_envelope(limits: EnvelopeLimits, forces_n: Number, moved_n: Number) -> Number:
    """How much of this move the envelope leaves room for."""
    normals = limits.normals.reshape(-1, len(forces_n))
    room_n, taken_n = limits.offsets_n - normals @ forces_n - _CLEARANCE_N, normals @ moved_n
    return clamp(where(taken_n > 0, room_n / taken_n, 1.0).min(), 0.0, 1.0)
