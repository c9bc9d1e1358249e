"""ISO 11992, in the tractor's place: EBS11 and EBS12 leave without a break, whether vmm is engaged or not."""

import math
from collections.abc import Mapping
from dataclasses import replace

from vmm_core.model.signals import TICK_S, Measurements, MotionRequest
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bindings import bind_source
from vmm_core.onboard.can.command_pages import CommandPage
from vmm_core.onboard.can.commands import Commands
from vmm_core.onboard.can.frames import EBS12, Frame, with_source
from vmm_core.onboard.can.pages import pages_of
from vmm_core.onboard.can.signal_map import SignalMap, Source
from vmm_core.onboard.native_path import NativePath

EBS12_PERIOD_TICKS = 10
_EBS12_IDENTIFIER = 6 << 26 | EBS12 << 8  # With its usual priority.
_EBS12_SOURCES = {"reverse": "EBS12.ReverseGear", "speed_mps": "EBS12.Speed"}


class TrailerLink:
    """It carries vmm's command while there is one, and otherwise what the driver asks of the trailer's brakes.

    What is not known goes as "not available", never as zero: the trailer has its pneumatic line to go by.
    """

    def __init__(
        self, signal_map: SignalMap, vehicle: Vehicle, commands: Commands, ebs11: CommandPage, stale_ticks: int
    ) -> None:
        self._native, self._commands, self._ebs11, self._stale_ticks = NativePath(vehicle), commands, ebs11, stale_ticks
        sources = {name: Source(signal=signal, optional=True) for name, signal in _EBS12_SOURCES.items()}
        pages = pages_of(each for name in sources for each in bind_source(signal_map, name, sources[name], vehicle))
        self._ebs12, self._ebs12_tick = pages[0] if pages else None, -math.inf
        self._tractor: tuple[Measurements, MotionRequest] | None = None
        self._commanded: Mapping[str, float] | None = None

    def follow(self, measurements: Measurements, request: MotionRequest) -> None:
        self._tractor = measurements, request

    def command(self, tick: int, values: Mapping[str, float]) -> Frame | None:
        self._commanded = values
        return self._ebs11.command(tick, values)

    def release(self, tick: int) -> Frame | None:
        self._commanded, self._ebs11.releases_left = None, 0  # So that the next command leaves at once.
        return self._ebs11.keep_alive(tick, self._drivers_demand(tick))

    def step(self, tick: int) -> list[Frame | None]:
        """While vmm commands, this tick's command is still to come. The last is repeated only if one was missed."""
        if self._commanded is None:
            return [self.release(tick), self._status(tick)]
        return [self._ebs11.keep_alive(tick, self._commanded, grace_ticks=1), self._status(tick)]

    def _drivers_demand(self, tick: int) -> Mapping[str, float]:
        if not (tractor := self._fresh(tick)) or not math.isfinite(tractor[1].force_n):
            return {}
        braking = replace(tractor[1], force_n=min(tractor[1].force_n, 0), steer_rad=0.0)
        return self._commands.values(self._native.command(braking, 0.0), braking.gear) or {}

    def _status(self, tick: int) -> Frame | None:
        if tick - self._ebs12_tick < EBS12_PERIOD_TICKS:
            return None
        self._ebs12_tick, data = tick, None
        if self._ebs12 and (tractor := self._fresh(tick)):
            data = self._ebs12.write({"speed_mps": tractor[0].speed_mps, "reverse": tractor[1].gear < 0})
        identifier = with_source(_EBS12_IDENTIFIER, self._ebs11.identifier & 0xFF)
        return Frame(tick * TICK_S, identifier, True, data or b"\xff" * 8)

    def _fresh(self, tick: int) -> tuple[Measurements, MotionRequest] | None:
        return self._tractor if self._tractor and abs(tick - self._tractor[1].tick) <= self._stale_ticks else None
