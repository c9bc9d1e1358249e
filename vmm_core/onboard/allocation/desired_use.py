"""The actuator use that the combination allocator aims for, and that the predictor therefore looks ahead with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vmm_core.model.coded_signals import has_arrived
from vmm_core.model.signals import UnitCapabilities
from vmm_core.onboard.allocation.sharing import Preference, Sharing
from vmm_core.support.tracing.vocabulary import Number, either, where


@dataclass(frozen=True)
class DesiredUse:
    prefer: Preference = "motors"
    motor_share: float = 1.0
    unit_shares: Sequence[float] = ()
    redistribute_to_front: bool = True

    @property
    def leaves_choice(self) -> bool:
        """Whether it is open which units' motors give the force."""
        return self.prefer == "motors" and not self.unit_shares

    def preferred(self, sharing: Sharing, force_n: Number) -> Number:
        unit_shares = self.unit_shares or [0.0] * sharing.unit_count
        return either(
            bool(self.unit_shares),
            lambda: sharing.by_ratio(force_n, unit_shares, self.motor_share),
            lambda: sharing.preferred(force_n, self.prefer, self.motor_share),
        )

    def safest(self, sharing: Sharing, force_n: Number, preferred: Number) -> Number:
        """A conventional truck brakes by load already, and must not be made to regenerate."""
        conventional = self.prefer == "load" and not self.unit_shares
        return where((force_n < 0) & conventional, preferred, sharing.by_load(force_n, self.redistribute_to_front))


def capability_bounds(capabilities: Sequence[UnitCapabilities]) -> tuple[Number, Number]:
    """Units by the five forces of a UnitRequest. A unit that has not yet spoken can do nothing."""
    least = np.stack([where(has_arrived(each), each.least, 0.0) for each in capabilities])
    most = np.stack([where(has_arrived(each), each.most, 0.0) for each in capabilities])
    return least, most
