"""A signal map worked out for one vehicle: for each single value, the bits that carry it."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from vmm_core.can import quantities
from vmm_core.can.dbc import Bits
from vmm_core.files.errors import BadValueError, Key, hint
from vmm_core.vehicle.description import MAX_AXLES_PER_UNIT, MAX_UNITS
from vmm_core.vehicle.vehicle import Vehicle

if TYPE_CHECKING:
    from vmm_core.can.signal_map import Sent, SignalMap, Source

Section = Literal["signals", "commands"]


@dataclass(frozen=True, slots=True, eq=False)
class Binding:
    name: str
    message: Any
    by_group: bool  # Matched by parameter group, rather than by the whole identifier.
    bits: Bits
    plus: Bits | None
    factor: float
    offset: float
    when: tuple[tuple[Bits, int], ...]
    address: int | None
    period_s: float  # Infinite for what is sent only on request.


def bind(signal_map: "SignalMap", section: Section, vehicle: Vehicle | None) -> list[Binding]:
    """In order of preference. Those for units and axles that the vehicle does not have are left out.

    Without a vehicle no wheel radius is known, so a wheel speed that is sent as a road speed is `wheel_speed_mps`.
    """
    bindings: list[Binding] = []
    entries = getattr(signal_map.file, section)
    with signal_map.source.located():
        for name in sorted(entries, key=lambda name: "{" not in name):
            try:
                quantities.check_name(name, quantities.INPUTS if section == "signals" else quantities.COMMANDS)
                for source in entries[name]:
                    bindings += _bindings(signal_map, name, source, vehicle)
            except ValueError as error:
                raise BadValueError((section, name), str(error)) from None
    return bindings


def check_messages(signal_map: "SignalMap") -> None:
    """All that the map says of whole messages."""
    file = signal_map.file
    named: list[tuple[Key, str]] = [(("sent", name), name) for name in file.sent]
    named += [(("buses", index, "messages"), name) for index, bus in enumerate(file.buses) for name in bus.messages]
    named += [(("tick_on",), file.tick_on)] if file.tick_on else []
    with signal_map.source.located():
        for key, name in named:
            try:
                message = _look_up(signal_map.messages, name, "a message of the DBC")
                if key[0] == "sent":
                    _check_sent(message, file.sent[name])
            except ValueError as error:
                raise BadValueError(key, str(error)) from None
        for index, bus in enumerate(file.buses):
            if bus.name in [other.name for other in file.buses[:index]]:
                raise BadValueError(("buses", index), f"needs a name of its own: {bus.name} is taken.")


def wrap_of(bindings: Iterable[Binding], name: str) -> float:
    """The span after which a value that only counts up starts again."""
    spans = ((each.bits.most + 1) * abs(each.bits.scale * each.factor) for each in bindings if each.name == name)
    return next(spans, math.inf)


def bits_named(message: Any, name: str, j1939: bool = False) -> Bits:
    signals = {signal.name: signal for signal in message.signals}
    return Bits.of(_look_up(signals, name, f"a signal of {message.name}"), message, j1939)


def _check_sent(message: Any, sent: "Sent") -> None:
    largest = [*sent.commanding.items(), *(sent.limiting or {}).items(), *(sent.released or {}).items()]
    if sent.counter:
        largest.append((sent.counter, (sent.counter_period or 1) - 1))
    if sent.checksum:
        largest.append((sent.checksum.signal, {"xbr": 15, "tsc1": 7, "crc8": 255}[sent.checksum.rule]))
        if sent.checksum.rule != "crc8" and (message.length != 8 or not sent.counter):
            raise ValueError(f"needs eight bytes and a counter for the checksum of {sent.checksum.rule}.")
    if sent.idle_period_s and sent.released is None:
        raise ValueError("has an idle_period_s, so it needs `released`.")
    for name, raw in largest:
        if raw & ~bits_named(message, name).mask:
            raise ValueError(f"needs {name} to hold {raw}, which it cannot.")


def _bindings(signal_map: "SignalMap", pattern: str, source: "Source", vehicle: Vehicle | None) -> Iterator[Binding]:
    message_name, dot, signal_name = source.signal.partition(".")
    if not dot:
        raise ValueError(f"should name its signal as Message.Signal, not {source.signal}.")
    message = _look_up(signal_map.messages, message_name, "a message of the DBC")
    by_group = signal_map.file.protocol == "j1939" and message.is_extended_frame
    bits = partial(bits_named, message, j1939=by_group)
    own, plus = bits(signal_name), bits(source.plus) if source.plus else None
    signal = message.get_signal_by_name(signal_name)
    unit = (signal.unit or "") if source.unit is None else source.unit
    factor = source.sign * source.scale * quantities.factor_to_si(pattern, unit)
    offset, period_s = source.offset, source.period_s or (message.cycle_time or math.inf) / 1000
    if pattern == "steering_wheel_rad":
        ratio = signal_map.file.steering_ratio
        pattern, factor, offset = "steer_rad", factor / ratio, offset / ratio
    pages = [{signal.multiplexer_signal: page} for page in signal.multiplexer_ids or ()] or [{}]
    for (name, indices, radius_m), page in itertools.product(_instances(pattern, vehicle), pages):
        when = tuple((bits(selector), raw) for selector, raw in sorted((page | indices | source.when).items()))
        if any(raw & ~selector.mask for selector, raw in when):
            if source.when:
                raise ValueError("has a number under `when` that its signal cannot hold.")
            continue
        rolled = quantities.is_tread_speed(name, unit)
        name = name.replace("_radps", "_mps") if rolled and not vehicle else name
        scale = factor / radius_m if rolled else factor
        yield Binding(name, message, by_group, own, plus, scale, offset, when, source.address, period_s)


def _instances(pattern: str, vehicle: Vehicle | None) -> Iterator[tuple[str, dict[str, int], float]]:
    """Each name that the pattern stands for, with the raw numbers that select it and its wheel's radius."""
    radii_m = dict.fromkeys(itertools.product(range(MAX_UNITS), range(MAX_AXLES_PER_UNIT)), 1.0)
    if vehicle:
        places = zip(vehicle.axles.unit.tolist(), vehicle.axles.index.tolist(), strict=True)
        radii_m = dict(zip(places, vehicle.axles.wheel_radius_m.tolist(), strict=True))
    parts = re.findall(r"(?:unit|axle)(\d+|\{\w+\})\.", pattern)
    for place, radius_m in {place[: len(parts)]: radius_m for place, radius_m in radii_m.items()}.items():
        pairs = list(zip(parts, place, strict=True))
        if all(int(part) == index for part, index in pairs if part.isdigit()):
            indices = {part.strip("{}"): index for part, index in pairs if not part.isdigit()}
            name = re.sub(r"\{(\w+)\}", lambda found, at=indices: str(at[found[1]]), pattern)  # type: ignore[misc]
            if name != "unit0.articulation_rad":
                yield name, indices, radius_m


def _look_up(known: Mapping[str, Any], name: str, what: str) -> Any:
    if name not in known:
        raise ValueError(f"names {name}, which is not {what}. {hint(name, known)}")
    return known[name]
