"""The sine with dwell: the largest stable amplitudes, and the figures of Andersson and Hansson's tables C.1 and C.2."""

from typing import Any

import plotly.graph_objects as go

from vmm_core.analysis.sweep.kinds.stable_amplitude import Study
from vmm_core.analysis.sweep.pages.plots import panels
from vmm_core.analysis.sweep.sine_with_dwell import AFTER_S, STABLE_FACTOR
from vmm_core.analysis.sweep.study import Results, Row
from vmm_core.report.page import Check, Section, Table, Verdict
from vmm_core.report.style import plot_text, unit_colour

_COLUMNS = {
    "setup": "set-up",
    "amplitude_deg": "amplitude, °",
    "max_yaw_rate_degps": "peak yaw rate, °/s",
    "responsiveness_m": "responsiveness, m",
    "final_yaw_deg": "final yaw, °",
    "max_articulation_deg": "articulation, °",
}
_TABULATED = 5


def parts(study: Study, results: Results) -> tuple[list[Verdict], list[Section]]:
    rows = list(results.rows())
    criterion = (
        f"The amplitude rises in steps of {study.step_deg:g}°. A run is stable unless a unit slides or rolls over, or "
        f"still has more than {STABLE_FACTOR:g} of its peak yaw rate {AFTER_S[-1]} s after the steering. That share is "
        "the yaw stability factor. A run is held if a factor above that at least does not grow, and the published "
        "amplitudes are to be read so. Responsiveness is how far the first unit has moved sideways when the steering "
        "first returns to the centre."
    )
    return [_verdict(study, results, friction) for friction in study.frictions], [
        Section("Largest stable amplitude", [criterion, _amplitudes(study, results)]),
        Section(
            "Yaw stability factor after 1 s", [_against(study, rows, "unit0.yaw_stability_factor_1s", "first unit")]
        ),
        Section("Responsiveness", [_against(study, rows, "responsiveness_m", "m")]),
        *(
            Section(f"The last runs at friction {friction:g}", [_table(study, rows, friction)], collapsed=True)
            for friction in study.frictions
        ),
    ]


def _verdict(study: Study, results: Results, friction: float) -> Verdict:
    """The last set-up against the first."""
    first, *_, last = [row for row in results.overview if row["friction"] == friction] * 2

    def reach(row: Any) -> str:
        return f"stable to {row['stable_to_deg']:g}°" if row["stable_to_deg"] else f"unstable at {study.least_deg:g}°"

    good = last["stable_to_deg"] and last["stable_to_deg"] >= (first["stable_to_deg"] or 0)
    detail = f"{first['setup']}: {reach(first)}. The largest tried is {study.amplitudes_deg[-1]:g}°."
    return Verdict(f"At friction {friction:g}, {last['setup']} is {reach(last)}", "good" if good else "bad", detail)


def _panels(study: Study, x_title: str, y_title: str) -> tuple[go.Figure, list[dict[str, int]]]:
    return panels([f"friction {friction:g}" for friction in study.frictions], 2, x_title, y_title, height=300)


def _amplitudes(study: Study, results: Results) -> go.Figure:
    figure, places = _panels(study, "", "amplitude at the road wheels, °")
    for friction, place in zip(study.frictions, places, strict=True):
        own = [row for row in results.overview if row["friction"] == friction]
        for key, name, colour in (
            ("stable_to_deg", "stable", unit_colour(0)),
            ("held_to_deg", "held", unit_colour(1)),
            ("published_deg", "published", "#b8c0c8"),
        ):
            figure.add_bar(
                x=[plot_text(row["setup"]) for row in own],
                y=[row[key] for row in own],
                texttemplate="%{y}",
                marker_color=colour,
                name=name,
                legendgroup=name,
                showlegend=place == places[0],
                **place,
            )
    return figure.update_xaxes(type="category").update_yaxes(matches="y")


def _against(study: Study, rows: list[Row], key: str, y_title: str) -> go.Figure:
    figure, places = _panels(study, "amplitude, °", y_title)
    for friction, place in zip(study.frictions, places, strict=True):
        for index, candidate in enumerate(study.setups):
            own = [row for row in rows if (row["setup"], row["friction"]) == (candidate.name, friction)]
            figure.add_scatter(
                x=[row["amplitude_deg"] for row in own],
                y=[row[key] for row in own],
                mode="lines+markers",
                line={"color": unit_colour(index), "width": 1.5},
                marker={"symbol": ["circle" if row["stable"] else "x" for row in own], "size": 7},
                name=plot_text(candidate.name),
                legendgroup=str(index),
                showlegend=place == places[0],
                **place,
            )
    return figure


def _table(study: Study, rows: list[Row], friction: float) -> Table:
    units = sorted({key.partition(".")[0] for key in rows[0] if key.startswith("unit")})
    header = [*_COLUMNS.values(), *(f"{unit} factor at {', '.join(map(str, AFTER_S))} s" for unit in units), "stable"]
    table = []
    for candidate in study.setups:
        own = [row for row in rows if (row["setup"], row["friction"]) == (candidate.name, friction)]
        for row in own[-_TABULATED:]:
            factors = [[row[f"{unit}.yaw_stability_factor_{after_s}s"] for after_s in AFTER_S] for unit in units]
            rounded = [[factor and round(factor, 2) for factor in each] for each in factors]
            table.append([*(row[key] for key in _COLUMNS), *rounded, Check(row["stable"])])
    return Table(header, table)
