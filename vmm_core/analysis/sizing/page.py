"""The folder of a battery sizing: summary.json and report.html."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go

from vmm_core.analysis.sizing.battery_size import Demand, Sizing, Trial
from vmm_core.analysis.sizing.route_power import STEP_S
from vmm_core.analysis.sizing.summary import PACK_KEYS, headline
from vmm_core.report.page import Check, Part, Section, Table, Verdict, write_page, write_summary
from vmm_core.report.style import BAD, INK, MUTED, thin


def write_sizing(folder: Path, sizing: Sizing, tried: Sequence[Sequence[Trial]], summary: Mapping[str, Any]) -> None:
    write_summary(folder, summary)
    sections = []
    for size, trials, unit in zip(sizing.sizes, tried, summary["units"], strict=True):
        rows = [[*values, Check(enough)] for *values, enough in (pack.values() for pack in unit["packs"])]
        lossless = [size.demand.trial(trial.strings, lossless=True) for trial in trials]
        parts: list[Part] = [
            "Each pack starts full. One that is short of power gives what it can, and so runs down too little.",
            Table(PACK_KEYS, rows),
            _charges("state of charge", trials, size.chosen.strings, sizing.least_charge),
            _charges("the same, without losses or limits", lossless, size.chosen.strings, sizing.least_charge),
            _power(size.demand),
            Table(["", "value"], [item for item in unit.items() if item[0] not in ("unit", "packs")]),
        ]
        sections.append(Section(size.demand.name, parts))
    first, *details = headline(sizing)
    title, subtitle = f"A battery for {summary['scenario']}", f"Vehicle: {summary['vehicle']}."
    write_page(folder / "report.html", title, [Verdict(first, "good", " ".join(details))], sections, subtitle)


def _charges(title: str, trials: Sequence[Trial], chosen: int, least_charge: float) -> go.Figure:
    figure = _over_time(title)
    for trial in trials:
        line = {"color": INK, "width": 3} if trial.strings == chosen else {"width": 1.6}
        _add(figure, trial.state_of_charge, f"{trial.strings} in parallel", line)
    return figure.add_hline(least_charge, line={"color": BAD, "dash": "dash", "width": 1})


def _power(demand: Demand) -> go.Figure:
    figure = _over_time("power to the motors, kW")
    for name, shown, colour in (("on the line", demand.connected, MUTED), ("off the line", ~demand.connected, BAD)):
        _add(figure, np.where(shown, demand.power_w / 1000, np.nan), name, {"color": colour, "width": 1.8})
    return figure


def _over_time(title: str) -> go.Figure:
    return go.Figure(layout={"xaxis_title": "time, s", "yaxis_title": title, "height": 320, "showlegend": True})


def _add(figure: go.Figure, values: np.ndarray, name: str, line: dict[str, Any]) -> None:
    x, y = thin(STEP_S * np.arange(len(values)), values)
    figure.add_scatter(x=x, y=y, mode="lines", name=name, line=line)
