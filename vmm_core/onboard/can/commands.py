"""An ActuatorCommand as the named values that a signal map can send, and what a truck makes of those."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import ActuatorCommand, Array
from vmm_core.model.vehicle.actuators import BRAKE, MOTOR, STEERING
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError

_LEAST_BRAKING_MPS2 = 0.01  # A deceleration below this is not asked for.


class Quantity(NamedTuple):
    """One value for some actuators of one kind. Its arrays run over the actuator table."""

    kind: str
    weights: Array  # The value is weights @ actuators,
    spread: Array  # and the truck makes value * spread of it.
    limits: bool  # vmm may only lower them.


class Commands:
    """Of `names`, those that reach an actuator which the vehicle grants."""

    def __init__(self, vehicle: Vehicle, names: Iterable[str]) -> None:
        self._vehicle, self._table = vehicle, vehicle.actuators
        self._granted = self._table.granted & self._table.fitted
        # The whole comes before its parts, which overrule it.
        quantities = {name: self._quantity(name) for name in sorted(set(names), key=lambda n: (n.count("."), n))}
        self.quantities = {name: quantity for name, quantity in quantities.items() if quantity}
        self._weights = np.array([each.weights for each in self.quantities.values()]).reshape(-1, len(self._table))

    def check(self, where: str) -> None:
        """The allocators count on every actuator that the vehicle grants, so each must get what they mean it to."""
        table, together = self._table, self._vehicle.file.brakes_together
        apart = table.per_wheel & ~(table.is_brake & together)
        reached = np.zeros_like(self._granted)
        for quantity in self.quantities.values():
            own = quantity.weights != 0
            one_axle = own.sum() == 2 and not apart[own].any()
            reached |= own & (own.sum() == 1 or one_axle or (quantity.kind == BRAKE and together))
        if len(missed := np.flatnonzero(self._granted & ~reached)):
            name = table.value_names[missed[-1]]
            hint = ", or set `brakes_together: true`" if BRAKE in name and not together else ""
            raise InputError(
                f"{where}: no command carries {name} on its own, and {self._vehicle.name} grants it to vmm. "
                f"Add it under `commands`, or in the vehicle file give it `authority: none`{hint}."
            )

    def values(self, command: ActuatorCommand, gear: int) -> dict[str, float] | None:
        """Within the actuators' ratings. None if the command is not one for this vehicle, or not finite."""
        actuators = self._table.vector(command)
        if len(actuators) != len(self._table) or not np.isfinite(actuators).all():
            return None
        numbers = self._weights @ self._table.within_ratings(actuators)
        values = dict(zip(self.quantities, numbers.tolist(), strict=True))
        for name, quantity in self.quantities.items():
            if name.endswith("motor_share"):
                values[name] = max(values[name] * (gear or 1), 0 if quantity.limits else -1)
        # A truck holds the acceleration that it is asked for, so asking for none would brake it downhill.
        if values.get("acceleration_mps2", -math.inf) > -_LEAST_BRAKING_MPS2:
            values["acceleration_mps2"] = math.nan
        return values

    def obeyed(self, values: Mapping[str, float], native: ActuatorCommand, gear: int) -> ActuatorCommand:
        """The truck's side: an actuator that no value reaches stays on its `native` path."""
        actuators = self._table.vector(native)
        for name, quantity in self.quantities.items():
            value = values.get(name, math.nan) * ((gear or 1) if name.endswith("motor_share") else 1)
            if name == "acceleration_mps2" and value > quantity.weights @ actuators:
                continue  # The pedal asks for more.
            if not math.isnan(value):
                actuators = np.where(quantity.spread, value * quantity.spread, actuators)
        return self._table.command(native.tick, actuators)

    def _quantity(self, name: str) -> Quantity | None:
        owner, _, last = name.rpartition(".")
        kind = STEERING if last == "steer_rad" else MOTOR if last.startswith(MOTOR) else BRAKE
        table, start = self._table, owner + "." * bool(owner)
        own = self._granted & (table.kind == kind) & [each.startswith(start) for each in table.names]
        if not own.any():
            return None
        weights, spread = own * 1.0, own * table.most
        if last.endswith("share"):
            weights /= spread.sum()
        if kind == BRAKE:
            axles = self._vehicle.axles
            radius_m, load_n = axles.wheel_radius_m[table.axle], axles.load_n[table.axle]
            spread = own * load_n * radius_m
            if last == "acceleration_mps2":
                weights /= -radius_m * self._vehicle.mass_kg
        return Quantity(kind, weights, spread / (weights @ spread), bool((table.authority[own] == "limit").all()))
