"""Keep a motor braking until the air has reached the brakes that take over from it.

It only ever prolongs braking that has already left the gate, and only for as long as the brakes' dead time.
"""

import numpy as np

from vmm_core.model.vehicle.dead_time import DeadTime
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.supervisor.gate import ROLLING_MPS, Gate, Situation, per_axle
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Flag, Number, clamp, where


class Handover:
    """Forces are per axle, and positive if they brake."""

    def __init__(self, vehicle: Vehicle, gate: Gate) -> None:
        self._table, self._gate, self._axle_of_unit = vehicle.actuators, gate, vehicle.axle_of_unit
        self._air = DeadTime(vehicle.axles.brake.dead_time_s)
        self._memory = Memory(motors_n=np.zeros(vehicle.axle_count))

    def bridged(self, command: Number, asked_n: Number, situation: Situation, may_hold: Flag) -> Number:
        """Call once a tick."""
        table, speed_mps = self._table, situation.gear * situation.speed_mps
        wheels_n = -table.force_n_per_nm * where(table.is_motor, situation.gear, 1.0) * command * situation.usable
        motors_n, brakes_n = per_axle(wheels_n[table.motors]), per_axle(wheels_n[table.brakes])
        arrived_n, last_n = self._air.arriving(brakes_n).sum(), self._memory.motors_n

        charging_w = (self._axle_of_unit @ last_n) * speed_mps
        overcharging = (1.0 * (charging_w > situation.charge_limit_w)) @ self._axle_of_unit > 0
        usable = np.broadcast_to(situation.usable, len(table))[table.motors]
        able = (np.minimum(usable[0::2], usable[1::2]) > 0) & ~overcharging & (motors_n >= 0)
        let_go_n = where(able & may_hold & (speed_mps > ROLLING_MPS), np.maximum(last_n - motors_n, 0.0), 0.0)

        on_its_way_n = np.minimum(brakes_n.sum() - arrived_n, asked_n - motors_n.sum())
        allowed_n = self._gate.most_retarding_n(asked_n, situation) - self._gate.retarding_n(command, situation)
        held_n = let_go_n * clamp(np.minimum(on_its_way_n, allowed_n) / np.maximum(let_go_n.sum(), 1.0), 0.0, 1.0)
        self._memory.motors_n = np.maximum(motors_n + held_n, 0.0)
        nm_per_n = np.divide(0.5, table.force_n_per_nm, where=table.is_motor, out=np.zeros(len(table)))
        return command - situation.gear * held_n[table.axle] * nm_per_n
