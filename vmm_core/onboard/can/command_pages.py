"""The frames that carry commands: each with its mode, its counter and its checksum."""

import math
from collections.abc import Mapping

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bindings import bind, bits_named
from vmm_core.onboard.can.checksums import checksum
from vmm_core.onboard.can.commands import Commands
from vmm_core.onboard.can.frames import Frame, parameter_group, with_source
from vmm_core.onboard.can.pages import Page, as_integers, has_raw, pages_of, with_raw
from vmm_core.onboard.can.signal_map import Sent, SignalMap

RELEASE_FRAMES = 10  # Some may be lost. After this many ticks the truck has let go by itself.


class CommandPage:
    """vmm calls `command` and `release`, which give None while no frame is due. A simulated truck calls `accept`."""

    def __init__(self, page: Page, sent: Sent, limits: bool, address: int | None) -> None:
        message, self._page, self._sent = page.message, page, sent
        self.identifier, self.names = page.identifier, page.names
        if address is not None and page.by_group:
            self.identifier = with_source(page.identifier, address)
        self.group = parameter_group(self.identifier) if page.extended else None
        active = sent.limiting if limits and sent.limiting is not None else sent.commanding
        self._active, self._released = (
            [(bits_named(message, name), raw) for name, raw in mode.items()] for mode in (active, sent.released or {})
        )
        self._counter = bits_named(message, sent.counter) if sent.counter else None
        self._checksum = bits_named(message, sent.checksum.signal) if sent.checksum else None
        self._count, self._sent_tick = -1, -math.inf
        self.releases_left = 0

    def command(self, tick: int, values: Mapping[str, float]) -> Frame | None:
        """It releases what has no value."""
        if any(math.isnan(values[name]) for name in self._page.names):
            return self.release(tick)
        if self.releases_left == RELEASE_FRAMES and tick - self._sent_tick < (self._page.period_ticks or 1):
            return None
        self.releases_left = RELEASE_FRAMES
        return self._sealed(tick, with_raw(self._page.write(values) or b"", self._active))

    def release(self, tick: int) -> Frame | None:
        idle_ticks = (self._sent.idle_period_s or math.inf) / TICK_S
        waited = min(tick - self._sent_tick, 1e9)  # Finite, so that without an idle period nothing is ever due.
        if self._sent.released is None or waited < (1 if self.releases_left else idle_ticks - 0.5):
            return None
        self.releases_left = max(self.releases_left - 1, 0)
        return self._sealed(tick, with_raw(self._page.blank, self._released))

    def keep_alive(self, tick: int, values: Mapping[str, float], grace_ticks: int = 0) -> Frame | None:
        """For a message that may never pause. What has no value goes as "not available"."""
        if tick - self._sent_tick < (self._page.period_ticks or 1) + grace_ticks:
            return None
        return self._sealed(tick, with_raw(self._page.write(values) or self._page.blank, self._active))

    def accept(self, data: bytes) -> dict[str, float] | None:
        """NaN for what is released. None for another page's frame, a wrong checksum, or a counter that stands still."""
        if not self._page.is_in(data) or self._with_checksum(data) != data:
            return None
        if self._counter:
            count, self._count = self._count, self._counter.raw(*as_integers(data))
            if count == self._count:
                return None
        return self._page.read(data) if has_raw(data, self._active) else dict.fromkeys(self._page.names, math.nan)

    def _sealed(self, tick: int, data: bytes) -> Frame:
        self._sent_tick = tick
        if self._counter:
            self._count = (self._count + 1) % (self._sent.counter_period or self._counter.mask + 1)
            data = self._counter.put(data, self._count)
        return Frame(tick * TICK_S, self.identifier, self._page.extended, self._with_checksum(data))

    def _with_checksum(self, data: bytes) -> bytes:
        if not (self._checksum and self._sent.checksum):
            return data
        bits, count = self._checksum, self._counter.raw(*as_integers(data)) if self._counter else 0
        own_byte = len(data) - 1 - bits.shift // 8 if bits.big_endian else bits.shift // 8
        return bits.put(data, checksum(self._sent.checksum.rule, self.identifier, data, count, own_byte))


def commands_of(signal_map: SignalMap, vehicle: Vehicle) -> Commands:
    return Commands(vehicle, (binding.name for binding in bind(signal_map, "commands", vehicle)))


def command_pages(signal_map: SignalMap, vehicle: Vehicle, commands: Commands, bus: int) -> list[CommandPage]:
    """Those that travel on this bus."""
    file, quantities = signal_map.file, commands.quantities
    return [
        CommandPage(
            page,
            file.sent.get(page.message.name, Sent()),
            all(quantities[name].limits for name in page.names),
            file.buses[bus].address,
        )
        for page in pages_of(each for each in bind(signal_map, "commands", vehicle) if each.name in quantities)
        if signal_map.bus_of(page.message.name) == bus
    ]
