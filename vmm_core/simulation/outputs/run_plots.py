"""Plots over time with a column for each run, so that runs can be read against each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from vmm_core.model.signals import Array
from vmm_core.report.style import INK, LEGEND_BELOW, MUTED, plot_text, thin, translucent, unit_colour
from vmm_core.simulation.outputs.run_verdict import run_labels
from vmm_core.simulation.runner import Run

ROW_PX, GAP_PX = 150, 22


class TimePlots:
    """`rows` are the titles of the y axes. Rows and columns count from 0, and a row shares one scale."""

    def __init__(self, runs: Sequence[Run], rows: Sequence[str]) -> None:
        self._runs, self._in_legend = runs, set[str]()
        self._times_s = [run.trace["time_s"] for run in runs]
        height = len(rows) * (ROW_PX + GAP_PX)
        self.figure: go.Figure = make_subplots(
            len(rows),
            len(runs),
            shared_xaxes=True,
            shared_yaxes=True,
            column_titles=[plot_text(label) for label in run_labels(runs)] if len(runs) > 1 else None,
            vertical_spacing=GAP_PX / height,
            horizontal_spacing=0.05 / len(runs),
        )
        self.figure.update_annotations(font_size=13)
        self.figure.update_xaxes(title_text="time, s", row=len(rows))
        for row, title in enumerate(rows):
            self.figure.update_yaxes(title_text=title, row=row + 1, col=1)
        self.figure.update_layout(height=height + 100, legend=LEGEND_BELOW, margin={"l": 100, "t": 30, "b": 80})

    def line(self, row: int, column: int, values: Array, name: str, colour: str = INK, **style: Any) -> None:
        """`style` is that of a Plotly line. Lines of one name share an entry in the legend; "" has none."""
        self._add(row, column, values, name, line={"color": colour, "width": 1.8} | style)

    def band(self, row: int, column: int, least: Array, most: Array, colour: str) -> None:
        edge = {"color": translucent(colour, 0.4), "width": 0.8}
        self._add(row, column, least, "", line=edge)
        self._add(row, column, most, "", line=edge, fill="tonexty", fillcolor=translucent(colour, 0.13))

    def unit_lines(self, row: int, column: int, signal: str, factor: float = 1.0, shown: Sequence[bool] = ()) -> None:
        """A line in its unit's colour for each unit that has this column of the trace."""
        run = self._runs[column]
        for unit, name in enumerate(run.setup.plant_vehicle.units.name):
            if (key := f"unit{unit}.{signal}") in run.trace and (not shown or shown[unit]):
                self.line(row, column, factor * run.trace[key], name, unit_colour(unit))

    def states(self, row: int, signal: str, names: Sequence[str]) -> None:
        """A column of the trace that counts among these names, for every run. Only those that occur are shown."""
        columns = {column: run.trace[signal] for column, run in enumerate(self._runs) if signal in run.trace}
        seen = np.unique(np.concatenate([[0], *columns.values()])).astype(int)
        for column, values in columns.items():
            self.line(row, column, np.searchsorted(seen, values).astype(float), "", shape="hv")
        ticks = {"tickvals": list(range(len(seen))), "ticktext": [names[index] for index in seen]}
        self.figure.update_yaxes(**ticks, range=[-0.5, len(seen) - 0.5], row=row + 1)

    def note(self, row: int, column: int, text: str) -> None:
        """Words in place of lines."""
        self.line(row, column, np.full(len(self._times_s[column]), np.nan), "")  # Plotly leaves out an empty panel.
        middle = {"xref": "x domain", "yref": "y domain", "x": 0.5, "y": 0.5, "showarrow": False}
        self.figure.add_annotation(text=text, font_color=MUTED, row=row + 1, col=column + 1, **middle)
        self.figure.update_xaxes(range=[0, self._times_s[column][-1]], row=row + 1, col=column + 1)

    def span_at_least(self, row: int, span: float) -> None:
        """Keep a row that stays near zero from magnifying its noise."""
        self.figure.update_yaxes(autorangeoptions_include=[-span / 2, span / 2], row=row + 1)

    def span_at_most(self, row: int, span: float) -> None:
        self.figure.update_yaxes(autorangeoptions={"clipmin": -span / 2, "clipmax": span / 2}, row=row + 1)

    def _add(self, row: int, column: int, values: Array, name: str, **style: Any) -> None:
        x, y = thin(self._times_s[column], np.where(np.isfinite(values), values, np.nan))
        self.figure.add_scatter(
            x=x,
            y=y,
            mode="lines",
            name=plot_text(name),
            legendgroup=name,
            showlegend=bool(name) and name not in self._in_legend,
            hovertemplate="%{y:.4~g} at %{x:.2f} s" + ("" if name else "<extra></extra>"),
            row=row + 1,
            col=column + 1,
            **style,
        )
        self._in_legend.add(name)
