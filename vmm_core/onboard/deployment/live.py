"""The pace on a truck, and of a bag that is played: step as signals arrive, and never wait for a late one."""

from collections.abc import Sequence

from vmm_core.model.signals import Signal
from vmm_core.onboard.deployment.pace import Due
from vmm_core.onboard.node import ROAD_TOPICS, Node

_IN_FLIGHT_TICKS = 10  # After a jump back in time, a signal that is further ahead than this is from before it.


class Live:
    """A tick is stepped once the inputs that have kept up so far have brought it, or else when the next one begins."""

    def __init__(self, graph: Sequence[Node], node: Node) -> None:
        periods = {topic: each.period_ticks for each in graph for topic in each.outputs}
        prompt = [source for source in node.inputs.values() if not source.delay_ticks]
        self._awaited = [topic for source in prompt for topic in source.topics if periods.get(topic, 1) == 1]
        self._needed = [topic for source in prompt if not source.optional for topic in source.topics]
        # An outside source may count its own ticks, and start again. So those tell nothing of the time.
        self._untimed = ROAD_TOPICS.keys() - self._awaited
        self._period_ticks = node.period_ticks
        self._newest: dict[str, Signal] = {}
        self._stepped: int | None = None
        self._reset = False
        self._before_jump: dict[str, int] = {}

    def put(self, topic: str, signal: Signal) -> None:
        if topic in self._newest and topic not in self._untimed and signal.tick < self._newest[topic].tick:
            self._jump_back_to(signal.tick)
        elif topic in self._before_jump and signal.tick >= self._before_jump[topic] > self._latest() + _IN_FLIGHT_TICKS:
            return  # It was on its way when time jumped.
        self._newest[topic] = signal

    def take(self) -> Due | None:
        ticks = [self._newest[topic].tick for topic in self._awaited if topic in self._newest]
        if not ticks or any(topic not in self._newest for topic in self._needed):
            return None
        tick, period = max(ticks), self._period_ticks
        if self._stepped is not None:
            if tick // period <= self._stepped // period:
                return None
            if tick - 1 in ticks and (tick - 1) // period == self._stepped // period:
                return None
        due = Due(tick, dict(self._newest), self._reset)
        self._stepped, self._reset = tick, False
        return due

    def _jump_back_to(self, tick: int) -> None:
        """What an outside source has already told of the new time is kept."""
        self._before_jump = {topic: each.tick for topic, each in self._newest.items() if topic not in self._untimed}
        untimed = {topic: each for topic, each in self._newest.items() if topic in self._untimed}
        self._newest = {topic: each for topic, each in untimed.items() if each.tick <= tick + _IN_FLIGHT_TICKS}
        self._stepped, self._reset = None, True

    def _latest(self) -> int:
        return max(signal.tick for topic, signal in self._newest.items() if topic not in self._untimed)
