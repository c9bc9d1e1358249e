"""The actuator use that the combination allocator aims for, and that the predictor therefore looks ahead with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vmm_core.model.signals import Array, UnitCapabilities
from vmm_core.onboard.allocation.effectiveness import FORCES_PER_UNIT
from vmm_core.onboard.allocation.sharing import Preference, Sharing

_NOTHING = np.zeros(FORCES_PER_UNIT)


@dataclass(frozen=True)
class DesiredUse:
    prefer: Preference = "motors"
    motor_share: float = 1.0
    unit_shares: Sequence[float] = ()
    redistribute_to_front: bool = True

    def preferred(self, sharing: Sharing, force_n: float, least: Array, most: Array) -> Array:
        if self.unit_shares:
            return sharing.by_ratio(force_n, least, most, self.unit_shares, self.motor_share)
        return sharing.preferred(force_n, least, most, self.prefer, self.motor_share)

    def safest(self, sharing: Sharing, force_n: float, least: Array, most: Array) -> Array:
        if self.prefer == "load" and not self.unit_shares and force_n < 0:
            return self.preferred(sharing, force_n, least, most)
        return sharing.by_load(force_n, least, most, self.redistribute_to_front)


def capability_bounds(capabilities: Sequence[UnitCapabilities | None]) -> tuple[Array, Array]:
    """Units by the five forces of a UnitRequest. A unit that has not yet spoken can do nothing."""
    return (
        np.array([each.least if each else _NOTHING for each in capabilities]),
        np.array([each.most if each else _NOTHING for each in capabilities]),
    )
