"""An ActuatorCommand as the named values that a signal map can send, and what a truck makes of those."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import ActuatorCommand, Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError

MOTOR, BRAKE, STEERING = "motor", "brake", "steering"


class Quantity(NamedTuple):
    """One value for some actuators of one kind. The actuators of a command are its motors, its brakes, its steering."""

    kind: str
    weights: Array  # The value is weights @ actuators,
    spread: Array  # and the truck makes value * spread of it.
    limits: bool  # vmm may only lower them.


class Commands:
    """Of `names`, those that reach an actuator which the vehicle grants."""

    def __init__(self, vehicle: Vehicle, names: Iterable[str]) -> None:
        axles, self._vehicle = vehicle.axles, vehicle
        motor_nm, brake_nm = (np.repeat(each.max_torque_nm / 2, 2) for each in (axles.motor, axles.brake))
        lock_rad = math.radians(vehicle.file.steering.max_deg)
        self._least, self._most = np.r_[-motor_nm, 0 * brake_nm, -lock_rad], np.r_[motor_nm, brake_nm, lock_rad]
        self._authority = np.r_[
            np.repeat(axles.motor.authority, 2), np.repeat(axles.brake.authority, 2), [vehicle.file.steering.authority]
        ]
        self._granted = (self._authority != "none") & (self._most > 0)
        self._granted[-1] = self._authority[-1] == "command"
        self._actuator_names = [
            f"unit{unit}.axle{index}.{side}.{kind}_torque_nm"
            for kind in (MOTOR, BRAKE)
            for unit, index in zip(axles.unit, axles.index, strict=True)
            for side in ("left", "right")
        ] + ["steer_rad"]
        # The whole comes before its parts, which overrule it.
        quantities = {name: self._quantity(name) for name in sorted(set(names), key=lambda n: (n.count("."), n))}
        self.quantities = {name: quantity for name, quantity in quantities.items() if quantity}
        self._weights = np.array([each.weights for each in self.quantities.values()]).reshape(-1, len(self._most))

    def check(self, where: str) -> None:
        """The allocators count on every actuator that the vehicle grants, so each must get what they mean it to."""
        axles, together = self._vehicle.axles, self._vehicle.file.brakes_together
        apart = np.r_[np.repeat(axles.motor.per_wheel, 2), np.repeat(axles.brake.per_wheel & (not together), 2), False]
        reached = np.zeros_like(self._granted)
        for quantity in self.quantities.values():
            own = quantity.weights != 0
            one_axle = own.sum() == 2 and not apart[own].any()
            reached |= own & (own.sum() == 1 or one_axle or (quantity.kind == BRAKE and together))
        if len(missed := np.flatnonzero(self._granted & ~reached)):
            name = self._actuator_names[missed[-1]]
            hint = ", or set `brakes_together: true`" if BRAKE in name and not together else ""
            raise InputError(
                f"{where}: no command carries {name} on its own, and {self._vehicle.name} grants it to vmm. "
                f"Add it under `commands`, or in the vehicle file give it `authority: none`{hint}."
            )

    def values(self, command: ActuatorCommand, gear: int) -> dict[str, float] | None:
        """Within the actuators' ratings. None if the command is not one for this vehicle, or not finite."""
        actuators = _flat(command)
        if actuators.shape != self._most.shape or not np.isfinite(actuators).all():
            return None
        values = dict(
            zip(self.quantities, (self._weights @ actuators.clip(self._least, self._most)).tolist(), strict=True)
        )
        for name, quantity in self.quantities.items():
            if name.endswith("motor_share"):
                values[name] = max(values[name] * (gear or 1), 0 if quantity.limits else -1)
        # A truck holds the acceleration that it is asked for, so asking for none would brake it downhill.
        if values.get("acceleration_mps2", -1) > -0.01:
            values["acceleration_mps2"] = math.nan
        return values

    def obeyed(self, values: Mapping[str, float], native: ActuatorCommand, gear: int) -> ActuatorCommand:
        """The truck's side: an actuator that no value reaches stays on its `native` path."""
        actuators = _flat(native)
        for name, quantity in self.quantities.items():
            value = values.get(name, math.nan) * ((gear or 1) if name.endswith("motor_share") else 1)
            if name == "acceleration_mps2" and value > quantity.weights @ actuators:
                continue  # The pedal asks for more.
            if value == value:
                actuators = np.where(quantity.spread, value * quantity.spread, actuators)
        motor_nm, brake_nm = actuators[:-1].reshape(2, -1)
        return ActuatorCommand(native.tick, motor_nm, brake_nm, float(actuators[-1]))

    def _quantity(self, name: str) -> Quantity | None:
        owner, _, last = name.rpartition(".")
        kind = STEERING if last == "steer_rad" else MOTOR if last.startswith(MOTOR) else BRAKE
        start, end = owner + "." * bool(owner), "steer_rad" if kind == STEERING else f"{kind}_torque_nm"
        own = self._granted & [each.startswith(start) and each.endswith(end) for each in self._actuator_names]
        if not own.any():
            return None
        weights, spread = own * 1.0, own * self._most
        if last.endswith("share"):
            weights /= spread.sum()
        if kind == BRAKE:
            axles = self._vehicle.axles
            radius_m, load_n = (
                np.r_[np.tile(np.repeat(each, 2), 2), 1] for each in (axles.wheel_radius_m, axles.load_n)
            )
            spread = own * load_n * radius_m
            if last == "acceleration_mps2":
                weights /= -radius_m * self._vehicle.mass_kg
        return Quantity(kind, weights, spread / (weights @ spread), bool((self._authority[own] == "limit").all()))


def _flat(command: ActuatorCommand) -> Array:
    return np.concatenate([command.motor_torque_nm, command.brake_torque_nm, [command.steer_rad]])
