"""The report of a fit: the logged signals under those of the starting and the fitted vehicle."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from vmm_core.analysis.fit.comparison import Curve, agreement
from vmm_core.analysis.fit.misfit import CLEAR
from vmm_core.analysis.fit.result import Fit
from vmm_core.analysis.fit.stretches import POINT_S
from vmm_core.report.page import Part, Section, Table, Verdict, write_page
from vmm_core.report.style import LEGEND_BELOW, PALE, WARNING, plot_text, unit_colour
from vmm_core.support.errors import spell

_YAW_RATE = "unit0.yaw_rate_radps"
_AXES = {  # The title of each field's axis, and the factor to its unit.
    "yaw_rate_radps": ("yaw rate, °/s", np.degrees(1)),
    "articulation_rad": ("articulation, °", np.degrees(1)),
    "lateral_acceleration_mps2": ("lateral, m/s²", 1),
    "longitudinal_acceleration_mps2": ("forward, m/s²", 1),
    "load_n": ("load, kN", 1e-3),
}
_LINES = {
    "logged": ("logged", {"color": PALE, "width": 4}),
    "start": ("starting file", {"color": WARNING, "width": 1.2, "dash": "dot"}),
    "fitted": ("fitted", {"color": unit_colour(0), "width": 1.4}),
}


def write_report(path: Path, vehicle_name: str, fit: Fit, warnings: Sequence[str]) -> None:
    logs = [each.log for each in fit.usage]
    origin = (
        "These logs were not fitted."
        if fit.checks
        else "The fit was made a second time without these stretches, a third of all, and that result is shown here."
    )
    sections = [
        Section("Warnings", warnings),
        Section(
            "Driving that was not fitted", [origin, *_comparison(fit.unseen, fit.checks or logs)] * bool(fit.unseen)
        ),
        Section("Values", list(_values(fit))),
        Section("How much of each log was used", [str(each) for each in fit.usage]),
        Section("Driving that was fitted", list(_comparison(fit.curves, logs))),
    ]
    shown = [section for section in sections if section.parts]
    write_page(path, f"Fit of {vehicle_name}", [_verdict(fit)], shown, ", ".join(logs), origin="Analysed")


def _verdict(fit: Fit) -> Verdict:
    found = f"{len(fit.values)} of {len(fit.parameters)} values were identified in {fit.used_s:g} s of driving."
    yaw = agreement(fit.unseen).get(_YAW_RATE)
    if not yaw or yaw.signal < CLEAR["yaw_rate_radps"]:
        return Verdict(found, detail="No turn was left to check them on. Give another log with --check.")
    before, after = (round(100 * error / yaw.signal) for error in (yaw.start, yaw.fitted))
    return Verdict(
        f"On driving that was not fitted, the yaw rate is off by {after}%. The starting file is off by {before}%.",
        "good" if after < before else "bad" if after > before else "neutral",
        found,
    )


def _values(fit: Fit) -> Iterator[Part]:
    rows = [(spell(key), p.start, p.value, p.low, p.high) for key, p in fit.parameters.items() if p.identified]
    if rows:
        yield Table(("Identified", "Start", "Fitted", "95% from", "to"), rows)
    unidentified = [(keys, needs) for needs, keys in fit.unidentified().items()]
    if unidentified:
        yield Table(("Not identified, and so left as they were", "They take more of this"), unidentified)


def _comparison(curves: Sequence[Curve], logs: Sequence[str]) -> Iterator[Part]:
    yield "Each vehicle drives the logged steering and speed. Where the friction is not known, each gets its best."
    for log in sorted({curve.log for curve in curves}):
        yield _plot([curve for curve in curves if curve.log == log], logs[log])
    yield Table(
        ("Root mean square", "Of the signal", "Error of the starting file", "Error when fitted"),
        [(name, each.signal, each.start, each.fitted) for name, each in agreement(curves).items()],
    )


def _plot(curves: Sequence[Curve], log: str) -> go.Figure:
    height = 130 * len(curves)
    figure = make_subplots(len(curves), 1, shared_xaxes=True, vertical_spacing=20 / height)
    for row, curve in enumerate(curves, start=1):
        part, _, field = curve.name.rpartition(".")
        title, factor = _AXES[field]
        gaps = np.flatnonzero(np.diff(curve.time_s) > 1.5 * POINT_S) + 1
        for attribute, (name, line) in _LINES.items():
            x, y = (np.insert(v, gaps, np.nan).astype("f") for v in (curve.time_s, factor * getattr(curve, attribute)))
            figure.add_scatter(x=x, y=y, line=line, name=name, legendgroup=name, showlegend=row == 1, row=row, col=1)
        figure.update_yaxes(title_text=f"{part}<br>{title}", row=row)
    figure.update_traces(mode="lines").update_xaxes(title_text="time, s", row=len(curves))
    return figure.update_layout(title=plot_text(log), height=height + 150, legend=LEGEND_BELOW, margin={"b": 90})
