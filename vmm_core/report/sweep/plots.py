"""What the plots of all kinds of study share: panels, and one colour for each outcome."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from vmm_core.envelope.papers.outcomes import OUTCOME_NAMES, Outcomes
from vmm_core.signals import Array

# Okabe and Ito's colours, which the colour-blind can tell apart.
_COLOURS = {
    "safe": "#9bd6c0",
    "completed": "#009e73",
    "stopped": "#56b4e9",
    "jackknife": "#d55e00",
    "trailer_swing": "#f0c642",
    "spin_out": "#7b3294",
    "off_track": "#0072b2",
    "rollover": "#cc79a7",
    "collision": "#000000",
}
LEGEND_BELOW = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"}


def colour(outcome: str) -> str:
    return _COLOURS.get(outcome, "#888888")


def panels(
    titles: Sequence[str], columns: int, x_title: str, y_title: str, height: int = 400
) -> tuple[go.Figure, list[dict[str, int]]]:
    """A figure with a panel for each title, and the `row` and `col` of each."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure = make_subplots(
        rows, columns, subplot_titles=titles, vertical_spacing=80 / (rows * height), horizontal_spacing=0.07
    )
    figure.update_annotations(font_size=13)
    figure.update_xaxes(title_text=x_title, row=rows)
    figure.update_yaxes(title_text=y_title, col=1)
    figure.update_layout(height=rows * height + 110, legend=LEGEND_BELOW, margin={"t": 40, "b": 100})
    return figure, [{"row": index // columns + 1, "col": index % columns + 1} for index in range(len(titles))]


def outcome_map(x: Array, y: Array, outcomes: Outcomes) -> go.Heatmap:
    """`outcomes` runs over x and then y."""
    count = len(OUTCOME_NAMES)
    scale = [((index + end) / count, colour(name)) for index, name in enumerate(OUTCOME_NAMES) for end in (0, 1)]
    return go.Heatmap(
        x=x, y=y, z=outcomes.T, zmin=-0.5, zmax=count - 0.5, colorscale=scale, showscale=False, hoverinfo="x+y"
    )


def add_outcome_legend(figure: go.Figure, outcomes: Outcomes) -> None:
    for name in (OUTCOME_NAMES[each] for each in np.unique(outcomes)):
        marker = {"color": colour(name), "symbol": "square", "size": 14}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=name.replace("_", " "))
