"""Write logs with the libraries that loggers use, and find the public ones."""

import os
from pathlib import Path

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vmm_core.analysis.logs.recording import open_log

START_S = 1_700_000_000
_FRAME = "std_msgs/Header header\nuint32 id\nbool is_rtr\nbool is_extended\nbool is_error\nuint8 dlc\nuint8[8] data"


def public(name):
    if not (folder := os.environ.get("VMM_TEST_DATA")):
        pytest.skip("VMM_TEST_DATA does not name the folder of public logs.")
    path = Path(folder) / name
    assert path.exists(), f"{path} is missing."
    return path


def read(path, map_name=None, vehicle=None, interpolate=False):
    """The columns, at every tick that the log covers, and the recording."""
    with open_log(path, map_name, vehicle) as recording:
        rows = [np.column_stack([(tick + np.arange(len(b))) / 100, b]) for tick, _, b in recording.blocks(interpolate)]
        return dict(zip(["time_s", *recording.names], np.vstack(rows).T, strict=True)) if rows else {}, recording


def speed_frame(speed_kmh, sender=0):
    """CCVS, by SAE J1939-71: 1/256 km/h in bytes 2 and 3."""
    return 0x18FEF100 | sender, b"\xff" + round(256 * speed_kmh).to_bytes(2, "little") + b"\xff" * 5


def write_can(path, frames):
    """Each is a time, a bus from 0, an identifier and data. The file's ending chooses the format."""
    import can

    with can.Logger(path) as logger:
        for time_s, bus, identifier, data in frames:
            logger(can.Message(timestamp=START_S + time_s, channel=bus, arbitration_id=identifier, data=data))
    return path


def write_mf4(path, *groups):
    """Each group is its times, and values by name and unit."""
    from asammdf import MDF, Signal

    with MDF(version="4.10") as file:
        for times_s, channels in groups:
            file.append([Signal(values, times_s, name=name, unit=unit) for (name, unit), values in channels.items()])
        file.save(path, overwrite=True)
    return path


class Messages:
    """Messages of ROS 2 or ROS 1, zero but for the dotted fields that are given."""

    def __init__(self, ros1=False):
        self.ros1, self.store = ros1, get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
        self.store.register(get_types_from_msg(_FRAME, "can_msgs/msg/Frame"))
        self.store.register(get_types_from_msg("float32 kmh\nfloat64[] angles", "acme/msg/Chassis"))

    def make(self, kind, values):
        message = self._zero(kind)
        for dotted, value in values.items():
            *holders, name = dotted.split(".")
            holder = message
            for step in holders:
                holder = getattr(holder, step)
            setattr(holder, name, value)
        return message

    def _zero(self, kind):
        fields = {}
        for name, (node, detail) in self.store.fielddefs[kind][1]:
            if node.name == "NAME":
                fields[name] = self._zero(detail)
            elif node.name == "BASE":
                fields[name] = "" if detail[0] == "string" else 0
            else:
                fields[name] = np.zeros(detail[1], detail[0][1][0])
        return self.store.types[kind](**fields)

    def write(self, path, records, storage="MCAP", compression=None):
        """Each record is a time, a topic, a type and its values."""
        if self.ros1:
            writer, serialise = rosbag1.Writer(path), self.store.serialize_ros1
            if compression:
                writer.set_compression(writer.CompressionFormat[compression])
            writer.chunk_threshold = 20_000
        else:
            writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
            serialise = self.store.serialize_cdr
            if compression:
                writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
        connections = {}
        with writer:
            for time_s, topic, kind, values in records:
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=self.store)
                time_ns = START_S * 10**9 + round(time_s * 1e9)
                writer.write(connections[topic], time_ns, serialise(self.make(kind, values), kind))
        return path
