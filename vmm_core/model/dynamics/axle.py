"""One axle, symbolically: from its motion and its commands to its wheel loads, tyre forces and own rates."""

from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import casadi as ca

from vmm_core.model.dynamics import tyres
from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.dynamics.tyres import CONTROLLED_SLIP, clip

# Wheel loads depend on tyre forces, which depend on wheel loads. A short lag, as in any suspension, opens that loop.
SIDE_FORCE_LAG_S = 0.04
_STOPPING_MPS = 0.3
_LEAST_CONTROLLED_MPS = 2.0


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


@dataclass
class Equations:
    """What the parts of the model share: its symbols, and the rates and outputs that they append to by name."""

    effects: Effects
    x: SimpleNamespace
    u: SimpleNamespace
    p: SimpleNamespace

    def __post_init__(self) -> None:
        self.rates: dict[str, list[ca.SX]] = defaultdict(list)
        self.outputs: dict[str, list[ca.SX]] = defaultdict(list)

    def rate(self, **values: ca.SX) -> None:
        for name, value in values.items():
            self.rates[name].append(value)

    def output(self, **values: ca.SX) -> None:
        for name, value in values.items():
            self.outputs[name].append(value)

    def actuator(self, name: str, wheel: int, lag_s: ca.SX) -> ca.SX:
        command = getattr(self.u, name)[wheel]
        if not self.effects.actuator_lag:
            return command
        actual = getattr(self.x, name)[wheel]
        self.rate(**{name: (command - actual) / lag_s})
        return actual


def axle_force(e: Equations, axle: int, motion: AxleMotion) -> AxleForce:
    p, half_track_m = e.p, e.p.track_m[axle] / 2
    loads_n, springs_nm = _wheel_loads(e, axle, motion)
    slip = _lateral_slip(e, axle, motion)
    wheels = (2 * axle, 2 * axle + 1)
    grips = [tyres.grip(p, axle, load_n, e.u.friction[wheel]) for wheel, load_n in zip(wheels, loads_n, strict=True)]
    grip_x_n, grip_y_n = grips[0].x_n + grips[1].x_n, grips[0].y_n + grips[1].y_n

    forces = []
    for wheel, side, load_n, grip in zip(wheels, (-1, 1), loads_n, grips, strict=True):
        ground_mps = motion.forward_mps + side * half_track_m * motion.yaw_rate_radps
        motor_n = e.actuator("motor_force_n", wheel, p.motor_lag_s[axle])
        brake_n = e.actuator("brake_force_n", wheel, p.brake_lag_s[axle])
        if e.effects.wheel_spin:
            x_n, y_n = _spinning_wheel(e, wheel, ground_mps, slip, load_n, grip, motor_n, brake_n)
        else:
            direction = clip(motion.forward_mps / _STOPPING_MPS, -1, 1)
            demand_n = motor_n - direction * (brake_n + p.rolling_resistance[axle] * load_n)
            if e.effects.tyre == "linear":
                x_n, y_n = demand_n, -p.cornering_per_rad[axle] * load_n * slip
            elif e.effects.tyre == "saturating":
                share = tyres.saturating_share(p, axle, slip, grip_y_n / motion.load_n)
                x_n, y_n = tyres.forces_on_demand(p, demand_n, slip, share, grip)
            else:
                share = tyres.magic_share(p, axle, slip, load_n, grip)
                x_n, y_n = tyres.forces_on_demand(p, demand_n, slip, share, grip)
            e.output(tread_speed_mps=ground_mps, motor_force_n=motor_n, brake_force_n=brake_n, slip_control_cut=0)
        e.output(tyre_force_x_n=x_n, tyre_force_y_n=y_n, wheel_load_n=load_n, ground_speed_mps=ground_mps)
        forces.append((x_n, y_n))

    (left_x_n, left_y_n), (right_x_n, right_y_n) = forces
    x_n, y_n = left_x_n + right_x_n, left_y_n + right_y_n
    e.output(grip_used=ca.sqrt((x_n / grip_x_n) ** 2 + (y_n / grip_y_n) ** 2 + 1e-12))
    return AxleForce(x_n, y_n, half_track_m * (right_x_n - left_x_n), springs_nm)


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
        loads_n = [ca.fmax(load_n, 1) for load_n in loads_n]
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
    e.rate(stored_slip_y=_winding(stored, motion.sideways_mps, speed_mps, per_mps, e.p.relaxation_length_m[axle]))
    return stored + motion.sideways_mps * per_mps


def _winding(stored: ca.SX, sliding_mps: ca.SX, speed_mps: ca.SX, direct_per_mps: ca.SX, length_m: ca.SX) -> ca.SX:
    """The rate of the slip stored in a carcass, where slip = stored + direct_per_mps * sliding_mps.

    Without the direct part this is relaxation (Santahuhta, 2019, equation 29). Either way the steady slip is sliding
    over speed, and at rest the tyre is a damped spring, which holds the truck on a grade.
    """
    return (sliding_mps * (1 - direct_per_mps * speed_mps) - speed_mps * stored) / length_m


def _spinning_wheel(
    e: Equations,
    wheel: int,
    ground_mps: ca.SX,
    slip_y: ca.SX,
    load_n: ca.SX,
    grip: tyres.Grip,
    motor_n: ca.SX,
    brake_n: ca.SX,
) -> tuple[ca.SX, ca.SX]:
    """One semi-implicit step of the wheel, with slip control and dry friction in the brake; the tyre's two forces."""
    p, axle = e.p, wheel // 2
    tread_mps, stored = e.x.tread_speed_mps[wheel], e.x.stored_slip_x[wheel]
    speed_mps, sliding_mps = ca.fabs(ground_mps), tread_mps - ground_mps
    per_mps = 1 / ca.fmax(speed_mps, p.speed_floor_mps)
    x_n, y_n, secant_n = tyres.forces_from_slip(p, axle, stored + sliding_mps * per_mps, slip_y, load_n, grip)
    spent = ca.fmin((x_n / grip.x_n) ** 2, 1)
    tyre_n_per_mps = secant_n * (1 - 0.9 * spent) * per_mps
    n_per_mps = p.wheel_mass_kg[axle] / p.step_s + tyre_n_per_mps
    # The ground's speed changes within the step too. Left out, that shows as slip in proportion to the step.
    carried_mps = tread_mps + p.step_s * e.x.recent_acceleration_mps2[0]
    held_n = x_n + p.wheel_mass_kg[axle] * e.x.recent_acceleration_mps2[0]

    # Slip control lets through no more than brings the wheel to the controlled slip within this step.
    direction = clip(ground_mps / _STOPPING_MPS, -1, 1)
    allowed_mps = CONTROLLED_SLIP * ca.fmax(speed_mps, _LEAST_CONTROLLED_MPS)
    demand_n = motor_n - direction * brake_n
    sense = ca.sign(demand_n)
    most_n = sense * held_n + n_per_mps * (allowed_mps - sense * sliding_mps)
    controlled = ca.if_else(demand_n * direction < 0, p.anti_lock, p.traction_control)
    cut = controlled * clip((ca.fabs(demand_n) - ca.fmax(most_n, 0)) / (ca.fabs(demand_n) + 1), 0, 1)
    motor_n, brake_n = (1 - cut) * motor_n, (1 - cut) * brake_n

    free_mps = carried_mps + (motor_n - held_n) / n_per_mps
    stoppable_mps = (brake_n + p.rolling_resistance[axle] * load_n) / n_per_mps
    change_mps = free_mps - clip(free_mps, -stoppable_mps, stoppable_mps) - tread_mps
    winding = _winding(stored, sliding_mps * (1 - spent), speed_mps, per_mps, p.relaxation_length_m[axle])
    e.rate(tread_speed_mps=change_mps / p.step_s, stored_slip_x=winding)
    e.output(tread_speed_mps=tread_mps, motor_force_n=motor_n, brake_force_n=brake_n, slip_control_cut=cut)
    # The body gets the force that the wheel felt, so that momentum is conserved.
    return x_n + tyre_n_per_mps * (tread_mps + change_mps - carried_mps), y_n
