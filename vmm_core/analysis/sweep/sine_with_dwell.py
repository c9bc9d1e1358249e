"""The figures of a sine with dwell (ISO 18375), as Andersson and Hansson (2022) give them in section 5.2.2."""

import math
from typing import Any

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.simulation.driver.events import DriverEvent
from vmm_core.simulation.runner import Run
from vmm_core.simulation.world.referee import FAILURES

AFTER_S = (1, 2, 3, 4)
"""When the yaw stability factor is read, from the end of the steering."""
MOST_DELAY_S = 1.5
STABLE_FACTOR = 0.2


def duration_s(event: DriverEvent) -> float:
    """Of a run that shows every figure."""
    assert event.sine_with_dwell and event.at_s is not None
    return event.at_s + event.sine_with_dwell.duration_s + MOST_DELAY_S + AFTER_S[-1]


def figures(run: Run, event: DriverEvent) -> dict[str, Any]:
    """A run is stable if nothing is lost and every unit's last yaw stability factor is at most STABLE_FACTOR.

    It is held, which is what the thesis's tables count, if nothing is lost and no factor above that has grown. The
    thesis does not define responsiveness, which here is how far the first unit has moved sideways when the steering
    first returns to the centre. A figure that the run ended too early for is None.
    """
    assert event.sine_with_dwell
    trace, sine = run.trace, event.sine_with_dwell
    time_s, yaw_rates_radps = trace["time_s"] - (event.at_s or 0), trace.per_unit("yaw_rate_radps").T
    half_period_s = 0.5 / sine.frequency_hz

    def at(values: Array, when_s: float) -> float:
        return float(np.interp(when_s, time_s, values, right=math.nan))

    first_lobe = (time_s <= half_period_s + MOST_DELAY_S) * math.copysign(1, sine.amplitude_deg)
    peaks_s = time_s[(yaw_rates_radps * first_lobe).argmax(axis=1)]
    factors = {}
    for unit, rate_radps in enumerate(np.abs(yaw_rates_radps)):
        end_s = sine.duration_s + float(np.clip(peaks_s[unit] - peaks_s[0], 0, MOST_DELAY_S))
        peak_radps = max(float(rate_radps[time_s <= end_s].max()), 1e-6)
        factors[unit] = [at(rate_radps, end_s + after_s) / peak_radps for after_s in AFTER_S]  # Equation 5.1.

    x_m, y_m, heading_rad = trace["unit0.x_m"], trace["unit0.y_m"], trace["unit0.heading_rad"]
    start_rad = at(heading_rad, 0)
    sideways_m = y_m * math.cos(start_rad) - x_m * math.sin(start_rad)
    numbers = {
        "max_yaw_rate_degps": math.degrees(np.abs(yaw_rates_radps[0, time_s <= sine.duration_s]).max()),
        "responsiveness_m": abs(at(sideways_m, half_period_s) - at(sideways_m, 0)),
        "final_yaw_deg": math.degrees(heading_rad[-1] - start_rad),
        "max_articulation_deg": run.summary["max_articulation_deg"],
    } | {
        f"unit{unit}.yaw_stability_factor_{after_s}s": factor
        for unit, own in factors.items()
        for after_s, factor in zip(AFTER_S, own, strict=True)
    }
    stable = trace.outcome not in FAILURES and all(own[-1] <= STABLE_FACTOR for own in factors.values())
    held = trace.outcome not in FAILURES and all(own[-1] <= max(own[0], STABLE_FACTOR) for own in factors.values())
    known = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
    return {"stable": stable, "held": held, "outcome": trace.outcome} | known
