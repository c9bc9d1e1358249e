"""The coefficients of an axle's Magic Formula tyres, whichever way the vehicle file gave them."""

import math
from dataclasses import dataclass, replace

from vmm_core.model.vehicle.description import Tyre

LoadCurve = tuple[float, float, float]
"""(a, b, c) of 1 / (a + b L + c L²), where L is the load over the nominal load."""


Weighting = tuple[float, float, float, float]
"""How slip across a force takes from it: (RBX1, RBX2, RCX1, REX1) of the Magic Formula, or the same with Y."""

# The slopes of Project Chrono's 315/80R22.5 truck tyre. Its shapes and curvatures are close to 1 and 0.
TRUCK_WEIGHTING_X: Weighting = (11.13, 12.494, 1.0, 0.0)
TRUCK_WEIGHTING_Y: Weighting = (13.271, 5.2405, 1.0, 0.0)
TRUCK_TYRE_DEFLECTION_M = 1 / 30  # At the nominal load, for a .tir file that gives no vertical stiffness.


@dataclass(frozen=True)
class TyreCoefficients:
    """For one tyre. Peaks are shares of the road's friction times the load; stiffnesses are per unit of load."""

    nominal_load_n: float
    lateral_peak: LoadCurve
    longitudinal_peak: LoadCurve
    cornering: LoadCurve
    slip_stiffness: LoadCurve
    lateral_shape: float
    longitudinal_shape: float
    lateral_curvature: float = 0.0
    longitudinal_curvature: float = 0.0
    weighting_x: Weighting = TRUCK_WEIGHTING_X
    weighting_y: Weighting = TRUCK_WEIGHTING_Y

    def at(self, curve: LoadCurve, load_n: float) -> float:
        load = load_n / self.nominal_load_n
        return 1 / (curve[0] + curve[1] * load + curve[2] * load**2)

    def with_cornering(self, coefficient_per_rad: float, load_n: float) -> "TyreCoefficients":
        scale = self.at(self.cornering, load_n) / coefficient_per_rad
        a, b, c = self.cornering
        return replace(self, cornering=(scale * a, scale * b, scale * c))


@dataclass(frozen=True)
class MeasuredTyre:
    """What a .tir file gives."""

    coefficients: TyreCoefficients
    radius_m: float
    lateral_curvature_change: float = 0.0  # Per nominal load added.
    longitudinal_curvature_change: tuple[float, float] = (0.0, 0.0)  # The same, and per its square.
    vertical_stiffness_n_per_m: float | None = None

    @property
    def vertical_n_per_m(self) -> float:
        return self.vertical_stiffness_n_per_m or self.coefficients.nominal_load_n / TRUCK_TYRE_DEFLECTION_M

    def near(self, load_n: float) -> TyreCoefficients:
        """With the curvatures of this load, which the model then keeps."""
        tyre, (linear, square) = self.coefficients, self.longitudinal_curvature_change
        extra = min(load_n / tyre.nominal_load_n, 2) - 1
        return replace(
            tyre,
            lateral_curvature=min(tyre.lateral_curvature + self.lateral_curvature_change * extra, 1),
            longitudinal_curvature=min(tyre.longitudinal_curvature + (linear + square * extra) * extra, 1),
        )


def generic_tyre(tyre: Tyre, cornering_per_rad: float) -> TyreCoefficients:
    """Santahuhta (2019), equations 24 to 27, with the sign in 25 that keeps the force from reversing."""

    def falling(nominal: float, gradient: float) -> LoadCurve:
        return (1 + gradient) / nominal, -gradient / nominal, 0.0

    peak = falling(tyre.friction_share, tyre.friction_gradient)
    shape = 2 * (1 - math.asin(tyre.slide_ratio) / math.pi)
    assert tyre.nominal_load_n
    return TyreCoefficients(
        nominal_load_n=tyre.nominal_load_n,
        lateral_peak=peak,
        longitudinal_peak=peak,
        cornering=falling(cornering_per_rad, tyre.cornering_gradient),
        slip_stiffness=falling(tyre.slip_coefficient, tyre.cornering_gradient),
        lateral_shape=shape,
        longitudinal_shape=shape,
    )
