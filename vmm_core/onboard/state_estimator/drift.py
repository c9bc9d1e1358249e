"""How the estimates that the vehicle model does not move change from tick to tick, symbolically."""

from typing import Any

import casadi as ca

from vmm_core.model.dynamics.tyres import clip
from vmm_core.onboard.state_estimator.layouts import PLANAR
from vmm_core.onboard.state_estimator.motion import Motion, weighted

# Each of these returns to zero with this time constant, unless the sensors keep it up.
_FADE_S = {"unexplained_mps2": 10.0, "grade": 100.0, "bank": 10.0, "softening": 1.5, "slipperiness": 10.0}
_UNSEEN_FADE_S, _UNSEEN_STEER_FADE_S = 0.3, 2.0


def _seen(m: Motion) -> dict[str, Any]:
    """1 if the sensors at hand can tell it from the others. If not, it is taken to be zero."""
    known = m.known
    tyres = known.yaw_rate_radps[0] * known.steer_rad
    return {
        "unexplained_mps2": 1,
        "grade": ca.fmax(known.longitudinal_acceleration_mps2[0], m.force_known),
        "bank": known.yaw_rate_radps[0] * known.lateral_acceleration_mps2[0],
        "softening": tyres,
        "slipperiness": tyres,
    }


def next_estimated(m: Motion) -> dict[str, Any]:
    after, step_s = vars(m.x) | {name: getattr(m.next, name) for name in PLANAR}, m.p.step_s
    for name, seen in _seen(m).items():
        kept = 1 - step_s * (seen / _FADE_S[name] + (1 - seen) / _UNSEEN_FADE_S)
        after[name] = [kept * each for each in after[name]] if isinstance(after[name], list) else kept * after[name]
    after["steer_rad"] *= 1 - (1 - m.known.steer_rad) * step_s / _UNSEEN_STEER_FADE_S
    return after


def drift(m: Motion) -> dict[str, Any]:
    """How far each estimate may wander within a second: a standard deviation."""
    known, seen, speed_mps = m.known, _seen(m), ca.fabs(m.x.speed_mps)
    cutting, felt = m.c.slip_control_s > 0, known.longitudinal_acceleration_mps2[0]
    sliding = [
        clip(ca.fmax(ca.fabs(left), ca.fabs(right)) / 0.03 - 1, 0, 1)
        for left, right in zip(m.c.slip[0::2], m.c.slip[1::2], strict=True)
    ]
    groups_sliding = [ca.fmin(weighted(list(member), sliding), 1) for member in zip(*m.group_of, strict=True)]
    gripping = ca.logic_not(ca.logic_or(cutting, ca.mmin(ca.vertcat(*sliding[:2])) > 0))
    obeyed = m.g.commanded * ca.logic_not(ca.logic_or(cutting, sum(sliding) > 0))
    braking_mps2 = weighted(m.brake_nm, [1 / radius_m for radius_m in m.radius_m]) / sum(m.p.mass_kg)
    measured_mps2 = 0.06 + 0.15 * ca.fmin(ca.fabs(braking_mps2), 5) + cutting  # A brake's torque is known less well.
    force_mps2 = ca.if_else(m.torques_measured, measured_mps2, ca.if_else(obeyed, 0.4, 0.7 + 1.3 * felt))
    return {
        "speed_mps": 0.12 - 0.1 * felt,
        "lateral_velocity_mps": 0.03,
        "yaw_rate_radps": [0.02] * m.units,
        "articulation_rad": [0.002] * (m.units - 1),
        "steer_rad": ca.if_else(known.steer_rad, 0.05, 0.1 / ca.fmax(speed_mps / 5, 1)),
        "unexplained_mps2": force_mps2,
        # A road's slopes change with distance. While wheels slide, the speed rests on the grade, which is then held.
        "grade": seen["grade"] * ca.sqrt(1e-6 + speed_mps * ca.if_else(gripping * felt, 2e-5, 1e-6)),
        "bank": seen["bank"] * ca.sqrt(1e-6 + 3e-6 * speed_mps),
        "log_mass": ca.if_else(speed_mps < 0.1, 0.02, 0.001),  # A truck is loaded at rest.
        "softening": [seen["softening"] * (0.2 + 0.5 * cutting + 3 * each) for each in groups_sliding],
        "slipperiness": seen["slipperiness"],
        "steer_bias_rad": 1e-4,
        "yaw_rate_bias_radps": [5e-5] * m.units,
        "articulation_bias_rad": [1e-4] * (m.units - 1),
    }
