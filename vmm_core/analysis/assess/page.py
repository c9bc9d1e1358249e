"""The folder of an assessment: summary.json, measures.csv and report.html."""

import csv
import io
from pathlib import Path

import numpy as np
import plotly.graph_objects as go

from vmm_core.analysis.assess.assessment import HEADER, TOO_CLOSE, Assessment, title
from vmm_core.analysis.assess.case import Curve, Family
from vmm_core.analysis.assess.manoeuvre import Run
from vmm_core.model.vehicle.defaults import assumptions
from vmm_core.report.page import Check, Part, Section, Table, Verdict, cell_text, write_page, write_summary
from vmm_core.report.style import plot_text, thin
from vmm_core.report.top_view import Track, top_view
from vmm_core.support.output import write_text


def write_assessment(folder: Path, assessment: Assessment) -> None:
    vehicle = assessment.case.vehicle
    write_summary(folder, assessment.summary())
    write_text(folder / "measures.csv", _csv(assessment))
    sections = [
        Section("", [_table(assessment)]),
        *map(_section, assessment.families),
        Section("Assumed values", [Table(("Key", "Value"), list(assumptions(vehicle.file).items()))], collapsed=True),
    ]
    subtitle = f"{vehicle.file.description} Assessed at {cell_text(vehicle.mass_kg)} kg.".strip()
    write_page(folder / "report.html", f"Assessment of {vehicle.name}", _verdicts(assessment), sections, subtitle)


def _verdicts(assessment: Assessment) -> list[Verdict]:
    failed, close = ("; ".join(map(title, assessment.judged(verdict))) for verdict in ("FAIL", TOO_CLOSE))
    detail = f"Failed: {failed}. " * bool(failed) + f"Within the model's known error of a limit: {close}." * bool(close)
    return [
        Verdict(assessment.headline(), "bad" if failed else "neutral" if close else "good", detail.strip()),
        *(Verdict(mishap, "bad") for mishap in assessment.mishaps()),
    ]


def _table(assessment: Assessment) -> Table:
    rows = []
    for name, result, limit, verdict, *rest in assessment.rows():
        rows.append((name, result, limit, verdict if verdict in ("", TOO_CLOSE) else Check(verdict == "pass"), *rest))
    return Table(HEADER, rows)


def _csv(assessment: Assessment) -> str:
    summary, text = assessment.summary(), io.StringIO()
    rows = [{"measure": key, "value": summary[key], **row} for key, row in summary["measures"].items()]
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _section(family: Family) -> Section:
    parts: list[Part] = [family.manoeuvre]
    if family.run:
        parts.append(top_view([_track(family.run)], swept=True, still_s=family.still_s))
    return Section(family.title, [*parts, *map(_plot, family.curves)])


def _track(run: Run) -> Track:
    kept = np.isfinite(run.y.y_m).all(axis=1)
    motion = (run.time_s, run.y.x_m, run.y.y_m, run.y.heading_rad, run.y.steer_rad)
    time_s, x_m, y_m, heading_rad, steer_rad = (each[kept] for each in motion)
    ending = Verdict(run.failure.capitalize(), "bad") if run.failure else None
    return Track(run.vehicle, time_s, x_m, y_m, heading_rad, steer_rad, ending=ending)


def _plot(curve: Curve) -> go.Figure:
    figure = go.Figure()
    for name, values in curve.lines.items():
        x, y = thin(curve.x, values, 600)
        figure.add_scatter(x=x, y=y, name=plot_text(name), mode="lines+markers" if len(x) < 30 else "lines")
    return figure.update_layout(title=curve.title, xaxis_title=curve.x_label, yaxis_title=curve.y_label, height=300)
