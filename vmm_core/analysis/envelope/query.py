"""Ask an envelope about one turn and one set of forces."""

from dataclasses import astuple
from typing import Any

import numpy as np

from vmm_core.analysis.envelope.slices import Turn
from vmm_core.model.envelope.forces import force_ranges
from vmm_core.model.envelope.table import Envelope, HalfPlanes
from vmm_core.model.signals import Array


def query(envelope: Envelope, turn: Turn, forces_n: Array) -> dict[str, Any]:
    """Whether these forces are safe, and the least and most of each with the others as given."""
    planes = envelope.half_planes(*astuple(turn))
    ranges_n = [_range_n(planes, forces_n, force) if planes else None for force in range(len(forces_n))]
    safe = bool(planes and planes.contain(forces_n))
    reason = "These forces are not within the envelope." if planes else envelope.why_outside(*astuple(turn))
    return {
        "safe": safe,
        "inside_table": planes is not None,
        "reason": "" if safe else reason,
        "limits_n": ranges_n[:-1] if planes else None,
        "undriven_limits_n": ranges_n[-1],
        "lateral_acceleration_mps2": turn.lateral_mps2,
        "load_share": turn.load_share,
    }


def _range_n(planes: HalfPlanes, forces_n: Array, force: int) -> list[float] | None:
    """None if the other forces leave this one no safe value."""
    if not planes.normals[:, force].any():  # It has no axles.
        return [0.0, 0.0]
    least_n, most_n = (float(each[force]) + 0.0 for each in force_ranges(planes.normals, planes.offsets_n, forces_n))
    middle_n = np.where(np.arange(len(forces_n)) == force, (least_n + most_n) / 2, forces_n)
    return [least_n, most_n] if planes.contain(middle_n) else None
