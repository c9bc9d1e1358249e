"""One HTML page that opens offline: a verdict first, then sections of text, tables and plots."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from vmm_core.report.style import styled
from vmm_core.support.output import write_text

TEMPLATES = Environment(loader=PackageLoader("vmm_core.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True)


@dataclass(frozen=True)
class Check:
    """A cell that passes or fails. Without a value it says which."""

    passed: bool
    value: Any = None


@dataclass(frozen=True)
class Table:
    """A cell is text, a number, a truth value, a list of those, a Check, or None."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    right_aligned: Sequence[int] | None = None  # Columns; if not given, those that hold mostly numbers.


Part: TypeAlias = str | Table | go.Figure | Markup


@dataclass(frozen=True)
class Section:
    """Each part is a paragraph, a table, a plot, or markup of our own making. Text is escaped; markup is not."""

    heading: str
    parts: Sequence[Part]
    collapsed: bool = False


@dataclass(frozen=True)
class Verdict:
    text: str
    tone: Literal["good", "bad", "neutral"] = "neutral"
    detail: str = ""


def write_page(
    path: Path,
    title: str,
    verdicts: Sequence[Verdict],
    sections: Sequence[Section],
    subtitle: str = "",
    origin: Literal["Simulated", "Analysed"] = "Simulated",
) -> None:
    """`origin` is for the footer: a recorded drive is analysed, not simulated."""
    has_plots = any(isinstance(part, go.Figure) for section in sections for part in section.parts)
    page = TEMPLATES.get_template("page.html").render(
        title=title,
        subtitle=subtitle,
        origin=origin,
        verdicts=verdicts,
        sections=[replace(section, parts=[_rendered(part) for part in section.parts]) for section in sections],
        plotly=Markup(get_plotlyjs()) if has_plots else "",
    )
    write_text(path, page)


def write_summary(folder: Path, summary: Mapping[str, Any]) -> None:
    """The figures of a page for scripts, beside it."""
    write_text(folder / "summary.json", json.dumps(summary, indent=2) + "\n")


def json_script(data: Any) -> Markup:
    """Data for a script of ours. No text in it can end the element."""
    text = to_json_plotly(data).replace("<", "\\u003c")
    return Markup('<script type="application/json">{}</script>').format(Markup(text))


def cell_text(value: Any) -> str:
    """Numbers get four significant digits, or all those before the point."""
    if isinstance(value, Check):
        return ("pass" if value.passed else "fail") if value.value is None else cell_text(value.value)
    if isinstance(value, list | tuple):
        return "; ".join(map(cell_text, value))
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return "–"
    if isinstance(value, Real):
        number = round(float(value), 12) + 0.0  # Neither a rounding error, nor -0.
        text = f"{number:,.0f}" if isinstance(value, Integral) or abs(number) >= 1000 else f"{number:.4g}"
        return text.replace("-", "−").replace("inf", "∞")
    return value if isinstance(value, str) else str(value)


def _rendered(part: Part) -> Markup:
    if isinstance(part, go.Figure):
        return Markup('<div class="plot">{}</div>').format(json_script(styled(part)))
    if isinstance(part, Table):
        columns = [[row[index] for row in part.rows if index < len(row)] for index in range(len(part.header))]
        numeric = part.right_aligned or [index for index, column in enumerate(columns) if _is_numeric(column)]
        return Markup(TEMPLATES.get_template("table.html").render(table=part, numeric=numeric, text=cell_text))
    return part if isinstance(part, Markup) else Markup("<p>{}</p>").format(part)


def _is_numeric(column: Sequence[Any]) -> bool:
    values = [cell.value if isinstance(cell, Check) else cell for cell in column if cell is not None]
    return 2 * sum(isinstance(value, Real) and not isinstance(value, bool) for value in values) > len(values)
