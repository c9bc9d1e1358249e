"""What the tyres show of the road's friction, symbolically.

A tyre that uses a share t of its grip has t / artanh(t) of its stiffness left (Erdinc et al., 2023, equation 21), along
and across the wheel alike. So a force and its slip give the friction. While the tyre is nearly linear, they give only
a bound from below.
"""

from typing import Any, NamedTuple

import casadi as ca

from vmm_core.control.estimation.motion import Motion
from vmm_core.dynamics.tyres import clip

NO_BOUND = 10.0

_STIFFNESS_DOUBT = 1.1
_LEAST_PROVEN_SHARE = 0.6  # However linear a tyre looks, it proves no more friction than its use over this.
_SLIP_NOISE = 0.001
# Slip that tyre wear, a bump or a rough model could fake. Only what exceeds it counts as a slide.
_DOUBTFUL_SLIP, _DOUBTFUL_SLIP_UNKNOWN_FORCE, _DOUBTFUL_SIDE_SLIP = 0.02, 0.05, 0.025
_SLIDING_STIFFNESS = 0.6
_LEAST_SPEED_MPS = 2.0


class Evidence(NamedTuple):
    proven: Any  # The friction is at least this.
    sliding_at: Any  # Some tyre slides, on a friction of about this; else NO_BOUND.
    most_used: Any  # By any wheel: if slip control acts, the friction is no higher.


def used_share(stiffness_left: ca.SX) -> ca.SX:
    """The inverse of t / artanh(t), to within 3%."""
    return ca.sqrt(1 - clip(stiffness_left, 0, 0.99) ** 3)


def evidence(m: Motion) -> Evidence:
    each = [_wheel_evidence(m, wheel) for wheel in m.wheels]
    proven, sliding_at, most_used = (ca.vertcat(*column) for column in zip(*each, strict=True))
    sideways = ca.vertcat(*(_side_slide(m, axle) for axle in range(len(m.wheels) // 2)))
    return Evidence(ca.mmax(proven), ca.fmin(ca.mmin(sliding_at), ca.mmin(sideways)), ca.mmax(most_used))


def _wheel_evidence(m: Motion, wheel: int) -> Evidence:
    axle, use, watched = wheel // 2, m.use(wheel), m.known.wheel_speed_radps[wheel]
    force_n, coefficient = m.c.slip_force_n[wheel], m.g.slip_coefficient[axle]
    along, slip = ca.fmin(ca.fabs(force_n) / use.load_n, 1), ca.sign(force_n) * m.c.slip[wheel]
    force_known = ca.fmax(m.torques_measured, m.g.commanded)
    moving = ca.fabs(m.x.speed_mps) > _LEAST_SPEED_MPS
    # An inner wheel's load is a small difference of large numbers, so each bound takes its own worst case.
    doubt_n = 0.25 * ca.fabs(use.load_n - m.p.static_load_n[axle] / 2)
    lightly_loaded = use.load_n < 2 * doubt_n

    left = along / (_STIFFNESS_DOUBT * coefficient * (ca.fabs(slip) + _SLIP_NOISE))
    used = ca.hypot(along * use.load_n / (use.load_n + doubt_n), use.y)
    proven = used / ca.fmax(used_share(left), _LEAST_PROVEN_SHARE)
    proves = watched * force_known * (along > 0.05) * (left > _SLIDING_STIFFNESS) * ca.logic_not(lightly_loaded)

    excess = slip - ca.if_else(force_known, _DOUBTFUL_SLIP, _DOUBTFUL_SLIP_UNKNOWN_FORCE)
    most_along = along * use.load_n / ca.fmax(use.load_n - doubt_n, 1)
    slides = watched * (along > 0.02) * (most_along < _SLIDING_STIFFNESS / 0.75 * coefficient * excess)
    slides *= ca.logic_or(moving, force_n * m.forward > 0) * ca.logic_not(lightly_loaded)
    left = along / (coefficient * ca.fmax(slip, _SLIP_NOISE))
    across = ca.fmin(ca.fabs(use.y), 1.5 * left * m.p.cornering_per_rad[axle] * ca.fabs(m.y.slip[axle]))
    return Evidence(
        proves * proven,
        ca.if_else(slides, ca.hypot(along, across) / used_share(left), NO_BOUND),
        ca.hypot(ca.fabs(use.x) * use.load_n / ca.fmax(use.load_n - doubt_n, 1), use.y),
    )


def _side_slide(m: Motion, axle: int) -> ca.SX:
    """Side slip can be told from the model's own errors only with steering, yaw rate and lateral acceleration."""
    y, known = m.y, m.known
    load_n = y.wheel_load_n[2 * axle] + y.wheel_load_n[2 * axle + 1]
    along, across = ((each[2 * axle] + each[2 * axle + 1]) / load_n for each in (y.tyre_force_x_n, y.tyre_force_y_n))
    excess = ca.fabs(y.slip[axle]) - _DOUBTFUL_SIDE_SLIP
    seen = known.steer_rad * known.yaw_rate_radps[0] * known.lateral_acceleration_mps2[0]
    slides = seen * (m.x.speed_mps > 2 * _LEAST_SPEED_MPS) * (ca.fabs(across) > 0.03)
    slides *= ca.fabs(across) < _SLIDING_STIFFNESS * m.p.cornering_per_rad[axle] * excess
    left = ca.fabs(across) / (m.p.cornering_per_rad[axle] * ca.fmax(ca.fabs(y.slip[axle]), 1e-3))
    return ca.if_else(slides, ca.hypot(along, across) / used_share(left), NO_BOUND)
