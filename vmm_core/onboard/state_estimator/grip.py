"""What the tyres show of the road's friction, symbolically.

A tyre that uses a share t of its grip has t / artanh(t) of its stiffness left (Erdinc et al., 2023, equation 21), along
and across the wheel alike. So a force and its slip give the friction. While the tyre is nearly linear, they give only
a bound from below.
"""

from typing import Any, NamedTuple

import casadi as ca

from vmm_core.model.dynamics import tyres
from vmm_core.onboard.state_estimator.motion import SPEED_FLOOR_MPS, Motion, weighted

NO_BOUND = 10.0

_STIFFNESS_DOUBT = 1.05  # A tyre may be this much stiffer than the vehicle file says.
_MOST_STIFFNESS_LEFT = 0.99  # A tyre that seems wholly linear still bounds the friction.
_LEAST_SLIP = 1e-3  # Keeps the stiffness of a wheel that does not slip finite.

# An inner wheel's load is a small difference of large numbers, so each bound takes its worst case.
_TRANSFER_DOUBT = 0.25  # Of the load that has moved.
_MOST_LOAD_DOUBT = 0.5  # A wheel whose load is known less well tells nothing.
_LEAST_LOAD_LEFT = 0.01

# An inner wheel also slips on a dry road if the truck is more top-heavy than its file says. It then tells nothing.
_LEAST_DRY_FRICTION = 0.65
_UNLOADED = 0.4  # With less of its load left in the worst case, its force may be within the error of the torques.
_AIRBORNE_SHARE = 0.6  # Of the grip that the bend proves. An inner wheel that slips under less has lost its load.
_TIPPING_LOAD = 0.075  # Of an axle's. With less on one wheel the truck may be tipping, which the model does not follow.
_SURE_LOAD_LEFT = 0.85  # With this much left in the worst case, a wheel tells any friction well enough.

# What a wheel must show to prove grip.
_LEAST_PROVING_USE = 0.05  # Below this, its force is within the error of the torques.
_LEAST_PROVING_STIFFNESS = 0.5  # With less left it is too near a slide, where the curve is not known.
_SMOOTHED_NOISE_SHARE = 0.3  # What smoothing leaves of a speed's noise.
_SIDE_NOISE = 0.02  # Of the grip that is used sideways. Added above and below, it makes a small use look linear.

# What it must show to count as sliding. First the slip that tyre wear, a bump or a rough model could fake.
_DOUBTFUL_SLIP, _DOUBTFUL_SLIP_UNKNOWN_FORCE, _DOUBTFUL_SIDE_SLIP = 0.02, 0.05, 0.02
_SLIDING_STIFFNESS = 0.7  # It has less than this left, which it has from 80% of its grip on.
_SLIDING_SIDE_STIFFNESS = 0.82  # Sideways, of what a good road would leave it. That stiffness is learnt, so nearer 1.
_LEAST_SLIDING_USE, _LEAST_SLIDING_SIDE_USE = 0.02, 0.03  # No road is as slippery as that.
_LEAST_SPEED_MPS, _LEAST_SIDE_SPEED_MPS = 2.0, 4.0  # Slower, slip is a ratio of two uncertain speeds.
_SIDE_STIFFNESS_MARGIN = 1.5  # A wheel that slides along has no more than this times as much stiffness left across.


class Evidence(NamedTuple):
    proven: Any  # The friction is at least this.
    sliding_at: Any  # Some tyre slides, on a friction of about this; else NO_BOUND.
    maybe_sliding_at: Any  # Likewise, of any wheel, even one that may only be unloaded.
    most_used: Any  # By any wheel: if slip control acts, the friction is no higher. NO_BOUND if one may be unloaded.
    total_use: Any  # By all tyres together.
    cornering_use: Any  # The sideways part of that.


NO_EVIDENCE = Evidence(0.0, NO_BOUND, NO_BOUND, NO_BOUND, 0.0, 0.0)


def used_share(stiffness_left: ca.SX) -> ca.SX:
    """The inverse of t / artanh(t), to within 3%."""
    return ca.sqrt(1 - tyres.clip(stiffness_left, 0, _MOST_STIFFNESS_LEFT) ** 3)


def _stiffness_left(share_squared: ca.SX) -> ca.SX:
    """t / artanh(t), by its series. Near the limit that leaves it too stiff, but there a tyre does slide."""
    return 1 - share_squared / 3 - 4 / 45 * share_squared**2


def evidence(m: Motion) -> Evidence:
    slides, excuses = zip(*(_wheel_slide(m, wheel) for wheel in m.wheels), strict=True)
    sure = [ca.if_else(excused, NO_BOUND, friction) for friction, excused in zip(slides, excuses, strict=True)]
    return Evidence(
        proven=ca.mmax(ca.vertcat(*(_proof(m, wheel) for wheel in m.wheels))),
        sliding_at=ca.mmin(ca.vertcat(*sure, *(_side_slide(m, wheel // 2) for wheel in m.wheels[::2]))),
        maybe_sliding_at=ca.mmin(ca.vertcat(*slides)),
        most_used=ca.mmax(ca.vertcat(*(_most_used(m, wheel) for wheel in m.wheels))),
        total_use=ca.hypot(sum(m.y.tyre_force_x_n), sum(m.y.tyre_force_y_n)) / sum(m.y.wheel_load_n),
        cornering_use=_cornering_use(m),
    )


def _cornering_use(m: Motion) -> ca.SX:
    return ca.fabs(sum(m.y.tyre_force_y_n)) / sum(m.y.wheel_load_n)


def _most_used(m: Motion, wheel: int) -> ca.SX:
    along, across = _most_along(m, wheel, m.y.tyre_force_x_n[wheel]), m.use(wheel).y
    used = ca.sqrt((along / ca.fmax(1 - _load_doubt(m, wheel), _LEAST_LOAD_LEFT)) ** 2 + across**2)
    return ca.if_else(_may_be_dry(m, wheel, along, across, 1), NO_BOUND, used)


def _load_doubt(m: Motion, wheel: int) -> ca.SX:
    """As a share of the wheel's load."""
    return _TRANSFER_DOUBT * ca.fabs(1 - m.p.static_load_n[wheel // 2] / (2 * m.use(wheel).load_n))


def _most_along(m: Motion, wheel: int, force_n: ca.SX) -> ca.SX:
    """A wheel's force over its load. Braking that is only inferred may all come from a retarder or the motors."""
    load_n = m.given.driven[wheel // 2] * m.p.static_load_n[wheel // 2]
    part = load_n / ca.fmax(2 * weighted(m.given.driven, m.p.static_load_n), 1)
    alone_n = (1 - m.force_known) * part * ca.fabs(sum(m.unexplained_n))
    return ca.fmin(ca.fmax(ca.fabs(force_n), alone_n) / m.use(wheel).load_n, 1)


def _may_be_dry(m: Motion, wheel: int, along: ca.SX, across: ca.SX, share: Any) -> ca.SX:
    """Whether an inner wheel would slip like this on a dry road, with the least load that it may have.

    It then uses this share of its grip.
    """
    load_left = m.least_load_left(wheel)
    explained = (along / ca.fmax(load_left, _UNLOADED)) ** 2 + across**2 > (_LEAST_DRY_FRICTION * share) ** 2
    slips = ca.fabs(m.carried.slip[wheel]) > _DOUBTFUL_SLIP
    in_the_air = (load_left < 1) * slips * (along < _AIRBORNE_SHARE * _cornering_use(m))
    return ca.logic_or(ca.logic_or(load_left < _UNLOADED, in_the_air), (load_left < _SURE_LOAD_LEFT) * explained)


def _proof(m: Motion, wheel: int) -> ca.SX:
    axle, use, doubt = wheel // 2, m.use(wheel), _load_doubt(m, wheel)
    along = ca.fmin(ca.fabs(m.carried.steady_force_n[wheel]), ca.fabs(m.carried.slip_force_n[wheel])) / use.load_n
    speed_mps = ca.fmax(ca.fabs(m.x.speed_mps), SPEED_FLOOR_MPS)
    slip_noise = m.given.slip_noise + _SMOOTHED_NOISE_SHARE * m.given.speed_noise_mps / speed_mps
    left = ca.fabs(m.carried.steady_force_n[wheel]) / use.load_n
    left /= _STIFFNESS_DOUBT * m.given.slip_coefficient[axle] * (ca.fabs(m.carried.steady_slip[wheel]) + slip_noise)
    left_across = (ca.fabs(use.y) + _SIDE_NOISE) / (m.p.cornering_per_rad[axle] * ca.fabs(m.y.slip[axle]) + _SIDE_NOISE)
    share = ca.fmax(used_share(ca.fmin(left, left_across)), 1 / m.given.proof_margin)
    observed = m.known.wheel_speed_radps[wheel] * m.force_known * (doubt < _MOST_LOAD_DOUBT)
    proves = observed * (along > _LEAST_PROVING_USE) * (left > _LEAST_PROVING_STIFFNESS)
    peak = tyres.grip(m.p, axle, use.load_n, 1).x_n / use.load_n  # A lightly loaded tyre grips better than the road.
    return proves * ca.hypot(along / (1 + doubt), use.y) / (share * ca.fmax(peak, 1))


def _wheel_slide(m: Motion, wheel: int) -> tuple[ca.SX, ca.SX]:
    """The friction that it shows, and whether a lack of load may be the cause instead.

    Only slip in the direction of the force counts, which that of a frozen sensor is not.
    """
    axle, use, doubt = wheel // 2, m.use(wheel), _load_doubt(m, wheel)
    force_n, coefficient = m.carried.slip_force_n[wheel], m.given.slip_coefficient[axle]
    along, slip = _most_along(m, wheel, force_n), ca.sign(force_n) * m.carried.slip[wheel]
    excess = slip - ca.if_else(m.force_known, _DOUBTFUL_SLIP, _DOUBTFUL_SLIP_UNKNOWN_FORCE)
    slides = along > _LEAST_SLIDING_USE
    slides *= along < _SLIDING_STIFFNESS * coefficient * excess * (1 - doubt)
    slides *= ca.logic_or(ca.fabs(m.x.speed_mps) > _LEAST_SPEED_MPS, force_n * m.forward > 0)
    left = along / (coefficient * ca.fmax(slip, _LEAST_SLIP))
    across = ca.fmin(
        ca.fabs(use.y), _SIDE_STIFFNESS_MARGIN * left * m.p.cornering_per_rad[axle] * ca.fabs(m.y.slip[axle])
    )
    excused = _may_be_dry(m, wheel, along, across, used_share(left / ca.fmax(m.least_load_left(wheel), _UNLOADED)))
    return ca.if_else(slides, ca.hypot(along, across) / used_share(left), NO_BOUND), excused


def _cornering_per_rad(m: Motion, axle: int) -> ca.SX:
    """Of the axle while it grips: with the tyres that it has been found to have, and the load that has moved."""
    loads_n = m.y.wheel_load_n[2 * axle : 2 * axle + 2]
    by_file = sum(load_n / tyres.load_divisor(m.p.cornering, axle, load_n) for load_n in loads_n) / sum(loads_n)
    return by_file * ca.exp(-weighted(m.group_of[axle], m.x.lasting_softening))


def _side_slide(m: Motion, axle: int) -> ca.SX:
    """Side slip can be told from the model's own errors only with steering, yaw rate and lateral acceleration."""
    y, known = m.y, m.known
    load_n = y.wheel_load_n[2 * axle] + y.wheel_load_n[2 * axle + 1]
    along, across = ((each[2 * axle] + each[2 * axle + 1]) / load_n for each in (y.tyre_force_x_n, y.tyre_force_y_n))
    excess = ca.fabs(y.slip[axle]) - _DOUBTFUL_SIDE_SLIP
    seen = known.steer_rad * known.yaw_rate_radps[0] * known.lateral_acceleration_mps2[0]
    slides = seen * (m.x.speed_mps > _LEAST_SIDE_SPEED_MPS) * (ca.fabs(across) > _LEAST_SLIDING_SIDE_USE)
    cornering_per_rad = _cornering_per_rad(m, axle)
    on_a_good_road = _stiffness_left((along**2 + across**2) / m.good_friction**2)
    slides *= ca.fabs(across) < _SLIDING_SIDE_STIFFNESS * on_a_good_road * cornering_per_rad * excess
    slides *= ca.fmin(*y.wheel_load_n[2 * axle : 2 * axle + 2]) > _TIPPING_LOAD * load_n
    left = ca.fabs(across) / (cornering_per_rad * ca.fmax(ca.fabs(y.slip[axle]), _LEAST_SLIP))
    return ca.if_else(slides, ca.hypot(along, across) / used_share(left), NO_BOUND)
