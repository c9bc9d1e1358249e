"""The truck's own slip control on one axle, symbolically. Torques are forces at the tread.

A motor is quick, so it is held to what keeps its wheels at the controlled slip. Behind an open differential both wheels
get the same torque, that of the one which slips first, and traction control brakes that one so that the other can
pull. Air is slow, so anti-lock control cycles: it vents a brake until the wheel has caught up, and then builds it up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import casadi as ca

from vmm_core.model.dynamics.equations import Equations
from vmm_core.model.dynamics.tyres import CONTROLLED_SLIP, clip

_LEAST_CONTROLLED_MPS = 2.0  # Slip is taken against no lower speed, so a wheel may lock just before the stop.
_TRACTION_BRAKING_MPS = (8.0, 11.0)  # Between these it fades out: at speed it would overheat, and pull the truck aside.

# Together these give the two to five cycles a second of an air brake, and a use of about 90% of the grip.
_IDLE, _BUILDING, _VENTING = 0, 1, 2
_VENTING_SLIP, _RECOVERED_SLIP = 0.12, 0.05
_VENTING_S = 0.03  # The time constant with which a chamber empties through its valve.
_VENTED_SHARE = 0.6  # Of the force that the road gives. At this the wheel gains speed briskly, and the valve holds.
_BUILDING_PER_S = 1.5  # The force grows by this share of itself each second.
_BUILDING_LOAD_SHARE = 0.1  # This share of the load counts as force too, so that an empty chamber fills.


class WheelSlip(NamedTuple):
    """One wheel, and what is asked of it."""

    wheel: int
    speed_mps: ca.SX  # Of the ground, either way.
    direction: ca.SX  # 1 forward and -1 backward.
    sliding_mps: ca.SX  # Of the tread over the ground.
    held_n: ca.SX  # The torque at which it keeps its slip.
    n_per_mps: ca.SX  # The further torque that changes its speed within one step.
    load_n: ca.SX
    motor_n: ca.SX
    brake_n: ca.SX

    def most_n(self, sense: ca.SX) -> ca.SX:
        """The torque, forward or backward by `sense`, that brings it to the controlled slip within this step."""
        allowed_mps = CONTROLLED_SLIP * ca.fmax(self.speed_mps, _LEAST_CONTROLLED_MPS)
        return sense * self.held_n + self.n_per_mps * (allowed_mps - sense * self.sliding_mps)


class Torques(NamedTuple):
    motor_n: ca.SX
    brake_n: ca.SX
    cut: ca.SX  # The share of the asked torque that is withheld.


def controlled_torques(e: Equations, axle: int, wheels: Sequence[WheelSlip]) -> list[Torques]:
    p, joined = e.p, e.topology.differential[axle]
    brakes_n = [_cycling_n(e, wheel) if e.effects.anti_lock_cycles else _held_n(e, wheel) for wheel in wheels]
    locking = ca.fmax(*(wheel.brake_n - brake_n for wheel, brake_n in zip(wheels, brakes_n, strict=True))) > 0
    asked_n = [(wheels[0].motor_n + wheels[1].motor_n) / 2] * 2 if joined else [wheel.motor_n for wheel in wheels]
    senses = [ca.sign(each) for each in asked_n]
    rooms_n = [
        wheel.most_n(sense) + sense * wheel.direction * brake_n
        for wheel, sense, brake_n in zip(wheels, senses, brakes_n, strict=True)
    ]
    added_n = _traction_brakes_n(e, axle, wheels, asked_n[0], rooms_n)
    if joined:
        rooms_n = [room_n + brake_n for room_n, brake_n in zip(rooms_n, added_n, strict=True)]
        rooms_n = [ca.if_else(p.locked[axle], sum(rooms_n) / 2, ca.fmin(*rooms_n))] * 2

    results = []
    for side, wheel in enumerate(wheels):
        retarding, wanted_n = senses[side] * wheel.direction < 0, ca.fabs(asked_n[side])
        # While anti-lock control works on an axle, its motor or retarder must not brake, or no wheel could catch up.
        allowed_n = clip(rooms_n[side], 0, wanted_n) * (1 - retarding * locking)
        withheld_n = ca.if_else(retarding, p.anti_lock, p.traction_control) * (wanted_n - allowed_n)
        cut = (withheld_n + wheel.brake_n - brakes_n[side] + added_n[side]) / (
            wanted_n + wheel.brake_n + wheel.load_n / 100
        )
        results.append(Torques(asked_n[side] - senses[side] * withheld_n, brakes_n[side] + added_n[side], cut))
    return results


def _held_n(e: Equations, wheel: WheelSlip) -> ca.SX:
    """The brake's force under a control that is as quick as a motor's."""
    excess_n = wheel.brake_n - ca.fmax(wheel.most_n(-ca.sign(wheel.direction)), 0)
    return wheel.brake_n - e.p.anti_lock * ca.fmax(excess_n, 0) * (wheel.speed_mps > CONTROLLED_SLIP)


def _cycling_n(e: Equations, wheel: WheelSlip) -> ca.SX:
    p, phase, limit_n = e.p, e.x.anti_lock_phase[wheel.wheel], e.x.anti_lock_limit_n[wheel.wheel]
    was_idle, was_venting = phase < (_IDLE + _BUILDING) / 2, phase > (_BUILDING + _VENTING) / 2
    brake_n = ca.if_else(was_idle, wheel.brake_n, ca.fmin(wheel.brake_n, limit_n))

    slip = -wheel.direction * wheel.sliding_mps / ca.fmax(wheel.speed_mps, _LEAST_CONTROLLED_MPS)
    venting = p.anti_lock * (slip > ca.if_else(was_venting, _RECOVERED_SLIP, _VENTING_SLIP))
    excess_n = ca.fmax(brake_n - _VENTED_SHARE * ca.fmax(-wheel.direction * wheel.held_n, 0), 0)
    vented_n = brake_n - excess_n * ca.fmin(p.step_s / _VENTING_S, 1)
    built_n = brake_n + p.step_s * _BUILDING_PER_S * (brake_n + _BUILDING_LOAD_SHARE * wheel.load_n)
    next_phase = ca.if_else(venting, _VENTING, _BUILDING * (brake_n < wheel.brake_n))
    e.rate(anti_lock_phase=(next_phase - phase) / p.step_s)
    e.rate(anti_lock_limit_n=(ca.if_else(venting, vented_n, built_n) - limit_n) / p.step_s)
    return brake_n


def _traction_brakes_n(
    e: Equations, axle: int, wheels: Sequence[WheelSlip], asked_n: ca.SX, rooms_n: Sequence[ca.SX]
) -> list[ca.SX]:
    """On the left and the right. The spinning wheel's brake takes what the other wheel could pull with beyond it."""
    p, now_n = e.p, e.x.traction_brake_n[axle]
    if not e.topology.differential[axle]:
        e.rate(traction_brake_n=-now_n / p.brake_lag_s[axle])
        return [0, 0]
    left_n, right_n = (clip(room_n, 0, ca.fabs(asked_n)) for room_n in rooms_n)
    full_mps, none_mps = _TRACTION_BRAKING_MPS
    slow = clip((none_mps - wheels[0].speed_mps) / (none_mps - full_mps), 0, 1)
    # A brake opposes the motor only on a wheel that turns the motor's way, as it may while the truck creeps back.
    pulling = ca.fmax(*(asked_n * e.x.tread_speed_mps[wheel.wheel] for wheel in wheels)) > 0
    most_n = p.traction_control * p.traction_brakes[axle] * pulling * slow * ca.fabs(asked_n)
    e.rate(traction_brake_n=(clip(right_n - left_n, -most_n, most_n) - now_n) / p.brake_lag_s[axle])
    return [ca.fmax(now_n, 0), ca.fmax(-now_n, 0)]
