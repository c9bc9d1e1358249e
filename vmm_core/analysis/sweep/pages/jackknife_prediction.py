"""Jackknife prediction, setting by setting: Xie and Pei (2024), tables 4.4, 4.5 and B.1 to B.14, and figure 4.8."""

import plotly.graph_objects as go

from vmm_core.analysis.sweep.kinds.jackknife_prediction import SETTING, Study, tally
from vmm_core.analysis.sweep.pages.plots import panels
from vmm_core.analysis.sweep.study import Results, Row
from vmm_core.report.page import Check, Section, Table, Verdict
from vmm_core.report.style import unit_colour

_SOURCES = (("", "simulated", unit_colour(0)), ("published_", "published", "#98a2ad"))
_RATES = (("predicted", "lost"), ("prevented", "lost"), ("false_alarms", "stable"))  # Each count, and its whole.
_TIMES = ("t1_s", "t2_s", "delta_t1_s", "delta_t2_s")
_TIME_NAMES = ("t1, s", "t2, s", "Δt1, s", "Δt2, s")
_SETTING_NAMES = ("model", "forces", "lag, s", "horizon, s")
_CASE_NAMES = ("speed, km/h", "braking, kN")


def parts(study: Study, results: Results) -> tuple[list[Verdict], list[Section]]:
    rows = list(results.rows())
    tried, others = [row for row in rows if row["level"]], [row for row in rows if not row["level"]]
    times = (
        "Times count from the start of braking. At t0 the unguarded tractor's yaw rate has left the steered one by "
        "0.1 rad/s. The first warning comes at t1, and the one nearest to t0 at t2. A negative Δt is before t0."
    )
    sections = [
        Section("With no guard", [times, _cases(study, results.detail)]),
        Section("Controllers", [_controllers(others)]),
    ]
    if tried:
        like_for_like = "A case that is lost here and stable in the thesis counts as lost in our columns only."
        sections += [
            Section("How early the first warning comes", [_histogram(study, tried)]),
            Section("By horizon", [_by_horizon(study, tried)]),
            Section("Setting by setting", [like_for_like] * study.published + [_settings(study, tried)]),
            Section("Every run", [_every_run(study, tried)], collapsed=True),
        ]
    verdicts = [_verdict(name, [row for row in others if row["controller"] == name]) for name in study.controllers]
    return verdicts, sections


def _verdict(name: str, rows: list[Row]) -> Verdict:
    counts = tally(rows)
    perfect = counts["predicted"] == counts["prevented"] == counts["lost"] and not counts["false_alarms"]
    text = f"{name} predicts {counts['predicted']} and prevents {counts['prevented']} of {counts['lost']} losses"
    detail = f"It warns in {counts['false_alarms']} of the {counts['stable']} cases that are stable with no guard."
    return Verdict(text, "good" if perfect else "bad", detail)


def _case(row: Row) -> list[float]:
    return [row["speed_kmh"], row["braking_n"] / 1000]


def _outcome(outcome: str | None, t0_s: float | None) -> str | None:
    return outcome and ("stable" if t0_s is None else f"{outcome.replace('_', ' ')}, t0 = {t0_s:.2f} s")


def _cases(study: Study, cases: list[Row]) -> Table:
    return Table(
        [*_CASE_NAMES, "radius, m", "simulated", *["published"] * study.published, *study.variants],
        [
            [
                *_case(case),
                round(case["radius_m"], 1),
                _outcome(case["unguarded"], case["t0_s"]),
                *[_outcome(case["published"], case["published_t0_s"])] * study.published,
                *(_outcome(each["unguarded"], each["t0_s"]) for each in case["variants"].values()),
            ]
            for case in cases
        ],
    )


def _checks(row: Row) -> list[Check | None]:
    quiet = None if row["false_alarm"] is None else not row["false_alarm"]
    return [None if passed is None else Check(passed) for passed in (row["predicted"], row["prevented"], quiet)]


def _controllers(rows: list[Row]) -> Table:
    return Table(
        ["controller", *_CASE_NAMES, "t0, s", *_TIME_NAMES, "predicted", "prevented", "no false alarm"],
        [[row["controller"], *_case(row), row["t0_s"], *(row[key] for key in _TIMES), *_checks(row)] for row in rows],
    )


def _histogram(study: Study, rows: list[Row]) -> go.Figure:
    figure, places = panels(study.levels, 2, "Δt1, s", "runs", height=280)
    for level, place in zip(study.levels, places, strict=True):
        for prefix, name, colour in _SOURCES[: 1 + study.published]:
            deltas_s = [row.get(f"{prefix}delta_t1_s") for row in rows if row["level"] == level]
            shown = {"name": name, "legendgroup": name, "showlegend": place == places[0], "marker_color": colour}
            bins = {"start": -120, "size": 0.5}
            figure.add_histogram(x=[each for each in deltas_s if each is not None], xbins=bins, **shown, **place)
    return figure.update_yaxes(matches="y")


def _by_horizon(study: Study, rows: list[Row]) -> go.Figure:
    figure, places = panels(study.levels, 2, "horizon, s", "% of the runs", height=300)
    horizons_s = sorted(study.horizons_s)
    for level, place in zip(study.levels, places, strict=True):
        groups = [[row for row in rows if (row["level"], row["horizon_s"]) == (level, each)] for each in horizons_s]
        for prefix, source, _ in _SOURCES[: 1 + study.published]:
            counts = [tally(group, prefix) for group in groups]
            for index, (part, whole) in enumerate(_RATES):
                name = f"{part.replace('_', ' ')}, {source}"
                figure.add_scatter(
                    x=horizons_s,
                    y=[100 * each[part] / each[whole] if each[whole] else None for each in counts],
                    line={"color": unit_colour((0, 2, 5)[index]), "dash": "dot" if prefix else "solid"},
                    name=name,
                    legendgroup=name,
                    showlegend=place == places[0],
                    **place,
                )
    return figure.update_yaxes(range=[-4, 104])


def _settings(study: Study, rows: list[Row]) -> Table:
    prefixes = [prefix for prefix, _, _ in _SOURCES[: 1 + study.published]]
    table = []
    for setting in study.settings:
        own = [row for row in rows if setting.items() <= row.items()]
        counts = [tally(own, prefix) for prefix in prefixes]
        table.append(
            [*setting.values(), *(f"{each[part]} of {each[whole]}" for part, whole in _RATES for each in counts)]
        )
    names = ["published" if prefix else part.replace("_", " ") for part, _ in _RATES for prefix in prefixes]
    return Table([*_SETTING_NAMES, *names], table)


def _every_run(study: Study, rows: list[Row]) -> Table:
    theirs = ["published_delta_t1_s", "published_delta_t2_s", "published_prevented"] * study.published
    names = ["published Δt1", "published Δt2", "published: prevented"] * study.published
    return Table(
        [*_CASE_NAMES, *_SETTING_NAMES, *_TIME_NAMES, "prevented", *names],
        [[*_case(row), *map(row.get, (*SETTING, *_TIMES, "prevented", *theirs))] for row in rows],
    )
