"""The plots of a replay."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from vmm_core.analysis.replay.moments import Moment
from vmm_core.analysis.replay.replay import Replay
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.report.style import (
    BAD,
    DEGREES,
    INK,
    LEGEND_BELOW,
    MUTED,
    PALE,
    PALE_WARNING,
    WARNING,
    plot_text,
    thin,
    unit_colour,
)


class _Timeline:
    """Rows over one axis of time. Each is given as its title and the least range that it shows."""

    def __init__(self, replay: Replay, rows: Sequence[tuple[str, list[float]]]) -> None:
        self._replay, self._named, height = replay, {""}, 150 * len(rows)
        self.figure = make_subplots(len(rows), 1, shared_xaxes=True, vertical_spacing=22 / height)
        for row, (title, least_range) in enumerate(rows, start=1):
            self.figure.update_yaxes(title_text=title, autorangeoptions_include=least_range, row=row)
        self.figure.update_xaxes(range=[0, max(replay.overview.highest("time_s")[-1], TICK_S)])
        self.figure.update_xaxes(title_text="time, s", row=len(rows))
        self.figure.update_layout(height=height + 110, legend=LEGEND_BELOW, margin={"l": 100, "t": 20, "b": 90})

    def line(self, row: int, column: str, factor: float = 1, name: str = "", colour: str = INK, **style: Any) -> None:
        times_s, values = self._replay.overview.line(column)
        gaps = np.searchsorted(times_s, np.array(self._replay.restarts_s[1:]) - TICK_S / 2)
        x, y = thin(times_s, factor * values)
        gaps = np.searchsorted(x, times_s[np.unique(gaps[gaps < len(times_s)])].astype(np.float32))
        self.figure.add_scatter(
            x=np.insert(x, gaps, np.nan),
            y=np.insert(y, gaps, np.nan),
            mode="lines",
            line={"color": colour, "width": 1.6} | style,
            name=plot_text(name),
            legendgroup=name,
            showlegend=name not in self._named,
            hovertemplate="%{y:.4~g} at %{x:.2f} s" + ("" if name else "<extra></extra>"),
            row=row + 1,
            col=1,
        )
        self._named.add(name)


def timeline(replay: Replay) -> go.Figure:
    rows = [("warning", [0, 1.0]), ("envelope<br>margin, %", [0, 100.0]), ("friction", [0, 1.0])]
    plots = _Timeline(replay, [*rows, ("speed, km/h", [0, 5.0])])
    plots.line(0, "warning", 1, "warning", PALE_WARNING, width=5, shape="hv")
    plots.line(0, "likelihood", 1, "likelihood", WARNING)
    plots.line(0, "redistribution", 1, "redistribution")
    plots.line(1, "envelope_margin", 100, "envelope margin", unit_colour(0))
    plots.figure.add_hline(0, line={"color": BAD, "width": 1, "dash": "dot"}, row=2, col=1)
    plots.line(2, "friction", 1, "friction", unit_colour(2))
    plots.line(2, "friction_low", 1, "its cautious end", unit_colour(2), dash="dot")
    plots.figure.update_yaxes(range=[0, max(1.05, *replay.overview.highest("friction"))], row=3)
    plots.figure.update_yaxes(range=[-0.05, 1.05], row=1)
    plots.line(3, "speed_mps", 3.6)
    return plots.figure


def forces(replay: Replay) -> go.Figure:
    units = replay.setup.vehicle.units.name
    titles = ["in all, kN", *(f"{plot_text(name[:20])}, kN" for name in units)]
    plots = _Timeline(replay, [(title, [-1, 1]) for title in titles])
    plots.line(0, "asked_force_n", 1e-3, "asked by the driver", PALE, width=5)
    plots.line(0, "given_force_n", 1e-3, "vmm would command", unit_colour(0))
    for unit in range(len(units)):
        plots.line(unit + 1, f"unit{unit}.force_x_n", 1e-3, "recorded", BAD, width=1.2)
        plots.line(unit + 1, f"unit{unit}.commanded_force_n", 1e-3, "vmm would command", unit_colour(0))
        if replay.fallback_ticks:
            plots.line(unit + 1, f"unit{unit}.allocated_force_n", 1e-3, "allocated", unit_colour(2), dash="dot")
    return plots.figure


def trailer(replay: Replay) -> go.Figure:
    has_kingpin = "trailer.kingpin_force_n" in replay.names
    titles = ["speed, km/h", "motors, kN", "brakes, kN", *["pull at the<br>kingpin, kN"] * has_kingpin]
    plots = _Timeline(replay, [(title, [0, 1]) for title in titles])
    plots.line(0, "trailer.speed_mps", 3.6)
    plots.line(1, "trailer.motor_force_n", 1e-3, "recorded", BAD, width=1.2)
    plots.line(1, "trailer.commanded_motor_force_n", 1e-3, "vmm would command", unit_colour(0))
    plots.line(2, "trailer.commanded_brake_force_n", 1e-3, "vmm would command", unit_colour(0))
    if has_kingpin:
        plots.line(3, "trailer.kingpin_force_n", 1e-3, "recorded", BAD, width=1.2)
    return plots.figure


def motion(replay: Replay) -> go.Figure:
    vehicle = replay.setup.vehicle
    rows = {
        "lateral_acceleration_mps2": ("lateral<br>acceleration, m/s²", 1.0),
        "side_slip_rad": ("side slip, °", DEGREES),
    }
    rows |= {"articulation_rad": ("articulation, °", DEGREES)} if vehicle.unit_count > 1 else {}
    plots = _Timeline(replay, [(title, [-1, 1]) for title in ("steering, °", *(each for each, _ in rows.values()))])
    plots.line(0, "steer_rad", DEGREES)
    for row, (signal, (_, factor)) in enumerate(rows.items(), start=1):
        for unit, name in enumerate(vehicle.units.name):
            if (column := f"unit{unit}.{signal}") in replay.names:
                plots.line(row, column, factor, name, unit_colour(unit))
    return plots.figure


def prediction(moment: Moment, vehicle: Vehicle) -> go.Figure:
    """Seen from the first unit at that moment, which heads to the right."""
    figure = make_subplots(1, 2, horizontal_spacing=0.1)
    track = moment["unit0.x_m"] + 1j * moment["unit0.y_m"]
    origin, turn = track[moment.at], np.exp(-1j * moment["unit0.heading_rad"][moment.at])
    paths = [
        ("before", track[: moment.at + 1], {"color": PALE}),
        ("what happened next", track[moment.at :], {"color": INK}),
        ("foreseen", moment.risk.path_x_m + 1j * moment.risk.path_y_m, {"color": WARNING, "dash": "dot", "width": 4}),
    ]
    for name, path, line in paths:
        seen = (path - origin) * turn
        figure.add_scatter(x=seen.real.round(2), y=seen.imag.round(2), mode="lines", name=name, line=line, row=1, col=1)
    times_s = (moment["time_s"] - moment.time_s).round(2)
    for unit, name in enumerate(vehicle.units.name):
        slip_deg, line = (DEGREES * moment[f"unit{unit}.side_slip_rad"]).round(3), {"color": unit_colour(unit)}
        figure.add_scatter(x=times_s, y=slip_deg, mode="lines", name=plot_text(name), line=line, row=1, col=2)
    if moment.risk.mode:
        note = {"text": "foreseen loss", "font_color": MUTED}
        figure.add_vline(moment.risk.time_left_s, line={"color": WARNING, "dash": "dot"}, annotation=note, row=1, col=2)
    figure.update_xaxes(title_text="ahead, m", col=1).update_xaxes(title_text="time from the prediction, s", col=2)
    figure.update_yaxes(title_text="to the left, m", scaleanchor="x", col=1)
    figure.update_yaxes(title_text="side slip, °", autorangeoptions_include=[-1, 1], col=2)
    return figure.update_layout(height=340, legend=LEGEND_BELOW, margin={"t": 20, "b": 90})
