"""Stream signals into a rosbag2 (MCAP) that carries its message definitions. It needs no ROS."""

import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vmm_core.model.messages import CDR_HEADER, CONFIGURATION_TOPIC, TICK_NS, serialised
from vmm_core.model.signals import Signal
from vmm_core.support.bundled import SHARE
from vmm_core.support.output import whole

_CLOCK, _TEXT, _NUMBER = "rosgraph_msgs/msg/Clock", "std_msgs/msg/String", "std_msgs/msg/Float64"
_MARK = "written_by_vmm"


class BagWriter:
    """A signal is stamped with the time of its tick, and each new tick is preceded by /clock.

    `numbers` are further topics, each of one number.
    """

    def __init__(
        self, writer: Writer, topics: Mapping[str, type[Signal]], configuration: str, numbers: Sequence[str] = ()
    ) -> None:
        self._writer, self._tick, store = writer, -1, get_typestore(Stores.ROS2_JAZZY)
        for kind in set(topics.values()):
            definition = (SHARE / "msg" / f"{kind.__name__}.msg").read_text(encoding="utf-8")
            store.register(get_types_from_msg(definition, _type_name(kind)))
        types = {CONFIGURATION_TOPIC: _TEXT, "clock": _CLOCK} | {topic: _type_name(k) for topic, k in topics.items()}
        types |= dict.fromkeys(numbers, _NUMBER)
        self._connections = {
            topic: writer.add_connection(f"/{topic}", name, typestore=store) for topic, name in types.items()
        }
        text = store.serialize_cdr(store.types[_TEXT](data=configuration), _TEXT)
        writer.write(self._connections[CONFIGURATION_TOPIC], 0, text)

    def write(self, topic: str, signal: Signal) -> None:
        self._write(topic, signal.tick, serialised(signal))

    def write_number(self, topic: str, tick: int, value: float) -> None:
        self._write(topic, tick, CDR_HEADER + struct.pack("<d", value))

    def _write(self, topic: str, tick: int, data: bytes) -> None:
        time_ns = tick * TICK_NS
        if tick > self._tick:
            self._tick, clock = tick, CDR_HEADER + struct.pack("<iI", *divmod(time_ns, 10**9))
            self._writer.write(self._connections["clock"], time_ns, clock)
        self._writer.write(self._connections[topic], time_ns, data)


@contextmanager
def write_bag(
    path: Path, topics: Mapping[str, type[Signal]], configuration: str, numbers: Sequence[str] = ()
) -> Iterator[BagWriter]:
    """The bag takes the place of `path` if the block succeeds. Ask `is_replaceable` first."""
    with whole(path) as draft:
        writer = Writer(draft, version=8, storage_plugin=StoragePlugin.MCAP)
        writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        writer.set_custom_data(_MARK, "yes")
        with writer:
            yield BagWriter(writer, topics, configuration, numbers)


def is_replaceable(path: Path) -> bool:
    """Nothing is there but an empty folder, or a bag that vmm wrote and nobody added to."""
    if path.is_symlink() or not path.is_dir():
        return not (path.is_symlink() or path.exists())
    names = {entry.name for entry in path.iterdir()}
    if names != {"metadata.yaml", f"{path.name}.mcap"}:
        return not names
    return _MARK.encode() in (path / "metadata.yaml").read_bytes()


def _type_name(kind: type[Signal]) -> str:
    return f"vmm/msg/{kind.__name__}"
