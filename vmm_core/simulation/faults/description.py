"""The timed failures that a scenario injects."""

import math
from typing import Literal

from pydantic import Field, model_validator

from vmm_core.support.settings import Settings

SIGNAL_KINDS = ("nan", "missing", "frozen", "out_of_range")
NODE_KINDS = ("dead", "late", "zero", "runaway")
BUS_KINDS = ("silent_bus", "delayed", "dropped", "full_buffer", "refused_brake_request")
_KINDS_OF = {"signal": (*SIGNAL_KINDS, "zero"), "node": NODE_KINDS, "actuator": ("lost",)}


class Fault(Settings):
    at_s: float = Field(ge=0, description="When it begins.")
    until_s: float | None = Field(None, gt=0, description="When it ends; never, if left out.")
    kind: Literal[
        "nan", "missing", "frozen", "out_of_range", "zero", "dead", "late", "runaway", "lost",
        "silent_bus", "delayed", "dropped", "full_buffer", "late_solve", "refused_brake_request",
    ] = Field(description="Of a signal, a node, an actuator, the bus or the pilot.")  # fmt: skip
    signal: str | None = Field(
        None, description="A measured value, such as unit0.yaw_rate_radps; or a field, or a part such as unit1."
    )
    node: str | None = Field(None, description="A node, such as combination_allocator.")
    actuator: str | None = Field(None, description="Such as unit0.axle1.left.brake, unit0.axle1.motor or unit1.brake.")
    delay_s: float = Field(0.2, gt=0, le=10, description="late, delayed: by how much.")
    share: float = Field(0.3, gt=0, le=1, description="dropped: the share of the messages that is lost.")

    @model_validator(mode="after")
    def _names_what_fails(self) -> "Fault":
        keys = [key for key, kinds in _KINDS_OF.items() if self.kind in kinds]
        if keys and sum(bool(getattr(self, key)) for key in keys) != 1:
            raise ValueError(f"is of kind {self.kind}, so it needs the key {' or else '.join(keys)}")
        for key, kinds in _KINDS_OF.items():
            if self.kind not in kinds and getattr(self, key):
                raise ValueError(f"names a {key}, so its kind should be one of {', '.join(kinds)}")
        if self.until_s is not None and self.until_s <= self.at_s:
            raise ValueError("needs an until_s after its at_s")
        return self

    def is_on(self, now_s: float) -> bool:
        return self.at_s <= now_s + 1e-9 < (self.until_s or math.inf)
