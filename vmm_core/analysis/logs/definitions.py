"""Read a bag's messages by the definitions that it carries, which may be those of another version of vmm."""

import math
import re
from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, TypesysError, get_types_from_idl, get_types_from_msg, get_typestore

from vmm_core.analysis.logs.bag_storage import ZSTD, DamageError, Topic, decompressed
from vmm_core.analysis.logs.findings import DAMAGED_RECORDS, UNKNOWN_TYPE, Findings
from vmm_core.model.messages import signal_from
from vmm_core.model.signals import Array, Signal
from vmm_core.support.bundled import SHARE
from vmm_core.support.errors import InputError

CAN_FRAME = "can_msgs/msg/Frame"
_CAN_FRAME_FIELDS = (
    "std_msgs/Header header\nuint32 id\nbool is_rtr\nbool is_extended\nbool is_error\nuint8 dlc\nuint8[8] data"
)
_UNKNOWN: dict[Any, Any] = {float: math.nan, Array: np.zeros(0), bool: False, int: 0, str: ""}
_HELD_AS: dict[Any, Any] = {float: int | float, bool: int | float, int: int, Array: np.ndarray, str: str}


@lru_cache(maxsize=256)
def message_reader(topic: Topic) -> Callable[[bytes], Any] | str:
    """A function that raises a DamageError for a message that does not fit. Or else why the type cannot be read."""
    if topic.encoding not in ("cdr", "ros1"):
        return f"whose encoding is {topic.encoding!r} and not that of ROS"
    try:
        versions = _definitions(topic)
        _store(topic, versions[0])
    except (TypesysError, KeyError, SyntaxError, RecursionError) as error:  # rosbags writes code from a definition.
        if not topic.definition:
            return "which the bag does not define"
        return f"whose definition cannot be read: {str(error)[:100]}"
    stores: dict[str, Any] = {}

    def read(data: bytes) -> Any:
        data = decompressed(data, "zstd") if data[:4] == ZSTD and topic.encoding == "cdr" else data
        for definition in versions:
            store = stores.get(definition) or stores.setdefault(definition, _store(topic, definition))
            deserialize = store.deserialize_cdr if topic.encoding == "cdr" else store.deserialize_ros1
            try:
                message = deserialize(data, topic.type)
            except (SerdeError, IndexError) as error:
                cause = str(error)
            else:
                versions[:] = [definition]  # A topic has one version, so a shorter message after this is damaged.
                return message
        raise DamageError(cause)

    return read


def message_in(data: bytes, topic: Topic, read: Callable[[bytes], Any] | str, findings: Findings) -> Any:
    """By what `message_reader` gave. None if the message cannot be read, which `findings` then counts."""
    if isinstance(read, str):
        findings.skip(UNKNOWN_TYPE, f"{topic.type} on {topic.name}, {read}")
        return None
    try:
        return read(data)
    except DamageError as error:
        findings.skip(DAMAGED_RECORDS, f"a message on {topic.name}: {error}")
        return None


def _definitions(topic: Topic) -> list[str]:
    """The bag's own. Older recorders store none, and then a message of vmm's may lack any number of its last fields."""
    path = SHARE / f"{topic.type.removeprefix('vmm/')}.msg"
    if topic.definition or not (re.fullmatch(r"vmm/msg/\w+", topic.type) and path.is_file()):
        return [topic.definition or (_CAN_FRAME_FIELDS if topic.type == CAN_FRAME else "")]
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if line.partition("#")[0].strip()]
    return ["\n".join(lines[:count]) for count in range(len(lines), 0, -1)]


def _store(topic: Topic, definition: str) -> Any:
    store = get_typestore(Stores.EMPTY if topic.definition else Stores.ROS2_JAZZY)
    if "\nIDL: " in definition:
        for part in filter(str.strip, re.split(r"=+\nIDL: .*\n", definition)):
            store.register(get_types_from_idl(part))
    elif definition:
        store.register(get_types_from_msg(definition, topic.type))
    store.get_msgdef(topic.type)
    return store


def signal_reader(kind: type[Signal], first: Any, topic: Topic, findings: Findings) -> Callable[[Any], Signal]:
    """For messages like `first`. A field that they lack, or hold as another type, has its default or is unknown."""
    lacking = [each for each in fields(kind) if not isinstance(getattr(first, each.name, None), _HELD_AS[each.type])]
    if not lacking:
        return lambda message: signal_from(kind, message)
    if lacking[0].name == "tick":
        raise InputError(f"{topic.type} on {topic.name} has no tick, so vmm did not write it.")
    required = [each for each in lacking if each.default is MISSING and each.default_factory is MISSING]
    if required:
        findings.note(
            f"Another version of vmm wrote {topic.name}, without {', '.join(each.name for each in required)}."
        )
    absent = {each.name: _UNKNOWN[each.type] if each in required else None for each in lacking}
    return lambda message: signal_from(kind, SimpleNamespace(**vars(message) | absent))
