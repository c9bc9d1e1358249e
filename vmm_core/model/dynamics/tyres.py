"""The force at one tyre contact, symbolically. Slips are tangents; `p` holds the model's parameters."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import casadi as ca

CONTROLLED_SLIP = 0.1
"""Where anti-lock and traction control hold a wheel (Xie and Pei, 2024, section 2.4.5)."""


class Grip(NamedTuple):
    """The most force that a tyre can give along and across its wheel."""

    x_n: ca.SX
    y_n: ca.SX


def clip(value: Any, least: Any, most: Any) -> ca.SX:
    return ca.fmin(ca.fmax(value, least), most)


def _at_load(coefficients: list[ca.SX], axle: int, load_n: ca.SX) -> ca.SX:
    """The denominator of a LoadCurve."""
    a, b, c = coefficients[3 * axle : 3 * axle + 3]
    return a + (b + c * load_n) * load_n


def grip(p: SimpleNamespace, axle: int, load_n: ca.SX, friction: ca.SX) -> Grip:
    most_n = friction * load_n
    return Grip(most_n / _at_load(p.longitudinal_peak, axle, load_n), most_n / _at_load(p.lateral_peak, axle, load_n))


def saturating_share(p: SimpleNamespace, axle: int, slip: ca.SX, friction: ca.SX) -> ca.SX:
    """The share of its grip that a free-rolling tyre uses sideways: Erdinc et al. (2023), equation 21."""
    return ca.tanh(p.cornering_per_rad[axle] * slip / friction)


def magic_share(p: SimpleNamespace, axle: int, slip: ca.SX, load_n: ca.SX, grip: Grip) -> ca.SX:
    """The same by the Magic Formula: Santahuhta (2019), equation 24."""
    stiffness_n = load_n / _at_load(p.cornering, axle, load_n)
    return _magic_formula(stiffness_n * slip / grip.y_n, p.lateral_shape[axle], p.lateral_curvature[axle])


def forces_on_demand(
    p: SimpleNamespace, demand_n: ca.SX, slip: ca.SX, lateral_share: ca.SX, grip: Grip
) -> tuple[ca.SX, ca.SX]:
    """A wheel that does not spin gives the force asked of it, up to its grip, and loses side force by an ellipse.

    Under slip control it never loses all: it keeps the side force of a tyre held at the controlled slip.
    """
    controlled = ca.if_else(demand_n < 0, p.anti_lock, p.traction_control)
    kept = ca.fmin(controlled * ca.fabs(slip) / ca.sqrt((1.5 * CONTROLLED_SLIP) ** 2 + slip**2), ca.fabs(lateral_share))
    most = ca.sqrt(ca.fmax(1 - kept**2, 1e-9))
    share = clip(demand_n / grip.x_n, -most, most)
    left = ca.sqrt(ca.fmax(1 - (share / p.ellipse_factor) ** 2, 1e-9))
    return share * grip.x_n, -grip.y_n * (
        lateral_share * left + ca.sign(slip) * ca.fmax(kept - ca.fabs(lateral_share) * left, 0)
    )


def forces_from_slip(
    p: SimpleNamespace, axle: int, slip_x: ca.SX, slip_y: ca.SX, load_n: ca.SX, grip: Grip
) -> tuple[ca.SX, ca.SX, ca.SX]:
    """The combined-slip Magic Formula by similarity: both forces, and the longitudinal one over its slip.

    Slips are scaled so that one curve serves every direction. The force follows the scaled slip while the tyre grips,
    and turns against the sliding velocity as it slides.
    """
    scale_x = load_n / (_at_load(p.slip_stiffness, axle, load_n) * grip.x_n)
    scale_y = load_n / (_at_load(p.cornering, axle, load_n) * grip.y_n)
    x, y = scale_x * slip_x, scale_y * slip_y
    squared = x**2 + y**2 + 1e-12
    along = x**2 / squared
    shape = p.lateral_shape[axle] + along * (p.longitudinal_shape[axle] - p.lateral_shape[axle])
    curvature = p.lateral_curvature[axle] + along * (p.longitudinal_curvature[axle] - p.lateral_curvature[axle])
    used = _magic_formula(ca.sqrt(squared), shape, curvature)

    turned_x = scale_y + (scale_x - scale_y) / (1 + squared / 16)
    per_slip = used / ca.sqrt((turned_x * slip_x) ** 2 + y**2 + 1e-12)
    secant_n = grip.x_n * per_slip * turned_x
    return secant_n * slip_x, -grip.y_n * per_slip * y, secant_n


def _magic_formula(scaled_slip: ca.SX, shape: ca.SX, curvature: ca.SX) -> ca.SX:
    """With a peak of 1 and a slope of 1 at the origin."""
    x = scaled_slip / shape
    return ca.sin(shape * ca.atan(x - curvature * (x - ca.atan(x))))
