"""The trace of a run over CAN: the truck's own signals, and the newest that vmm has published."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from vmm_core.model.signals import Signal
from vmm_core.simulation.setup import Setup
from vmm_core.simulation.trace.trace import Trace
from vmm_core.simulation.world.overlay import TAKEOVER_TICKS

_TRACED = ("state", "allocation_status", "supervisor_status", "jackknife_risk")
_SIGNS_OF_LIFE = ("actuator_request", "envelope_limits", "cornering_limit")


class HilTrace(Trace):
    def __init__(self, setup: Setup, topics: Iterable[str]) -> None:
        super().__init__(setup)
        published = list(topics)
        own = [topic for topic in published if topic in _TRACED or topic.endswith(_SIGNS_OF_LIFE)]
        of_users = {topic for column in self._user_columns for topic in column.topics}
        others = [topic for topic in published if topic not in own and topic in of_users]
        self.topics = own + others
        self._not_every_tick = {"jackknife_risk", *others}
        self._heard: dict[str, Any] = {}
        self._heard_s: dict[str, float] = {}

    def hear(self, topic: str, signal: Signal) -> None:
        # A block may repeat itself on old input, which is no sign of life.
        if topic not in self._heard or signal.tick != self._heard[topic].tick:
            self._heard_s[topic] = time.monotonic()
        self._heard[topic] = signal

    def lags(self, tick: int, patience_s: float) -> bool:
        """Whether a block that is alive has yet to reach this tick.

        The supervisor does not wait for one that has fallen behind, and a truck that ran on would keep it behind.
        """
        alive = (topic for topic, heard_s in self._heard_s.items() if time.monotonic() < heard_s + patience_s)
        return any(self._heard[topic].tick != tick for topic in alive if topic not in self._not_every_tick)

    def unheard(self) -> list[str]:
        return [topic for topic in self.topics if topic not in self._heard]

    def add(self, newest: Mapping[str, Any]) -> None:
        status = self._heard["supervisor_status"]
        age_ticks = newest["true_state"].tick - status.tick
        if age_ticks < 0:  # It is left over from the rehearsal.
            status = replace(status, mode="normal", faults="")
        elif age_ticks > TAKEOVER_TICKS:
            status = replace(status, mode="fallback", faults="vmm: silent")
        super().add({**self._heard, **newest, "supervisor_status": status})

    def summary(self, wall_s: float) -> dict[str, Any]:
        """Also for how much of the run the truck obeyed vmm."""
        return super().summary(wall_s) | ({"engaged_share": float(self["engaged"].mean())} if len(self) else {})
