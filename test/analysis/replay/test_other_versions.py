"""A stored bag, written again as an earlier or a later vmm would have."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from log_files import read
from rosbags import rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vmm_core.analysis.replay.outputs import replay_to
from vmm_core.analysis.replay.setup import ReplayArguments, load_replay

STORED = Path(__file__).parents[2] / "compatibility/format-1/realistic-bag"
MEASUREMENTS = "vmm/msg/Measurements"


def rewritten(path, change, configure=lambda data: None, storage="MCAP"):
    """`change` takes the lines that define Measurements, and gives the new ones."""
    store = get_typestore(Stores.ROS2_JAZZY)
    with (
        AnyReader([STORED]) as reader,
        rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage]) as writer,
    ):
        for kind, text in {
            each.msgtype: each.msgdef.data for each in reader.connections if "vmm" in each.msgtype
        }.items():
            store.register(
                get_types_from_msg("\n".join(change(text.splitlines())) if kind == MEASUREMENTS else text, kind)
            )
        to = {each.id: writer.add_connection(each.topic, each.msgtype, typestore=store) for each in reader.connections}
        for connection, time_ns, data in reader.messages():
            kind, message = connection.msgtype, reader.deserialize(data, connection.msgtype)
            if connection.topic == "/configuration":
                configure(configuration := json.loads(message.data))
                message.data = json.dumps(configuration)
            values = {name: getattr(message, name, 1.0) for name, _ in store.fielddefs[kind][1]}
            writer.write(to[connection.id], time_ns, store.serialize_cdr(store.types[kind](**values), kind))
    return path


def replayed(bag):
    summary = replay_to(None, load_replay(ReplayArguments(log=str(bag)))).summary()
    return {key: summary[key] for key in ("duration_s", "max_speed_kmh", "skipped", "differing_commands")}


def test_a_later_bag_with_more_fields_and_settings_replays_the_same(tmp_path, caplog):
    def configure(data):
        for section in (data["scenario"], data["vehicle"]["file"]["units"][0], data["nodes"]["supervisor"]):
            section["hovering"] = True

    bag = rewritten(tmp_path / "bag", lambda lines: [lines[0], "float64 height_m", *lines[1:]], configure)
    assert replayed(bag) == replayed(STORED)
    assert "not known: scenario.hovering, vehicle.file.units[0].hovering" in caplog.text


@pytest.mark.parametrize("field", ["stability_control_active", "load_n"])
def test_an_earlier_bag_without_a_field_replays_and_converts(tmp_path, field):
    bag = rewritten(tmp_path / "bag", lambda lines: [line for line in lines if field not in line])
    summary, whole = replayed(bag), replayed(STORED)
    assert (summary["duration_s"], summary["skipped"]) == (whole["duration_s"], 0)
    assert summary["max_speed_kmh"] == pytest.approx(whole["max_speed_kmh"], abs=0.5)
    np.testing.assert_array_equal(read(bag)[0]["speed_mps"], read(STORED)[0]["speed_mps"])


def test_a_bag_without_definitions_may_lack_the_last_fields(tmp_path):
    def before_slip_control(lines):
        return lines[: next(place for place, line in enumerate(lines) if "slip_control_active" in line)]

    bag = rewritten(tmp_path / "bag", before_slip_control, storage="SQLITE3")
    with closing(sqlite3.connect(bag / "bag.db3", isolation_level=None)) as database:
        database.execute("DROP TABLE message_definitions")
    columns, recording = read(bag)
    np.testing.assert_array_equal(columns["speed_mps"], read(STORED)[0]["speed_mps"])
    assert not recording.findings.skipped
