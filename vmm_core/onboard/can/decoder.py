"""From frames to named values in SI units. No frame can stop it: what it cannot use, it counts."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vmm_core.model.signals import Array
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.bindings import Binding, Section, bind
from vmm_core.onboard.can.bits import Bits
from vmm_core.onboard.can.frames import Addresses, parameter_group
from vmm_core.onboard.can.quantities import LARGEST_COUNTS, RETARDER
from vmm_core.onboard.can.signal_map import SignalMap

# One lost frame is borne, and a second is noticed before three periods are over.
OVERDUE_PERIODS = 2.5
LEAST_PATIENCE_S = 0.055
_BY_GROUP, _EXTENDED = 1 << 30, 1 << 29


@dataclass
class Counts:
    decoded: int = 0
    unknown: int = 0  # Not in the map.
    malformed: int = 0  # In the map, but too short.


class _Message:
    """The bindings of one message between two addresses, by the raw numbers of the signals that select them."""

    def __init__(self, length: int, addresses: Addresses) -> None:
        self.length, self.addresses = length, addresses
        self.pages: dict[tuple[Bits, ...], dict[tuple[int, ...], list[tuple[int, Binding, float]]]] = {}

    def add(self, slot: int, binding: Binding) -> None:
        selectors, raws = tuple(bits for bits, _ in binding.when), tuple(raw for _, raw in binding.when)
        patience_s = max(OVERDUE_PERIODS * binding.period_s, LEAST_PATIENCE_S)
        self.pages.setdefault(selectors, {}).setdefault(raws, []).append((slot, binding, patience_s))


class Decoder:
    """`feed` it frames in the order of time, and ask for `values` or `vector` whenever it suits.

    Of several senders of one signal the lowest address counts, for as long as it gives a value. Of several retarders
    the one that brakes hardest does, or an idle engine brake would hide the driveline's.
    """

    def __init__(self, signal_map: SignalMap, vehicle: Vehicle | None = None, section: Section = "signals") -> None:
        self._bindings = bindings = bind(signal_map, section, vehicle)
        self._messages: dict[int, dict[tuple[int, Addresses], _Message]] = {}
        slots: dict[str, list[int]] = {}
        for slot, binding in enumerate(bindings):
            message = binding.message
            key = message.frame_id | _EXTENDED * message.is_extended_frame
            key = parameter_group(message.frame_id) | _BY_GROUP if binding.by_group else key
            shape = message.length, binding.addresses
            self._messages.setdefault(key, {}).setdefault(shape, _Message(*shape)).add(slot, binding)
            slots.setdefault(binding.name, []).append(slot)
        self._by_group = signal_map.file.protocol == "j1939"
        self.names = list(slots)
        self._table = _padded(list(slots.values()), len(bindings))
        self._largest = [index for index, name in enumerate(self.names) if name in LARGEST_COUNTS]
        self.reset()

    def reset(self) -> None:
        count = len(self._bindings) + 1  # The last slot pads the table, and never has a value.
        self._values, self._due_s = array("d", [math.nan] * count), array("d", [-math.inf] * count)
        self._senders = [-1] * count
        self.counts = Counts()

    def feed(self, time_s: float, identifier: int, extended: bool, data: bytes | bytearray) -> bool:
        """Whether the frame was one of the map's."""
        key = identifier
        if extended:
            key = parameter_group(identifier) | _BY_GROUP if self._by_group else identifier | _EXTENDED
        messages = self._messages.get(key) if extended or identifier < _EXTENDED else None
        known = decoded = False
        for message in messages.values() if messages else ():
            if message.addresses.are_in(identifier):
                known = True
                if len(data) >= message.length:
                    decoded = True
                    self._decode(message, time_s, identifier & 0xFF, data[: message.length])
        self.counts.decoded += decoded
        self.counts.malformed += known and not decoded
        self.counts.unknown += not known
        return decoded

    def _decode(self, message: _Message, time_s: float, sender: int, data: bytes | bytearray) -> None:
        little, big = int.from_bytes(data, "little"), int.from_bytes(data, "big")
        values, due_s, senders = self._values, self._due_s, self._senders
        for selectors, pages in message.pages.items():
            page = tuple([bits.raw(little, big) for bits in selectors]) if selectors else ()
            for slot, binding, patience_s in pages.get(page, ()):
                if binding.among and not all(bits.raw(little, big) in raws for bits, raws in binding.among):
                    continue
                value = binding.bits.value(little, big)
                if binding.true_for:
                    value = 1.0 if binding.bits.raw(little, big) in binding.true_for else 0 * abs(value)
                elif binding.plus:
                    value += binding.plus.value(little, big)
                if value != value:
                    if sender == senders[slot]:
                        due_s[slot] = -math.inf
                    continue
                value = value * binding.factor + binding.offset
                outranks = value > values[slot] if binding.name == RETARDER else sender < senders[slot]
                if outranks or sender == senders[slot] or time_s > due_s[slot] or patience_s == math.inf:
                    values[slot], due_s[slot], senders[slot] = value, time_s + patience_s, sender

    def vector(self, now_s: float) -> Array:
        """A value for each of `names`: NaN if it is absent, an error, not available or overdue."""
        candidates = np.where(np.frombuffer(self._due_s) >= now_s, np.frombuffer(self._values), np.nan)[self._table]
        best = candidates[np.isnan(candidates).argmin(axis=0), np.arange(len(self.names))]
        best[self._largest] = np.fmax.reduce(candidates[:, self._largest])
        return best

    def values(self, now_s: float) -> dict[str, float]:
        return dict(zip(self.names, self.vector(now_s).tolist(), strict=True))

    def periods_s(self) -> dict[str, float]:
        """For each name that has ever had a value, the period of the best source that gave one."""
        heard = (slot for slot in reversed(range(len(self._bindings))) if self._senders[slot] >= 0)
        periods = {self._bindings[slot].name: self._bindings[slot].period_s for slot in heard}
        return {name: periods[name] for name in self.names if name in periods}


def _padded(rows: Sequence[list[int]], filler: int) -> np.ndarray:
    """Ranks by names."""
    depth = max(map(len, rows), default=1)
    return np.array([row + [filler] * (depth - len(row)) for row in rows], dtype=int).reshape(-1, depth).T
