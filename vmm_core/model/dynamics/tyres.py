"""The force at one tyre contact, symbolically. Slips are tangents; `p` holds the model's parameters."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import casadi as ca

CONTROLLED_SLIP = 0.1
"""Where slip control holds a wheel that a motor turns (Xie and Pei, 2024, section 2.4.5)."""
_TINY = 1e-6  # Keeps a force over its slip finite at no slip.


class Grip(NamedTuple):
    """The most force that a tyre can give along and across its wheel."""

    x_n: ca.SX
    y_n: ca.SX


def clip(value: Any, least: Any, most: Any) -> ca.SX:
    return ca.fmin(ca.fmax(value, least), most)


def load_divisor(coefficients: list[ca.SX], axle: int, load_n: ca.SX) -> ca.SX:
    """The denominator of a LoadCurve."""
    a, b, c = coefficients[3 * axle : 3 * axle + 3]
    return a + (b + c * load_n) * load_n


def grip(p: SimpleNamespace, axle: int, load_n: ca.SX, friction: ca.SX) -> Grip:
    most_n = friction * load_n
    return Grip(
        most_n / load_divisor(p.longitudinal_peak, axle, load_n), most_n / load_divisor(p.lateral_peak, axle, load_n)
    )


def saturating_share(p: SimpleNamespace, axle: int, slip: ca.SX, friction: ca.SX) -> ca.SX:
    """The share of its grip that a free-rolling tyre uses sideways: Erdinc et al. (2023), equation 21."""
    return ca.tanh(p.cornering_per_rad[axle] * slip / friction)


def magic_share(p: SimpleNamespace, axle: int, slip: ca.SX, load_n: ca.SX, grip: Grip) -> ca.SX:
    """The same by the Magic Formula: Santahuhta (2019), equation 24."""
    stiffness_n = load_n / load_divisor(p.cornering, axle, load_n)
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


def winding(stored: ca.SX, sliding_mps: ca.SX, speed_mps: ca.SX, direct_per_mps: ca.SX, length_m: ca.SX) -> ca.SX:
    """The rate of the slip stored in a carcass, where slip = stored + direct_per_mps * sliding_mps.

    Without the direct part this is relaxation (Santahuhta, 2019, equation 29). Either way the steady slip is sliding
    over speed, and at rest the tyre is a damped spring, which holds the truck on a grade.
    """
    return (sliding_mps * (1 - direct_per_mps * speed_mps) - speed_mps * stored) / length_m


def forces_from_slip(
    p: SimpleNamespace, axle: int, slips: tuple[ca.SX, ca.SX], load_n: ca.SX, most: Grip, measured: bool
) -> tuple[ca.SX, ca.SX, ca.SX]:
    """Both forces, and the longitudinal one over its slip, by the combined slip of PAC2002 without its shifts.

    Each force is that of pure slip, times a weight that falls with the other slip. The weights were measured on a dry
    road. On ice they would let the two forces together pass the grip, so there both are cut to it.
    """
    slip_x, slip_y = slips
    stiffness_n = load_n / load_divisor(p.slip_stiffness, axle, load_n)
    scaled_x = ca.fabs(stiffness_n * slip_x / most.x_n) + _TINY
    scaled_y = load_n * slip_y / (load_divisor(p.cornering, axle, load_n) * most.y_n)
    share_x = _magic_formula(scaled_x, p.longitudinal_shape[axle], measured * p.longitudinal_curvature[axle])
    share_y = _magic_formula(scaled_y, p.lateral_shape[axle], measured * p.lateral_curvature[axle])

    weight_x = _weight(p.weighting_x[4 * axle : 4 * axle + 4], slip_x, slip_y, measured)
    weight_y = _weight(p.weighting_y[4 * axle : 4 * axle + 4], slip_y, slip_x, measured)
    within_grip = 1 / ca.sqrt(ca.fmax((weight_x * share_x) ** 2 + (weight_y * share_y) ** 2, 1))
    secant_n = within_grip * weight_x * stiffness_n * share_x / scaled_x
    return secant_n * slip_x, -within_grip * weight_y * most.y_n * share_y, secant_n


def _weight(coefficients: list[ca.SX], own_slip: ca.SX, other_slip: ca.SX, measured: bool) -> ca.SX:
    slope, change, shape, curvature = coefficients
    spread = 1 + (change * own_slip) ** 2
    if not measured:  # With a shape of 1 and no curvature, the cosine of the arc tangent is a root.
        return ca.sqrt(spread / (spread + (slope * other_slip) ** 2))
    x = slope * other_slip / ca.sqrt(spread)
    return ca.fmax(ca.cos(shape * ca.atan(x - curvature * (x - ca.atan(x)))), 0)


def _magic_formula(scaled_slip: ca.SX, shape: ca.SX, curvature: ca.SX) -> ca.SX:
    """With a peak of 1 and a slope of 1 at the origin."""
    x = scaled_slip / shape
    return ca.sin(shape * ca.atan(x - curvature * (x - ca.atan(x))))
