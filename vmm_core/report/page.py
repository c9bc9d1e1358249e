"""One HTML page that opens offline: a verdict first, then sections of text, tables and plots."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from vmm_core.files.output import write_text

TEMPLATES = Environment(loader=PackageLoader("vmm_core.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True)


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Section:
    """Each part is a paragraph, a table, a plot, or markup of our own making. Text is escaped; markup is not."""

    heading: str
    parts: Sequence[str | Table | go.Figure | Markup]


@dataclass(frozen=True)
class Verdict:
    text: str
    tone: Literal["good", "bad", "neutral"] = "neutral"
    detail: str = ""


def write_page(path: Path, title: str, verdicts: Sequence[Verdict], sections: Sequence[Section]) -> None:
    def rendered(part: Any) -> Any:
        return Markup(part.to_html(full_html=False, include_plotlyjs=False)) if isinstance(part, go.Figure) else part

    sections = [Section(section.heading, [rendered(part) for part in section.parts]) for section in sections]
    page = TEMPLATES.get_template("page.html")
    write_text(path, page.render(title=title, verdicts=verdicts, sections=sections, plotly=Markup(get_plotlyjs())))
