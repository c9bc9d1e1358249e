"""A bridge at its port: when it ticks. On a truck that is by the clock, and behind a simulator by its beats."""

import math
import struct
import threading
import time
from collections.abc import Callable, Sequence

from vmm_core.model.signals import TICK_S, ActuatorCommand, Measurements, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bindings import bind
from vmm_core.onboard.can.bridge import STALE_TICKS, Bridge, Reading
from vmm_core.onboard.can.frames import Addresses, Frame, parameter_group
from vmm_core.onboard.can.port import MOST_FRAMES, Port
from vmm_core.onboard.can.signal_map import SignalMap

# The simulator ends each tick's frames with a beat, and vmm answers each command's frames with an echo.
BEAT, ECHO = 0x1DFFFEFD, 0x1DFFFFFD
BEAT_DATA = struct.Struct("<I?")  # The tick, and whether to act as if the transmit buffer were full.

_WINDOW_S = 0.75 * TICK_S  # A tick may come this much before or after its time by the clock.
_MOST_WAITING = 100 * MOST_FRAMES  # In lockstep, no more frames than this are kept for the next beat.


class Ticker:
    """One tick for each 10 ms of the clock, which the arrival of a message may set off a little early or late.

    The window is wider than a tick, so a message that drifts against the clock does not chatter at its edge.
    """

    def __init__(self) -> None:
        self._next = 0

    def wait_s(self, now_s: float) -> float:
        return self._next * TICK_S + _WINDOW_S - now_s

    def due(self, now_s: float, triggered: bool) -> int | None:
        if self.wait_s(now_s) > (2 * _WINDOW_S if triggered else 0):
            return None
        tick = max(self._next, math.floor((now_s - _WINDOW_S) / TICK_S))
        self._next = tick + 1
        return tick


class Station:
    """One thread calls `poll` over and over. Any may call `command` and `follow`."""

    def __init__(self, signal_map: SignalMap, vehicle: Vehicle, bus: int, actuate: bool, port: Port) -> None:
        self.port, self.bridge = port, Bridge(signal_map, vehicle, bus, actuate, self._send)
        self._lock, self._ticker, self._polled_s = threading.Lock(), Ticker(), time.monotonic()
        self._is_trigger = _matcher(signal_map)
        self._behind = False

    def poll(self) -> Reading | None:
        frames = self.port.receive(self._ticker.wait_s(time.monotonic()))
        now_s = time.monotonic()
        # What has queued while this process was suspended would pass for new.
        behind = self._behind or now_s - self._polled_s > STALE_TICKS * TICK_S
        self._behind, self._polled_s = behind and len(frames) > MOST_FRAMES // 2, now_s
        with self._lock:
            for frame in [] if behind else frames:
                self.bridge.hear(frame)
            tick = self._ticker.due(now_s, any(map(self._is_trigger, frames)))
            return None if tick is None else self.bridge.step(tick, now_s)

    def command(self, command: ActuatorCommand) -> None:
        with self._lock:
            self.bridge.command(command, round(time.monotonic() / TICK_S))

    def follow(self, measurements: Measurements, request: MotionRequest) -> None:
        with self._lock:
            self.bridge.follow(measurements, request)

    def close(self) -> None:
        with self._lock:
            self.bridge.release(self.bridge.reading.tick + 1)
            self.port.close()

    def _send(self, frames: Sequence[Frame]) -> bool:
        return self.port.send(frames)


class LockstepStation(Station):
    """Its time is the simulator's, so a busy computer makes a run slower and no different."""

    def __init__(self, signal_map: SignalMap, vehicle: Vehicle, bus: int, actuate: bool, port: Port) -> None:
        super().__init__(signal_map, vehicle, bus, actuate, port)
        self._waiting: list[Frame] = []
        self._full = False

    def poll(self) -> Reading | None:
        frames = self.port.receive(0.05)
        while len(frames) < _MOST_WAITING and len(frames) % MOST_FRAMES == 0 and (more := self.port.receive(0)):
            frames += more
        beats, reading = sum(frame.identifier == BEAT for frame in frames), None
        with self._lock:
            for frame in frames:
                if frame.identifier != BEAT or len(frame.data) != BEAT_DATA.size:
                    self._waiting.append(frame)
                    continue
                tick, self._full = BEAT_DATA.unpack(frame.data)
                if tick < self.bridge.reading.tick:
                    self.bridge.reset()
                waiting, self._waiting = self._waiting, []
                if beats <= STALE_TICKS:  # More have queued while this process was suspended.
                    for each in waiting:
                        self.bridge.hear(each._replace(time_s=tick * TICK_S))
                    reading = self.bridge.step(tick, tick * TICK_S)
            if beats > STALE_TICKS:
                self._echo(-1)  # So that the simulator waits again.
            del self._waiting[:-_MOST_WAITING]
        return reading

    def command(self, command: ActuatorCommand) -> None:
        with self._lock:
            self.bridge.command(command)
            self._echo(command.tick)

    def _echo(self, tick: int) -> None:
        self.port.send([Frame(0, ECHO, True, BEAT_DATA.pack(tick % 2**32, False))])

    def _send(self, frames: Sequence[Frame]) -> bool:
        return not self._full and self.port.send(frames)


def _matcher(signal_map: SignalMap) -> Callable[[Frame], bool]:
    if not signal_map.file.tick_on:
        return lambda frame: False
    message = signal_map.messages[signal_map.file.tick_on]
    if not (signal_map.file.protocol == "j1939" and message.is_extended_frame):
        return lambda frame: frame.identifier == message.frame_id
    group = parameter_group(message.frame_id)
    read = (each for each in bind(signal_map, "signals", None) if each.message.name == message.name)
    ways = {each.addresses for each in read} or {Addresses.of(message.frame_id)}
    return lambda frame: (
        parameter_group(frame.identifier) == group and any(each.are_in(frame.identifier) for each in ways)
    )
