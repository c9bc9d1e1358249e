"""From a bag's messages to samples and CAN frames."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vmm_core.analysis.logs import names, own_topics
from vmm_core.analysis.logs.bag_storage import Topic
from vmm_core.analysis.logs.bags import bag_records
from vmm_core.analysis.logs.definitions import CAN_FRAME, message_in, message_reader
from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, Findings, Holding
from vmm_core.analysis.logs.log_map import LogMap
from vmm_core.analysis.logs.samples import OWN, BusFrame, Channel, Pick, Sample
from vmm_core.analysis.logs.standard_topics import is_upright, standard_layout
from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.vehicle import Vehicle
from vmm_core.onboard.can.frames import Frame
from vmm_core.support import units
from vmm_core.support.errors import hint

_TRUSTED_STAMP_S = 0.5
_MAX_FIELDS = 60
OTHER_FIELDS = "messages whose definition lacks a field that vmm needs"

Taker = Callable[[Any, float], Sample | BusFrame | None]
"""Makes a sample or a frame of a message and its time."""


def bag_items(path: Path, log_map: LogMap, vehicle: Vehicle | None, findings: Findings) -> Iterator[Sample | BusFrame]:
    for name, source in log_map.sources.items():
        if source.topic is None:
            raise log_map.error(("signals", name), f"names a column, but {path} has topics.")
    plan = _Plan(log_map, vehicle, findings)
    topics: dict[Topic, tuple[Holding, Callable[[bytes], Any] | str]] = {}
    takers: dict[Topic, list[Taker]] = {}
    for topic, time_ns, data in bag_records(path, findings):
        if topic not in topics:
            topics[topic] = findings.hold(topic.name, topic.type), message_reader(topic)
        holding, read = topics[topic]
        holding.count += 1
        if takers.get(topic, True) and (message := message_in(data, topic, read, findings)) is not None:
            try:
                if topic not in takers:
                    takers[topic] = plan.takers(topic, message, time_ns / 1e9)
                    holding.used, holding.fields = bool(takers[topic]), tuple(_number_fields(message))[:_MAX_FIELDS]
                time_s = _time_s(message, time_ns / 1e9)
                items = [take(message, time_s) for take in takers[topic]]
            except AttributeError as error:
                if error.obj is None or not hasattr(error.obj, "__msgtype__"):
                    raise
                findings.skip(OTHER_FIELDS, f"{topic.type} on {topic.name} has no {error.name}")
            except own_topics.OtherLengthError as error:
                findings.skip(DAMAGED_RECORDS, f"a message on {topic.name}: {error}")
            else:
                yield from filter(None, items)
    plan.finish(path)


def _time_s(message: Any, recorded_s: float) -> float:
    """A header's stamp is nearer the truth than the time of recording, unless it is of another clock."""
    if stamp := getattr(getattr(message, "header", None), "stamp", None):
        stamp_s = getattr(stamp, "sec", 0) + getattr(stamp, "nanosec", 0) / 1e9
        return stamp_s if stamp_s and abs(stamp_s - recorded_s) < _TRUSTED_STAMP_S else recorded_s
    return recorded_s


class _Plan:
    """What to take from each topic, decided at its first message."""

    def __init__(self, log_map: LogMap, vehicle: Vehicle | None, findings: Findings) -> None:
        self._map, self._vehicle, self._findings = log_map, vehicle, findings
        self._channels: dict[str, Channel] = {}  # By topic, of what is found without the map.
        self._own: dict[str, Channel] = {}
        self._mapped: set[str] = set()
        self._tilted: Counter[str] = Counter()
        self._tick_zero_s: float | None = None

    def takers(self, topic: Topic, message: Any, time_s: float) -> list[Taker]:
        takers: list[Taker] = []
        for name, source in self._map.sources.items():
            if (source.topic or "").strip("/") == topic.name.strip("/"):
                takers.append(self._mapped_taker(name, topic, message))
        last = topic.name.rpartition("/")[2]
        if topic.type == CAN_FRAME:
            takers.append(partial(_frame, topic.name))
        elif topic.type == f"vmm/msg/{own_topics.TYPES.get(last)}":
            takers += self._own_takers(topic, message, time_s)
        elif standard := standard_layout(topic.name, topic.type):
            takers.append(self._standard_taker(topic, *standard))
        elif topic.type.startswith("std_msgs/") and isinstance(getattr(message, "data", None), int | float):
            stem, unit = units.split(topic.name.strip("/").replace("/", "."))
            known = names.name_for(stem, unit)
            if known and (factor := units.factor(unit or "1", names.unit_of(known))):
                channel = self._channel(topic, [self._map.at_road_wheels(Pick(known, topic.name, factor=factor))])
                takers.append(lambda message, time_s: (channel, time_s, [float(message.data)]))
        return takers

    def finish(self, path: Path) -> None:
        findings = self._findings
        for name in self._map.sources.keys() - self._mapped:
            topic = self._map.sources[name].topic or ""
            reason = f"names {topic}, which {path} has in no known type. {hint(topic, findings.holdings)}"
            raise self._map.error(("signals", name), reason)
        if "measurements" in self._own and "state" in self._own:
            self._own["state"].picks.clear()  # It is an estimate.
        for topic, count in self._tilted.items():
            if 2 * count > findings.holdings[topic].count:
                self._channels[topic].picks.clear()
                if all(source.topic != topic for source in self._map.sources.values()):
                    findings.holdings[topic].used = False
                    findings.note(f"The IMU on {topic} is not upright, so it is not used. Give its axes in a map.")

    def _channel(self, topic: Topic, picks: list[Pick]) -> Channel:
        return self._channels.setdefault(topic.name, Channel(picks))

    def _mapped_taker(self, name: str, topic: Topic, message: Any) -> Taker:
        field = self._map.sources[name].field_
        steps = [int(part) if part.isdecimal() else part for part in re.findall(r"\w+", field)]

        def value(held: Any) -> float:
            for step in steps:
                if isinstance(step, int) and step >= len(held):
                    return math.nan
                held = held[step] if isinstance(step, int) else getattr(held, step)
            return float(held)

        try:
            value(message)
        except (AttributeError, TypeError, ValueError):
            known = ", ".join(list(_number_fields(message))[:_MAX_FIELDS])
            reason = f"names {field}, which is not a number on {topic.name}. It has: {known}."
            raise self._map.error(("signals", name), reason) from None
        channel = Channel([self._map.pick(name, f"{topic.name} {field}")])
        self._mapped.add(name)
        return lambda message, time_s: (channel, time_s, [value(message)])

    def _own_takers(self, topic: Topic, message: Any, time_s: float) -> list[Taker]:
        """Their time is their tick: a simulation may have been recorded at any pace."""
        last = topic.name.rpartition("/")[2]
        own, read = own_topics.own_layout(last, message, self._vehicle)
        if not own or (last == "state" and "measurements" in self._own):
            return []
        if self._tick_zero_s is None:
            self._tick_zero_s = time_s - message.tick * TICK_S
        zero_s, period_s = self._tick_zero_s, None if last == "road_friction" else TICK_S
        channel = self._own[last] = self._channel(
            topic, [Pick(name, topic.name, OWN, period_s=period_s) for name in own]
        )

        def take(message: Any, _: float) -> Sample:
            if len(values := read(message)) != len(own):
                raise own_topics.OtherLengthError(f"it has {len(values)} values, where the first had {len(own)}")
            return channel, zero_s + message.tick * TICK_S, values

        return [take]

    def _standard_taker(self, topic: Topic, own: list[str], read: Callable[[Any], Any], rank: int) -> Taker:
        channel, is_imu = self._channel(topic, [Pick(name, topic.name, rank) for name in own]), "Imu" in topic.type

        def take(message: Any, time_s: float) -> Sample:
            if is_imu:
                self._tilted[topic.name] += not is_upright(message)
            return channel, time_s, read(message)

        return take


def _frame(bus: str, message: Any, time_s: float) -> BusFrame | None:
    if message.is_rtr or message.is_error:
        return None
    return bus, Frame(time_s, message.id, bool(message.is_extended), bytes(message.data[: message.dlc]))


def _number_fields(message: Any, prefix: str = "") -> Iterator[str]:
    for name in getattr(message, "__dataclass_fields__", ()):
        value = getattr(message, name)
        if name == "header" or name.endswith("covariance") or name.isupper():
            continue
        if isinstance(value, int | float):
            yield prefix + name
        elif isinstance(value, np.ndarray):
            yield from (f"{prefix}{name}[{index}]" for index in range(min(len(value), 4)))
        else:
            yield from _number_fields(value, f"{prefix}{name}.")
