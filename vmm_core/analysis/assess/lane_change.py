"""The single lane change and its four measures: Santahuhta (2019), equations 1 to 4."""

import numpy as np

from vmm_core.analysis.assess.case import Case, Curve, Family, per_unit, readings
from vmm_core.analysis.assess.manoeuvre import LIFTED, Failure, Manoeuvre, Run, drive
from vmm_core.analysis.assess.modes import least_damping_ratio
from vmm_core.model.dynamics.effects import Effects
from vmm_core.model.signals import Array

_FINE_STEP_S = 0.0005  # Euler's method takes damping from a sway in proportion to the step: 0.2% at this one.


def swerving(case: Case, **needed: bool) -> Effects:
    """As in the thesis there is no drag or rolling resistance, unless it is switched on by name."""
    return case.effects(resistance=case.switches.get("resistance", False), **needed)


def single_sine(case: Case, frequency_hz: float, amplitude_mps2: float, after_s: float, step_s: float) -> Manoeuvre:
    """One sine period of the first axle's acceleration across the road."""
    speed_mps, radps = case.limits.lane_change.speed_kmh / 3.6, 2 * np.pi * frequency_hz

    def curvature_per_m(time_s: Array) -> Array:
        phase = np.minimum(radps * time_s, 2 * np.pi)
        across_mps = np.minimum(amplitude_mps2 / radps * (1 - np.cos(phase)), 0.95 * speed_mps)
        return amplitude_mps2 * np.sin(phase) / (speed_mps * np.sqrt(speed_mps**2 - across_mps**2))

    duration_s = 1 / frequency_hz + after_s + 2 * case.vehicle.wheelbase_m.sum() / speed_mps
    return Manoeuvre(duration_s, speed_mps, case.limits.friction, curvature_per_m, longest_step_s=step_s)


def change_lane(case: Case, effects: Effects) -> Run:
    lane = case.limits.lane_change
    amplitude_mps2 = 2 * np.pi * lane.frequency_hz**2 * lane.width_m
    return drive(case.vehicle, effects, single_sine(case, lane.frequency_hz, amplitude_mps2, 8, _FINE_STEP_S))


def sway_failure(case: Case, effects: Effects, run: Run) -> Failure | None:
    """The ideal driver can hold a combination that no person could, so it must be stable without one too."""
    if least_damping_ratio(case.vehicle, effects, case.limits.lane_change.speed_kmh / 3.6) < 0:
        return "unstable"
    sway_radps = np.abs(run.x.yaw_rate_radps).max(axis=1)
    still_growing = run.time_s[np.argmax(sway_radps)] > run.time_s[-1] - 2.5
    return run.failure or ("unstable" if still_growing else None)


def amplifications(run: Run) -> Array:
    """Each unit's peak yaw rate over the first unit's."""
    peaks_radps = np.abs(run.x.yaw_rate_radps).max(axis=0)
    return peaks_radps / peaks_radps[0]


def rearward_amplification(run: Run) -> float:
    return float(max(amplifications(run)[1:], default=1))


def yaw_damping(run: Run) -> tuple[float, float]:
    """As the thesis computes it, which is with half the logarithmic decrement, and as a true damping ratio."""
    sway = run.x.yaw_rate_radps[:, -1]
    sway = sway[np.argmax(np.abs(sway)) :]
    sway = sway / sway[0]
    following = sway[np.logical_or.accumulate(sway < 0)].max(initial=0)
    if following < 1e-6:
        return 1.0, 1.0
    half, whole = -np.log(following) * np.array([0.5, 1])
    return half / np.hypot(2 * np.pi, half), whole / np.hypot(2 * np.pi, whole)


def transient_offtracking_m(run: Run) -> float:
    return float(run.y.axle_y_m[:, -1].max() - run.y.axle_y_m[:, 0].max())


def unit_load_transfer(run: Run) -> Array:
    return np.column_stack([run.load_transfer(wheels) for wheels in run.vehicle.wheels_of])


def measure(case: Case) -> Family:
    lane, effects, with_roll = case.limits.lane_change, swerving(case), swerving(case, roll=True)
    run = change_lane(case, effects)
    rolling = run if effects.roll else change_lane(case, with_roll)
    failure, rolling_failure = sway_failure(case, effects, run), sway_failure(case, with_roll, rolling)
    if rolling_failure == "rolled over":
        failure, run = failure or rolling_failure, rolling
    damping, damping_ratio = yaw_damping(run)
    transfer = unit_load_transfer(rolling)
    if not rolling_failure and effects.wheel_lift and np.abs(transfer).max() > LIFTED:
        rolling_failure = "lifted a side"
    yaw_rates = per_unit(case.vehicle, np.degrees(run.x.yaw_rate_radps))
    places = {"first axle": run.y.axle_y_m[:, 0], "last axle": run.y.axle_y_m[:, -1]}
    return Family(
        "Single lane change",
        f"The first axle moves {lane.width_m:g} m to the left at {lane.speed_kmh:g} km/h, "
        f"by one sine period of lateral acceleration at {lane.frequency_hz:g} Hz.",
        readings(
            effects,
            failure,
            rearward_amplification=rearward_amplification(run),
            yaw_damping=damping,
            yaw_damping_ratio=damping_ratio,
            transient_offtracking_m=transient_offtracking_m(run),
        )
        + readings(with_roll, failure or rolling_failure, load_transfer_ratio=np.abs(transfer).max()),
        [
            Curve("Yaw rate", "Time, s", "Yaw rate, °/s", run.time_s, yaw_rates),
            Curve("Off-tracking", "Time, s", "Lateral position, m", run.time_s, places),
            Curve("Load transfer", "Time, s", "Load transfer ratio", rolling.time_s, per_unit(case.vehicle, transfer)),
        ],
        run,
        None if failure else float(run.time_s[np.argmax(run.y.axle_y_m[:, -1])]),
    )
