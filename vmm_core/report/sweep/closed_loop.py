"""Closed-loop runs: where each outcome lies, and each figure against each key that was varied."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from vmm_core.report.page import Section, Verdict
from vmm_core.report.style import plot_text
from vmm_core.report.sweep.plots import colour, panels
from vmm_core.studies.sweep.kinds.closed_loop import FIGURES, HARMLESS, Study
from vmm_core.studies.sweep.study import Results

_MOST_PANELS = 6
_MOST_KEYS = 3

Row = dict[str, Any]


def parts(study: Study, results: Results) -> tuple[list[Verdict], list[Section]]:
    rows = list(results.rows())
    counts = Counter(row["outcome"] for row in rows)
    good = sum(counts[outcome] for outcome in HARMLESS)
    detail = ", ".join(f"{outcome.replace('_', ' ')}: {count:,}" for outcome, count in counts.most_common())
    verdict = Verdict(f"{good:,} of {len(rows):,} runs ended well", "good" if good == len(rows) else "bad", detail)

    varied = [key for key, values in results.varied.items() if key != "run" and len(set(map(str, values))) > 1]
    numbers = [key for key in varied if _is_numeric(results.varied[key])]
    words = [key for key in varied if key not in numbers]
    sections = []
    if len(numbers) >= 2:
        sections.append(Section("Outcomes", [_split_by(words, rows, *numbers[:2])]))
    figures = [key for key in FIGURES if len({row.get(key) for row in rows} - {None}) > 1]
    for key in figures if varied else []:
        sections.append(Section(key, [_against([*numbers, *words][:_MOST_KEYS], rows, key, numbers)]))
    return [verdict], sections


def _is_numeric(values: Sequence[Any]) -> bool:
    return all(value is None or type(value) in (int, float) for value in values)


def _label(value: Any) -> str:
    return plot_text(str(value)[-60:])


def _split_by(words: list[str], rows: list[Row], x: str, y: str) -> go.Figure:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(", ".join(_label(row[key]) for key in words), []).append(row)
    if len(groups) > _MOST_PANELS:
        groups = {"": rows}
    figure, places = panels(list(groups), 2 if len(groups) in (2, 4) else 3, _label(x), _label(y), height=340)
    for group, place in zip(groups.values(), places, strict=True):
        _add_runs(figure, group, [row[x] for row in group], y, place)
    return figure.update_xaxes(matches="x").update_yaxes(matches="y")


def _against(keys: list[str], rows: list[Row], y: str, numbers: list[str]) -> go.Figure:
    figure, places = panels([""] * len(keys), _MOST_KEYS, "", y, height=260)
    for key, place in zip(keys, places, strict=True):
        _add_runs(figure, rows, [row[key] if key in numbers else _label(row[key]) for row in rows], y, place)
        figure.update_xaxes(title_text=_label(key), type="linear" if key in numbers else "category", **place)
    return figure


def _add_runs(figure: go.Figure, rows: list[Row], x: list[Any], y: str, place: dict[str, int]) -> None:
    for outcome in dict.fromkeys(row["outcome"] for row in rows):
        these = [index for index, row in enumerate(rows) if row["outcome"] == outcome]
        figure.add_scatter(
            x=[x[index] for index in these],
            y=[rows[index][y] for index in these],
            text=[f"run {rows[index]['run']}" for index in these],
            mode="markers",
            marker={"color": colour(outcome), "size": 9, "symbol": "circle" if outcome in HARMLESS else "x"},
            name=outcome.replace("_", " "),
            legendgroup=outcome,
            showlegend=all(trace.legendgroup != outcome for trace in figure.data),
            **place,
        )
