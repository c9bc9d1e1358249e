"""The A-double's lane change beside Volvo's high-fidelity model: Santahuhta (2019), tables 15 to 22."""

from typing import Any

import numpy as np

from vmm_core.analysis.assess import lane_change
from vmm_core.analysis.assess.case import Case
from vmm_core.analysis.assess.limits import load_limits
from vmm_core.evidence.validation import Aim, Findings, off_by_percent
from vmm_core.model.vehicle.assemble import load_vehicle

PUBLISHED = {  # Volvo's model, and the thesis's best. The acceleration and the yaw rate are the last unit's peaks.
    "linear": {
        "lateral_acceleration_mps2": (3.251, 2.881),  # Table 15.
        "yaw_rate_radps": (0.1849, 0.1664),  # Table 16.
        "rearward_amplification": (1.637, 1.593),
        "transient_offtracking_m": (0.619, 0.514),  # Table 17.
        "yaw_damping": (0.113, 0.128),  # Table 18.
    },
    "magic-formula": {
        "lateral_acceleration_mps2": (3.988, 3.001),  # Table 19.
        "yaw_rate_radps": (0.2836, 0.1817),  # Table 20.
        "rearward_amplification": (2.105, 1.702),
        "transient_offtracking_m": (1.343, 0.628),  # Table 21.
        "yaw_damping": (0.067, 0.118),  # Table 22.
    },
}
_HEADER = ("tyre", "measure", "Volvo", "thesis", "ours", "thesis off by, %", "ours off by, %")


def run(seed: int, share: float) -> Findings:
    rows, aims = [], []
    figures: dict[str, Any] = {}
    for tyre, published in PUBLISHED.items():
        for key, ours in ours_for(tyre=tyre).items():
            volvo, thesis = published[key]
            errors = (round(100 * (each / volvo - 1), 1) for each in (thesis, ours))
            rows.append((tyre, key, volvo, thesis, ours, *errors))
            figures.setdefault(tyre, {})[key] = {"volvo": volvo, "thesis": thesis, "ours": ours}
            what = f"{key} with the {tyre} tyre: off Volvo's by no more than the thesis, %"
            aims.append(Aim(what, off_by_percent(ours, volvo), most=round(off_by_percent(thesis, volvo), 1)))
    return Findings(_HEADER, rows, figures, aims)


def ours_for(level: str = "plant", **switches: Any) -> dict[str, float]:
    case = Case(load_vehicle("a-double"), load_limits(), level, switches)
    run = lane_change.change_lane(case, lane_change.swerving(case))
    return {
        "lateral_acceleration_mps2": float(np.abs(run.y.lateral_acceleration_mps2[:, -1]).max()),
        "yaw_rate_radps": float(np.abs(run.x.yaw_rate_radps[:, -1]).max()),
        "rearward_amplification": lane_change.rearward_amplification(run),
        "transient_offtracking_m": lane_change.transient_offtracking_m(run),
        "yaw_damping": float(lane_change.yaw_damping(run)[0]),
    }
