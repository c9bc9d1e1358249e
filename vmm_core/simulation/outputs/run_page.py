"""The report of one closed-loop run, or of several side by side. To add a section, add a function to SECTIONS."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from vmm_core.model.signals import ACTIVE_LIMITS, Array
from vmm_core.model.vehicle.defaults import assumptions
from vmm_core.report.page import Check, Section, Table, write_page
from vmm_core.report.style import BAD, DEGREES, MUTED, PALE, PALE_WARNING, WARNING, plot_text, unit_colour
from vmm_core.report.top_view import Track, top_view
from vmm_core.simulation.outputs import run_energy, run_highway
from vmm_core.simulation.outputs.run_overlay import overlay
from vmm_core.simulation.outputs.run_plots import TimePlots
from vmm_core.simulation.outputs.run_verdict import ending, run_labels
from vmm_core.simulation.outputs.trip_verdict import are_trips, verdicts
from vmm_core.simulation.runner import Run
from vmm_core.simulation.world.referee import FAILURES

_MAX_ROAD_POINTS = 40_000
_SLIPPERY = 0.5  # A wet road has more friction, and snow less.
_MOST_COLUMNS = 3  # More plots than these do not fit side by side.

SectionMaker = Callable[[Sequence[Run]], Section | None]


def write_run_report(path: Path, runs: Sequence[Run]) -> None:
    driven = [run for run in runs if len(run.trace)]
    above = [_from_above(driven)] if driven else []
    if driven and are_trips(driven):
        above = [*run_energy.sections(driven), *above]
    details = [*(_in_groups(make, driven) for make in SECTIONS), _sensors(driven)] if driven else []
    if len(driven) > 1:
        sections = [*above, overlay(driven), _summary(runs), *details, _assumed(runs)]
    else:
        sections = [*above, *details, _summary(runs), _assumed(runs)]
    title = ", ".join(dict.fromkeys(run.setup.name for run in runs))
    vehicles = ", ".join(dict.fromkeys(run.setup.vehicle.name for run in runs))
    descriptions = dict.fromkeys(run.setup.scenario.description or "" for run in runs)
    plants = dict.fromkeys(run.setup.plant_name for run in runs if run.setup.plant_name)
    subtitle = " ".join([*descriptions, f"Vehicle: {vehicles}.", *(f"Plant: {name}." for name in plants)]).strip()
    write_page(path, title, verdicts(runs), [section for section in sections if section], subtitle)


def _in_groups(make: SectionMaker, runs: Sequence[Run]) -> Section | None:
    """One section, with a plot for each group of runs. The groups are as even as can be, so no run stands alone."""
    groups = np.array_split(np.arange(len(runs)), math.ceil(len(runs) / _MOST_COLUMNS))
    sections = [section for group in groups if (section := make([runs[index] for index in group]))]
    plotted = [section for section in sections if not all(isinstance(part, str) for part in section.parts)]
    if not plotted:
        return next(iter(sections), None)
    further = [part for section in plotted[1:] for part in section.parts if not isinstance(part, str)]
    return Section(plotted[0].heading, [*plotted[0].parts, *further])


def _from_above(runs: Sequence[Run]) -> Section:
    tracks = [_track(run, label) for run, label in zip(runs, run_labels(runs), strict=True)]
    first_loss_s = min((run.summary["duration_s"] for run in runs if run.trace.outcome in FAILURES), default=None)
    return Section("", [top_view(tracks, still_s=first_loss_s)])


def _track(run: Run, label: str) -> Track:
    trace = run.trace
    return Track(
        run.setup.plant_vehicle,
        trace["time_s"],
        trace.per_unit("x_m"),
        trace.per_unit("y_m"),
        trace.per_unit("heading_rad"),
        steer_rad=trace["steer_rad"],
        warning=trace["warning"] if "warning" in trace else None,  # noqa: SIM401
        label=label,
        speed_mps=trace["speed_mps"],
        ending=ending(run),
        road=_road_lines(run),
        slippery=_slippery_patches(run),
        others=run_highway.other_vehicles(run),
    )


def _drawn_road(run: Run) -> tuple[list[float], Array]:
    """How far left its lines are, and the distances at which they are drawn.

    With one lane, the edges are where the side of the cab is when the truck counts as off track.
    """
    setup, distance_m = run.setup, run.trace["distance_m"]
    half_m = min(setup.scenario.road.max_path_error_m, 5) + setup.plant_vehicle.units.width_m[0] / 2
    beyond_m = 40 + 2 * setup.plant_vehicle.length_m
    from_m, to_m = np.nanmin(distance_m) - beyond_m, np.nanmax(distance_m) + beyond_m
    return setup.road.lines_m(half_m), np.linspace(from_m, to_m, min(int(to_m - from_m), _MAX_ROAD_POINTS))


def _road_lines(run: Run) -> list[Array]:
    if run.setup.scenario.road.is_open_plain:
        return []
    lines_m, along_m = _drawn_road(run)
    return [run.setup.road.outline(left_m, along_m[0], along_m[-1], len(along_m)) for left_m in lines_m]


def _slippery_patches(run: Run) -> list[Array]:
    """The outline of each, on either side of the centre line."""
    if run.setup.scenario.road.is_open_plain:
        return []
    road, (lines_m, along_m), patches = run.setup.road, _drawn_road(run), []
    for friction, edge_m in zip(road.surface_at(along_m)[:2], lines_m[:2], strict=True):
        changes = np.flatnonzero(np.diff(friction < _SLIPPERY, prepend=False, append=False))
        for first, end in changes.reshape(-1, 2):
            stretch = along_m[first], along_m[min(end, len(along_m) - 1)], end - first + 1
            patches.append(np.vstack([road.outline(0, *stretch), road.outline(edge_m, *stretch)[::-1]]))
    return patches


def _forces(runs: Sequence[Run]) -> Section:
    driven: dict[int, str] = {}
    for vehicle in (run.setup.vehicle for run in runs):
        driven |= {int(unit): vehicle.units.name[unit] for unit in vehicle.axles.unit[vehicle.axles.driven]}
    unit_rows = [f"{plot_text(name[:20])},<br>driven axles, kN" for name in driven.values()]
    plots = TimePlots(runs, ["in all, kN", *unit_rows, "undriven axles, kN", ""])
    largest_kn = max(1, *(np.nanmax(np.abs(run.trace["given_force_n"])) / 1000 for run in runs))
    for column, trace in enumerate(run.trace for run in runs):
        plots.line(0, column, trace["asked_force_n"] / 1000, "asked", PALE, width=5)
        plots.line(0, column, trace["given_force_n"] / 1000, "allocated")
        plots.line(0, column, trace.per_unit("force_x_n").sum(axis=1) / 1000, "at the tyres", BAD, width=1.2)
        driven_kn = trace.driven_forces_n() / 1000
        for row, unit in enumerate(driven, 1):
            if f"unit{unit}.driven_force_n" in trace:
                least, most = (trace[f"unit{unit}.{each}_force_n"] / 1000 for each in ("least", "most"))
                plots.band(row, column, least, most, unit_colour(unit))
                plots.line(row, column, driven_kn[:, unit], driven[unit], unit_colour(unit))
        row = len(driven) + 1
        plots.band(row, column, trace["undriven_least_force_n"] / 1000, np.zeros(len(trace)), MUTED)
        plots.line(row, column, trace["undriven_force_n"] / 1000, "undriven axles", MUTED)
    for row in range(1, len(driven) + 2):  # The brakes' limits can be many times any force used.
        plots.span_at_most(row, 3 * largest_kn)
    names = [limit.replace("_", " ").replace("none", "no limit") for limit in ACTIVE_LIMITS]
    plots.states(len(driven) + 2, "active_limit", names)
    text = (
        "The force that the driver asked for, what was allocated and what the tyres gave; negative brakes. Below it, "
        "who was asked to give it. A shaded band is what the actuators, and the envelope if there is one, allowed; "
        "it may reach beyond the plot. The last row names the limit that was active."
    )
    return Section("Forces and their limits", [text, plots.figure])


def _stability(runs: Sequence[Run]) -> Section:
    rows = {
        "articulation, °": ("articulation_rad", DEGREES, 2),
        "side slip, °": ("side_slip_rad", DEGREES, 2),
        "lateral acceleration,<br>m/s²": ("lateral_acceleration_mps2", 1, 1),
        "load transfer": ("load_transfer", 1, 0.2),
    }
    text = "Side slip is at each unit's rear axles. At a load transfer of ±1, one side of a unit carries nothing."
    has_trailer = any(run.setup.vehicle.unit_count > 1 for run in runs)
    if not has_trailer:
        del rows["articulation, °"]
    plots = TimePlots(runs, list(rows))
    for row, (signal, factor, span) in enumerate(rows.values()):
        plots.span_at_least(row, span)
        for column in range(len(runs)):
            plots.unit_lines(row, column, signal, factor)
    return Section("Articulation and side slip" if has_trailer else "Side slip", [text, plots.figure])


def _warning(runs: Sequence[Run]) -> Section:
    if not any("warning" in run.trace for run in runs):
        return Section("The warning", ["No predictor ran, so there could be no warning."])
    plots = TimePlots(runs, ["share"])
    plots.figure.update_yaxes(range=[-0.05, 1.05])
    for column, trace in enumerate(run.trace for run in runs):
        if "warning" in trace:
            plots.line(0, column, trace["warning"], "warning", PALE_WARNING, width=5, shape="hv")
            plots.line(0, column, trace["likelihood"], "likelihood", WARNING)
            plots.line(0, column, trace["redistribution"], "redistribution")
        else:
            plots.note(0, column, "No predictor ran.")
    text = (
        "The likelihood is the share of the predictor's rollouts that lose stability if the force is shared as "
        "preferred. The redistribution is its answer: from 0, as preferred, to 1, braking by load and no propulsion."
    )
    return Section("The warning", [text, plots.figure])


def _speed_and_path(runs: Sequence[Run]) -> Section:
    plots = TimePlots(runs, ["speed, km/h", "steering, °", "path error, m", "road friction"])
    for column, trace in enumerate(run.trace for run in runs):
        plots.line(0, column, 3.6 * trace["speed_mps"], "")
        plots.line(1, column, DEGREES * trace["steer_rad"], "")
        plots.line(3, column, trace["road_friction"], "", shape="hv")
        if runs[column].setup.scenario.road.is_open_plain:
            plots.note(2, column, "An open plain has no path.")
        else:
            if "path_offset_m" in trace:
                plots.line(2, column, trace["path_offset_m"], "the pilot's path", PALE, width=5)
            plots.line(2, column, trace["path_error_m"], "")
    plots.figure.update_yaxes(rangemode="tozero", row=1)
    plots.figure.update_yaxes(autorangeoptions_include=[0, 1], row=4)
    plots.span_at_least(1, 1)
    plots.span_at_least(2, 0.5)
    text = (
        "Steering is at the road wheels. The path error is that of the first axle, left of the road's centre. The "
        f"friction is the least under any wheel. Seen from above, the road is blue where it is below {_SLIPPERY:g}."
    )
    return Section("Speed and path", [text, plots.figure])


def _sensors(runs: Sequence[Run]) -> Section:
    def told(run: Run) -> str:
        scenario = run.setup.scenario
        if run.setup.controller.baseline:
            return "A truck without vmm: it uses none of vmm's sensors, and none of their faults touches it."
        if scenario.sensors != "ideal":
            return f"Sensors: {scenario.sensors}."
        error = f", the friction wrong by {scenario.friction_error:+.0%}" if scenario.friction_error else ""
        return f"Ideal sensors: the controller was given the true state and friction{error}. A real truck has less."

    texts = [told(run) for run in runs]
    labelled = [f"{label}. {text}" for label, text in zip(run_labels(runs), texts, strict=True)]
    return Section("Sensors", texts[:1] if len(set(texts)) == 1 else labelled)


def _summary(runs: Sequence[Run]) -> Section:
    def cell(run: Run, key: str) -> object:
        value = run.summary.get(key)
        if key == "outcome":
            return Check(ending(run).tone != "bad", value or "broke off")
        return f"{value[:16]}…" if value and key == "trace_sha256" else value

    keys = dict.fromkeys(key for run in runs for key in run.summary)
    rows = [[key, *(cell(run, key) for run in runs)] for key in keys]
    changes = dict.fromkeys(key for run in runs for key in run.setup.overrides)
    rows += [[f"--set {key}", *(run.setup.overrides.get(key) for run in runs)] for key in changes]
    return Section("Summary", [Table(["", *run_labels(runs)], rows, right_aligned=range(1, len(runs) + 1))])


def _assumed(runs: Sequence[Run]) -> Section | None:
    vehicles = {run.setup.vehicle.name: run.setup.vehicle for run in runs}
    tables = [
        Table([name, "assumed"], rows)
        for name, vehicle in vehicles.items()
        if (rows := list(assumptions(vehicle.file).items()))
    ]
    text = "The vehicle's file leaves these to a default, or marks them as a guess. The results rest on them too."
    count = sum(len(table.rows) for table in tables)
    return Section(f"Assumed values ({count})", [text, *tables], collapsed=True) if tables else None


# Each is given runs that have a trace, plots a column for each, and gives None if it has nothing to say.
SECTIONS: list[SectionMaker] = [run_highway.traffic, run_highway.power, _forces, _stability, _warning, _speed_and_path]
