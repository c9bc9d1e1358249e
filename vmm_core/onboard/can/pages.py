"""From named values to the bytes of a frame, and back. A page is a message, or its frame for one unit or axle."""

import math
from collections.abc import Iterable, Mapping

from vmm_core.model.signals import TICK_S
from vmm_core.onboard.can.bindings import Binding
from vmm_core.onboard.can.bits import Bits
from vmm_core.onboard.can.frames import with_source


class Page:
    def __init__(self, bindings: list[Binding]) -> None:
        first = bindings[0]
        self.message, self.by_group, self._when = first.message, first.by_group, _selectors(first)
        self.identifier: int = self.message.frame_id
        if first.addresses.sender is not None:
            self.identifier = with_source(self.identifier, first.addresses.sender)
        self.extended: bool = self.message.is_extended_frame
        period_s = min(binding.period_s for binding in bindings)
        self.period_ticks = max(round(period_s / TICK_S), 1) if period_s < math.inf else None
        self.names = [binding.name for binding in bindings]
        # What others are relative to is written first.
        self._bindings = [(each, _lacks_sign(each)) for each in sorted(bindings, key=lambda each: bool(each.plus))]
        self.blank = with_raw((b"\xff" if self.by_group else b"\0") * self.message.length, self._when)

    def write(self, values: Mapping[str, float]) -> bytes | None:
        """A value beyond a signal's range becomes its end. None if one is absent and the frame cannot say so."""
        data = self.blank
        for binding, lacks_sign in self._bindings:
            value, bits = values.get(binding.name, math.nan), binding.bits
            if value != value:
                if not (self.by_group and math.isnan(bits.value(*as_integers(self.blank)))):
                    return None
                continue
            if binding.true_for:
                false = min(set(range(len(binding.true_for) + 1)).difference(binding.true_for))
                data = bits.put(data, binding.true_for[0] if value else false & bits.mask)
                continue
            value = ((abs(value) if lacks_sign else value) - binding.offset) / binding.factor
            if base := binding.plus:
                if math.isnan(base.value(*as_integers(data))):
                    data = base.put(data, base.raw_for(value))
                value -= base.value(*as_integers(data))
            data = bits.put(data, bits.raw_for(value))
        return data

    def is_in(self, data: bytes) -> bool:
        return len(data) == self.message.length and has_raw(data, self._when)

    def read(self, data: bytes) -> dict[str, float]:
        integers = as_integers(data)
        return {each.name: each.bits.value(*integers) * each.factor + each.offset for each, _ in self._bindings}


def pages_of(bindings: Iterable[Binding]) -> list[Page]:
    groups: dict[object, list[Binding]] = {}
    for binding in bindings:
        groups.setdefault((binding.message.name, _selectors(binding), binding.addresses), []).append(binding)
    return [Page(group) for group in groups.values()]


def as_integers(data: bytes) -> tuple[int, int]:
    return int.from_bytes(data, "little"), int.from_bytes(data, "big")


def with_raw(data: bytes, raws: Iterable[tuple[Bits, int]]) -> bytes:
    for bits, raw in raws:
        data = bits.put(data, raw)
    return data


def has_raw(data: bytes, raws: Iterable[tuple[Bits, int]]) -> bool:
    integers = as_integers(data)
    return all(bits.raw(*integers) == raw for bits, raw in raws)


def _selectors(binding: Binding) -> tuple[tuple[Bits, int], ...]:
    """Of several pages that carry a signal, the first is written."""
    return (*binding.when, *((bits, min(raws)) for bits, raws in binding.among))


def _lacks_sign(binding: Binding) -> bool:
    """The standard speeds are positive in reverse too."""
    bits = binding.plus or binding.bits
    return binding.name.endswith(("speed_mps", "wheel_speed_radps")) and not bits.signed and bits.offset >= 0
