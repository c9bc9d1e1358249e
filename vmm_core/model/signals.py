"""The signals that blocks exchange. Each has a twin in msg/ with the same field names.

SI units and ISO 8855 axes: x forward, y left, z up. Arrays run front to rear over units, couplings, axles or wheels
(left, then right, of each axle on the ground), so one signal serves any combination.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TICK_S = 0.01

# The words that a field may hold. A trace has their indices.
ACTIVE_LIMITS = (
    "none",
    "capability",
    "envelope",
    "predictor",
    "yaw_feedback",
    "shared_by_load",
    "solver_failed",
    "cornering",
)
RISK_MODES = ("", "jackknife", "trailer_swing", "rollover")
ENVELOPE_STATUSES = ("inside", "outside", "manoeuvring")
MODES = ("normal", "degraded", "fallback")
YIELDING_TO = ("", "driver", "stability_control", "slip_control")
OUTCOMES = ("", "completed", "stopped", "jackknife", "trailer_swing", "rollover", "off_track", "collision")
MANOEUVRES = ("cruising", "following", "disconnecting", "passing", "aborting", "returning")
CORNERING_CAUSES = ("", "lateral_acceleration", "rollover")
SOLVER_STATES = ("solved", "idle", "infeasible", "late", "failed")

FORCES_PER_UNIT = 5
"""Those of a UnitRequest: motor, driven brake, undriven brake, lateral force and yaw moment."""


def about(meaning: str, words: tuple[str, ...] = (), **options: Any) -> Any:
    """A field and its meaning, which the message files and the reference repeat."""
    return field(metadata={"meaning": meaning, "words": words}, **options)


def _none() -> Array:
    return np.zeros(0)


@dataclass(frozen=True, slots=True, eq=False)
class Signal:
    tick: int = about("The 10 ms step that this belongs to.")


@dataclass(frozen=True, slots=True, eq=False)
class Measurements(Signal):
    """What the sensors say. A value is held until its next sample, and is NaN if it is absent, invalid or overdue."""

    speed_mps: float = about("From the wheels; negative in reverse.")
    steer_rad: float = about("At the road wheels of the first axle.")
    x_m: float = about("Of the first unit's centre of gravity, where a position is known.")
    y_m: float = about("Likewise.")
    heading_rad: float = about("Likewise.")
    yaw_rate_radps: Array = about("Per unit.")
    longitudinal_acceleration_mps2: Array = about("Per unit, as an accelerometer reads it: with gravity on a grade.")
    lateral_acceleration_mps2: Array = about("Per unit, likewise.")
    state_of_charge: Array = about("Per unit, from 0 to 1.")
    charge_limit_w: Array = about("Per unit: the most power that its motors may brake with; 1e7 or more is no limit.")
    discharge_limit_w: Array = about("Per unit: likewise, propel with.")
    articulation_rad: Array = about("Per coupling.")
    load_n: Array = about("Per axle.")
    wheel_speed_radps: Array = about("Per wheel.")
    motor_torque_nm: Array = about("Per wheel.")
    brake_torque_nm: Array = about("Per wheel.")
    slip_control_active: float = about("1 while the truck's own anti-lock or traction control acts, else 0.")
    stability_control_active: float = about("Likewise, its own stability control.")
    bus_fault: str = about("What the bridge finds wrong with a bus, as `what: how`. vmm then disengages.", default="")
    kingpin_force_n: Array = about("Per kingpin sensor: with which its trailer is pulled.", default_factory=_none)


@dataclass(frozen=True, slots=True, eq=False)
class VehicleState(Signal):
    """What the controller knows about the combination and the road under it."""

    x_m: Array = about("Per unit: its centre of gravity in the fixed frame.")
    y_m: Array = about("Per unit.")
    heading_rad: Array = about("Per unit.")
    speed_mps: float = about("Of the first unit; negative in reverse.")
    lateral_velocity_mps: float = about("Of the first unit's centre of gravity.")
    yaw_rate_radps: Array = about("Per unit.")
    articulation_rad: Array = about("Per coupling: the heading of the unit ahead, less that of the unit behind.")
    roll_rad: Array = about("Per unit.")
    roll_rate_radps: Array = about("Per unit.")
    longitudinal_acceleration_mps2: Array = about("Per unit, without gravity.")
    lateral_acceleration_mps2: Array = about("Per unit, without gravity.")
    front_lateral_acceleration_mps2: float = about("At the first axle.")
    steer_rad: float = about("At the road wheels of the first axle.")
    side_slip_rad: Array = about("Per axle.")
    wheel_speed_radps: Array = about("Per wheel.")
    motor_torque_nm: Array = about("Per wheel, as the motors give it now.")
    brake_torque_nm: Array = about("Per wheel, as the service brakes give it now; never negative.")
    coupling_force_x_n: Array = about("Per coupling: on the unit ahead, along its axes.")
    coupling_force_y_n: Array = about("Per coupling.")
    mass_kg: float = about("Of the whole combination.")
    friction: float = about("The best estimate.")
    friction_low: float = about("The cautious end of the estimate.")
    grade: float = about("Rise over run; positive uphill.")
    state_of_charge: Array = about("Per unit, from 0 to 1; 0.5 where no battery is described.")
    charge_limit_w: Array = about("Per unit: the most power that its motors may brake with, at the wheels; or inf.")
    discharge_limit_w: Array = about("Per unit: likewise, propel with.")
    slip_control_active: bool = about("The truck's own anti-lock or traction control is acting.")
    lost: bool = about("The estimator cannot explain the measurements, so this is not to be relied on.", default=False)


@dataclass(frozen=True, slots=True, eq=False)
class RoadFriction(Signal):
    """The friction according to an outside source, such as a map or a camera. It replaces the estimator's prior."""

    friction: float = about("The best estimate.")
    friction_low: float = about("Its cautious end.")


@dataclass(frozen=True, slots=True, eq=False)
class RoadAhead(Signal):
    """The road's bends according to an outside source, such as a map or a camera. At most 64 points."""

    ahead_m: Array = about("Per point: along the road, from the first axle.")
    curvature_per_m: Array = about("Per point: one over the radius; positive to the left.")


@dataclass(frozen=True, slots=True, eq=False)
class PlantStatus(Signal):
    """What only the simulator knows. No controller reads it."""

    outcome: str = about("Empty while the run goes on.", OUTCOMES)
    distance_m: float = about("Along the road, or driven on an open plain.")
    path_error_m: float = about("Of the first axle, left of the road's centre; 0 on an open plain.")
    tyre_force_x_n: Array = about("Per wheel, along it.")
    tyre_force_y_n: Array = about("Per wheel, across it.")
    wheel_load_n: Array = about("Per wheel.")
    wheel_friction: Array = about("Per wheel: the road's friction under it.")
    regenerated_kwh: float = about("Electrical energy recovered since the start.")
    taken_over: bool = about("vmm's commands are stale or unsafe, so the truck's own path acts.", default=False)
    bank: float = about("Under the first unit, as rise over run; positive has its left side higher.", default=0.0)


@dataclass(frozen=True, slots=True, eq=False)
class EnergyUse(Signal):
    """What the simulated drive has cost since its start. No controller reads it."""

    net_consumed_kwh: float = about("From batteries and the wire, less what has gone back into them.")
    fuel_l: float = about("Of diesel.")
    friction_brake_kwh: float = about("Heat in the service brakes.")
    retarder_kwh: float = about("Heat in the retarders.")
    unit_drawn_kwh: Array = about("Per unit: electrical energy that its motors have taken.", default_factory=_none)
    unit_regenerated_kwh: Array = about("Per unit: likewise, given back.", default_factory=_none)
    unit_fuel_l: Array = about("Per unit.", default_factory=_none)
    unit_friction_brake_kwh: Array = about("Per unit.", default_factory=_none)


@dataclass(frozen=True, slots=True, eq=False)
class Traffic(Signal):
    """The other vehicles on the road, as perfect sensors would see them."""

    gap_m: float = about("From the truck's front to the nearest vehicle ahead in line with it; NaN if there is none.")
    distance_m: Array = about("Per vehicle: of its middle, along the road.")
    offset_m: Array = about("Left of the road's centre line.")
    speed_mps: Array = about("Along the road; negative if it is oncoming.")
    sideways_mps: Array = about("To the left.")
    acceleration_mps2: Array = about("Along the road.")
    x_m: Array = about("Of its middle, in the fixed frame.")
    y_m: Array = about("Likewise.")
    heading_rad: Array = about("Likewise.")
    length_m: Array = about("Of its body.")
    width_m: Array = about("Likewise.")


@dataclass(frozen=True, slots=True, eq=False)
class PowerFlow(Signal):
    """Each unit's electrical power. What the line and the battery give, the motors take."""

    line_power_w: Array = about("Per unit: from the overhead line.")
    battery_power_w: Array = about("Per unit: from its battery's terminals; negative charges it.")
    motor_power_w: Array = about("Per unit: to its motors; negative when they regenerate.")
    voltage_v: Array = about("Per unit: at its motors; NaN where neither the line nor cells set it.")
    battery_limit_w: Array = about("Per unit: the most that its motors could propel with off the line, at the wheels.")
    pantograph_height: Array = about("Per unit: from 0, down or absent, to 1, at the wire's height.")
    consumed_kwh: float = about("Electrical energy that the motors have taken since the start.")


@dataclass(frozen=True, slots=True, eq=False)
class PilotStatus(Signal):
    """What highway_pilot is doing, and why."""

    manoeuvre: str = about("cruising, following, disconnecting, passing, aborting or returning.", MANOEUVRES)
    hindrance: str = about("Why it does not overtake, or gave up, such as waiting, oncoming or low_charge; or empty.")
    solver: str = about(
        "solved; idle, at rest; infeasible, with full braking; late or failed, with the fallback.", SOLVER_STATES
    )
    iterations: int = about("Of the solver, in this step.")
    desired_speed_mps: float = about("Now.")
    desired_gap_m: float = about("To the leader; NaN if there is none.")
    path_offset_m: float = about("Where the first axle should be, left of the road's centre line.")
    raise_pantograph: bool = about("Every pantograph is to be up.")


@dataclass(frozen=True, slots=True, eq=False)
class MotionRequest(Signal):
    """What the driver asks of the whole combination."""

    force_n: float = about("Positive propels in the direction of the gear; negative brakes.")
    steer_rad: float = about("At the road wheels of the first axle.")
    gear: int = about("1 forward, 0 neutral, -1 reverse.")
    limited: bool = about("The lateral acceleration limiter has lowered the force.", default=False)
    armed: bool = about("False if the driver has switched vmm off.", default=True)


@dataclass(frozen=True, slots=True, eq=False)
class EnvelopeLimits(Signal):
    """The half-planes normals @ forces <= offsets_n that keep the combination stable.

    The forces are one for the driven axles of each unit, and last one for all other axles.
    """

    status: str = about(
        "inside; outside, of the table; or manoeuvring, at walking pace or in reverse.", ENVELOPE_STATUSES
    )
    normals: Array = about("Row after row, each with one entry per force.")
    offsets_n: Array = about("Per row.")


@dataclass(frozen=True, slots=True, eq=False)
class JackknifeRisk(Signal):
    """What would happen if the driver's request were shared as preferred, and the least that prevents it."""

    warning: bool = about("A loss of stability is likely.")
    mode: str = about("jackknife, trailer_swing or rollover; empty if none is foreseen.", RISK_MODES)
    time_left_s: float = about("Until the loss; the horizon if none is foreseen.")
    likelihood: float = about("The share of the rollouts that lose stability.")
    redistribution: float = about("From 0, as preferred, to 1, braking shared by load and no propulsion.")
    path_x_m: Array = about("The foreseen path of the first unit.")
    path_y_m: Array = about("Likewise.")


@dataclass(frozen=True, slots=True, eq=False)
class CorneringLimit(Signal):
    """How much force the present bend allows, and how much speed the next."""

    most_force_n: float = about("A driver who asks for more gets this. Negative brakes; inf is no limit.")
    cause: str = about("lateral_acceleration or rollover, while the driver asks for more; or empty.", CORNERING_CAUSES)
    load_transfer: Array = about("Per unit: the most at any axle, once it is in the bend and if its load is high.")
    safe_speed_mps: float = about("From which the truck can slow gently for the bends ahead; inf without road_ahead.")


@dataclass(frozen=True, slots=True, eq=False)
class UnitRequest(Signal):
    """One unit's share of the demand. Positive forces propel in the direction of the gear."""

    motor_force_n: float = about("From its motors.")
    driven_brake_force_n: float = about("From the service brakes of its driven axles; never positive.")
    undriven_brake_force_n: float = about("From the service brakes of its other axles; never positive.")
    lateral_force_n: float = about("Beyond what the driver's steering gives.")
    yaw_moment_nm: float = about("About its centre of gravity, beyond what the driver's steering gives.")
    steer_rad: float = about("The driver's steering.")
    gear: int = about("1 forward, 0 neutral, -1 reverse.")


@dataclass(frozen=True, slots=True, eq=False)
class UnitCapabilities(Signal):
    """The range of each force in a UnitRequest that the unit can give now, in the order of its fields."""

    least: Array = about("Motor, driven brake, undriven brake and lateral force in N; yaw moment in Nm.")
    most: Array = about("Likewise.")


@dataclass(frozen=True, slots=True, eq=False)
class AllocationStatus(Signal):
    """What was asked, what was given, and why they or the preference differ."""

    asked_force_n: float = about("By the driver.")
    given_force_n: float = about("To all units together.")
    asked_yaw_moment_nm: Array = about("Per unit, by the yaw feedback.")
    given_yaw_moment_nm: Array = about("Per unit.")
    forces_n: Array = about("On the driven axles of each unit, and last on all other axles.")
    least_n: Array = about("For each of those forces, the least that the envelope allows beside the others.")
    most_n: Array = about("Likewise, the most.")
    active_limit: str = about(
        "none, capability, envelope, predictor, yaw_feedback, shared_by_load, solver_failed or cornering.",
        ACTIVE_LIMITS,
    )


@dataclass(frozen=True, slots=True, eq=False)
class ActuatorRequest(Signal):
    """What one unit's allocator asks of its actuators."""

    motor_torque_nm: Array = about("Per wheel of the unit; positive turns it forward.")
    brake_torque_nm: Array = about("Per wheel of the unit; never negative.")
    steer_rad: float = about("At the road wheels; only the first unit's is used.")
    solved: bool = about("False if the solver failed and the request was shared by load.")


@dataclass(frozen=True, slots=True, eq=False)
class ActuatorCommand(Signal):
    """What leaves vmm for the actuators of the whole combination."""

    motor_torque_nm: Array = about("Per wheel; positive turns it forward.")
    brake_torque_nm: Array = about("Per wheel; never negative.")
    steer_rad: float = about("At the road wheels of the first axle.")
    engaged: bool = about("False leaves every actuator to the truck's own path.", default=True)


@dataclass(frozen=True, slots=True, eq=False)
class SupervisorStatus(Signal):
    """What is wrong, and what vmm does about it."""

    mode: str = about("normal; degraded, without some sensor or actuator; or fallback, braking by load.", MODES)
    faults: str = about("Each present fault as `what: how`, joined by `; `. Empty if there is none.")
    yielding_to: str = about("driver or stability_control, which disengage vmm; slip_control; or empty.", YIELDING_TO)
    motor_usable: Array = about("Per wheel: 1, or 0 if its motor is lost.")
    brake_usable: Array = about("Per wheel: likewise, its brake.")
    distrusted: Array = about("Per measured value, in the order of their names: 1 if it is to be ignored.")


@dataclass(frozen=True, slots=True, eq=False)
class BlockValues(Signal):
    """What a user's block shows of itself in the trace."""

    values: Array = about("One for each of the block's columns, in their order.")
