"""Slices through an envelope, coloured by how each run fails."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

COLOURS = {
    "safe": "#cfe8d5",
    "jackknife": "#d55e00",
    "trailer_swing": "#0072b2",
    "spin_out": "#8e4585",
    "front_saturation": "#e9b949",
    "wheel_lift": "#3d3d3d",
}
_OTHER_COLOUR = "#999999"


def slice_figure(
    x: ArrayLike,
    y: ArrayLike,
    failure_names: ArrayLike,
    x_title: str = "",
    y_title: str = "",
    outline: Sequence[ArrayLike] | None = None,
) -> go.Figure:
    """`failure_names[row, column]` is the outcome at y[row], x[column]. `outline` is the x and y of an envelope."""
    names = np.asarray(failure_names)
    figure = go.Figure()
    for name in sorted(np.unique(names).tolist(), key=lambda name: (name != "safe", name)):
        colour, label = COLOURS.get(name, _OTHER_COLOUR), name.replace("_", " ")
        figure.add_heatmap(
            x=x,
            y=y,
            z=np.where(names == name, np.float32(1), np.float32("nan")),
            colorscale=[[0, colour], [1, colour]],
            name=label,
            showscale=False,
            showlegend=True,
            hoverongaps=False,
            hovertemplate=f"%{{x:.3g}}, %{{y:.3g}}: {label}<extra></extra>",
        )
    if outline is not None:
        figure.add_scatter(x=outline[0], y=outline[1], mode="lines", name="envelope", line={"color": "#111"})
    figure.update_xaxes(title=x_title, showgrid=False, zeroline=False, constrain="domain")
    figure.update_yaxes(title=y_title, showgrid=False, zeroline=False, constrain="domain")
    return figure.update_layout(height=520, margin={"t": 20})
