"""The sections of a report on a route: what it cost, and where along it regeneration was given up."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from vmm_core.model.signals import Array
from vmm_core.report.page import Part, Section, Table
from vmm_core.report.style import BAD, INK, MUTED, PALE, UNIT_COLOURS, plot_text, thin, translucent, unit_colour
from vmm_core.simulation.outputs.run_plots import GAP_PX
from vmm_core.simulation.outputs.trip_verdict import energy_table
from vmm_core.simulation.runner import Run
from vmm_core.simulation.trace.given_up import REASONS, given_up_kwh

_BARS = 120  # Along the route.
_POINTS = 600  # Of a line along it.
_ROW_PX = 105
_LEAST_SHOWN_KWH = 0.005
_LEAST_SPAN_KWH_PER_KM = 1.0  # So that a trace of heat does not fill its plot.
_RECOVERED_GREEN = "#a8d8bd"  # No reason for a loss is green.
_REASON_COLOURS = dict(zip(REASONS, (*(UNIT_COLOURS[index] for index in (0, 6, 1, 3, 4)), BAD, MUTED), strict=True))
_LEGEND_ABOVE = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"}


def sections(runs: Sequence[Run]) -> list[Section]:
    return [_where_it_went(runs), _given_up(runs), _by_unit(runs)]


def _where_it_went(runs: Sequence[Run]) -> Section:
    def per_km(*keys: str) -> Array:
        return np.array([1000 * sum(run.summary[key] for key in keys) / run.summary["distance_m"] for run in runs])

    places, figure = list(range(len(runs))), go.Figure()
    total, heat = per_km("energy_kwh"), per_km("friction_brake_kwh", "retarder_kwh")
    lying = {"y": places, "orientation": "h", "hovertemplate": "%{x:.3f} kWh/km"}
    figure.add_bar(x=total - heat, name="moving the truck, and losses", marker_color=unit_colour(0), **lying)
    figure.add_bar(x=heat, base=total - heat, name="lost in the brakes", marker_color=BAD, **lying)
    if all("least_energy_kwh" in run.summary for run in runs):
        mark = {"symbol": "line-ns", "size": 30, "line": {"width": 2, "color": INK}}
        least = per_km("least_energy_kwh")
        figure.add_scatter(x=least, y=places, mode="markers", marker=mark, name="the least possible, with hindsight")
    for place, run in enumerate(runs):
        text = f"{run.summary['energy_kwh']:,.1f} kWh"
        figure.add_annotation(x=max(total[place], 0), y=place, text=text, xanchor="left", xshift=6, showarrow=False)
    names = [plot_text(run.setup.controller_name) + " " for run in runs]
    figure.update_yaxes(tickvals=places, ticktext=names, autorange="reversed", tickfont={"size": 13, "color": INK})
    figure.update_xaxes(title_text="net energy from batteries, wire and fuel, kWh/km")
    figure.update_layout(barmode="overlay", height=95 + 38 * len(runs), legend=_LEGEND_ABOVE, margin={"t": 30})
    return Section("Where the energy went", [figure])


def _given_up(runs: Sequence[Run]) -> Section:
    heats = [given_up_kwh(run.trace, run.setup) for run in runs]
    reasons = [each for each in REASONS if any(heat[each].sum() >= _LEAST_SHOWN_KWH for heat in heats)]
    road, end_m = runs[0].setup.road, max(run.trace["distance_m"].max() for run in runs)
    edges_m, along_m, rows = np.linspace(0, end_m, _BARS + 1), np.linspace(0, end_m, _POINTS), 1 + len(runs)
    height = rows * (_ROW_PX + GAP_PX)
    figure = make_subplots(rows, 1, shared_xaxes=True, vertical_spacing=GAP_PX / height)
    profile = {"line": {"color": MUTED, "width": 1.5}, "fill": "tozeroy", "fillcolor": translucent(PALE, 0.4)}
    heights_m = road.height_at(along_m)
    figure.add_scatter(x=along_m / 1000, y=heights_m - heights_m.min(), showlegend=False, name="height", **profile)
    figure.update_yaxes(title_text="height, m", row=1)
    most = _LEAST_SPAN_KWH_PER_KM
    for row, (run, heat) in enumerate(zip(runs, heats, strict=True), 2):
        distance_m = run.trace["distance_m"]
        bars = {"recovered": np.diff(run.trace["regenerated_kwh"], prepend=0)} | {key: heat[key] for key in reasons}
        bars = {key: np.histogram(distance_m, edges_m, weights=kwh)[0] * 1000 / edges_m[1] for key, kwh in bars.items()}
        most = max(most, np.sum(list(bars.values()), axis=0).max())
        for key, kwh_per_km in bars.items():
            figure.add_bar(
                x=(edges_m[:-1] + edges_m[1:]) / 2000,
                y=kwh_per_km,
                name=f"lost: {REASONS[key]}" if key in REASONS else key,
                marker_color=_REASON_COLOURS.get(key, _RECOVERED_GREEN),
                legendgroup=key,
                showlegend=row == 2,
                hovertemplate="%{y:.2f} kWh/km at %{x:.1f} km",
                row=row,
                col=1,
            )
        figure.update_yaxes(title_text=f"{plot_text(run.setup.controller_name[:16])},<br>kWh/km", row=row)
    for row in range(2, rows + 1):
        figure.update_yaxes(range=[0, 1.05 * most], row=row)
    figure.update_xaxes(title_text="distance, km", row=rows)
    figure.update_layout(barmode="stack", bargap=0, height=height + 110, legend=_LEGEND_ABOVE, margin={"l": 80})

    parts: list[Part] = [figure]
    if reasons:
        table = [[REASONS[each], *(f"{heat[each].sum():,.2f}" for heat in heats)] for each in reasons]
        header = ["Lost as heat, kWh", *(run.setup.controller_name for run in runs)]
        parts.append(Table(header, table, right_aligned=range(1, rows)))
    return Section("Where braking was recovered, and why some was not", parts)


def _by_unit(runs: Sequence[Run]) -> Section:
    stored = [unit for unit, each in enumerate(runs[0].setup.plant_vehicle.file.units) if each.battery]
    titles = [
        "speed, km/h",
        *(f"{plot_text(runs[0].setup.plant_vehicle.units.name[unit][:16])},<br>charge, %" for unit in stored),
    ]
    signals = [("speed_mps", 3.6), *((f"unit{unit}.state_of_charge", 100) for unit in stored)]
    height = len(titles) * (_ROW_PX + GAP_PX)
    figure = make_subplots(len(titles), 1, shared_xaxes=True, vertical_spacing=GAP_PX / height)
    for row, (title, (signal, factor)) in enumerate(zip(titles, signals, strict=True), 1):
        figure.update_yaxes(title_text=title, row=row)
        for index, run in enumerate(runs):
            x, y = thin(run.trace["distance_m"] / 1000, factor * run.trace[signal], _POINTS)
            name, line = plot_text(run.setup.controller_name), {"color": unit_colour(index), "width": 1.6}
            figure.add_scatter(x=x, y=y, line=line, name=name, legendgroup=name, showlegend=row == 1, row=row, col=1)
    figure.update_xaxes(title_text="distance, km", row=len(titles))
    figure.update_layout(height=height + 100, legend=_LEGEND_ABOVE, margin={"l": 80})
    text = (
        "A range needs a battery in the vehicle file. "
        "It is how far the batteries would last from full, on more of this route. That of the combination takes "
        "those in use to run empty together."
    )
    return Section("Energy by unit", [energy_table(runs), text, figure, *runs[0].setup.road.notes])
