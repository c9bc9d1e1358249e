"""A simulated truck at its ports: in lockstep with vmm while that answers, and in real time while it does not."""

import time
from array import array
from collections.abc import Callable, Sequence

import numpy as np

from vmm_core.model.signals import TICK_S
from vmm_core.onboard.can.frames import Frame
from vmm_core.onboard.can.port import Port
from vmm_core.onboard.can.station import BEAT, BEAT_DATA, ECHO
from vmm_core.simulation.over_can.hil import SimulatedTruck

_REHEARSAL_TICKS = 30
_STARTING_PATIENCE_S = 0.5  # While nodes are still finding each other, a tick may never be answered.
_SETTLE_S = 0.2  # For what is still on its way when time jumps back.


class HilLink:
    """A vmm that has not answered for `patience_s` of wall time has fallen silent."""

    def __init__(self, truck: SimulatedTruck, ports: Sequence[Port], realtime_factor: float, patience_s: float) -> None:
        self.truck, self._ports, self.patience_s = truck, ports, patience_s
        self._tick_wall_s = TICK_S / realtime_factor if realtime_factor else 0.0
        self._next_wall_s, self._answering, self._was_ready = 0.0, [False] * len(ports), False
        self.round_trips_s = array("d")  # From the last frame of a tick to the last frame of its command.
        self.on_frames: Callable[[int, list[Frame], bool], None] = lambda bus, frames, from_vmm: None

    def rehearse(self, ready: bool) -> bool:
        """Drive the start over and over until a whole round begins `ready`. True once the run proper may begin."""
        self.step(min(self.patience_s, _STARTING_PATIENCE_S))
        if self.truck.tick < _REHEARSAL_TICKS:
            return False
        time.sleep(_SETTLE_S)
        self.truck.reset()
        del self.round_trips_s[:]
        done, self._was_ready = self._was_ready and ready, ready
        return done

    def step(self, patience_s: float | None = None) -> None:
        for bus, frames in enumerate(self.truck.step()):
            self._ports[bus].send(frames)
            self.on_frames(bus, frames, False)
        tick, now_s = self.truck.tick, time.monotonic()
        time.sleep(max(self._next_wall_s - now_s, 0))
        self._next_wall_s = max(self._next_wall_s, now_s) + self._tick_wall_s
        start_s = time.monotonic()
        for port in reversed(self._ports):  # The first bus steps the graph.
            port.send([Frame(0, BEAT, True, BEAT_DATA.pack(tick, self.truck.is_buffer_full))])
        in_step = [self._await_echo(bus, start_s, patience_s or self.patience_s) for bus in range(len(self._ports))]
        if all(in_step):
            self.round_trips_s.append(time.monotonic() - start_s)

    def latency(self) -> dict[str, float]:
        if not self.round_trips_s:
            return {}
        median_s, tail_s = np.percentile(self.round_trips_s, [50, 99]).tolist()
        return {"latency_median_ms": 1000 * median_s, "latency_p99_ms": 1000 * tail_s}

    def _await_echo(self, bus: int, start_s: float, patience_s: float) -> bool:
        truck, in_step = self.truck, False
        deadline_s = start_s + (patience_s if self._answering[bus] else max(self._tick_wall_s, TICK_S))
        self._answering[bus] = False
        while True:
            for frame in self._ports[bus].receive(deadline_s - time.monotonic()):
                if frame.identifier == ECHO:
                    self._answering[bus] = True
                    in_step |= frame.data == BEAT_DATA.pack(truck.tick, False)
                else:
                    truck.inbox[bus].append(frame._replace(time_s=truck.tick * TICK_S))
            if in_step or time.monotonic() >= deadline_s:
                self.on_frames(bus, truck.inbox[bus], True)
                return in_step
