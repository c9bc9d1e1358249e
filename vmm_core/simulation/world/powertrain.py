"""The simulated motors: their ratings, their losses, and the power that they take from each unit's supply.

It runs at every tick over a few wheels, where plain numbers are several times faster than arrays.
"""

import math

import numpy as np

from vmm_core.model.signals import TICK_S, Array, PowerFlow
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.road.description import Wire
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.world.battery import JOULES_PER_KWH
from vmm_core.simulation.world.supply import Supply

_HOLDING_MPS = 1.0  # Below this any motor may hold against rolling back.
_OVERLOAD = 1.02


class _Motor:
    """Of one axle. Its limits are for each of the two wheels."""

    def __init__(self, vehicle: Vehicle, axle: int) -> None:
        axles = vehicle.axles
        described = vehicle.file.units[axles.unit[axle]].axles[axles.index[axle]].motor
        assert described is not None
        self.wheels, self.radius_m = (2 * axle, 2 * axle + 1), float(axles.wheel_radius_m[axle])
        self.most_n, self.most_w = described.max_torque_nm / self.radius_m / 2, 1e3 * described.max_power_kw / 2
        self.regenerative, self.efficiency, self.circuit = (
            described.regenerative,
            described.efficiency,
            described.circuit,
        )
        self.winding_w = self.field_j = 0.0

    def run_winding(self, force_n: float, power_w: float, voltage_v: float) -> float:
        """The power that it takes for a tick: R i² + L i di/dt."""
        circuit, before_j = self.circuit, self.field_j
        assert circuit is not None
        # Once the back voltage reaches the supply's, the field is weakened, and the same torque takes more current.
        weakened_a = abs(power_w) / voltage_v if voltage_v > 0 else 0.0
        current_a = max(force_n * self.radius_m / circuit.torque_nm_per_a, weakened_a)
        self.winding_w, self.field_j = circuit.resistance_ohm * current_a**2, circuit.inductance_h * current_a**2 / 2
        return self.winding_w + (self.field_j - before_j) / TICK_S


class _Drive:
    """One unit's motors and their supply. Its limits are at the wheels."""

    def __init__(self, vehicle: Vehicle, unit: int, road: Road, wire: Wire | None) -> None:
        driven = np.flatnonzero(vehicle.axles.driven & (vehicle.axles.unit == unit)).tolist()
        self.motors = [_Motor(vehicle, axle) for axle in driven]
        self.supply = Supply(vehicle.file.units[unit], road, wire)
        self.efficiency = min((motor.efficiency for motor in self.motors), default=1.0)
        self._best_efficiency = max((motor.efficiency for motor in self.motors), default=1.0)
        self.power_w = self.winding_w = self.heat_j = self.consumed_j = self.regenerated_j = 0.0
        self.find_limits()

    def find_limits(self) -> None:
        in_w, out_w = self.supply.limits_w()
        self.charge_limit_w = in_w / self._best_efficiency
        self.discharge_limit_w = max(out_w - self.winding_w, 0.0) * self.efficiency

    def keep_within_supply(self, force_n: Array, tread_mps: list[float], overload: float) -> None:
        wheels = [wheel for motor in self.motors for wheel in motor.wheels]
        power_w = 0.0
        for wheel in wheels:
            wheel_n = force_n.item(wheel)
            power_w += wheel_n * tread_mps[wheel] if abs(tread_mps[wheel]) > _HOLDING_MPS else 0.1 * abs(wheel_n)
        limit_w = overload * (self.discharge_limit_w if power_w > 0 else self.charge_limit_w)
        if abs(power_w) > limit_w:
            for wheel in wheels:
                force_n[wheel] *= limit_w / abs(power_w)

    def account(self, force_n: list[float], tread_mps: list[float]) -> None:
        power_w = heat_w = winding_w = 0.0
        for motor in self.motors:
            left, right = motor.wheels
            work_w = force_n[left] * tread_mps[left] + force_n[right] * tread_mps[right]
            if work_w > 0:
                motor_w, lost_w = work_w / motor.efficiency, work_w * (1 / motor.efficiency - 1)
            else:
                kept = motor.efficiency * motor.regenerative
                motor_w, lost_w = work_w * kept, -work_w * (1 - kept)
            if motor.circuit:
                motor_w += motor.run_winding(abs(force_n[left]) + abs(force_n[right]), motor_w, self.supply.voltage_v)
                winding_w += motor.winding_w
            power_w += motor_w
            heat_w += lost_w
        self.power_w, self.winding_w = power_w, winding_w
        self.heat_j += TICK_S * (heat_w + winding_w)
        if power_w > 0:
            self.consumed_j += TICK_S * power_w
        else:
            self.regenerated_j -= TICK_S * power_w
        self.supply.draw(power_w)
        self.find_limits()


class Powertrain:
    def __init__(self, vehicle: Vehicle, road: Road, wire: Wire | None) -> None:
        self.drives = [_Drive(vehicle, unit, road, wire) for unit in range(vehicle.unit_count)]
        self._in_use = [drive for drive in self.drives if drive.motors or drive.supply.pantograph]

    def command(self, torque_nm: Array, tread_speed_mps: Array, input_n: Array, actual_n: Array) -> None:
        """Set each wheel's input to what its motor makes of this torque. A failing supply cuts `actual_n` at once."""
        torques_nm, tread_mps = torque_nm.tolist(), tread_speed_mps.tolist()
        for drive in self._in_use:
            for motor in drive.motors:
                left, right = motor.wheels
                limit_n = min(motor.most_n, motor.most_w / max(abs(tread_mps[left] + tread_mps[right]) / 2, 0.1))
                for wheel in motor.wheels:
                    force_n = min(max(torques_nm[wheel] / motor.radius_m, -limit_n), limit_n)
                    can = motor.regenerative or force_n * tread_mps[wheel] >= -_HOLDING_MPS * abs(force_n)
                    input_n[wheel] = force_n if can else 0.0
            if drive.charge_limit_w < math.inf or drive.discharge_limit_w < math.inf:
                drive.keep_within_supply(input_n, tread_mps, 1.0)
                drive.keep_within_supply(actual_n, tread_mps, _OVERLOAD)

    def account(self, force_n: Array, tread_speed_mps: Array) -> None:
        """Book one tick at these motor forces."""
        forces_n, tread_mps = force_n.tolist(), tread_speed_mps.tolist()
        for drive in self._in_use:
            drive.account(forces_n, tread_mps)

    def find_limits(self) -> None:
        for drive in self._in_use:
            drive.find_limits()

    def charge_and_limits(self) -> Array:
        """Rows over the units: the state of charge, and the limits of braking and of driving power."""
        return np.array(
            [
                [drive.supply.battery.state_of_charge if drive.supply.battery else 0.5 for drive in self.drives],
                [drive.charge_limit_w for drive in self.drives],
                [drive.discharge_limit_w for drive in self.drives],
            ]
        )

    @property
    def regenerated_kwh(self) -> float:
        return sum([drive.regenerated_j for drive in self._in_use]) / JOULES_PER_KWH

    def power_flow(self, tick: int) -> PowerFlow:
        rows = [
            (
                each.line_w,
                each.battery_w,
                drive.power_w,
                each.voltage_v,
                each.battery_out_w * drive.efficiency,
                each.height,
            )
            for drive in self.drives
            for each in [drive.supply]
        ]
        consumed_kwh = sum([drive.consumed_j for drive in self._in_use]) / JOULES_PER_KWH
        return PowerFlow(tick, *np.array(rows).T.copy(), consumed_kwh=consumed_kwh)  # type: ignore[misc]


def reports_power(vehicle: Vehicle) -> bool:
    """Whether there is more to tell of its power than the state of charge."""
    return any(unit.pantograph or (unit.battery and unit.battery.cell) for unit in vehicle.file.units)
