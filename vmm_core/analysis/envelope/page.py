"""Slices through an envelope, coloured by how each run fails."""

import csv
from dataclasses import astuple
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from vmm_core.analysis.envelope.slices import Slice, Turn
from vmm_core.model.envelope.forces import force_ranges
from vmm_core.model.envelope.table import Envelope, HalfPlanes
from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.report.page import Section, Table, Verdict, write_page
from vmm_core.report.style import INK, plot_text
from vmm_core.simulation.envelope.manoeuvre import Criteria
from vmm_core.support.output import whole

COLOURS = {
    "safe": "#cfe8d5",
    "jackknife": "#d55e00",
    "trailer_swing": "#0072b2",
    "spin_out": "#8e4585",
    "front_saturation": "#e9b949",
    "wheel_lift": "#3d3d3d",
}
_OTHER_COLOUR = "#999999"


def write_map(folder: Path, vehicle: Vehicle, turn: Turn, found: Slice, envelope: Envelope) -> None:
    """table.csv, with a row for each run, and report.html."""
    planes = envelope.half_planes(*astuple(turn))
    inside, safe = found.inside(planes), found.outcomes == "safe"
    with whole(folder / "table.csv") as draft, draft.open("w", newline="") as file:
        forces = [f"unit{unit}.driven_force_n" for unit in range(vehicle.unit_count)]
        runs = zip(found.forces_n.reshape(inside.size, -1).round(1), found.outcomes.flat, inside.flat, strict=True)
        rows = ([*forces_n.tolist(), outcome, str(within).lower()] for forces_n, outcome, within in runs)
        csv.writer(file).writerows([[*forces, "undriven_force_n", "outcome", "in_envelope"], *rows])

    kn = [found.forces_n[0, :, found.forces[0]] / 1e3, found.forces_n[:, 0, found.forces[-1]] / 1e3]
    titles = [f"force on the {plot_text(name)}, kN" for name in found.names]
    figure = slice_figure(kn[0], kn[1] if len(titles) > 1 else [0], found.outcomes, *titles)
    figure.update_yaxes(visible=len(titles) > 1).update_layout(height=560 if len(titles) > 1 else 200)
    if planes:
        x_n, y_n = _outline_n(found, planes)
        figure.add_scatter(x=x_n / 1e3, y=y_n / 1e3, mode="lines", name="envelope", line={"color": INK})

    wrong = int(np.sum(inside & ~safe))
    kept = np.sum(inside & safe) / max(safe.sum(), 1)
    detail = f"The envelope holds {kept:.0%} of those, and {wrong or 'none'} of the others."
    if not planes:
        detail = envelope.why_outside(*astuple(turn))
    verdict = Verdict(f"{found.safe_share:.0%} of these forces are safe", "bad" if wrong else "neutral", detail)
    names, counts = np.unique(found.outcomes, return_counts=True)
    table = Table(("outcome", "runs"), [(name.replace("_", " "), n) for name, n in zip(names, counts, strict=True)])
    subtitle = (
        f"Friction {turn.friction:g}, {3.6 * turn.speed_mps:g} km/h, {abs(turn.lateral_mps2):.2f} m/s² sideways, "
        f"{turn.load_share:.0%} of the payload, grade {turn.grade:.0%}"
    )
    sections = [Section("The slice", [_explanation(Criteria()), figure]), Section("In figures", [table])]
    write_page(folder / "report.html", f"Envelope of {vehicle.name}", [verdict], sections, subtitle)


def _explanation(criteria: Criteria) -> str:
    return (
        "Each cell is a run on the plant, from a steady turn with the steering held; negative forces brake, and any "
        f"others are zero. Forces whose sum drives act for {criteria.driving_s:g} s, and the rest for up to "
        f"{criteria.braking_s:g} s. A run fails if side slip grows by {criteria.first_slip_growth_deg:g}° at the first "
        f"unit's rear axles or by {criteria.towed_slip_growth_deg:g}° at a trailer's, if the front axle uses "
        f"{criteria.front_grip_used:.0%} of its grip, or if a wheel lifts."
    )


def _outline_n(found: Slice, planes: HalfPlanes) -> tuple[Array, Array]:
    """Where the envelope cuts the slice."""
    if len(found.forces) == 1:
        least_n, _ = force_ranges(planes.normals, planes.offsets_n, np.zeros(planes.normals.shape[1]))
        return np.repeat(least_n[found.forces], 2), np.array([-500, 500])
    corners_n = found.forces_n[[0, -1], [0, -1]][:, found.forces]
    centre_n = -1e-3 * np.abs(corners_n[0])  # Just within the braking quadrant.
    angle = np.linspace(0, 2 * np.pi, 1441)
    rays_n = np.column_stack([np.cos(angle), np.sin(angle)]) * np.abs(corners_n[0])
    normals = np.vstack([planes.normals[:, found.forces], np.eye(2)])
    room_n = np.maximum(np.concatenate([planes.offsets_n, corners_n[1]]) - normals @ centre_n, 1e-6)
    x_n, y_n = (centre_n + rays_n / (rays_n @ normals.T / room_n).max(axis=1, keepdims=True)).T
    return x_n, y_n


def slice_figure(
    x: ArrayLike, y: ArrayLike, failure_names: ArrayLike, x_title: str = "", y_title: str = ""
) -> go.Figure:
    """`failure_names[row, column]` is the outcome at y[row], x[column]."""
    names = np.asarray(failure_names)
    figure = go.Figure()
    for name in sorted(np.unique(names).tolist(), key=lambda name: (name != "safe", name)):
        colour, label = COLOURS.get(name, _OTHER_COLOUR), name.replace("_", " ")
        figure.add_heatmap(
            x=x,
            y=y,
            z=np.where(names == name, np.float32(1), np.float32("nan")),
            colorscale=[[0, colour], [1, colour]],
            name=label,
            showscale=False,
            showlegend=True,
            hoverongaps=False,
            hovertemplate=f"%{{x:.3g}}, %{{y:.3g}}: {label}<extra></extra>",
        )
    figure.update_xaxes(title=x_title, showgrid=False, zeroline=False, constrain="domain")
    figure.update_yaxes(title=y_title, showgrid=False, zeroline=False, constrain="domain")
    return figure.update_layout(height=520, margin={"t": 20})
