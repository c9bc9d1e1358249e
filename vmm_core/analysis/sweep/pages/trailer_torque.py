"""The envelopes of a trailer's torque: Andersson and Hansson (2022), figures 3.2 and 3.4 to 3.6."""

import numpy as np
import plotly.graph_objects as go

from vmm_core.analysis.sweep.kinds.trailer_torque import Study
from vmm_core.analysis.sweep.pages.plots import add_slice, colour, in_space, panels
from vmm_core.analysis.sweep.study import Results
from vmm_core.model.envelope.outcomes import OUTCOME_NAMES, Outcome
from vmm_core.model.envelope.torque_table import TrailerTorqueEnvelope
from vmm_core.report.page import Section, Verdict

_MOST_MARKERS = 10_000
_SHOWN_FRICTIONS = 0.2, 0.45, 0.9  # As shares of the way along that axis.
_TORQUE, _SPEED = "torque per wheel, Nm", "speed, km/h"


def parts(study: Study, results: Results) -> tuple[list[Verdict], list[Section]]:
    envelope = results.detail
    safe = int((envelope.outcome == Outcome.SAFE).sum())
    verdict = Verdict(f"{safe:,} of {results.runs:,} runs are safe", detail=f"{study.vehicle}, simulated in a U-turn.")
    manoeuvre = (
        "Half way round a U-turn the driver lets go, and each driven wheel of the trailer gets a constant torque. "
        "A band across all torques is a turn that the truck loses before the torque starts."
    )
    four = f"At the tightest radius, {study.least_radius_m:g} m. A click in the legend hides an outcome."
    six = "The safe runs at one friction, as Algorithm 1 sees them; the legend has others. envelope.npz holds all."
    return [verdict], [
        Section("Slices", [manoeuvre, _slices(envelope)]),
        Section("Four dimensions", [four, _four_dimensions(envelope)]),
        Section("Six dimensions", [six, _six_dimensions(envelope)]),
    ]


def _spread(count: int, *shares: float) -> list[int]:
    return sorted({round(share * (count - 1)) for share in shares})


def _slices(envelope: TrailerTorqueEnvelope) -> go.Figure:
    radius_m, friction = envelope.radius_m.ravel(), envelope.friction.ravel()
    frictions = _spread(len(friction), *_SHOWN_FRICTIONS)
    cells = [(r, f) for r in _spread(len(radius_m), 0, 1 / 3, 1) for f in frictions]
    titles = [f"radius {radius_m[r]:.0f} m, friction {friction[f]:.2g}" for r, f in cells]
    figure, places = panels(titles, len(frictions), _TORQUE, _SPEED, height=280)
    for (r, f), place in zip(cells, places, strict=True):
        speed_kmh = 3.6 * envelope.set_speed_mps[r, f, :, 0]
        add_slice(figure, place, envelope.torque_nm[0, f, 0], speed_kmh, envelope.outcome[r, f].T)
    return figure


def _four_dimensions(envelope: TrailerTorqueEnvelope) -> go.Figure:
    torque_nm, speed_mps, friction, outcome = (
        _thinned(envelope.per_run(name)[0].ravel()) for name in ("torque_nm", "set_speed_mps", "friction", "outcome")
    )
    figure = go.Figure()
    for each in np.unique(outcome):
        name, these = OUTCOME_NAMES[each], outcome == each
        where = {"x": torque_nm[these], "y": 3.6 * speed_mps[these], "z": friction[these]}
        marker = {"size": 2, "color": colour(name)}
        figure.add_scatter3d(**where, mode="markers", marker=marker, name=name.replace("_", " "))
    return in_space(figure, _TORQUE, _SPEED, "friction")


def _six_dimensions(envelope: TrailerTorqueEnvelope) -> go.Figure:
    points, frictions = envelope.safe_points(), envelope.friction.ravel()
    figure = go.Figure()
    for count, friction in enumerate(frictions[_spread(len(frictions), *_SHOWN_FRICTIONS)]):
        these = _thinned(np.flatnonzero(points.friction == friction))
        figure.add_scatter3d(
            x=points.coupling_force_x_n[these] / 1e3,
            y=points.coupling_force_y_n[these] / 1e3,
            z=np.degrees(points.articulation_rad[these]),
            mode="markers",
            marker={"size": 2, "color": points.torque_nm[these], "coloraxis": "coloraxis"},
            name=f"friction {friction:.2g}",
            visible="legendonly" if count else True,
        )
    figure.update_layout(coloraxis={"colorscale": "Viridis", "colorbar": {"title": _TORQUE, "len": 0.6}})
    return in_space(figure, "coupling force x, kN", "coupling force y, kN", "articulation, °")


def _thinned(values: np.ndarray) -> np.ndarray:
    """The same picks for arrays of the same length."""
    return values[np.sort(np.random.default_rng(0).permutation(len(values))[:_MOST_MARKERS])]
