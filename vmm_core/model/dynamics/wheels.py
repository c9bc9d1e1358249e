"""The two wheels of an axle as they spin, symbolically: one semi-implicit step, with dry friction in the brakes."""

from collections.abc import Sequence
from typing import NamedTuple

import casadi as ca

from vmm_core.model.dynamics import slip_control, tyres
from vmm_core.model.dynamics.equations import Equations
from vmm_core.model.dynamics.tyres import clip

STOPPING_MPS = 0.3  # Below this speed, which way a wheel rolls fades out.
_SPENT_STIFFNESS = 0.9  # A tyre at its grip has lost this share of its stiffness. The rest keeps the step damped.


class Contact(NamedTuple):
    """What one wheel is given. Torques are forces at the tread."""

    wheel: int
    ground_mps: ca.SX
    slip_y: ca.SX
    load_n: ca.SX
    grip: tyres.Grip
    motor_n: ca.SX
    brake_n: ca.SX


class _Spin(NamedTuple):
    """One wheel before the step."""

    x_n: ca.SX
    y_n: ca.SX
    tyre_n_per_mps: ca.SX  # What the tyre's force grows by with the tread's speed.
    carried_mps: ca.SX  # The tread's speed after the step, if it keeps its slip.
    winding: ca.SX
    slipping: slip_control.WheelSlip


def spinning_wheels(e: Equations, axle: int, contacts: Sequence[Contact]) -> list[tuple[ca.SX, ca.SX]]:
    """Each tyre's two forces."""
    p, spins = e.p, [_spin(e, contact) for contact in contacts]
    torques = slip_control.controlled_torques(e, axle, [spin.slipping for spin in spins])
    frictions_n = [t.brake_n + p.rolling_resistance[axle] * c.load_n for t, c in zip(torques, contacts, strict=True)]
    motors_n = [each.motor_n for each in torques]
    if e.topology.differential[axle]:
        lock_n = p.locked[axle] * _equalising_n(spins, motors_n, frictions_n)
        motors_n = [motors_n[0] + lock_n, motors_n[1] - lock_n]

    forces = []
    for spin, torque, motor_n, friction_n in zip(spins, torques, motors_n, frictions_n, strict=True):
        tread_mps, n_per_mps = e.x.tread_speed_mps[spin.slipping.wheel], spin.slipping.n_per_mps
        free_mps = spin.carried_mps + (motor_n - spin.slipping.held_n) / n_per_mps
        next_mps = free_mps - clip(free_mps, -friction_n / n_per_mps, friction_n / n_per_mps)
        e.rate(tread_speed_mps=(next_mps - tread_mps) / p.step_s, stored_slip_x=spin.winding)
        e.output(tread_speed_mps=tread_mps, motor_force_n=motor_n)
        e.output(brake_force_n=torque.brake_n, slip_control_cut=torque.cut)
        # The body gets the force that the wheel felt, so that momentum is conserved.
        forces.append((spin.x_n + spin.tyre_n_per_mps * (next_mps - spin.carried_mps), spin.y_n))
    return forces


def _spin(e: Equations, contact: Contact) -> _Spin:
    p, wheel, axle = e.p, contact.wheel, contact.wheel // 2
    tread_mps, stored = e.x.tread_speed_mps[wheel], e.x.stored_slip_x[wheel]
    speed_mps, sliding_mps = ca.fabs(contact.ground_mps), tread_mps - contact.ground_mps
    per_mps = 1 / ca.fmax(speed_mps, p.speed_floor_mps)
    slips, measured = (stored + sliding_mps * per_mps, contact.slip_y), e.topology.measured[axle]
    x_n, y_n, secant_n = tyres.forces_from_slip(p, axle, slips, contact.load_n, contact.grip, measured)
    spent = ca.fmin((x_n / contact.grip.x_n) ** 2, 1)
    tyre_n_per_mps = secant_n * (1 - _SPENT_STIFFNESS * spent) * per_mps
    # The ground's speed changes within the step too. Left out, that shows as slip in proportion to the step.
    gaining_mps2 = e.x.recent_acceleration_mps2[0]
    slipping = slip_control.WheelSlip(
        wheel,
        speed_mps=speed_mps,
        direction=clip(contact.ground_mps / STOPPING_MPS, -1, 1),
        sliding_mps=sliding_mps,
        held_n=x_n + p.wheel_mass_kg[axle] * gaining_mps2,
        n_per_mps=p.wheel_mass_kg[axle] / p.step_s + tyre_n_per_mps,
        load_n=contact.load_n,
        motor_n=contact.motor_n,
        brake_n=contact.brake_n,
    )
    winding = tyres.winding(stored, sliding_mps * (1 - spent), speed_mps, per_mps, p.relaxation_length_m[axle])
    return _Spin(x_n, y_n, tyre_n_per_mps, tread_mps + p.step_s * gaining_mps2, winding, slipping)


def _equalising_n(spins: Sequence[_Spin], motors_n: Sequence[ca.SX], frictions_n: Sequence[ca.SX]) -> ca.SX:
    """What a locked differential moves from the right wheel to the left, so that both end the step at one speed."""
    left_mps, right_mps = (
        spin.carried_mps + (motor_n - wheel.direction * friction_n - wheel.held_n) / wheel.n_per_mps
        for spin, motor_n, friction_n in zip(spins, motors_n, frictions_n, strict=True)
        for wheel in [spin.slipping]
    )
    return (right_mps - left_mps) / sum(1 / spin.slipping.n_per_mps for spin in spins)
