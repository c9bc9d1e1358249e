"""One bus: frames in to values, and commands out to frames. It knows no socket and no clock.

Commands leave only with `actuate`, from a claimed address, on a sound bus, and while they are engaged, fresh and safe.
Only the link to a trailer goes on without them, and that too only with `actuate`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vmm_core.model.signals import ActuatorCommand, Array, Measurements, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.address import AddressClaim, request_for
from vmm_core.onboard.can.bindings import bind, wrap_of
from vmm_core.onboard.can.command_pages import RELEASE_FRAMES, CommandPage, command_pages, commands_of
from vmm_core.onboard.can.decoder import Decoder
from vmm_core.onboard.can.frames import EBS11, Frame, parameter_group
from vmm_core.onboard.can.health import Lateness, Traffic
from vmm_core.onboard.can.quantities import TRAILER_DEMAND
from vmm_core.onboard.can.readings import NamedReadings, gear_of
from vmm_core.onboard.can.signal_map import SignalMap
from vmm_core.onboard.can.trailer_link import TrailerLink
from vmm_core.onboard.native_path import NativePath
from vmm_core.onboard.supervisor.last_check import CompiledLastCheck
from vmm_core.onboard.trailer_alone.trailer import allowed_to_a_trailer

STALE_TICKS = 5  # A command, or another bus's reading, that is older than this is not used.
_BLOCKED_TICKS = 10  # A full buffer or a refused command stands as a fault for this long.
_REQUEST_TICKS = 100  # Between two requests for the groups that come only on request.
_LEAST_LOWERING = 0.01  # Of the rated torque: one step of TSC1.

Send = Callable[[Sequence[Frame]], bool]
"""Whether all were taken. It must not wait."""


class Reading(NamedTuple):
    tick: int
    vector: Array  # A value for each of the decoder's names.
    fault: str
    ready: bool  # False until the address is claimed.


class Bridge:
    """Let it `hear` every frame, `step` it every tick, `follow` the merged signals, and give it each `command`."""

    def __init__(self, signal_map: SignalMap, vehicle: Vehicle, bus: int, actuate: bool, send: Send) -> None:
        self._map, self._vehicle, self._index, self._actuate, self._send = signal_map, vehicle, bus, actuate, send
        self.bus, self.decoder = signal_map.file.buses[bus], Decoder(signal_map, vehicle)
        self._commands = commands_of(signal_map, vehicle)
        if actuate:
            self._commands.check(signal_map.source.origin(("commands",)).label)
        own = [each for each in bind(signal_map, "signals", vehicle) if signal_map.bus_of(each.message.name) == bus]
        self._shortest_period_s = min((each.period_s for each in own), default=math.inf)
        self._on_request = sorted(
            {parameter_group(each.message.frame_id) for each in own if each.by_group and each.period_s == math.inf}
        )
        quantities = self._commands.quantities
        self._requests_braking = actuate and "acceleration_mps2" in quantities
        self._limits = [name for name in quantities if name.endswith("motor_share") and quantities[name].limits]
        self._on_a_trailer = TRAILER_DEMAND in self.decoder.names and not any(n.startswith("unit0") for n in quantities)
        self._clock_wrap_s = wrap_of(own, "clock_s")
        self._last_check, self._native = CompiledLastCheck(vehicle), NativePath(vehicle)
        self._readings = NamedReadings(vehicle, signal_map.file.pedals, self.decoder.names)
        self.reset()

    def reset(self) -> None:
        self.decoder.reset()
        pages = command_pages(self._map, self._vehicle, self._commands, self._index)
        ebs11 = next((page for page in pages if page.group == EBS11 and self._map.file.protocol == "j1939"), None)
        self._pages = [page for page in pages if page is not ebs11]
        self._link = TrailerLink(self._map, self._vehicle, self._commands, ebs11, STALE_TICKS) if ebs11 else None
        self._senders: list[CommandPage | TrailerLink] = [*self._pages, *filter(None, [self._link])]
        claims = self._actuate and self._map.file.protocol == "j1939"
        address = self.bus.address
        self._claim = AddressClaim(address, self.bus.j1939_name) if claims and address is not None else None
        self._traffic, self._lateness = Traffic(), Lateness(self._clock_wrap_s)
        self._commanded_tick = self._blocked_tick = self._refused_tick = self._requested_tick = -math.inf
        self._has_address = False
        self._last_check.reset()
        self._values: dict[str, float] = {}
        self.reading = Reading(-1, self.decoder.vector(0), "", False)

    def follow(self, measurements: Measurements, request: MotionRequest) -> None:
        checked = allowed_to_a_trailer(self._vehicle, request) if self._on_a_trailer else request
        self._last_check.hear(checked, measurements.speed_mps)
        if self._link:
            self._link.follow(measurements, request)

    def hear(self, frame: Frame) -> None:
        self.decoder.feed(*frame)
        if self._claim:
            self._claim.hear(frame)

    def step(self, tick: int, now_s: float) -> Reading:
        claim, vector = self._claim, self.decoder.vector(now_s)
        if claim and (claims := claim.frames(now_s)) and not self._transmit(tick, claims):
            claim.not_sent()
        self._has_address = self._actuate and (claim is None or claim.is_ours(now_s))
        self._values = dict(zip(self.decoder.names, vector.tolist(), strict=True))
        trouble = self._trouble(tick, now_s)
        if trouble or tick - self._commanded_tick > STALE_TICKS:
            self.release(tick)
        if self._link and self._has_address:
            self._transmit(tick, self._link.step(tick))
        if claim and self._has_address and not trouble and tick - self._requested_tick >= _REQUEST_TICKS:
            self._requested_tick = tick
            self._transmit(tick, [request_for(group, claim.address, now_s) for group in self._on_request])
        fault = f"bus {self.bus.name}: {trouble}" if trouble else ""
        self.reading = Reading(tick, vector, fault, self._has_address or not self._actuate)
        return self.reading

    def command(self, command: ActuatorCommand, tick: int | None = None) -> None:
        """`tick` is the one that it is now by the clock, if that may be later than the last step's."""
        tick = self.reading.tick if tick is None else tick
        fresh = abs(tick - command.tick) <= STALE_TICKS and command.tick >= self._commanded_tick
        if not (fresh and self._has_address):
            return
        values = self._commands.values(command, int(gear_of(self._values))) if command.engaged else None
        if command.engaged and values is None:
            self._refused_tick = command.tick
        if values is None or self._last_check.judge(command) or self.reading.fault:
            self.release(command.tick)
        else:
            self._commanded_tick = command.tick
            values |= dict.fromkeys(self._needless_limits(values), math.nan)
            self._transmit(tick, [each.command(command.tick, values) for each in self._senders])

    def release(self, tick: int) -> None:
        """Hand the actuators back now, rather than when the truck tires of waiting."""
        if self._has_address:
            self._transmit(tick, [each.release(tick) for each in self._senders])

    def _needless_limits(self, values: dict[str, float]) -> list[str]:
        """Those that take nothing from what the driver asks.

        An engine obeys the lowest limit, so one that only repeats the pedal would cut off whatever else asks for
        torque: a cruise control that the map does not know of, a gearbox, or a power take-off.
        """
        if not self._limits:
            return []
        request = self._readings.signals(0, self.reading.vector)[1]
        if math.isnan(request.force_n):
            return []
        speed_mps = float(np.nan_to_num(self._values.get("speed_mps", 0.0)))
        native = self._native.command(replace(request, steer_rad=0.0), speed_mps)
        asked = self._commands.values(native, request.gear) or {}
        return [name for name in self._limits if values[name] > asked.get(name, math.inf) - _LEAST_LOWERING]

    def _trouble(self, tick: int, now_s: float) -> str:
        ticks, total = tick - self.reading.tick, self.decoder.counts.decoded
        traffic = self._traffic.trouble(now_s, ticks, total, self._shortest_period_s)
        refused = self._values.get("brake_request_refused") == 1
        breach = self._last_check.breach
        troubles = {
            "frames come late": self._lateness.is_late(now_s, self._values.get("clock_s", math.nan)),
            traffic: bool(traffic),
            f"another unit has the address {self.bus.address}": bool(self._claim and self._claim.taken),
            "the brake system refuses requests": self._requests_braking and refused,
            "the transmit buffer is full": tick - self._blocked_tick <= _BLOCKED_TICKS,
            "a command was not finite, or for another vehicle": tick - self._refused_tick <= _BLOCKED_TICKS,
            f"a command had {breach}": bool(breach),
        }
        return next((trouble for trouble, present in troubles.items() if present), "")

    def _transmit(self, tick: int, frames: Sequence[Frame | None]) -> bool:
        due = [frame for frame in frames if frame]
        if not due or self._send(due):
            return True
        self._blocked_tick = tick
        for page in self._pages:  # Releases are tried until they pass, which also shows when the way is clear.
            page.releases_left = RELEASE_FRAMES - 1
        return False
