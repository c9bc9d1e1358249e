"""The one look of every plot, and what makes a figure fit for a page: plain text and not too many points."""

import html
import math
import re
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray

INK, MUTED, RULE = "#1f2933", "#66727f", "#e4e8ec"
BAD, WARNING = "#b3261e", "#c77700"
PALE, PALE_WARNING = "#c3cad1", "#ffd980"  # For a broad line behind others.
LEGEND_BELOW = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0}
DEGREES = math.degrees(1)
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
# After Okabe and Ito, whose colours the colour-blind can tell apart.
UNIT_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6f5ba7", "#8a8635")

_AXIS = {
    "gridcolor": RULE,
    "linecolor": "#b8c0c8",
    "zerolinecolor": "#b8c0c8",
    "zerolinewidth": 1,
    "automargin": True,
    "title": {"font": {"size": 12, "color": MUTED}, "standoff": 8},
    "tickfont": {"size": 11, "color": MUTED},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": INK},
        "title": {"font": {"size": 14}, "x": 0, "xref": "paper"},
        "colorway": UNIT_COLOURS,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 60, "r": 20, "t": 40, "b": 45},
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}
_SHOWN_KEYS = {"name", "text", "hovertext", "ticktext", "labels", "categoryarray", "x", "y"}
_TAG_BEYOND_TYPOGRAPHY = re.compile(r"<(?!br>|/?su[bp]>)")


def unit_colour(unit: int) -> str:
    return UNIT_COLOURS[unit % len(UNIT_COLOURS)]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plot_text(text: str) -> str:
    """A user's text for a plot, where Plotly would otherwise read tags and entities in it."""
    return html.escape(text, quote=False)


def styled(figure: go.Figure) -> dict[str, Any]:
    """The figure as data, in our look. Of Plotly's tags only <br>, <sub> and <sup> work, and all in hover templates."""
    plain = _without_tags(figure.to_dict())
    plain["layout"]["template"] = _TEMPLATE
    plain["layout"].setdefault("height", 400)
    return plain


def _without_tags(value: Any, shown: bool = False) -> Any:
    if isinstance(value, dict):
        return {key: _without_tags(item, key in _SHOWN_KEYS) for key, item in value.items()}
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype.kind in "OU"):
        return [_without_tags(item, shown) for item in value]
    return _TAG_BEYOND_TYPOGRAPHY.sub("&lt;", value) if shown and isinstance(value, str) else value


def thin(x: ArrayLike, y: ArrayLike, points: int = 2000) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """At most `points` of a series: both its ends, and the lowest and the highest value of each stretch."""
    x, y = np.asarray(x), np.asarray(y, dtype=float)
    if len(y) > points:
        stretch = -(-len(y) // (points // 2 - 1))
        stretches = np.pad(y, (0, -len(y) % stretch), mode="edge").reshape(-1, stretch)
        missing, starts = np.isnan(stretches), np.arange(0, len(y), stretch)
        lowest = starts + np.where(missing, np.inf, stretches).argmin(axis=1)
        highest = starts + np.where(missing, -np.inf, stretches).argmax(axis=1)
        kept = np.unique(np.concatenate([[0, len(y) - 1], lowest, highest]))
        x, y = x[kept], y[kept]
    return x.astype(np.float32), y.astype(np.float32)
