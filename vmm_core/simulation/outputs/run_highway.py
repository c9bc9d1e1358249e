"""The parts of a run's report for traffic, the highway pilot and electrical power."""

from collections.abc import Sequence

import numpy as np

from vmm_core.model.signals import MANOEUVRES, SOLVER_STATES
from vmm_core.report.page import Section
from vmm_core.report.style import BAD, MUTED, PALE, UNIT_COLOURS
from vmm_core.report.top_view import OtherVehicle
from vmm_core.simulation.outputs.run_plots import TimePlots
from vmm_core.simulation.runner import Run
from vmm_core.simulation.world.traffic import Course, OtherVehicles

_LINE, _BATTERY = UNIT_COLOURS[4], UNIT_COLOURS[2]
_MOST_SAMPLES = 3000
_MOST_NAMED = 5


def other_vehicles(run: Run) -> list[OtherVehicle]:
    """They follow their scripts, so the trace need not hold them."""
    return [
        OtherVehicle(float(length_m[0]), float(width_m[0]), _times_s(run), x_m, y_m, heading_rad)
        for *_, x_m, y_m, heading_rad, length_m, width_m in (_motion(course, run) for course in _courses(run))
    ]


def traffic(runs: Sequence[Run]) -> Section | None:
    piloted = any("manoeuvre" in run.trace for run in runs)
    if not (piloted or any("gap_m" in run.trace for run in runs)):
        return None
    plots = TimePlots(runs, ["gap, m", "speed, km/h", *["", ""] * piloted])
    for column, run in enumerate(runs):
        trace, time_s = run.trace, run.trace["time_s"]
        if "manoeuvre" in trace:
            plots.line(0, column, trace["desired_gap_m"], "desired", PALE, width=5)
            plots.line(1, column, 3.6 * trace["desired_speed_mps"], "desired", PALE, width=5)
        if run.summary.get("min_gap_m") is None:
            plots.note(0, column, "No vehicle was ahead.")
        else:
            plots.line(0, column, trace["gap_m"], "truck")
        for index, course in enumerate(_courses(run)[:_MOST_NAMED]):
            speed_kmh = 3.6 * np.interp(time_s, _times_s(run), np.abs(_motion(course, run)[2]))
            name = run.setup.scenario.traffic[index].name or f"vehicle {index}"
            plots.line(1, column, speed_kmh, name, UNIT_COLOURS[index + 1], width=1.4)
        plots.line(1, column, 3.6 * trace["speed_mps"], "truck")
    plots.figure.update_yaxes(rangemode="tozero", row=1)
    text = "The gap runs from the truck's front to the nearest vehicle ahead in line with it."
    if piloted:
        plots.states(2, "manoeuvre", MANOEUVRES)
        plots.states(3, "solver", SOLVER_STATES)
        text += " The last rows are the pilot's manoeuvre, and what became of its solve. Infeasible means full braking."
    return Section("Traffic and the pilot" if piloted else "Traffic", [text, plots.figure])


def power(runs: Sequence[Run]) -> Section | None:
    if not any("consumed_kwh" in run.trace for run in runs):
        return None
    has_pantograph = any(unit.pantograph for run in runs for unit in run.setup.plant_vehicle.file.units)
    plots = TimePlots(runs, ["power, kW", "energy, kWh", "state of charge", *["pantograph"] * has_pantograph])
    for column, run in enumerate(runs):
        trace, units = run.trace, run.setup.plant_vehicle.file.units
        if "consumed_kwh" not in trace:
            plots.note(0, column, "This vehicle has neither cells nor a pantograph.")
            continue
        plots.line(0, column, trace.per_unit("motor_power_w").sum(axis=1) / 1000, "to the motors", PALE, width=5)
        plots.line(0, column, trace.per_unit("line_power_w").sum(axis=1) / 1000, "from the line", _LINE)
        plots.line(0, column, trace.per_unit("battery_power_w").sum(axis=1) / 1000, "from the battery", _BATTERY)
        plots.line(1, column, trace["consumed_kwh"], "consumed", MUTED)
        plots.line(1, column, trace["regenerated_kwh"], "regenerated", BAD)
        plots.unit_lines(2, column, "state_of_charge", shown=[bool(unit.battery) for unit in units])
        plots.unit_lines(3, column, "pantograph_height", shown=[bool(unit.pantograph) for unit in units])
    plots.figure.update_yaxes(tickvals=[0, 1], ticktext=["down", "up"], range=[-0.1, 1.1], row=4)
    text = "Power is electrical, for all units together. Negative power is regenerated, or charges the battery."
    return Section("Power and charge", [text, plots.figure])


def _courses(run: Run) -> list[Course]:
    return OtherVehicles(run.setup.scenario.traffic, run.setup.road, run.setup.plant_vehicle).courses


def _times_s(run: Run) -> np.ndarray:
    return np.linspace(0, run.summary["duration_s"], min(len(run.trace) // 10 + 2, _MOST_SAMPLES))


def _motion(course: Course, run: Run) -> np.ndarray:
    return np.array([course.at(now_s) for now_s in _times_s(run).tolist()]).T
