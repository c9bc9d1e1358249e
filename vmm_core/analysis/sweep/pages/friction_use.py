"""Slices of the envelope over friction use, and their stack: Erdinc et al. (2023), figures 4 and 6."""

import numpy as np
import plotly.graph_objects as go

from vmm_core.analysis.envelope.friction_use import FrictionUseEnvelope
from vmm_core.analysis.sweep.kinds.friction_use import Envelopes, Study
from vmm_core.analysis.sweep.pages.plots import add_slice, in_space, panels
from vmm_core.analysis.sweep.study import Results
from vmm_core.model.envelope.outcomes import Outcome
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2
from vmm_core.report.page import Section, Verdict
from vmm_core.report.style import PALE

_TRACTOR, _TRAILER = "tractor's friction use", "trailer's friction use"
_RAYS = 180


def parts(study: Study, results: Results) -> tuple[list[Verdict], list[Section]]:
    envelope = results.detail.two_track
    ends = dict.fromkeys([int(np.argmin(study.speeds_kmh)), int(np.argmax(study.speeds_kmh))])
    shares = " and ".join(f"{envelope.safe_share[end]:.0%} at {study.speeds_kmh[end]:g} km/h" for end in ends)
    detail = f"{study.vehicle} on friction {study.friction:g}, steered for a radius of {study.radius_m:g} m."
    criteria = (
        "Friction use is an axle's force over its grip at rest; negative brakes. A run is safe if side slip changes "
        f"by less than {study.tractor_slip_deg:g}° at the tractor's rear axles and {study.trailer_slip_deg:g}° at the "
        "trailer's. In a spin-out both pass their limits."
    )
    if study.quadrant != "braking":
        criteria += f" Forces whose sum drives act for {study.driving_s:g} s, and the others until the truck stops."
        criteria += " The edge has a step where the sum changes sign."
    stack = (
        "The edge of each slice, at its lateral acceleration over the grip. Within the surface is safe; between the "
        "slices it is interpolated. Drag to turn it."
    )
    return [Verdict(f"Safe share of the forces: {shares}", detail=detail)], [
        Section("Slices", [criteria, _slices(study, results.detail)]),
        Section("The slices stacked", [stack, _stack(envelope)]),
    ]


def _slices(study: Study, envelopes: Envelopes) -> go.Figure:
    envelope, shares = envelopes.two_track, study.shares
    lateral = zip(study.speeds_kmh, envelope.lateral_acceleration_mps2, strict=True)
    figure, places = panels([f"{kmh:g} km/h, {mps2:.2f} m/s²" for kmh, mps2 in lateral], 2, _TRACTOR, _TRAILER)
    for index, place in enumerate(places):
        add_slice(figure, place, shares, shares, envelope.outcomes[index])
        if envelopes.single_track:
            figure.add_contour(
                x=shares,
                y=shares,
                z=(envelopes.single_track.outcomes[index].T == Outcome.SAFE).astype(np.uint8),
                contours={"coloring": "none", "start": 0.5, "end": 0.5, "size": 1},
                line={"color": "#222222", "dash": "dash", "width": 1.5},
                name="edge on the single-track model",
                legendgroup="single-track",
                showlegend=index == 0,
                hoverinfo="skip",
                **place,
            )
    span = [0, -1] if study.quadrant == "braking" else [shares[0], shares[-1]]  # As the paper draws it.
    return figure.update_xaxes(range=span).update_yaxes(range=span)


def _stack(envelope: FrictionUseEnvelope) -> go.Figure:
    settings = envelope.settings
    order = np.argsort(envelope.lateral_acceleration_mps2)
    x, y = np.stack([_edge(settings.shares, envelope.outcomes[index] == Outcome.SAFE) for index in order], axis=1)
    z = np.outer(envelope.lateral_acceleration_mps2[order] / (settings.friction * GRAVITY_MPS2), np.ones(x.shape[1]))
    flat = [(0, PALE), (1, PALE)]
    figure = go.Figure(go.Surface(x=x, y=y, z=z, opacity=0.3, colorscale=flat, showscale=False, hoverinfo="skip"))
    for level, index in enumerate(order):
        name = f"{settings.speeds_kmh[index]:g} km/h"
        figure.add_scatter3d(x=x[level], y=y[level], z=z[level], mode="lines", line_width=5, name=name)
    return in_space(figure, _TRACTOR, _TRAILER, "lateral friction use", eye=(-1.8, -1.2, 0.9))


def _edge(shares: Array, safe: np.ndarray) -> Array:
    """x and y of the last safe point on each ray from no force at all."""
    angle = np.linspace(0, 2 * np.pi, _RAYS + 1)
    rays = np.stack([np.cos(angle), np.sin(angle)]).round(12)[..., None] * np.linspace(0, 1.42, 2 * len(shares))
    cells = np.rint((rays - shares[0]) / (shares[1] - shares[0])).astype(int).clip(0, len(shares) - 1)
    good = safe[cells[0], cells[1]] & np.all((rays >= shares[0]) & (rays <= shares[-1]), axis=0)
    return rays[:, np.arange(len(angle)), np.maximum(good.cumprod(axis=1).sum(axis=1) - 1, 0)]
