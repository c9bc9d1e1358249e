"""A signal map worked out for one vehicle: for each single value, the bits that carry it."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from vmm_core.model.vehicle.description import MAX_AXLES_PER_UNIT, MAX_UNITS
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can import quantities
from vmm_core.onboard.can.bits import Bits
from vmm_core.onboard.can.frames import Addresses
from vmm_core.onboard.can.signal_map import Sent, SignalMap, Source
from vmm_core.support.errors import BadValueError, InputError, Key, hint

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
    when: tuple[tuple[Bits, int], ...]  # The raw number that each selector must have,
    among: tuple[tuple[Bits, frozenset[int]], ...]  # or its several, for a signal that is on several pages.
    addresses: Addresses
    true_for: tuple[int, ...]
    period_s: float  # Infinite for what is sent only on request.


def bind(signal_map: SignalMap, section: Section, vehicle: Vehicle | None) -> list[Binding]:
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
                    bindings += bind_source(signal_map, name, source, vehicle)
            except ValueError as error:
                raise BadValueError((section, name), str(error)) from None
    return bindings


def check_messages(signal_map: SignalMap) -> None:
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
    return Bits.of(_signal(message, name), message, j1939)


def _signal(message: Any, name: str) -> Any:
    return _look_up({signal.name: signal for signal in message.signals}, name, f"a signal of {message.name}")


def _check_sent(message: Any, sent: Sent) -> None:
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


def bind_source(signal_map: SignalMap, pattern: str, source: Source, vehicle: Vehicle | None) -> Iterator[Binding]:
    message_name, dot, signal_name = source.signal.partition(".")
    if not dot:
        raise ValueError(f"should name its signal as Message.Signal, not {source.signal}.")
    if source.optional and not _is_described(signal_map, message_name, signal_name):
        return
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
    addresses = Addresses.of(message.frame_id) if by_group else Addresses()
    if source.address is not None:
        addresses = addresses._replace(sender=source.address)
    carried = [signal_name, *filter(None, [source.plus])]
    if any(raw & ~bits(selector).mask for selector, raw in source.when.items()):
        raise ValueError("has a number under `when` that its signal cannot hold.")
    if any(raw & ~own.mask for raw in source.true_for):
        raise ValueError("has a number under `true_for` that its signal cannot hold.")
    if not all(_selection(message, carried, source.when).values()):
        raise ValueError(f"is in no frame of {message.name}, by the DBC's multiplexing and any `when` or `plus`.")
    for name, indices, radius_m in _instances(pattern, vehicle):
        selection = [(bits(each), raws) for each, raws in _selection(message, carried, indices | source.when).items()]
        if not all(raws for _, raws in selection):
            continue
        when = tuple((selector, min(raws)) for selector, raws in selection if len(raws) == 1)
        among = tuple((selector, raws) for selector, raws in selection if len(raws) > 1)
        rolled = quantities.is_tread_speed(name, unit)
        name = name.replace("_radps", "_mps") if rolled and not vehicle else name
        scale = factor / radius_m if rolled else factor
        yield Binding(
            name, message, by_group, own, plus, scale, offset, when, among, addresses, source.true_for, period_s
        )


def _is_described(signal_map: SignalMap, message_name: str, signal_name: str) -> bool:
    try:
        signals = signal_map.messages[message_name].signals if message_name in signal_map.messages else []
    except InputError:  # A flawed message describes nothing.
        return False
    return any(signal.name == signal_name for signal in signals)


def _selection(message: Any, carried: Iterable[str], given: Mapping[str, int]) -> dict[str, frozenset[int]]:
    """For each selector, its raw numbers in the frames that carry these signals and have the `given` numbers.

    A multiplexer may be multiplexed in turn, and so may a signal that the map selects by.
    """
    selection = {name: _held(_signal(message, name), [raw]) for name, raw in given.items()}
    for name in [*carried, *given]:
        signal, passed = _signal(message, name), set()
        while signal.multiplexer_ids and signal.name not in passed:
            passed.add(signal.name)
            multiplexer = _signal(message, signal.multiplexer_signal)
            pages = _held(multiplexer, signal.multiplexer_ids)
            selection[multiplexer.name] = selection.get(multiplexer.name, pages) & pages
            signal = multiplexer
    return dict(sorted(selection.items()))


def _held(selector: Any, raws: Iterable[int]) -> frozenset[int]:
    return frozenset(raw for raw in raws if 0 <= raw < 2**selector.length)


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
    try:
        return known[name]
    except InputError as flaw:
        raise ValueError(f"names {name}, which is flawed: {flaw}") from None
