"""A calibration table as CSV, as a C header, and as a page with its plots."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from vmm_core.analysis.calibration.table import Axes, Calibration
from vmm_core.model.envelope.grid import nodes
from vmm_core.onboard.export.literals import array_definition, harmless
from vmm_core.report.page import Section, Verdict, write_page
from vmm_core.report.style import LEGEND_BELOW
from vmm_core.support.errors import InputError
from vmm_core.support.output import starts_with_mark, whole, write_text

_HOLDS = (
    "It holds on a level road with the service brakes released, while every unit keeps within its own entry. "
    "Look up the size of the lateral acceleration, and between entries take the least of those around. "
    "Below the first speed take its entries, and above the last friction likewise. "
    "Beyond any other end of an axis, use no force."
)
_TITLE = "A calibration table for"
_SHOWN_KMH, _SHOWN_MPS2 = 53, 1.0  # A bend on a country road.
_SHOWN_FRICTIONS = {0.15: "#0072b2", 0.3: "#56b4e9", 0.5: "#e69f00", 0.85: "#1f2933"}


class Files(NamedTuple):
    table: Path
    header: Path
    page: Path

    @classmethod
    def at(cls, out: Path) -> "Files":
        """In this folder, or beside this .csv file."""
        if out.suffix.lower() == ".csv":
            return cls(out, out.with_suffix(".h"), out.with_suffix(".html"))
        return cls(out / "table.csv", out / "vmm_table.h", out / "report.html")

    def check_replaceable(self, named: Path) -> None:
        """But for the one that the user has `named`, a file that is there must be of an earlier table."""
        for path, mark in zip(self, (",".join(Axes._fields), "`vmm export`", _TITLE), strict=True):
            if path != named and path.exists() and not starts_with_mark(path, mark):
                raise InputError(f"{path} is there, and is no part of an exported table. Choose another --out.")


def write_calibration(files: Files, table: Calibration) -> None:
    columns = dict(zip(table.axes._fields, nodes(table.axes), strict=True))
    columns["mass_kg"] = np.resize(np.round(table.masses_kg), len(columns["load_share"]))
    columns |= {name: values.ravel() for name, values in table.maps.items()}
    with whole(files.table) as draft:
        rows = np.column_stack(list(columns.values()))
        np.savetxt(draft, rows, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")
    write_text(files.header, _header(table))
    write_page(files.page, f"{_TITLE} {table.vehicle.name}", [_verdict(table)], _sections(table))


def _header(table: Calibration) -> str:
    counts = {f"VMM_{name.upper()}_COUNT": len(axis) for name, axis in zip(table.axes._fields, table.axes, strict=True)}
    arrays = table.axes._asdict() | {"mass_kg": table.masses_kg} | table.maps
    _, lateral, friction, load = counts
    lines = [
        f"/* The most force at the wheels, in newtons, of each driven unit of {harmless(table.vehicle.name)}.",
        " * Written by `vmm export`, from simulation. It is not certified for public roads.",
        " *",
        *(f" * {sentence.rstrip('.')}." for sentence in _HOLDS.split(". ")),
        " */",
        "#ifndef VMM_TABLE_H",
        "#define VMM_TABLE_H\n",
        *(f"#define {name} {count}" for name, count in counts.items()),
        "\n/* The place in a map, from a place on each axis. vmm_mass_kg runs beside vmm_load_share. */",
        "#define VMM_ENTRY(speed, lateral, friction, load) \\",
        f"  ((((speed) * {lateral} + (lateral)) * {friction} + (friction)) * {load} + (load))\n",
        *(
            array_definition(f"vmm_{name.replace('.', '_')}", np.asarray(values, np.float32))
            for name, values in arrays.items()
        ),
        "#endif\n",
    ]
    return "\n".join(lines)


def _verdict(table: Calibration) -> Verdict:
    entries = table.forces_n[..., 0, 0].size
    text = f"The most regeneration and propulsion of each driven unit, under {entries:,} conditions."
    return Verdict(
        text, "neutral", f"They are within the envelope, the motors' ratings and the batteries' limits. {_HOLDS}"
    )


def _sections(table: Calibration) -> list[Section]:
    axes, sections = table.axes, []
    speed, lateral = _nearest(axes.speed_kmh, _SHOWN_KMH), _nearest(axes.lateral_acceleration_mps2, _SHOWN_MPS2)
    load = _nearest(axes.load_share, table.vehicle.load_share)
    over_lateral = f"lateral acceleration at {axes.speed_kmh[speed]:g} km/h, m/s²"
    over_speed = f"speed in a turn of {axes.lateral_acceleration_mps2[lateral]:g} m/s², km/h"
    for place, unit in enumerate(table.units):
        forces_kn = table.forces_n[:, :, :, load, :, place] / 1000
        parts = [
            f"At a mass of {table.masses_kg[load]:,.0f} kg. Propulsion is drawn upwards, and regeneration downwards.",
            _plot(table, axes.lateral_acceleration_mps2, forces_kn[speed], over_lateral),
            _plot(table, axes.speed_kmh, forces_kn[:, lateral], over_speed),
        ]
        sections.append(Section(table.vehicle.units.name[unit], parts))
    return sections


def _plot(table: Calibration, along: np.ndarray, forces_kn: np.ndarray, title: str) -> go.Figure:
    figure = go.Figure()
    for friction, colour in _SHOWN_FRICTIONS.items():
        place = _nearest(table.axes.friction, friction)
        regeneration_kn, propulsion_kn = forces_kn[:, place].T
        x, y = np.hstack([along, np.nan, along]), np.hstack([propulsion_kn, np.nan, -regeneration_kn])
        figure.add_scatter(
            x=x, y=y, name=f"friction {table.axes.friction[place]:g}", line_color=colour, mode="lines+markers"
        )
    figure.update_layout(xaxis_title=title, yaxis_title="force, kN")
    return figure.update_layout(height=360, legend=LEGEND_BELOW, showlegend=True)


def _nearest(axis: np.ndarray, value: float) -> int:
    return int(np.abs(axis - value).argmin())
