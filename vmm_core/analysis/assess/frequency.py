"""Rearward amplification over frequency, from single sine periods: Santahuhta (2019), section 7.1."""

import numpy as np

from vmm_core.analysis.assess.case import Case, Curve, Family, Reading, per_unit
from vmm_core.analysis.assess.lane_change import (
    amplifications,
    rearward_amplification,
    single_sine,
    sway_failure,
    swerving,
)
from vmm_core.analysis.assess.manoeuvre import Run, drive
from vmm_core.model.dynamics.effects import Effects

FREQUENCIES_HZ = np.array([0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8])


def measure(case: Case) -> Family:
    effects, lane = swerving(case), case.limits.lane_change

    def swerve(frequency_hz: float, effects: Effects) -> Run:
        return drive(case.vehicle, effects, single_sine(case, frequency_hz, lane.sweep_mps2, after_s=4, step_s=0.002))

    runs = [swerve(frequency_hz, effects) for frequency_hz in FREQUENCIES_HZ]
    failures = [sway_failure(case, effects, run) for run in runs]
    gains = np.array([np.nan if bad else rearward_amplification(run) for run, bad in zip(runs, failures, strict=True)])
    worst = int(np.argmax(gains))  # The first failure, if there is one.
    if not effects.roll and not failures[worst]:
        hardest = int(np.argmax([np.abs(run.y.lateral_acceleration_mps2).max() for run in runs]))
        if swerve(FREQUENCIES_HZ[hardest], swerving(case, roll=True)).failure == "rolled over":
            worst, failures[hardest], gains[hardest] = hardest, "rolled over", np.nan
    lines = per_unit(case.vehicle, np.where(np.isnan(gains)[:, None], np.nan, [amplifications(run) for run in runs]))
    note = f"at {FREQUENCIES_HZ[worst]:g} Hz"
    return Family(
        "Rearward amplification over frequency",
        f"Single sine periods of {lane.sweep_mps2:g} m/s² at the first axle, at {lane.speed_kmh:g} km/h.",
        [Reading("peak_rearward_amplification", failures[worst] or float(gains[worst]), effects, note)],
        [Curve("Rearward amplification", "Frequency, Hz", "Rearward amplification", FREQUENCIES_HZ, lines)],
    )
