"""The signals of a simulation's bag, tick by tick, exactly as they were sent."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from vmm_core.analysis.logs.bags import bag_records, message_reader
from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, UNKNOWN_TYPE, Findings
from vmm_core.model.messages import signal_from
from vmm_core.model.signals import Signal

_WAITING_TICKS = 200  # A recorder may write one topic ahead of another.


def recorded_ticks(
    path: Path, topics: Mapping[str, type[Signal]], findings: Findings
) -> Iterator[tuple[int, dict[str, Signal]]]:
    waiting: dict[int, dict[str, Signal]] = {}
    for topic, _, data in bag_records(path, findings):
        holding = findings.holdings.get(topic.name) or findings.hold(topic.name, topic.type)
        holding.count += 1
        if kind := topics.get(name := topic.name.lstrip("/")):
            holding.used = True
            if (read := message_reader(topic)) is None:
                findings.skip(UNKNOWN_TYPE, f"{topic.type} on {topic.name}")
                continue
            try:
                signal = signal_from(kind, read(data))
            except Exception:  # Deserialising lets many kinds through.
                findings.skip(DAMAGED_RECORDS, f"a message on {topic.name}, unless another version of vmm wrote it")
                continue
            waiting.setdefault(signal.tick, {})[name] = signal
            if len(waiting) > 2 * _WAITING_TICKS:
                yield from [(tick, waiting.pop(tick)) for tick in sorted(waiting)[:_WAITING_TICKS]]
    yield from sorted(waiting.items())
