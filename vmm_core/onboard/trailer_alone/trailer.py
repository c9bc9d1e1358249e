"""The trailer's own part of a vehicle. The file's tractor only stands in for whichever is hitched."""

from dataclasses import replace
from typing import Any

import numpy as np

from vmm_core.model.signals import ActuatorCommand, MotionRequest
from vmm_core.model.vehicle.assemble import changed
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.support.errors import InputError, Key
from vmm_core.support.tracing.vocabulary import Number, where

TRAILER = 1


class Trailer:
    """Arrays run over its axles."""

    def __init__(self, vehicle: Vehicle) -> None:
        check_trailer(vehicle)
        self.axles, self.wheels, axles = vehicle.axles_of[TRAILER], vehicle.wheels_of[TRAILER], vehicle.axles
        self.radius_m, self.driven = axles.wheel_radius_m[self.axles], axles.motor.regenerative[self.axles]
        self.load_shares = axles.load_n[self.axles] / axles.load_n[self.axles].sum()
        self.most_motor_n = self.driven * axles.motor.max_torque_nm[self.axles] / self.radius_m
        self.most_motor_w = self.driven * axles.motor.max_power_w[self.axles]
        self.most_brake_n = vehicle.brake_limit_n[self.axles]
        self.commands_brakes = not vehicle.file.brakes_together and all(axles.brake.authority[self.axles] == "command")
        self._ahead, self._share = np.zeros(self.wheels.start), braking_share(vehicle)

    def asked_n(self, request: MotionRequest) -> Number:
        """The braking that is asked of it; NaN if that is not known."""
        return self._share * np.maximum(-request.force_n, 0.0)

    def per_axle_n(self, torque_nm: Number) -> Number:
        """From the torques of all wheels of the combination."""
        return (torque_nm[self.wheels][0::2] + torque_nm[self.wheels][1::2]) / self.radius_m

    def command(self, tick: Number, motor_n: Number, brake_n: Number, engaged: Any) -> ActuatorCommand:
        motor_nm, brake_nm = (np.hstack([self._ahead, np.repeat(n * self.radius_m / 2, 2)]) for n in (motor_n, brake_n))
        return ActuatorCommand(tick, motor_nm, brake_nm, 0.0, engaged)


def check_trailer(vehicle: Vehicle) -> None:
    motors, own = vehicle.axles.motor, vehicle.axles.unit == TRAILER
    usable = own & motors.regenerative & (motors.authority == "command")
    if vehicle.unit_count != 2 or not usable.any() or (own & vehicle.axles.driven & ~usable).any():
        raise InputError(
            f"trailer_alone needs a tractor and one trailer whose motors regenerate and are granted to vmm, and "
            f"{vehicle.name} is not that. `vmm list` shows diesel-e-trailer as an example."
        )
    if not (own & ~vehicle.axles.driven).any():
        raise InputError(
            f"trailer_alone needs an axle without a motor on the trailer of {vehicle.name}, to tell slip by."
        )


def braking_share(vehicle: Vehicle) -> float:
    """A MotionRequest is for the whole combination. The trailer's part of its braking is that of its axles' load."""
    load_n = vehicle.axles.load_n
    return float(load_n[vehicle.axles.unit >= TRAILER].sum() / load_n.sum())


def allowed_to_a_trailer(vehicle: Vehicle, request: MotionRequest) -> MotionRequest:
    """For the last check of its commands: its part of the braking, or with none asked, all that its motors give."""
    most_n = vehicle.motor_limit_n(0.0) @ (vehicle.axles.unit >= TRAILER)
    return replace(
        request, force_n=float(where(request.force_n >= 0, most_n, braking_share(vehicle) * request.force_n))
    )


def without_the_tractor(vehicle: Vehicle) -> Vehicle:
    """The same vehicle, but its first unit grants nothing."""
    check_trailer(vehicle)
    values: dict[Key, str] = {("steering", "authority"): "none"}
    for index, axle in enumerate(vehicle.file.units[0].axles):
        kinds = [kind for kind in ("motor", "brake") if getattr(axle, kind)]
        values |= {("units", 0, "axles", index, kind, "authority"): "none" for kind in kinds}
    return changed(vehicle, values)


def behind(tractor_of: Vehicle, trailer_of: Vehicle) -> Vehicle:
    """The first unit of the one, with the trailer of the other."""
    check_trailer(trailer_of)
    trailer = trailer_of.file.units[TRAILER].model_dump(mode="json", exclude_unset=True)
    tyres = replace(tractor_of, measured_tyres={**tractor_of.measured_tyres, **trailer_of.measured_tyres})
    tractor = tractor_of.file.units[0].model_dump(mode="json", exclude_unset=True)
    return changed(tyres, {("units",): [tractor, trailer], ("load_share",): trailer_of.load_share})
