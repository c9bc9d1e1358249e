"""Raise one key of a scenario until a run fails, with the controller and with a conventional truck."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from vmm_core.analysis.procedures.description import Ladder
from vmm_core.analysis.procedures.track import Result, Track
from vmm_core.report.style import LEGEND_BELOW, MUTED, plot_text, unit_colour
from vmm_core.simulation.runner import simulate
from vmm_core.simulation.world.referee import FAILURES

OFF = "conventional"
_STRIDE = 4  # Steps at a time, until a run fails.
_SHOWN = ("max_load_transfer", "max_side_slip_deg", "max_path_error_m", "distance_m")


class Rung(NamedTuple):
    value: float
    failure: str  # Empty if it passed.
    summary: dict[str, Any]


def climb(ladder: Ladder, track: Track) -> tuple[float | None, list[Rung]]:
    """The highest value below the first failure that is found, and every run that was made."""
    values, rungs = np.arange(ladder.first, ladder.last + ladder.step / 2, ladder.step).round(9).tolist(), []

    @cache
    def passes(index: int) -> bool:
        summary = simulate(track.setup(**{ladder.key: values[index]})).summary
        beyond = [f"{key} is {summary[key]:.3g}" for key, most in ladder.at_most.items() if summary[key] > most]
        failure = summary["outcome"] if summary["outcome"] in FAILURES else "; ".join(beyond)
        rungs.append(Rung(values[index], failure, summary))
        return not failure

    highest = 0
    if not passes(highest):
        return None, rungs
    for stride in (_STRIDE, 1):
        while highest + stride < len(values) and passes(highest + stride):
            highest += stride
    return values[highest], sorted(rungs, key=lambda rung: rung.value)


def run_ladder(ladder: Ladder, track: Track) -> Result:
    """It is passed if the controller gets at least as far as the conventional truck."""
    keys_off = {key: value for key, value in track.overrides.items() if not _is_of_vmm(key)}
    on, rungs_on = climb(ladder, track)
    off, rungs_off = climb(ladder, replace(track, controller=OFF, overrides=keys_off))
    runs = {f"on: {rungs_on[0].summary['controller']}": rungs_on, f"off: {OFF}": rungs_off}

    def words(value: float | None) -> str:
        return "no run passes" if value is None else f"{value:g}" + " or more" * (value > ladder.last - ladder.step / 2)

    rows = [
        (name, rung.value, rung.failure or "pass", *(rung.summary[key] for key in _SHOWN))
        for name, rungs in runs.items()
        for rung in rungs
    ]
    header = ("Controller", ladder.label, "Result", "Load transfer", "Side slip, °", "Off the path, m", "Distance, m")
    return Result(
        on is not None and (off is None or on >= off),
        f"The highest {ladder.label}: {words(on)} with the controller, and {words(off)} without.",
        {"highest_on": on, "highest_off": off},
        header,
        rows,
        _plot(ladder, runs),
    )


def _is_of_vmm(key: str) -> bool:
    """Both trucks have the same driver."""
    return key.startswith("controller.") and not key.startswith("controller.driver_model.")


def _plot(ladder: Ladder, runs: dict[str, list[Rung]]) -> go.Figure:
    figure = go.Figure()
    for (name, rungs), colour in zip(runs.items(), (unit_colour(0), MUTED), strict=True):
        x, y = [rung.value for rung in rungs], [rung.summary["max_load_transfer"] for rung in rungs]
        marker = {"size": 9, "symbol": ["x" if rung.failure else "circle" for rung in rungs]}
        figure.add_scatter(x=x, y=y, name=plot_text(name), mode="lines+markers", line_color=colour, marker=marker)
    return figure.update_layout(
        xaxis_title=f"{plot_text(ladder.label)}; a cross is a run that failed",
        yaxis_title="most load transfer of a unit",
        legend=LEGEND_BELOW,
        margin={"b": 90},
    )
