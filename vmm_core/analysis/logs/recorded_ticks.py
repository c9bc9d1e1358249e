"""The signals of a simulation's bag, tick by tick, exactly as they were sent."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from vmm_core.analysis.logs.bag_storage import Topic
from vmm_core.analysis.logs.bags import bag_records
from vmm_core.analysis.logs.definitions import message_in, message_reader, signal_reader
from vmm_core.analysis.logs.findings import Findings
from vmm_core.model.signals import Signal

_WAITING_TICKS = 200  # A recorder may write one topic ahead of another.


def recorded_ticks(
    path: Path, topics: Mapping[str, type[Signal]], findings: Findings
) -> Iterator[tuple[int, dict[str, Signal]]]:
    waiting: dict[int, dict[str, Signal]] = {}
    to_signal: dict[Topic, Callable[[Any], Signal]] = {}
    for topic, _, data in bag_records(path, findings):
        holding = findings.hold(topic.name, topic.type)
        holding.count += 1
        if kind := topics.get(name := topic.name.lstrip("/")):
            holding.used = True
            if (message := message_in(data, topic, message_reader(topic), findings)) is None:
                continue
            if topic not in to_signal:
                to_signal[topic] = signal_reader(kind, message, topic, findings)
            signal = to_signal[topic](message)
            waiting.setdefault(signal.tick, {})[name] = signal
            if len(waiting) > 2 * _WAITING_TICKS:
                yield from [(tick, waiting.pop(tick)) for tick in sorted(waiting)[:_WAITING_TICKS]]
    yield from sorted(waiting.items())
