"""One axle, symbolically: from its motion and its commands to its wheel loads, tyre forces and own rates."""

from typing import NamedTuple

import casadi as ca

from vmm_core.model.dynamics import tyres
from vmm_core.model.dynamics.equations import Equations
from vmm_core.model.dynamics.tyres import clip
from vmm_core.model.dynamics.wheels import STOPPING_MPS, Contact, spinning_wheels

# Wheel loads depend on tyre forces, which depend on wheel loads. A short lag, as in any suspension, opens that loop.
SIDE_FORCE_LAG_S = 0.04
LEAST_WHEEL_LOAD_N = 1.0  # A wheel in the air keeps this load, so that shares of its load and its grip stay defined.


class AxleMotion(NamedTuple):
    """Velocities are along and across the wheels."""

    forward_mps: ca.SX
    sideways_mps: ca.SX
    yaw_rate_radps: ca.SX
    roll_rad: ca.SX
    roll_rate_radps: ca.SX
    load_n: ca.SX


class AxleForce(NamedTuple):
    x_n: ca.SX
    y_n: ca.SX
    yaw_nm: ca.SX
    springs_nm: ca.SX  # Against the body's roll.


def axle_force(e: Equations, axle: int, motion: AxleMotion) -> AxleForce:
    p, half_track_m = e.p, e.p.track_m[axle] / 2
    loads_n, springs_nm = _wheel_loads(e, axle, motion)
    slip = _lateral_slip(e, axle, motion)
    contacts = [
        Contact(
            wheel,
            ground_mps=motion.forward_mps + side * half_track_m * motion.yaw_rate_radps,
            slip_y=slip,
            load_n=load_n,
            grip=tyres.grip(p, axle, load_n, e.u.friction[wheel]),
            motor_n=e.actuator("motor_force_n", wheel, p.motor_lag_s[axle]),
            brake_n=e.actuator("brake_force_n", wheel, p.brake_lag_s[axle]),
        )
        for wheel, side, load_n in zip((2 * axle, 2 * axle + 1), (-1, 1), loads_n, strict=True)
    ]
    grip_x_n, grip_y_n = (sum(each) for each in zip(*(contact.grip for contact in contacts), strict=True))
    if e.effects.wheel_spin:
        forces = spinning_wheels(e, axle, contacts)
    else:
        forces = [_rolling_wheel(e, contact, motion, grip_y_n / motion.load_n) for contact in contacts]
    for contact, (x_n, y_n) in zip(contacts, forces, strict=True):
        e.output(tyre_force_x_n=x_n, tyre_force_y_n=y_n)
        e.output(wheel_load_n=contact.load_n, ground_speed_mps=contact.ground_mps)

    (left_x_n, left_y_n), (right_x_n, right_y_n) = forces
    x_n, y_n = left_x_n + right_x_n, left_y_n + right_y_n
    e.output(grip_used=ca.sqrt((x_n / grip_x_n) ** 2 + (y_n / grip_y_n) ** 2 + 1e-12))
    return AxleForce(x_n, y_n, half_track_m * (right_x_n - left_x_n), springs_nm)


def _rolling_wheel(e: Equations, contact: Contact, motion: AxleMotion, axle_friction: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The tyre's two forces, for a wheel that turns as the road passes."""
    p, axle, (_, ground_mps, slip, load_n, grip, motor_n, brake_n) = e.p, contact.wheel // 2, contact
    e.output(tread_speed_mps=ground_mps, motor_force_n=motor_n, brake_force_n=brake_n, slip_control_cut=0)
    direction = clip(motion.forward_mps / STOPPING_MPS, -1, 1)
    demand_n = motor_n - direction * (brake_n + p.rolling_resistance[axle] * load_n)
    if e.effects.tyre == "linear":
        return demand_n, -p.cornering_per_rad[axle] * load_n * slip
    if e.effects.tyre == "saturating":
        share = tyres.saturating_share(p, axle, slip, axle_friction)
    else:
        share = tyres.magic_share(p, axle, slip, load_n, grip)
    return tyres.forces_on_demand(p, demand_n, slip, share, grip)


def _wheel_loads(e: Equations, axle: int, motion: AxleMotion) -> tuple[list[ca.SX], ca.SX]:
    """Erdinc et al. (2023), equations 13 and 17 to 19. Once a wheel has lifted, the axle can hold no more moment."""
    p, half_n = e.p, motion.load_n / 2
    if not e.effects.roll:
        e.output(load_transfer=0)
        return [half_n, half_n], 0
    linkage_nm = e.x.side_force_n[axle] * p.roll_centre_height_m[axle]
    springs_nm = p.roll_stiffness[axle] * motion.roll_rad + p.roll_damping[axle] * motion.roll_rate_radps
    tipping_nm = half_n * p.track_m[axle]
    wanted = (springs_nm + linkage_nm) / tipping_nm
    e.output(load_transfer=wanted)
    transfer = clip(wanted, -p.most_load_transfer, p.most_load_transfer)
    loads_n = [half_n * (1 - transfer), half_n * (1 + transfer)]
    if e.effects.tyre != "linear":
        loads_n = [ca.fmax(load_n, LEAST_WHEEL_LOAD_N) for load_n in loads_n]
    return loads_n, transfer * tipping_nm - linkage_nm


def _lateral_slip(e: Equations, axle: int, motion: AxleMotion) -> ca.SX:
    speed_mps, floor_mps = ca.fabs(motion.forward_mps), e.p.speed_floor_mps
    per_mps = 1 / ca.fmax(speed_mps, floor_mps)
    e.output(slip=motion.sideways_mps * per_mps, sideways_mps=motion.sideways_mps)
    if e.effects.relaxation:
        per_mps = ca.fmax(1 - speed_mps / (3 * floor_mps), 0) / floor_mps
    elif not e.effects.wheel_spin:
        return motion.sideways_mps * per_mps
    stored = e.x.stored_slip_y[axle]
    length_m = e.p.relaxation_length_m[axle]
    e.rate(stored_slip_y=tyres.winding(stored, motion.sideways_mps, speed_mps, per_mps, length_m))
    return stored + motion.sideways_mps * per_mps
