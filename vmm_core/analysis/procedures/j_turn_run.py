"""What one run of the J-turn shows (49 CFR 571.136, S5.3 and S7.9). Times count from the start gate."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from vmm_core.analysis.procedures.description import JTurn, Lasting
from vmm_core.model.signals import TICK_S, Array
from vmm_core.model.vehicle.defaults import complete
from vmm_core.simulation.runner import Run

_TYRE_WIDTH_M = 0.32  # With the gap between twins.
_AVERAGED_TICKS = 10  # S7.9.1


@dataclass(frozen=True)
class JTurnRun:
    gate_s: float  # In the run's own time.
    time_s: Array
    speed_kmh: Array
    in_lane: bool
    braked: bool
    torque_reduced: bool

    @classmethod
    def of(cls, run: Run, test: JTurn) -> "JTurnRun":
        trace, vehicle = run.trace, run.setup.plant_vehicle
        past_gate = trace["distance_m"] >= (run.setup.scenario.road.segments[0].length_m or 0)
        gate_s, table = float(trace["time_s"][past_gate.argmax()]), vehicle.actuators
        time_s, speed_mps = trace["time_s"] - gate_s, trace["speed_mps"]

        def torques_nm(part: slice) -> Array:
            return np.column_stack([trace[name] for name in table.value_names[part]])

        full_nm = np.where(table.most, table.most, np.inf)[table.brakes]
        applied = torques_nm(table.brakes) > test.brake_application.share * full_nm
        unasked = applied & (trace["asked_force_n"] >= 0)[:, None]
        asked_n = np.minimum(trace["asked_force_n"], vehicle.motor_limit_n(speed_mps[:, None]).sum(axis=1))
        given_n = torques_nm(table.motors) @ table.force_n_per_nm[table.motors]
        reduced = given_n < (1 - test.torque_reduction.share) * asked_n
        return cls(
            gate_s,
            time_s,
            3.6 * ndimage.uniform_filter1d(speed_mps, _AVERAGED_TICKS, mode="nearest"),
            trace.outcome == "completed" and _outermost_m(run)[past_gate].max() <= test.lane_width_m / 2,
            any(_lasts(wheel, test.brake_application) for wheel in unasked.T),
            _lasts(reduced & (time_s >= test.torque_from_s), test.torque_reduction),
        )

    def speed_kmh_after(self, time_s: float) -> float:
        return float(np.interp(time_s, self.time_s, self.speed_kmh))


def _lasts(flags: Array, rule: Lasting) -> bool:
    return bool(ndimage.minimum_filter1d(flags, max(round(rule.for_s / TICK_S), 1), mode="constant").any())


def _outermost_m(run: Run) -> Array:
    """For each tick: from the lane's centre to the furthest edge of any of the tractor's tyres."""
    trace, vehicle, (straight, arc, *_) = run.trace, run.setup.plant_vehicle, run.setup.scenario.road.segments
    gate_m, radius_m = straight.length_m or 0, np.copysign(arc.radius_m or 0, arc.turn_deg or 0)
    axles, own = vehicle.axles, vehicle.axles_of[0]
    ahead = np.exp(1j * trace["unit0.heading_rad"])[:, None]
    places_m = (trace["unit0.x_m"] + 1j * trace["unit0.y_m"])[:, None] + ahead * axles.x_m[own]
    from_centre_m = places_m - (gate_m + 1j * radius_m)
    on_straight = (from_centre_m.real < 0) & (from_centre_m.imag * radius_m < 0)
    off_m = np.where(on_straight, places_m.imag, abs(from_centre_m) - abs(radius_m))
    per_side = [complete(vehicle.file).units[0].axles[index].tyre.per_side or 1 for index in axles.index[own]]
    return (abs(off_m) + (axles.track_m[own] + _TYRE_WIDTH_M * np.array(per_side)) / 2).max(axis=1)
