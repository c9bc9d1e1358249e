"""A vehicle at one load, as arrays over its units and over its axles on the road."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.actuators import ActuatorTable
from vmm_core.model.vehicle.description import VehicleFile
from vmm_core.model.vehicle.loss_map import AxleLosses
from vmm_core.model.vehicle.parts import GRAVITY_MPS2 as GRAVITY_MPS2
from vmm_core.model.vehicle.parts import Axles, Couplings, Units
from vmm_core.model.vehicle.suspension import Suspension, suspension
from vmm_core.model.vehicle.tyre import MeasuredTyre

AIR_DENSITY_KGPM3 = 1.204
LEAST_MOTOR_MPS = 0.1  # Below this, power is divided by this speed, so that a force stays finite at rest.
_LEAST_SLIP_LEFT = 0.25  # Self-steer leaves at least this share of the tyres' slip, so a coefficient stays finite.
SIDES = ("left", "right")
# How the names of any vehicle's values start. A number takes the place of each #.
ANY_UNIT, ANY_AXLE = "unit#.", "unit#.axle#."
ANY_WHEELS = tuple(f"{ANY_AXLE}{side}." for side in SIDES)


@dataclass(frozen=True, eq=False)
class Vehicle:
    """A combination at one load, with every default filled in. `file` is its description, as the user wrote it.

    `units`, `couplings` and `axles` hold an array for each quantity, from front to rear, such as `axles.load_n`.
    """

    file: VehicleFile
    load_share: float
    units: Units
    couplings: Couplings
    axles: Axles
    measured_tyres: Mapping[str, MeasuredTyre] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """As its file gives it."""
        return self.file.name

    @property
    def unit_count(self) -> int:
        """How many tractors, trailers and dollies it has."""
        return len(self.units.name)

    @property
    def axle_count(self) -> int:
        """How many axles are on the road."""
        return len(self.axles.x_m)

    @cached_property
    def mass_kg(self) -> float:
        """Of the whole combination, with its load."""
        return float(self.units.mass_kg.sum())

    @cached_property
    def payload_kg(self) -> float:
        """When full."""
        return sum(unit.payload.mass_kg for unit in self.file.units if unit.payload)

    @cached_property
    def axles_of(self) -> tuple[slice, ...]:
        """For each unit, its part of an array over axles."""
        ends = [0, *accumulate(np.bincount(self.axles.unit).tolist())]
        return tuple(slice(ends[unit], ends[unit + 1]) for unit in range(self.unit_count))

    @cached_property
    def axle_of_unit(self) -> NDArray[np.bool_]:
        """Units by axles: whether the axle is the unit's."""
        return self.axles.unit == np.arange(self.unit_count)[:, None]

    @cached_property
    def wheels_of(self) -> tuple[slice, ...]:
        return tuple(slice(2 * axles.start, 2 * axles.stop) for axles in self.axles_of)

    @cached_property
    def axle_names(self) -> tuple[str, ...]:
        """Such as unit0.axle1. Axles are counted as in the vehicle file, lifted ones too."""
        return tuple(f"unit{unit}.axle{index}" for unit, index in zip(self.axles.unit, self.axles.index, strict=True))

    @cached_property
    def wheel_names(self) -> tuple[str, ...]:
        """Such as unit0.axle1.left, in the order of every array over wheels."""
        return tuple(f"{axle}.{side}" for axle in self.axle_names for side in SIDES)

    @cached_property
    def sensed_couplings(self) -> list[int]:
        """Those that have a force sensor."""
        return [coupling for coupling, unit in enumerate(self.file.units[1:]) if unit.kingpin_sensor]

    @cached_property
    def actuators(self) -> ActuatorTable:
        return ActuatorTable(self.axles, self.file.steering, self.wheel_names)

    @cached_property
    def steering_grant_rad(self) -> float:
        """What vmm may add to the driver's angle."""
        steering = self.file.steering
        return math.radians(steering.max_correction_deg) if steering.authority == "command" else 0.0

    @cached_property
    def rear_weights(self) -> Array:
        """Units by axles: averages a value over each unit's rear axles, by load."""
        member = self.axle_of_unit & ~self.axles.front
        weights = member * self.axles.load_n
        return weights / weights.sum(axis=1, keepdims=True)

    @cached_property
    def wheelbase_m(self) -> Array:
        """Per unit: from its first axle, or its front coupling, to the centre of its rear axles."""
        lead_x_m = np.concatenate([self.axles.x_m[:1], self.units.front_coupling_x_m[1:]])
        return lead_x_m - self.rear_weights @ self.axles.x_m

    @cached_property
    def centres_x_m(self) -> Array:
        """Per unit: its centre of gravity, forward from the first unit's, with the combination straight."""
        units = self.units
        return np.append(0, np.cumsum(units.rear_coupling_x_m[:-1] - units.front_coupling_x_m[1:]))

    @cached_property
    def length_m(self) -> float:
        """From front to rear, with the combination straight."""
        return float(self.units.front_x_m[0] - self.centres_x_m[-1] - self.units.rear_x_m[-1])

    @cached_property
    def suspension(self) -> Suspension:
        return suspension(self.units, self.couplings, self.axles)

    @cached_property
    def net_roll_stiffness_nm_per_rad(self) -> Array:
        """Units by units: springs and couplings, less gravity."""
        sprung, twist = self.suspension, np.diff(np.eye(self.unit_count), axis=0)
        springs = np.bincount(self.axles.unit, sprung.stiffness_nm_per_rad)
        return np.diag(springs - sprung.overturning_nm_per_g) + twist.T @ np.diag(sprung.coupling_nm_per_rad) @ twist

    @cached_property
    def roll_rad_per_g(self) -> Array:
        return np.linalg.solve(self.net_roll_stiffness_nm_per_rad, self.suspension.overturning_nm_per_g).astype(float)

    @cached_property
    def load_transfer_per_g(self) -> Array:
        """Per axle: right less left load, over their sum, in steady cornering at 1 g to the left."""
        axles, sprung = self.axles, self.suspension
        springs_nm = sprung.stiffness_nm_per_rad * self.roll_rad_per_g[axles.unit]
        return (springs_nm / axles.load_n + sprung.roll_centre_height_m) / (axles.track_m / 2)

    @cached_property
    def self_steer_rad_per_g(self) -> Array:
        """Per axle: how far compliance and roll turn its wheels to the left, in that cornering."""
        axles = self.axles
        return axles.steer_rad_per_n * axles.load_n + self.suspension.steer_per_roll * self.roll_rad_per_g[axles.unit]

    @cached_property
    def axle_cornering_per_rad(self) -> Array:
        """Of each whole axle in gentle, steady cornering: its tyres, with what it steers by itself."""
        tyres = self.axles.cornering_per_rad
        return tyres / np.maximum(1 - tyres * self.self_steer_rad_per_g, _LEAST_SLIP_LEFT)

    @cached_property
    def understeer_rad_per_g(self) -> float:
        """The understeer gradient of the first unit."""
        slip_rad = 1 / self.axle_cornering_per_rad
        return float(slip_rad[0] - self.rear_weights[0] @ slip_rad)

    @cached_property
    def wheel_lift_mps2(self) -> float:
        """The steady lateral acceleration at which the first wheel lifts."""
        return float(GRAVITY_MPS2 / self.load_transfer_per_g.max())

    @cached_property
    def rollover_mps2(self) -> float:
        """The steady lateral acceleration at which it tips. Until then, the other axles take over from a lifted one."""
        axles, sprung, of_unit = self.axles, self.suspension, self.axle_of_unit
        tipping_nm, linkage_nm_per_g = axles.load_n * axles.track_m / 2, axles.load_n * sprung.roll_centre_height_m
        lifted, most_g = np.zeros(self.axle_count, bool), 0.0
        while True:
            stiffness = self.net_roll_stiffness_nm_per_rad - np.diag(of_unit @ (lifted * sprung.stiffness_nm_per_rad))
            if lifted.all() or np.linalg.eigvalsh(stiffness)[0] <= 0:
                return GRAVITY_MPS2 * most_g
            moments = (
                sprung.overturning_nm_per_g + of_unit @ (lifted * linkage_nm_per_g),
                of_unit @ (lifted * tipping_nm),
            )
            per_g, held = (sprung.stiffness_nm_per_rad * np.linalg.solve(stiffness, nm)[axles.unit] for nm in moments)
            lifts_g = np.where(lifted, np.inf, (tipping_nm + held) / (per_g + linkage_nm_per_g))
            lifted[lifts_g.argmin()], most_g = True, max(most_g, float(lifts_g.min()))

    def motor_limit_n(self, speed_mps: float | Array) -> Array:
        """Per axle: the most force that its motor's torque and power allow."""
        motor = self.axles.motor
        by_power_n = motor.max_power_w / np.maximum(np.abs(speed_mps), LEAST_MOTOR_MPS)
        return np.minimum(motor.max_torque_nm / self.axles.wheel_radius_m, by_power_n)

    @cached_property
    def motor_losses(self) -> tuple[AxleLosses | None, ...]:
        """Per axle. None where there is no map, so that the motor's efficiency holds."""
        axles = self.axles
        motors = [self.file.units[unit].axles[index].motor for unit, index in zip(axles.unit, axles.index, strict=True)]
        return tuple(
            AxleLosses(motor.loss_map, radius_m) if motor and motor.loss_map else None
            for motor, radius_m in zip(motors, axles.wheel_radius_m.tolist(), strict=True)
        )

    @cached_property
    def slip_stiffness_n(self) -> Array:
        """Per axle: its force along the road per unit of slip, at small slip and its load at rest."""
        loads = zip(self.axles.tyre, self.axles.load_n.tolist(), strict=True)
        return np.array([load_n * tyre.at(tyre.slip_stiffness, load_n / 2) for tyre, load_n in loads])

    def retarder_limit_n(self, speed_mps: float | Array) -> Array:
        """Per axle: the most force that its retarder's torque and power allow."""
        motor = self.axles.motor
        by_power_n = motor.retarder_w / np.maximum(np.abs(speed_mps), LEAST_MOTOR_MPS)
        return np.minimum(motor.retarder_nm / self.axles.wheel_radius_m, by_power_n)

    @cached_property
    def brake_limit_n(self) -> Array:
        """Per axle: the force of its service brakes at their rated torque."""
        return self.axles.brake.max_torque_nm / self.axles.wheel_radius_m

    @cached_property
    def rolling_resistance_n(self) -> float:
        return float(self.axles.rolling_resistance @ self.axles.load_n)

    @property
    def drag_n_per_mps_squared(self) -> float:
        return 0.5 * AIR_DENSITY_KGPM3 * self.file.drag_area_m2
