"""The simulated motors, engines and retarders: their ratings, their losses, and the power and fuel that they take."""

import numpy as np

from vmm_core.model.signals import TICK_S, EnergyUse, PowerFlow
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.simulation.road.description import Wire
from vmm_core.simulation.road.road import Road
from vmm_core.simulation.world.supply import Supply
from vmm_core.support.tracing.memory import Memory
from vmm_core.support.tracing.vocabulary import Number, clamp, where
from vmm_core.support.units import JOULES_PER_KWH

_HOLDING_MPS = 1.0  # Below this any motor may hold the truck back.
_HOLDING_W_PER_N = 0.1  # Holding takes this power, so a motor with an empty battery cannot hold.
_OVERLOAD = 1.02  # A motor may overshoot its supply's limit by this much before it is cut at once.
_UNKNOWN_CHARGE = 0.5
_OVERRUN_SHARE = 0.1  # Of the idle fuel. An engine that is asked for less than this is on overrun.
DIESEL_J_PER_L = 35.8e6  # 43 MJ/kg at 0.832 kg/l.


class Powertrain:
    """`now` holds, per unit, the motors' `power_w` and the energies so far; and per axle, the present losses."""

    def __init__(self, vehicle: Vehicle, road: Road, wire: Wire | None) -> None:
        self._vehicle, axles, units = vehicle, vehicle.axles, vehicle.file.units
        self.supplies = [Supply(unit, road, wire) for unit in units]
        motors = [units[unit].axles[index].motor for unit, index in zip(axles.unit, axles.index, strict=True)]
        circuits = [motor and motor.circuit for motor in motors]
        self._nm_per_a, self._resistance_ohm, self._inductance_h = np.array(
            [(each.torque_nm_per_a, each.resistance_ohm, each.inductance_h) if each else (1, 0, 0) for each in circuits]
        ).T
        self._electric = electric = (axles.motor.max_torque_nm > 0) & ~axles.motor.diesel
        # A map's losses are booked beside the work, as those of the windings are.
        self._efficiency = np.where([bool(each) for each in vehicle.motor_losses], 1.0, axles.motor.efficiency)
        efficiencies = [self._efficiency[own & electric].tolist() or [1.0] for own in vehicle.axle_of_unit]
        self._least_efficiency, self._best_efficiency = (np.array(list(map(pick, efficiencies))) for pick in (min, max))
        per_unit, per_axle = np.zeros(vehicle.unit_count), np.zeros(vehicle.axle_count)
        self.now = Memory(
            power_w=per_unit,
            heat_j=per_unit,
            consumed_j=per_unit,
            regenerated_j=per_unit,
            winding_w=per_axle,
            field_j=per_axle,
            mapped_w=per_axle,
            fuel_j=per_unit,
            friction_brake_j=per_unit,
            retarder_j=0,
        )

    def limits_w(self) -> tuple[Number, Number]:
        """Per unit and at the wheels: of braking, and of driving."""
        in_w, out_w = map(np.hstack, zip(*(supply.limits_w() for supply in self.supplies), strict=True))
        mapped_w = self._vehicle.axle_of_unit @ self.now.mapped_w
        left_w = np.maximum(out_w - self._vehicle.axle_of_unit @ self.now.winding_w - mapped_w, 0.0)
        return (in_w + where(in_w > 0, mapped_w, 0.0)) / self._best_efficiency, left_w * self._least_efficiency

    def forces_n(self, torque_nm: Number, tread_mps: Number, actual_n: Number) -> tuple[Number, Number]:
        """Per wheel: what its drive makes of this torque, and what a failing supply leaves of its actual force."""
        axles, limits_w = self._vehicle.axles, self.limits_w()
        asked_n = torque_nm / np.repeat(axles.wheel_radius_m, 2)
        asked_n = where(np.repeat(axles.motor.differential != "none", 2), np.repeat(_per_axle(asked_n) / 2, 2), asked_n)
        retarding_n = self._split_n(actual_n, tread_mps)[1]
        overloads_w = (_OVERLOAD * limit_w for limit_w in limits_w)
        return (
            sum(self._split_n(asked_n, tread_mps)),
            self._within_supply(actual_n - retarding_n, tread_mps, *overloads_w) + retarding_n,
        )

    def account(self, force_n: Number, brake_n: Number, tread_mps: Number) -> None:
        """Book one tick at these forces of the drives and the brakes."""
        now, motors, of_unit = self.now, self._vehicle.axles.motor, self._vehicle.axle_of_unit
        retarding_n = self._split_n(force_n, tread_mps)[1]
        now.friction_brake_j += TICK_S * (of_unit @ _per_axle(brake_n * abs(tread_mps)))
        now.retarder_j -= TICK_S * (retarding_n @ tread_mps)
        force_n = force_n - retarding_n
        work_w = _per_axle(force_n * tread_mps) * self._vehicle.axles.driven
        taken_w = work_w * where(work_w > 0, 1 / self._efficiency, self._efficiency * motors.regenerative)
        now.mapped_w = self._mapped_losses_w(force_n, tread_mps)
        taken_w = taken_w + now.mapped_w
        motor_w, fuel_w = taken_w * self._electric, self._fuel_w(taken_w, tread_mps)
        now.fuel_j += TICK_S * (of_unit @ fuel_w)
        now.power_w = power_w = of_unit @ (motor_w + self._run_windings(_per_axle(abs(force_n)), motor_w))
        now.heat_j += TICK_S * (of_unit @ (motor_w + fuel_w - work_w + now.winding_w))
        now.consumed_j += TICK_S * np.maximum(power_w, 0.0)
        now.regenerated_j += TICK_S * np.maximum(-power_w, 0.0)
        for supply, unit_w in zip(self.supplies, power_w, strict=True):
            supply.draw(unit_w)

    @property
    def state_of_charge(self) -> Number:
        return np.hstack(
            [each.battery.now.state_of_charge if each.battery else _UNKNOWN_CHARGE for each in self.supplies]
        )

    @property
    def regenerated_kwh(self) -> Number:
        return self.now.regenerated_j.sum() / JOULES_PER_KWH

    def energy_use(self, tick: Number) -> EnergyUse:
        now = self.now
        return EnergyUse(
            tick,
            net_consumed_kwh=(now.consumed_j - now.regenerated_j).sum() / JOULES_PER_KWH,
            fuel_l=now.fuel_j.sum() / DIESEL_J_PER_L,
            friction_brake_kwh=now.friction_brake_j.sum() / JOULES_PER_KWH,
            retarder_kwh=now.retarder_j / JOULES_PER_KWH,
            unit_drawn_kwh=now.consumed_j / JOULES_PER_KWH,
            unit_regenerated_kwh=now.regenerated_j / JOULES_PER_KWH,
            unit_fuel_l=now.fuel_j / DIESEL_J_PER_L,
            unit_friction_brake_kwh=now.friction_brake_j / JOULES_PER_KWH,
        )

    def power_flow(self, tick: Number) -> PowerFlow:
        supplies = self.supplies
        return PowerFlow(
            tick,
            line_power_w=np.hstack([each.now.line_w for each in supplies]),
            battery_power_w=np.hstack([each.now.battery_w for each in supplies]),
            motor_power_w=self.now.power_w,
            voltage_v=np.hstack([each.voltage_v for each in supplies]),
            battery_limit_w=np.hstack([each.battery_limits_w()[1] for each in supplies]) * self._least_efficiency,
            pantograph_height=np.hstack([each.now.height for each in supplies]),
            consumed_kwh=self.now.consumed_j.sum() / JOULES_PER_KWH,
        )

    def _split_n(self, force_n: Number, tread_mps: Number) -> tuple[Number, Number]:
        """Per wheel: as much of this force as its motor can give, and as much of the rest as its retarder can."""
        vehicle, axle_mps = self._vehicle, _per_axle(tread_mps) / 2
        most_n = np.repeat(vehicle.motor_limit_n(axle_mps) / 2, 2)
        rolling_mps = np.repeat(axle_mps, 2)
        holding_mps = np.repeat(_HOLDING_MPS * (vehicle.axles.motor.retarder_nm == 0), 2)
        possible = np.repeat(vehicle.axles.motor.regenerative, 2) | (force_n > 0) | (rolling_mps <= holding_mps)
        motor_n = self._within_supply(
            where(possible, clamp(force_n, -most_n, most_n), 0.0), tread_mps, *self.limits_w()
        )
        retarder_n = np.repeat(vehicle.retarder_limit_n(axle_mps) / 2, 2)
        return motor_n, clamp(force_n - motor_n, -retarder_n * (rolling_mps > 0), retarder_n * (rolling_mps < 0))

    def _mapped_losses_w(self, force_n: Number, tread_mps: Number) -> Number:
        """Per axle. Each wheel has half of the loss that the axle would have if both did as it does."""
        propelling_n = 2 * where(tread_mps < 0, -force_n, force_n)
        pairs = zip(self._vehicle.motor_losses, propelling_n.reshape(-1, 2), tread_mps.reshape(-1, 2), strict=True)
        return np.hstack([losses.loss_w(*pair).sum() / 2 if losses else 0.0 for losses, *pair in pairs])

    def _fuel_w(self, taken_w: Number, tread_mps: Number) -> Number:
        """Per axle. An engine that the wheels turn gets no fuel. Any other gets at least its idle."""
        motors = self._vehicle.axles.motor
        idle_w = motors.idle_fuel_lph * DIESEL_J_PER_L / 3600
        overrun = (taken_w < _OVERRUN_SHARE * idle_w) & (abs(_per_axle(tread_mps)) / 2 > _HOLDING_MPS)
        return motors.diesel * where(overrun, taken_w, np.maximum(taken_w, idle_w))

    def _within_supply(self, force_n: Number, tread_mps: Number, charge_w: Number, discharge_w: Number) -> Number:
        electric, unit_of = np.repeat(self._electric, 2), np.repeat(self._vehicle.axles.unit, 2)
        wheel_w = where(abs(tread_mps) > _HOLDING_MPS, force_n * tread_mps, _HOLDING_W_PER_N * abs(force_n))
        power_w = self._vehicle.axle_of_unit @ _per_axle(wheel_w * electric)
        limit_w = where(power_w > 0, discharge_w, charge_w)
        return force_n * where(electric, where(abs(power_w) > limit_w, limit_w / abs(power_w), 1.0)[unit_of], 1.0)

    def _run_windings(self, force_n: Number, power_w: Number) -> Number:
        """Per axle, the power that they take for a tick: R i² + L i di/dt."""
        now, axles, before_j = self.now, self._vehicle.axles, self.now.field_j
        voltage_v = np.hstack([supply.voltage_v for supply in self.supplies])[axles.unit]
        # Once the back voltage reaches the supply's, the field is weakened, and the same torque takes more current.
        weakened_a = where(voltage_v > 0, abs(power_w) / voltage_v, 0.0)
        squared_a2 = np.maximum(force_n * axles.wheel_radius_m / self._nm_per_a, weakened_a) ** 2
        now.winding_w, now.field_j = self._resistance_ohm * squared_a2, self._inductance_h * squared_a2 / 2
        return now.winding_w + (now.field_j - before_j) / TICK_S


def reports_power(vehicle: Vehicle) -> bool:
    """Whether there is more to tell of its power than the state of charge."""
    return any(unit.pantograph or (unit.battery and unit.battery.cell) for unit in vehicle.file.units)


def _per_axle(per_wheel: Number) -> Number:
    return per_wheel[0::2] + per_wheel[1::2]
