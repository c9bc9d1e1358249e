"""Closed-loop runs: where each outcome lies, and each figure against each key that was varied."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from vmm_core.analysis.sweep.kinds.closed_loop import FIGURES, HARMLESS, Study
from vmm_core.analysis.sweep.pages.plots import colour, panels
from vmm_core.analysis.sweep.study import Results, Row
from vmm_core.report.page import Section, Verdict
from vmm_core.report.style import plot_text, unit_colour

_MOST_GROUPS = 6
_MOST_KEYS = 3
_LEAST_SPAN = 0.1  # In a figure's own unit. Less is rounding.
_UNITS = {"kmh": "km/h", "mps": "m/s", "mps2": "m/s²", "deg": "°", "percent": "%"}
_UNITS |= {unit.lower(): unit for unit in ("m", "s", "kg", "rad", "N", "Nm", "kW", "kWh", "Hz")}


def parts(study: Study, results: Results) -> tuple[list[Verdict], list[Section]]:
    rows = [row | {"outcome": _ending(row)} for row in results.rows()]
    varied = [key for key, values in results.varied.items() if key != "run" and len(set(map(str, values))) > 1]
    numbers = [key for key in varied if _is_numeric(results.varied[key])]
    words = [key for key in varied if key not in numbers]
    groups = _grouped(rows, words)
    sections = []
    if len(numbers) >= 2:
        sections.append(Section("Outcomes", [_outcomes(groups, *numbers[:2])]))
    figures = [key for key in FIGURES if len({row.get(key) for row in rows} - {None}) > 1]
    for key in figures if varied else []:
        plot = _against([*numbers, *words][:_MOST_KEYS], groups, key, numbers)
        sections.append(Section(FIGURES[key].rpartition(",")[0] or FIGURES[key], [plot]))
    return [_verdict(name, group) for name, group in groups.items()], sections


def _ending(row: Row) -> str:
    return "wheel_lift" if row["outcome"] in HARMLESS and row.get("wheel_lift_s") else row["outcome"]


def _title(key: str) -> str:
    """`start.speed_kmh` as `start speed, km/h`."""
    stem, _, unit = key.rpartition("_")
    words = stem if stem and unit in _UNITS else key
    return plot_text(re.sub(r"[._\[\]]+", " ", words).strip() + (f", {_UNITS[unit]}" if words != key else ""))


def _is_numeric(values: Sequence[Any]) -> bool:
    return all(value is None or type(value) in (int, float) for value in values)


def _grouped(rows: list[Row], words: list[str]) -> dict[str, list[Row]]:
    """By what was varied that is no number, such as the controller. Too many groups are one, with no name."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(", ".join(f"{key} {_short(row[key])}" for key in words), []).append(row)
    return groups if len(groups) <= _MOST_GROUPS else {"": rows}


def _short(value: Any) -> str:
    return str(value)[-60:]


def _verdict(name: str, rows: list[Row]) -> Verdict:
    counts = Counter(row["outcome"] for row in rows)
    good = sum(counts[outcome] for outcome in HARMLESS)
    detail = ", ".join(f"{outcome.replace('_', ' ')}: {count:,}" for outcome, count in counts.most_common())
    text = f"{good:,} of {len(rows):,} runs ended well"
    return Verdict(f"{text} with {name}" if name else text, "good" if good == len(rows) else "bad", detail)


def _outcomes(groups: dict[str, list[Row]], x: str, y: str) -> go.Figure:
    titles = [plot_text(name).replace(", ", "<br>", 1) if len(groups) > 2 else plot_text(name) for name in groups]
    figure, places = panels(titles, 2 if len(groups) in (2, 4) else 3, _title(x), _title(y), height=340)
    for group, place in zip(groups.values(), places, strict=True):
        _add_runs(figure, group, [row[x] for row in group], y, place)
    return figure.update_xaxes(matches="x").update_yaxes(matches="y")


def _against(keys: list[str], groups: dict[str, list[Row]], y: str, numbers: list[str]) -> go.Figure:
    figure, places = panels([""] * len(keys), _MOST_KEYS, "", FIGURES[y].replace(", ", ",<br>"), height=260)
    for key, place in zip(keys, places, strict=True):
        for index, (name, rows) in enumerate(groups.items()):
            x = [row[key] if key in numbers else plot_text(_short(row[key])) for row in rows]
            _add_runs(figure, rows, x, y, place, name, unit_colour(index))
        figure.update_xaxes(title_text=_title(key), type="linear" if key in numbers else "category", **place)
    # From zero and on one scale, so that a small difference does not look like a large one.
    return figure.update_yaxes(matches="y", autorangeoptions_include=[0, _LEAST_SPAN])


def _add_runs(
    figure: go.Figure, rows: list[Row], x: list[Any], y: str, place: dict[str, int], group: str = "", tint: str = ""
) -> None:
    """A named group has one colour, and otherwise each outcome has its own. A failure is a cross."""
    kinds = [row["outcome"].replace("_", " ") for row in rows]
    if group:
        kinds = [plot_text(group) + ("" if row["outcome"] in HARMLESS else ", failed") for row in rows]
    for kind in dict.fromkeys(kinds):
        these = [index for index, each in enumerate(kinds) if each == kind]
        symbol = "circle" if rows[these[0]]["outcome"] in HARMLESS else "x"
        figure.add_scatter(
            x=[x[index] for index in these],
            y=[rows[index][y] for index in these],
            text=[f"run {rows[index]['run']}: {rows[index]['outcome']}" for index in these],
            mode="markers",
            marker={"color": tint if group else colour(kind), "size": 9, "symbol": symbol, "opacity": 0.8},
            name=kind,
            legendgroup=kind,
            showlegend=all(trace.legendgroup != kind for trace in figure.data),
            **place,
        )
