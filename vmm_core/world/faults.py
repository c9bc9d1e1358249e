"""The timed failures that a scenario injects."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from vmm_core.files.settings import Settings
from vmm_core.vehicle.vehicle import Vehicle

SIGNAL_KINDS = ("nan", "missing", "frozen", "out_of_range")
NODE_KINDS = ("dead", "late")
BUS_KINDS = ("silent_bus", "delayed", "dropped", "full_buffer", "refused_brake_request")
_KINDS_OF = {"signal": SIGNAL_KINDS, "node": NODE_KINDS, "actuator": ("lost",)}


class Fault(Settings):
    at_s: float = Field(ge=0, description="When it begins.")
    until_s: float | None = Field(None, gt=0, description="When it ends; never, if left out.")
    kind: Literal[
        "nan", "missing", "frozen", "out_of_range", "dead", "late", "lost",
        "silent_bus", "delayed", "dropped", "full_buffer", "late_solve", "refused_brake_request",
    ] = Field(description="Of a signal, a node, an actuator, the bus or the pilot.")  # fmt: skip
    signal: str | None = Field(None, description="A measured value, such as unit0.yaw_rate_radps.")
    node: str | None = Field(None, description="A node, such as combination_allocator.")
    actuator: str | None = Field(None, description="Such as unit0.axle1.left.brake, unit0.axle1.motor or unit1.brake.")
    delay_s: float = Field(0.2, gt=0, le=10, description="late, delayed: by how much.")
    share: float = Field(0.3, gt=0, le=1, description="dropped: the share of the messages that is lost.")

    @model_validator(mode="after")
    def _names_what_fails(self) -> "Fault":
        for key, kinds in _KINDS_OF.items():
            if self.kind in kinds and not getattr(self, key):
                raise ValueError(f"is of kind {self.kind}, so it needs the key {key}")
            if self.kind not in kinds and getattr(self, key):
                raise ValueError(f"names a {key}, so its kind should be one of {', '.join(kinds)}")
        if self.until_s is not None and self.until_s <= self.at_s:
            raise ValueError("needs an until_s after its at_s")
        return self

    def is_on(self, now_s: float) -> bool:
        return self.at_s <= now_s + 1e-9 < (self.until_s or math.inf)


def actuator_wheels(vehicle: Vehicle) -> dict[str, NDArray[np.bool_]]:
    """Each name that a fault may give as its actuator, with the wheels that it acts on."""
    axles = vehicle.axles
    found: dict[str, NDArray[np.bool_]] = {}
    for kind, actuators in (("motor", axles.motor), ("brake", axles.brake)):
        for axle in np.flatnonzero(actuators.max_torque_nm).tolist():
            unit = f"unit{axles.unit[axle]}"
            for wheel, side in enumerate(("left", "right"), start=2 * axle):
                owners = unit, f"{unit}.axle{axles.index[axle]}", f"{unit}.axle{axles.index[axle]}.{side}"
                for owner in owners:
                    found.setdefault(f"{owner}.{kind}", np.zeros(2 * vehicle.axle_count, bool))[wheel] = True
    return found
