"""A vehicle as the model's parameter vector. The kernel knows only its topology; every number comes through here."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.vehicle.suspension import suspension
from vmm_core.model.vehicle.vehicle import Vehicle

_SHAPES = ("lateral_shape", "longitudinal_shape", "lateral_curvature", "longitudinal_curvature")


@dataclass(frozen=True)
class Topology:
    unit_of: tuple[int, ...]  # Per axle.
    steered: tuple[bool, ...]
    measured: tuple[bool, ...]  # Its tyres are from a .tir file, whose curves take more work.
    differential: tuple[bool, ...]  # It has one motor for both wheels.

    @classmethod
    def of(cls, vehicle: Vehicle) -> "Topology":
        axles = vehicle.axles
        files = [vehicle.file.units[i].axles[j].tyre.file for i, j in zip(axles.unit, axles.index, strict=True)]
        flags = axles.steer_ratio != 0, files, axles.motor.differential != "none"
        return cls(tuple(axles.unit.tolist()), *(tuple(map(bool, each)) for each in flags))

    @property
    def units(self) -> int:
        return self.unit_of[-1] + 1

    @property
    def axles(self) -> int:
        return len(self.unit_of)


def parameter_values(vehicle: Vehicle, effects: Effects, step_s: float, speed_floor_mps: float) -> dict[str, Any]:
    """Slip is taken against `speed_floor_mps` at lower speeds, which keeps the tyres from growing infinitely stiff."""
    units, axles = vehicle.units, vehicle.axles
    sprung = suspension(
        units, vehicle.couplings, axles, effects.frame_twist, effects.tyre_deflection, effects.unsprung_mass
    )
    # A model without roll has no state to steer an axle by, so there the tyres stand for the whole axle.
    cornering_per_rad = (
        vehicle.axle_cornering_per_rad if effects.self_steer and not effects.roll else axles.cornering_per_rad
    )

    def curves(name: str) -> np.ndarray:
        """Three coefficients per axle, for loads in newtons."""
        rows = []
        for tyre, load_n in zip(axles.tyre, axles.load_n / 2, strict=True):
            curve = getattr(tyre, name)
            fixed = [1 if "peak" in name else 1 / tyre.at(curve, load_n), 0, 0]
            rows.append(np.divide(curve, tyre.nominal_load_n ** np.arange(3.0)) if effects.load_sensitivity else fixed)
        return np.ravel(rows)

    softened = np.repeat(axles.cornering_per_rad / cornering_per_rad, 3)

    return {
        "step_s": step_s,
        "speed_floor_mps": speed_floor_mps,
        "mass_kg": units.mass_kg,
        "yaw_inertia_kgm2": units.yaw_inertia_kgm2,
        "roll_inertia_kgm2": units.roll_inertia_kgm2,
        "cog_height_m": units.cog_height_m,
        "front_coupling_x_m": units.front_coupling_x_m,
        "rear_coupling_x_m": units.rear_coupling_x_m,
        "overturning_nm_per_rad": sprung.overturning_nm_per_g,
        "coupling_height_m": vehicle.couplings.height_m,
        "coupling_roll_stiffness": sprung.coupling_nm_per_rad * effects.roll_stiff_couplings,
        "drag_n_per_mps_squared": vehicle.drag_n_per_mps_squared * effects.resistance,
        "axle_x_m": axles.x_m,
        "track_m": axles.track_m,
        "steer_ratio": axles.steer_ratio,
        "static_load_n": axles.load_n,
        "load_per_pitch_moment": axles.load_per_pitch_moment.ravel(),
        "rear_weight": vehicle.rear_weights.sum(axis=0),
        "wheelbase_m": vehicle.wheelbase_m[0],
        "roll_centre_height_m": sprung.roll_centre_height_m,
        "roll_stiffness": sprung.stiffness_nm_per_rad,
        "roll_damping": sprung.damping_nms_per_rad,
        "steer_per_roll": sprung.steer_per_roll * effects.self_steer,
        "steer_rad_per_n": axles.steer_rad_per_n * effects.self_steer,
        "most_load_transfer": 1.0 if effects.wheel_lift else 1e3,
        "cornering_per_rad": cornering_per_rad,
        "rolling_resistance": axles.rolling_resistance * effects.resistance,
        "relaxation_length_m": axles.relaxation_length_m,
        "wheel_mass_kg": axles.wheel_inertia_kgm2 / axles.wheel_radius_m**2,
        "ellipse_factor": effects.ellipse_factor,
        **{name: curves(name) for name in ("lateral_peak", "longitudinal_peak", "slip_stiffness")},
        "cornering": softened * curves("cornering"),
        **{
            name: np.ravel([getattr(tyre, name) for tyre in axles.tyre])
            for name in (*_SHAPES, "weighting_x", "weighting_y")
        },
        "locked": 1.0 * (axles.motor.differential == "locked"),
        "traction_brakes": 1.0 * (axles.braked & axles.brake.per_wheel & (axles.motor.differential == "open")),
        "anti_lock": float(effects.slip_control and vehicle.file.anti_lock),
        "traction_control": float(effects.slip_control and vehicle.file.traction_control),
        "steer_lag_s": vehicle.file.steering.lag_s,
        "motor_lag_s": axles.motor.lag_s,
        "brake_lag_s": axles.brake.lag_s,
        "brake_dead_time_s": axles.brake.dead_time_s,
    }
