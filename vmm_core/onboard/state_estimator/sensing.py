"""What each sensor should read in the estimated state, and how far to trust it; symbolically."""

from typing import Any, NamedTuple

import casadi as ca

from vmm_core.model.dynamics.tyres import clip
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2
from vmm_core.onboard.state_estimator.motion import Motion, weighted

_RESAMPLE_S = 0.105  # A speed that has not changed for this long has been sampled again.
# A tyre's slip is known to no better than this share. The error lasts for many samples, so it weighs many times more.
_SLIP_ERROR, _LASTING = 0.6, 8.0
_RADIUS_ERROR = 5e-4  # What is left of a wheel's error in radius, once that has been learnt.

# A reading that is off by more than its tolerance counts for little. Each is more than a truck's motion changes between
# two samples, and less than a fault gives.
_STEER_TOLERANCE_RAD, _YAW_RATE_TOLERANCE_RADPS, _ARTICULATION_TOLERANCE_RAD = 0.2, 0.1, 0.05
_ACCELERATION_TOLERANCE_MPS2, _LOG_MASS_TOLERANCE = 2.0, 1.0
INERTIAL_TOLERANCES = _YAW_RATE_TOLERANCE_RADPS, _ACCELERATION_TOLERANCE_MPS2, _ACCELERATION_TOLERANCE_MPS2
_WHEEL_TOLERANCE_DEVIATIONS, _WHEEL_TOLERANCE_SHARE = 4, 0.02  # Of its noise, and of the speed.
# A wheel that rolls freely cannot be slipping, so it is the estimate that is off.
_FREE_SLIP, _FREE_TOLERANCE_MPS = 0.002, 0.4
_UNFELT_WHEEL_MPS, _UNFELT_SPEED_MPS = 1.0, 2.0  # More, where no accelerometer could carry the speed on without it.

_TRAILER_NOISE_FACTOR = 4  # All units share one grade and one bank, which take up only the first accelerometer's bias.

# A wheel slides if it slips by more than the first, and by this factor more than a linear tyre would.
_SLIDING_SLIP, _BEYOND_LINEAR = 0.03, 1.5
_LEAST_SLIDING_USE = 0.03  # Of its load. With less force it cannot slide on any road.
_MOST_CONTROLLED_SLIP = 0.15  # Slip control lets no wheel go further.
_SLIDING_ERROR = 0.3  # Of the speed: a sliding wheel says next to nothing.

_WEIGHING_ERROR = 0.05  # Of the air springs' scale, if they carry the whole truck.
_LEAST_WEIGHED_SHARE = 0.1  # Of the truck. The error grows as less of it is weighed, down to this.
_LEAST_WEIGHT_SHARE = 0.2  # Of the model's load. Springs that read less are empty of air.


class Reading(NamedTuple):
    known: Any
    measured: Any
    expected: Any
    noise: Any  # Standard deviation.
    tolerance: Any  # A reading that is further off than this, and than the estimate's own doubt, counts for little.


def speeds(m: Motion) -> list[ca.SX]:
    """The tread speed of each wheel, and last the vehicle's speed."""
    return [omega * radius for omega, radius in zip(m.z.wheel_speed_radps, m.radius_m, strict=True)] + [m.z.speed_mps]


def fresh_speeds(m: Motion) -> list[ca.SX]:
    """1 for each that is a new sample. A held one lags by up to a period, which would pass for slip."""
    known = [*m.known.wheel_speed_radps, m.known.speed_mps]
    samples = zip(known, speeds(m), m.carried.last_speeds, m.carried.speed_ages_s, strict=True)
    return [is_known * ca.logic_or(now != last, age_s > _RESAMPLE_S) for is_known, now, last, age_s in samples]


def ground_mps(m: Motion, wheel: int) -> ca.SX:
    """Under this wheel, when its speed was sampled."""
    return m.y.ground_speed_mps[wheel] - m.given.delay_s * m.y.longitudinal_acceleration_mps2[0]


def linear_slip(m: Motion, wheel: int) -> ca.SX:
    return m.use(wheel).x / m.given.slip_coefficient[wheel // 2]


def readings(m: Motion, fixed: Any) -> list[Reading]:
    """`fixed` hides an expression from differentiation. The speeds come first."""
    x, z, known, given = m.x, m.z, m.known, m.given
    found, steer_rad = _speed_readings(m, fixed), x.steer_rad + x.steer_bias_rad
    found.append(Reading(known.steer_rad, z.steer_rad, steer_rad, given.steer_noise_rad, _STEER_TOLERANCE_RAD))
    for unit in range(m.units):
        found += _inertial_readings(m, unit)
    for joint, (is_known, measured) in enumerate(zip(known.articulation_rad, z.articulation_rad, strict=True)):
        expected = x.articulation_rad[joint] + x.articulation_bias_rad[joint]
        found.append(Reading(is_known, measured, expected, given.articulation_noise_rad, _ARTICULATION_TOLERANCE_RAD))
    return [*found, _weighing(m)]


def inertial(signals: Any, unit: int = 0) -> list[ca.SX]:
    return [
        signals.yaw_rate_radps[unit],
        signals.longitudinal_acceleration_mps2[unit],
        signals.lateral_acceleration_mps2[unit],
    ]


def _inertial_readings(m: Motion, unit: int) -> list[Reading]:
    """A sensor that shakes more than the settings say is trusted that much less."""
    x, y, given = m.x, m.y, m.given
    expected = [
        x.yaw_rate_radps[unit] + x.yaw_rate_bias_radps[unit],
        y.longitudinal_acceleration_mps2[unit] + GRAVITY_MPS2 * x.grade,
        (y.lateral_acceleration_mps2[unit] + GRAVITY_MPS2 * x.bank) * (1 if unit else 1 + x.lateral_gain_error),
    ]
    least = [given.yaw_rate_noise_radps, *[given.acceleration_noise_mps2 * (_TRAILER_NOISE_FACTOR if unit else 1)] * 2]
    noise = [ca.fmax(each, ca.sqrt(variance)) for each, variance in zip(least, m.carried.vibration, strict=True)]
    each_sensor = zip(inertial(m.known, unit), inertial(m.z, unit), expected, noise, INERTIAL_TOLERANCES, strict=True)
    return [Reading(*each) for each in each_sensor]


def _speed_readings(m: Motion, fixed: Any) -> list[Reading]:
    """The vehicle's speed is taken to come from the first axle. If it rules, a wheel that is far off is left out.
    So is one that may have lifted, as it spins on or stops whatever the truck does.

    Only the difference between an axle's two wheels may tell of a turn: any other error could be explained by one.
    """
    fresh, measured, unfelt = fresh_speeds(m), speeds(m), 1 - m.known.longitudinal_acceleration_mps2[0]
    treads = [_tread(m, [wheel], measured[wheel], m.carried.tread_error[wheel]) for wheel in m.wheels]
    usable = [
        fresh[wheel]
        * (m.least_load_left(wheel) > 0)
        * (1 - unfelt * m.known.speed_mps * (ca.fabs(measured[wheel] - tread_mps) > 2 * tolerance_mps))
        for wheel, (tread_mps, _, tolerance_mps) in enumerate(treads)
    ]
    found = []
    for wheel, (tread_mps, noise_mps, tolerance_mps) in enumerate(treads):
        other = wheel ^ 1
        by_turning_mps = m.x.speed_mps + usable[other] * (m.y.ground_speed_mps[wheel] - m.y.ground_speed_mps[other]) / 2
        tolerance_mps += _UNFELT_WHEEL_MPS * unfelt * (1 - m.known.speed_mps)
        expected = by_turning_mps + fixed(tread_mps - by_turning_mps)
        found.append(Reading(usable[wheel], measured[wheel], expected, noise_mps, tolerance_mps))
    tread_mps, noise_mps, tolerance_mps = _tread(m, [0, 1], measured[-1], 0)
    expected = m.x.speed_mps + fixed(tread_mps - m.x.speed_mps)
    return [*found, Reading(fresh[-1], measured[-1], expected, noise_mps, tolerance_mps + _UNFELT_SPEED_MPS * unfelt)]


def _tread(m: Motion, wheels: list[int], measured_mps: ca.SX, tread_error: Any) -> tuple[ca.SX, ...]:
    """What the mean of these wheels should read, its noise and its tolerance."""
    speed_mps, noise_mps = ca.fabs(m.x.speed_mps), m.given.speed_noise_mps
    felt = m.known.longitudinal_acceleration_mps2[0]
    ground, slip = (sum(each(m, wheel) for wheel in wheels) / len(wheels) for each in (ground_mps, linear_slip))
    ahead_mps = speed_mps * slip + m.x.speed_mps * tread_error
    # With an accelerometer, a sliding wheel only bounds the speed. Without one, it is all that there is.
    sliding = felt * ca.fmax(_sliding(m, wheels[0]), _sliding(m, wheels[-1]))
    beyond_mps = clip(ca.sign(slip) * (measured_mps - ground - ahead_mps), 0, _MOST_CONTROLLED_SLIP * speed_mps)
    doubt = (1 + felt * (_LASTING - 1)) * (_RADIUS_ERROR + _SLIP_ERROR * ca.fabs(slip)) + _SLIDING_ERROR * sliding
    tolerance_mps = _WHEEL_TOLERANCE_DEVIATIONS * noise_mps + _WHEEL_TOLERANCE_SHARE * speed_mps
    tolerance_mps += _FREE_TOLERANCE_MPS * (ca.fabs(slip) < _FREE_SLIP)
    return ground + ahead_mps + sliding * ca.sign(slip) * beyond_mps, noise_mps + speed_mps * doubt, tolerance_mps


def _sliding(m: Motion, wheel: int) -> ca.SX:
    along, most_slip = m.use(wheel).x, ca.fmax(_SLIDING_SLIP, _BEYOND_LINEAR * ca.fabs(linear_slip(m, wheel)))
    seen = ca.sign(along) * m.carried.slip[wheel] > most_slip
    slips = ca.if_else(m.known.wheel_speed_radps[wheel], seen, m.carried.slip_control_s > 0)
    return (ca.fabs(along) > _LEAST_SLIDING_USE) * slips


def _weighing(m: Motion) -> Reading:
    """The axles that are weighed, together. Their error is mostly one of scale, which no averaging removes."""
    loads_n = [left + right for left, right in zip(m.y.wheel_load_n[0::2], m.y.wheel_load_n[1::2], strict=True)]
    model_n, measured_n = weighted(m.known.load_n, loads_n), weighted(m.known.load_n, m.z.load_n)
    covered = model_n / sum(m.p.static_load_n)
    log_ratio = ca.log(ca.fmax(measured_n, 1) / ca.fmax(model_n, 1))
    is_known = measured_n > _LEAST_WEIGHT_SHARE * ca.fmax(model_n, 1)
    noise = _WEIGHING_ERROR / ca.fmax(covered, _LEAST_WEIGHED_SHARE) ** 2
    return Reading(is_known, log_ratio, m.x.log_mass, noise, _LOG_MASS_TOLERANCE)
