"""The series of runs of 49 CFR 571.136, S7.7: the reference speed, torque reduction, and roll stability control."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from vmm_core.analysis.procedures.control_trailer import with_control_trailer
from vmm_core.analysis.procedures.description import JTurn, Runs
from vmm_core.analysis.procedures.j_turn_run import JTurnRun
from vmm_core.analysis.procedures.track import Result, Track
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.report.style import BAD, LEGEND_BELOW, thin, unit_colour
from vmm_core.simulation.driver.events import DriverEvent
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.setup import Setup
from vmm_core.support.errors import BadValueError

DIRECTIONS = {"counter-clockwise": 1, "clockwise": -1}
_FASTEST_KMH = 100.01  # No truck holds the arc at this speed. It is just above the highest first_kmh.
_ROLL_SPEEDS = 3  # The standard may pick any speed in its range. These are its ends and its middle.


Events = Sequence[DriverEvent]


class Series(NamedTuple):
    test: str
    direction: str
    entry_kmh: float
    runs: Sequence[JTurnRun]
    good: int
    passed: bool
    remark: str


class Course:
    """The J-turn in one direction, with the control trailer hitched."""

    def __init__(self, test: JTurn, track: Track, with_trailer: Vehicle, direction: str) -> None:
        self._test, self._direction, setup = test, direction, track.setup()
        straight, arc, *others = *setup.scenario.road.segments, None, None
        if not (straight and arc and arc.radius_m and arc.turn_deg) or straight.radius_m or any(others):
            raise BadValueError(("scenario",), "should have a road of a straight and then an arc, by its turn_deg.")
        setup = track.setup(**{"road.segments[1].turn_deg": DIRECTIONS[direction] * abs(arc.turn_deg)})
        believed, actual = (with_control_trailer(v, with_trailer, test) for v in (setup.vehicle, setup.plant_vehicle))
        self.setup: Setup = replace(setup, vehicle=believed, plant_vehicle=actual)

    def all_series(self) -> Iterator[Series]:
        """The first is that of the reference speed. If it fails, there are no others."""
        test = self._test
        yield (reference := self._reference())
        if reference.passed:
            yield self._torque_reduction(reference)
            top_kmh = max(test.roll_to_share * reference.entry_kmh, test.roll_from_kmh)
            yield from map(self._roll_control, np.unique(np.linspace(test.roll_from_kmh, top_kmh, _ROLL_SPEEDS)))

    def _reference(self) -> Series:
        test = self._test
        for entry_kmh in np.arange(test.first_kmh, _FASTEST_KMH, test.step_kmh):
            if (first := self._run(entry_kmh)).in_lane and not first.braked:
                continue
            runs = self._runs(test.reference_runs, entry_kmh, first)
            if sum(run.in_lane for run in runs) < test.reference_runs.at_least:
                break
            series = self._series("reference speed", entry_kmh, runs, lambda run: run.braked, "it brakes by itself")
            if series.passed:
                return series
        remark = "it leaves the lane before it brakes by itself"
        return Series("reference speed", self._direction, round(entry_kmh, 1), [first], 0, False, remark)

    def _torque_reduction(self, reference: Series) -> Series:
        entry_kmh, vehicle = reference.entry_kmh, self.setup.plant_vehicle
        flat_out = [DriverEvent(at_s=reference.runs[0].gate_s, force_n=float(vehicle.motor_limit_n(0.0).sum()))]
        runs = self._runs(self._test.reference_runs, entry_kmh, self._run(entry_kmh, 0, flat_out), flat_out)
        remark = "with the accelerator floored"
        return self._series("torque reduction", entry_kmh, runs, lambda r: r.torque_reduced and r.in_lane, remark)

    def _roll_control(self, entry_kmh: float) -> Series:
        """A first run finds when the driver lets go of the accelerator."""
        test, trial = self._test, self._run(entry_kmh)
        slowed_s = trial.time_s[trial.speed_kmh < entry_kmh - test.release_after_kmh]
        release = [DriverEvent(at_s=trial.gate_s + float(time_s), force_n=0) for time_s in slowed_s[:1]]
        runs = self._runs(test.roll_runs, entry_kmh, self._run(entry_kmh, 0, release), release)

        def passes(run: JTurnRun) -> bool:
            slowed = all(run.speed_kmh_after(each.after_s) <= each.at_most_kmh for each in test.slowed_to)
            return slowed and run.in_lane and run.braked

        remarks = [
            f"up to {max(run.speed_kmh_after(each.after_s) for run in runs):.1f} km/h after {each.after_s:g} s"
            for each in test.slowed_to
        ]
        remarks += [f"{left} left the lane"] if (left := sum(not run.in_lane for run in runs)) else []
        remarks += [f"{idle} did not brake"] if (idle := sum(not run.braked for run in runs)) else []
        return self._series("roll stability", entry_kmh, runs, passes, "; ".join(remarks))

    def _series(
        self, name: str, entry_kmh: float, runs: Sequence[JTurnRun], passes: Callable[[JTurnRun], bool], remark: str
    ) -> Series:
        good = int(sum(map(passes, runs)))
        needed = self._test.roll_runs if name == "roll stability" else self._test.reference_runs
        return Series(name, self._direction, round(float(entry_kmh), 1), runs, good, good >= needed.at_least, remark)

    def _runs(self, count: Runs, entry_kmh: float, first: JTurnRun, driver: Events = ()) -> list[JTurnRun]:
        return [first, *(self._run(entry_kmh, seed, driver) for seed in range(1, count.of))]

    def _run(self, entry_kmh: float, seed: int = 0, driver: Events = ()) -> JTurnRun:
        start = self.setup.scenario.start.model_copy(update={"speed_kmh": float(entry_kmh)})
        scenario = self.setup.scenario.model_copy(update={"start": start, "seed": seed, "driver": tuple(driver)})
        return JTurnRun.of(simulate(replace(self.setup, scenario=scenario)), self._test)


def run_j_turn(test: JTurn, track: Track, with_trailer: Vehicle) -> Result:
    courses = [Course(test, track, with_trailer, direction) for direction in DIRECTIONS]
    series = [each for course in courses for each in course.all_series()]
    references = {s.direction: s.entry_kmh if s.passed else None for s in series if s.test == "reference speed"}
    lowest_kmh = min((speed for speed in references.values() if speed), default=None)
    failed = dict.fromkeys(each.test for each in series if not each.passed)
    return Result(
        not failed,
        f"Failed: {', '.join(failed)}."
        if failed
        else f"Passed both ways, with a reference speed of {lowest_kmh:g} km/h.",
        {
            "reference_speed_kmh": lowest_kmh,
            "reference_speeds_kmh": references,
            "ballast_kg": courses[0].setup.plant_vehicle.payload_kg,
        },
        ("Test", "Direction", "Entry, km/h", "Good runs", "Result", "Remark"),
        [(*s[:3], f"{s.good} of {len(s.runs)}", "pass" if s.passed else "FAIL", s.remark) for s in series],
        _plot(test, series),
    )


def _plot(test: JTurn, series: Sequence[Series]) -> go.Figure:
    figure, tests = go.Figure(), list(dict.fromkeys(each.test for each in series))
    for number, each in enumerate(series):
        x, y = thin(each.runs[0].time_s, each.runs[0].speed_kmh, 300)
        line = {"color": unit_colour(tests.index(each.test)), "width": 1.5}
        is_first = all(other.test != each.test for other in series[:number])
        figure.add_scatter(x=x, y=y, mode="lines", line=line, name=each.test, showlegend=is_first)
    times_s, most_kmh = [each.after_s for each in test.slowed_to], [each.at_most_kmh for each in test.slowed_to]
    marker = {"symbol": "triangle-down", "size": 11, "color": BAD}
    figure.add_scatter(x=times_s, y=most_kmh, mode="markers", marker=marker, name="the most for roll stability")
    titles = {"xaxis_title": "time from the start gate, s", "yaxis_title": "speed in each series' first run, km/h"}
    return figure.update_layout(**titles, legend=LEGEND_BELOW, margin={"b": 90})
