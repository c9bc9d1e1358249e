"""Stream signals into a rosbag2 (MCAP) that carries its message definitions. It needs no ROS."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vmm_core.files.bundled import SHARE
from vmm_core.files.output import whole
from vmm_core.logs.messages import TICK_NS, message_fields, stamp
from vmm_core.signals import Signal

CONFIGURATION_TOPIC = "configuration"
_CLOCK, _TEXT, _TIME = "rosgraph_msgs/msg/Clock", "std_msgs/msg/String", "builtin_interfaces/msg/Time"
_MARK = "written_by_vmm"


class BagWriter:
    """A signal is stamped with the time of its tick, and each new tick is preceded by /clock."""

    def __init__(self, writer: Writer, topics: Mapping[str, type[Signal]], configuration: str) -> None:
        self._writer, self._store, self._tick = writer, get_typestore(Stores.ROS2_JAZZY), -1
        for kind in set(topics.values()):
            definition = (SHARE / "msg" / f"{kind.__name__}.msg").read_text(encoding="utf-8")
            self._store.register(get_types_from_msg(definition, _type_name(kind)))
        types = {CONFIGURATION_TOPIC: _TEXT, "clock": _CLOCK} | {topic: _type_name(k) for topic, k in topics.items()}
        self._connections = {
            topic: writer.add_connection(f"/{topic}", name, typestore=self._store) for topic, name in types.items()
        }
        self._write(CONFIGURATION_TOPIC, 0, {"data": configuration})

    def write(self, topic: str, signal: Signal) -> None:
        if signal.tick > self._tick:
            self._tick = signal.tick
            self._write("clock", signal.tick, {"clock": self._store.types[_TIME](**stamp(signal.tick))})
        self._write(topic, signal.tick, message_fields(signal))

    def _write(self, topic: str, tick: int, fields: Mapping[str, Any]) -> None:
        connection = self._connections[topic]
        message = self._store.types[connection.msgtype](**fields)
        self._writer.write(connection, tick * TICK_NS, self._store.serialize_cdr(message, connection.msgtype))


@contextmanager
def write_bag(path: Path, topics: Mapping[str, type[Signal]], configuration: str) -> Iterator[BagWriter]:
    """The bag takes the place of `path` if the block succeeds. Ask `is_replaceable` first."""
    with whole(path) as draft:
        writer = Writer(draft, version=8, storage_plugin=StoragePlugin.MCAP)
        writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        writer.set_custom_data(_MARK, "yes")
        with writer:
            yield BagWriter(writer, topics, configuration)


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
