"""What the plots of all kinds of study share: panels, and one colour for each outcome."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from vmm_core.analysis.envelope.page import COLOURS, slice_figure
from vmm_core.model.envelope.outcomes import Outcomes, named
from vmm_core.model.signals import Array
from vmm_core.report.style import LEGEND_BELOW

_COLOURS = COLOURS | {
    "completed": "#009e73",
    "stopped": "#56b4e9",
    "off_track": COLOURS["front_saturation"],
    "rollover": COLOURS["wheel_lift"],
    "collision": "#8e4585",
}


def colour(outcome: str) -> str:
    return _COLOURS.get(outcome.replace(" ", "_"), "#888888")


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


def in_space(figure: go.Figure, x: str, y: str, z: str, eye: Sequence[float] = (1.5, 1.7, 0.8)) -> go.Figure:
    """Lay out a figure in three dimensions, with these titles on its axes."""
    scene = {"xaxis_title": x, "yaxis_title": y, "zaxis_title": z, "camera_eye": dict(zip("xyz", eye, strict=True))}
    legend = LEGEND_BELOW | {"itemsizing": "constant"}
    return figure.update_layout(
        height=620, scene=scene | {"aspectmode": "cube"}, legend=legend, margin={"t": 0, "l": 0, "r": 0}
    )


def add_slice(figure: go.Figure, place: dict[str, int], x: Array, y: Array, outcomes: Outcomes) -> None:
    """`outcomes` runs over x and then y. All panels share one legend."""
    for trace in slice_figure(x, y, named(outcomes.T)).data:
        first = all(other.legendgroup != trace.name for other in figure.data)
        trace.update(colorscale=[(end, colour(trace.name)) for end in (0, 1)], legendgroup=trace.name, showlegend=first)
        figure.add_trace(trace, **place)
    figure.update_xaxes(showgrid=False, zeroline=False).update_yaxes(showgrid=False, zeroline=False)
