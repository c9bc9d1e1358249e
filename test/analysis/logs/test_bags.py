import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import fields
from typing import get_type_hints

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_files import Messages, read, speed_frame
from rosbags.highlevel import AnyReader

from tools.write_messages import all_signals
from vmm_core.model.messages import message_fields
from vmm_core.model.signals import Array
from vmm_core.simulation.outputs.bag_writer import write_bag
from vmm_core.support.errors import InputError

ODOMETRY, IMU = "nav_msgs/msg/Odometry", "sensor_msgs/msg/Imu"
KINDS = [
    *((False, "MCAP", compression) for compression in (None, "STORAGE", "FILE", "MESSAGE")),
    *((False, "SQLITE3", compression) for compression in (None, "FILE", "MESSAGE")),
    *((True, "", compression) for compression in (None, "BZ2", "LZ4")),
]


def drive(ticks):
    return [(tick / 100, "/odom", ODOMETRY, {"twist.twist.linear.x": 10 + tick / 1000}) for tick in ticks]


def written(folder, records, ros1=False, storage="MCAP", compression=None):
    return Messages(ros1).write(folder / ("drive.bag" if ros1 else "drive"), records, storage, compression)


def data_file(bag):
    return bag if bag.is_file() else next(path for path in bag.iterdir() if path.name != "metadata.yaml")


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_every_kind_of_bag_reads_as_a_folder_and_as_a_bare_file(tmp_path, kind):
    bag = written(tmp_path, drive(range(100)), *kind)
    for path in (bag, data_file(bag)):
        columns, recording = read(path)
        np.testing.assert_allclose(columns["speed_mps"], 10 + np.arange(100) / 1000)
        assert not recording.findings.warnings()


@pytest.mark.parametrize("kind", [KINDS[0], KINDS[1], KINDS[4], *KINDS[7:]], ids=str)
def test_a_bag_that_is_cut_off_gives_what_it_holds_and_is_left_as_it_was(tmp_path, kind):
    path = data_file(written(tmp_path, drive(range(1500)), *kind))
    (path.parent / "metadata.yaml").unlink(missing_ok=True)
    path.write_bytes(path.read_bytes()[: int(0.4 * path.stat().st_size)])
    before = {each: each.read_bytes() for each in path.parent.iterdir()}
    columns, recording = read(path.parent)
    assert len(columns["speed_mps"]) > 0.33 * 1500
    np.testing.assert_allclose(columns["speed_mps"], 10 + columns["time_s"] / 10, atol=0.005)
    assert "cut off" in recording.findings.notes[0]
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == before


def test_messages_that_a_power_loss_left_in_the_write_ahead_log_are_read(tmp_path):
    path = data_file(written(tmp_path, drive(range(100)), storage="SQLITE3"))
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("INSERT INTO messages SELECT id + 100, topic_id, timestamp + 1000000000, data FROM messages")
        shutil.copytree(path.parent, tmp_path / "lost")
    assert read(tmp_path / "lost")[1].ticks == 200


def test_the_parts_of_a_split_bag_are_joined_in_order(tmp_path):
    (tmp_path / "split").mkdir()
    for part in range(11):
        bag = Messages().write(tmp_path / f"part{part}", drive(range(10 * part, 10 * part + 10)))
        data_file(bag).rename(tmp_path / "split" / f"split_{part}.mcap")
    columns, recording = read(tmp_path / "split")
    np.testing.assert_allclose(columns["speed_mps"], 10 + np.arange(110) / 1000)
    assert not recording.findings.unsorted


def test_an_imu_comes_before_odometry_unless_it_is_not_upright_and_commands_are_not_motion(tmp_path):
    def yaw_rate_radps(up):
        records = [(tick / 100, "/cmd_vel", "geometry_msgs/msg/TwistStamped", {}) for tick in range(20)]
        records += [
            (tick / 100, "/gps", "geometry_msgs/msg/TwistStamped", {"twist.angular.z": 0.1}) for tick in range(20)
        ]
        records += [(tick / 100, "/imu", IMU, {"angular_velocity.z": 0.2, up: 9.8}) for tick in range(20)]
        return set(read(Messages().write(tmp_path / up, records))[0]["unit0.yaw_rate_radps"])

    assert (yaw_rate_radps("linear_acceleration.z"), yaw_rate_radps("linear_acceleration.y")) == ({0.2}, {0.1})


@pytest.mark.parametrize("ros1", [False, True])
def test_can_frames_in_a_bag_are_decoded(tmp_path, ros1):
    identifier, data = speed_frame(72)
    frame = {"id": identifier, "is_extended": True, "dlc": 8, "data": np.frombuffer(data, np.uint8)}
    columns, _ = read(written(tmp_path, [(row / 10, "/can", "can_msgs/msg/Frame", frame) for row in range(9)], ros1))
    np.testing.assert_allclose(columns["speed_mps"], np.full(81, 20))


def test_a_map_takes_any_field_of_a_type_that_the_bag_defines(tmp_path):
    values = {"kmh": 72, "angles": np.array([0.0, 9.0])}
    bag = written(tmp_path, [(row / 10, "/chassis", "acme/msg/Chassis", values) for row in range(9)])
    (tmp_path / "map.yaml").write_text(
        "signals:\n  speed_mps: {topic: /chassis, field: kmh, unit: km/h}\n"
        "  steer_rad: {topic: chassis, field: 'angles[1]', unit: deg, sign: -1}\n"
    )
    columns, _ = read(bag, tmp_path / "map.yaml")
    assert (columns["speed_mps"][0], columns["steer_rad"][0]) == pytest.approx((20, -np.pi / 20))
    (tmp_path / "map.yaml").write_text("signals:\n  speed_mps: {topic: /chassis, field: mph}\n")
    with pytest.raises(InputError, match=r"line 2: .* It has: kmh, angles\[0\]"):
        read(bag, tmp_path / "map.yaml")


def test_any_reader_gets_every_signal_back_from_our_bags_by_their_own_definitions(tmp_path):
    signals = {}
    for size, kind in enumerate(2 * all_signals()):
        examples = {int: size, float: size / 3, bool: size % 2, str: "é" * (size % 5), Array: np.arange(size % 3) / 7}
        hints = get_type_hints(kind)
        signals[f"topic{size}"] = kind(**{field.name: examples[hints[field.name]] for field in fields(kind)})
    with write_bag(tmp_path / "bag", {topic: type(signal) for topic, signal in signals.items()}, "made so") as bag:
        for topic, signal in signals.items():
            bag.write(topic, signal)
    with AnyReader([tmp_path / "bag"]) as reader:
        last = {each.topic[1:]: reader.deserialize(data, each.msgtype) for each, _, data in reader.messages()}
    assert last["configuration"].data == "made so"
    assert last["clock"].clock.nanosec == (len(signals) - 1) * 10**7
    for topic, signal in signals.items():
        for name, value in message_fields(signal).items():
            np.testing.assert_array_equal(getattr(last[topic], name), value)


@pytest.fixture(scope="module", params=[KINDS[0], KINDS[1], KINDS[4], KINDS[7]], ids=str)
def sound(request, tmp_path_factory):
    return data_file(written(tmp_path_factory.mktemp("bag"), drive(range(20)), *request.param))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 1), st.binary(min_size=1, max_size=20))
def test_no_damage_gives_anything_but_values_or_a_message(sound, place, rubbish):
    data, at = sound.read_bytes(), int(place * sound.stat().st_size)
    sound.with_name("damaged").write_bytes(data[:at] + rubbish + data[at + len(rubbish) :])
    with suppress(InputError):
        assert not (read(sound.with_name("damaged"))[0].get("speed_mps", np.zeros(1)) > 70).any()


@pytest.mark.parametrize("ros1", [False, True])
def test_damage_that_ends_the_last_chunk_early_is_counted(tmp_path, ros1):
    records = [(row / 10, "/twist", "geometry_msgs/msg/TwistStamped", {"twist.linear.x": 10.0}) for row in range(20)]
    path = data_file(written(tmp_path, records, ros1))
    data = path.read_bytes()
    at = data.rindex(np.float64(10).tobytes()) - 100
    path.write_bytes(data[:at] + b"\xff" * 100 + data[at + 100 :])
    assert read(path)[1].findings.skipped["damaged records"]
