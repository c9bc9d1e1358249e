"""What a real truck's units make of the frames that come, and of those that fail to. For the simulated truck."""

import math

from vmm_core.onboard.can.frames import EBS11, EBS12
from vmm_core.simulation.world.overlay import TAKEOVER_TICKS

# Assumed, as the standard's own figures are not public: a trailer bears two lost frames in a row, and not three.
_LINK_TIMEOUT_TICKS = {EBS11: 3, EBS12: 30}


class BrakeSystem:
    """After a request that broke off without a release it refuses XBR. Assumed: until it has heard an idle one."""

    def __init__(self) -> None:
        self.faulty = False  # It then refuses whatever it hears.
        self._requested_tick, self._broke_off = math.inf, False

    def hear(self, tick: int, is_request: bool) -> None:
        self._broke_off = is_request and self._has_broken_off(tick)
        self._requested_tick = tick if is_request else math.inf

    def refuses(self, tick: int) -> bool:
        return self.faulty or self._has_broken_off(tick)

    def _has_broken_off(self, tick: int) -> bool:
        return self._broke_off or tick - self._requested_tick > TAKEOVER_TICKS


class Trailer:
    """Once it has heard the tractor, it takes a gap in EBS11 or EBS12 for a broken link."""

    def __init__(self) -> None:
        self._heard_ticks: dict[int, int] = {}

    def hear(self, tick: int, group: int) -> None:
        if group in _LINK_TIMEOUT_TICKS:
            self._heard_ticks = (self._heard_ticks or dict.fromkeys(_LINK_TIMEOUT_TICKS, tick)) | {group: tick}

    def has_link(self, tick: int) -> bool:
        return bool(self._heard_ticks) and all(
            tick - heard <= _LINK_TIMEOUT_TICKS[group] for group, heard in self._heard_ticks.items()
        )
