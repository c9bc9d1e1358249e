"""The lane changes of Santahuhta (2019), tables 10 to 14, beside ours."""

import math
from itertools import product
from typing import Any

import numpy as np

from vmm_core.analysis.assess import frequency, lane_change
from vmm_core.analysis.assess.case import Case
from vmm_core.analysis.assess.limits import load_limits
from vmm_core.analysis.assess.manoeuvre import Run
from vmm_core.evidence.validation import Aim, Findings, off_by_percent
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.model.vehicle.vehicle import GRAVITY_MPS2, Vehicle

# The thesis's couplings are free in roll, its tyres and axles are rigid and light, and its wheels never lift.
_ROLL = {"roll": True} | dict.fromkeys(
    ("roll_stiff_couplings", "tyre_deflection", "unsprung_mass", "wheel_lift"), False
)
COLUMNS: dict[str, dict[str, Any]] = {
    "linear": {},
    "roll, low load": _ROLL,
    "roll, high load": _ROLL,
    "relaxation": {**_ROLL, "relaxation": True},
    "nonlinear tyre": {**_ROLL, "relaxation": True, "tyre": "magic-formula", "load_sensitivity": True},
}
LOW_M, HIGH_M = 1.0, {"a-double": 2.5, "nordic": 2.5, "double-cat": 2.0}
_INERTIAS = ("mass_kg", "yaw_inertia_kgm2", "roll_inertia_kgm2")

PUBLISHED = {
    "rearward_amplification": {  # Table 10.
        "a-double": (1.484, 1.489, 1.634, 1.693, 1.857),
        "nordic": (1.424, 1.43, 1.566, 1.614, 1.854),
        "double-cat": (1.823, 1.845, 2.204, 2.366, 2.425),
    },
    "peak_rearward_amplification": {  # Table 11, which is for the last unit.
        "a-double": (1.506, 1.512, 1.686, 1.818, 1.908),
        "nordic": (1.456, 1.462, 1.782, 1.875, 1.884),
        "double-cat": (1.843, 1.867, 2.262, 2.435, 2.448),
    },
    "yaw_damping": {  # Table 12.
        "a-double": (0.1519, 0.1513, 0.121, 0.1096, 0.1009),
        "nordic": (0.1533, 0.1526, 0.111, 0.101, 0.0929),
        "double-cat": (0.095, 0.093, 0.067, 0.056, 0.025),
    },
    "load_transfer_ratio": {  # Table 13.
        "a-double": (0.501, 0.309, 1.121, 1.174, 1.258),
        "nordic": (0.478, 0.295, 1.069, 1.113, 1.237),
        "double-cat": (0.449, 0.372, 1.065, 1.152, 1.297),
    },
    "transient_offtracking_m": {  # Table 14.
        "a-double": (0.4707, 0.4723, 0.5420, 0.5574, 0.7101),
        "nordic": (0.3681, 0.3709, 0.3908, 0.3936, 0.5624),
        "double-cat": (0.5425, 0.5453, 0.5996, 0.6329, 0.9818),
    },
}
# Only the linear column has aims. The thesis's columns with roll contain errors, which docs/papers.md explains.
_LINEAR_AIMS_PERCENT = {
    "rearward_amplification": 1,
    "transient_offtracking_m": 1,
    "yaw_damping": 2,
    "peak_rearward_amplification": 2,
}


def run(seed: int, share: float) -> Findings:
    cases = list(product(enumerate(COLUMNS), HIGH_M))
    rows, aims = [], []
    figures: dict[str, Any] = {}
    for (index, column), name in cases[: math.ceil(share * len(cases))]:
        for key, ours in ours_for(name, column).items():
            thesis = PUBLISHED[key][name][index]
            percent = None if isinstance(ours, str) else round(100 * (ours / thesis - 1), 1)
            rows.append((key, name, column, thesis, ours, percent))
            figures.setdefault(key, {}).setdefault(name, {})[column] = {"thesis": thesis, "ours": ours}
            if column == "linear" and key in _LINEAR_AIMS_PERCENT:
                off = math.inf if isinstance(ours, str) else off_by_percent(ours, thesis)
                aims.append(Aim(f"Linear {key} of {name}, off the thesis's, %", off, most=_LINEAR_AIMS_PERCENT[key]))
    rows.sort(key=lambda row: (list(PUBLISHED).index(row[0]), list(HIGH_M).index(row[1])))
    return Findings(("measure", "vehicle", "column", "thesis", "ours", "difference, %"), rows, figures, aims)


def ours_for(name: str, column: str) -> dict[str, float | str]:
    height_m = {"linear": None, "roll, low load": LOW_M}.get(column, HIGH_M[name])
    case = Case(laden(name, height_m), load_limits(), "linear", COLUMNS[column])
    effects = lane_change.swerving(case)
    run = lane_change.change_lane(case, effects)
    failure = lane_change.sway_failure(case, effects, run)
    *_, last_unit = frequency.measure(case).curves[0].lines.values()
    return {
        "rearward_amplification": failure or lane_change.rearward_amplification(run),
        "peak_rearward_amplification": failure or float(last_unit.max()),
        "yaw_damping": failure or lane_change.yaw_damping(run)[0],
        "load_transfer_ratio": failure or _last_load_transfer(run),
        "transient_offtracking_m": failure or lane_change.transient_offtracking_m(run),
    }


def laden(name: str, height_m: float | None) -> Vehicle:
    """With its load-bearing units at this height, but with the inertias that the thesis gives."""
    vehicle = load_vehicle(name)
    changes: dict[str, Any] = {}
    for index, unit in enumerate(vehicle.file.units):
        if unit.payload and height_m:
            whole = {key: getattr(vehicle.units, key)[index] for key in _INERTIAS}
            whole |= {"cog_x_m": -vehicle.axles.x_m[vehicle.axles_of[index]][0], "cog_height_m": height_m}
            changes |= {f"units.{index}.{key}": value for key, value in (whole | {"payload": None}).items()}
    return load_vehicle(name, changes)


def _last_load_transfer(run: Run) -> float:
    """Of the last unit's axles together. Without roll, by the thesis's equation 30 over half the unit's weight."""
    vehicle, last = run.vehicle, run.vehicle.axles_of[-1]
    if run.x.roll_rad.size:
        return float(np.abs(np.average(run.y.load_transfer[:, last], 1, vehicle.axles.load_n[last])).max())
    lateral_g = np.abs(run.y.lateral_acceleration_mps2[:, -1]).max() / GRAVITY_MPS2
    return float(2 * lateral_g * vehicle.units.cog_height_m[-1] / vehicle.axles.track_m[-1])
