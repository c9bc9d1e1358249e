"""Through python-can: its virtual bus, and slcan on pseudo-terminals."""

import os
import random
import select
import time
import tty
from contextlib import closing
from dataclasses import replace
from uuid import uuid4

import can
import numpy as np
import pytest
from can_rig import VDC2, braking, frame

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.can.frame_log import FrameLog
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.onboard.can.port import MOST_FRAMES, Port, to_message
from vmm_core.onboard.can.signal_map import Bus
from vmm_core.onboard.can.station import Station, Ticker
from vmm_core.onboard.can.terminals import TerminalPair, on_channel
from vmm_core.support.errors import InputError

SPEED = frame("18FEF100#FF0024FFFFFFFFFF")


def until(attempt):
    """Its first true result."""
    deadline_s = time.monotonic() + 30
    while not (result := attempt()):
        assert time.monotonic() < deadline_s
    return result


@pytest.fixture
def adapter():
    """A port, and the far end of its serial line."""
    far, near = os.openpty()
    tty.setraw(near)
    with closing(Port(on_channel(Bus(), f"slcan:{os.ttyname(near)}"))) as port:
        yield port, far
    os.close(far)
    os.close(near)


@pytest.fixture
def station():
    """On a virtual bus, with the truck's end of that."""
    bus = Bus(interface="virtual", channel=uuid4().hex)
    arguments = load_signal_map("j1939"), load_vehicle("standard-messages-truck"), 0, True, Port(bus)
    with closing(Station(*arguments)) as station, can.Bus(bus.channel, "virtual") as truck:
        yield station, truck


@pytest.mark.parametrize(
    "junk",
    [b"T18FE\r", b"Tzzzzzzzz8\r", b"\a", b"t\r", b"T\xff\xfe\r", random.Random(0).randbytes(900) + b"\r"],
    ids=range(6),
)
def test_junk_on_a_serial_line_does_not_stop_the_frames_after_it(adapter, junk):
    port, far = adapter
    os.write(far, junk)

    def heard():
        os.write(far, b"T18FEF1008FF0024FFFFFFFFFF\r")
        return [each for each in port.receive(0.05) if each[1:] == SPEED[1:]]

    assert until(heard)


def test_a_line_that_nobody_reads_refuses_frames_without_blocking_and_takes_them_again(adapter):
    port, far = adapter
    until(lambda: not port.send([SPEED] * 100))
    while select.select([far], [], [], 0.05)[0]:
        os.read(far, 65536)
    assert port.send([SPEED])


class Canable:
    """The commands of the CANable 2's firmware. It answers none, and ignores those it lacks, such as L."""

    def __init__(self):
        self.is_open, self.is_silent, self.bitrate_code, self.transmitted = False, False, "4", []

    def obey(self, line):
        """Until the port's marker, a remote frame, has come."""
        text = b""
        while not text.endswith(b"r0000\r"):
            text += os.read(line, 4096)
        for command in text.decode().split("\r")[:-2]:
            letter, rest = command[:1], command[1:]
            if letter in ("O", "C"):
                self.is_open = letter == "O"
            elif letter == "S" and not self.is_open:
                self.bitrate_code = rest
            elif letter == "M" and not self.is_open:
                self.is_silent = rest == "1"
            elif letter in ("T", "t"):
                self.transmitted.append(command)


@pytest.mark.parametrize(("options", "bitrate_code"), [({}, "6"), ({"bitrate": 250_000}, "5")])
def test_a_canable_opens_silently_to_listen_and_speaks_again_to_actuate(options, bitrate_code):
    (far, near), canable = os.openpty(), Canable()
    tty.setraw(near)
    for listen_only in (True, False):
        with closing(Port(on_channel(Bus(options=options), f"slcan:{os.ttyname(near)}"), listen_only)) as port:
            assert port.send([SPEED]) is not listen_only
            os.write(near, b"r0000\r")
            canable.obey(far)
            assert (canable.is_open, canable.is_silent, canable.bitrate_code) == (True, listen_only, bitrate_code)
            assert len(canable.transmitted) == (not listen_only)
    os.close(far)
    os.close(near)


@pytest.mark.parametrize(
    ("line", "text"),
    [
        (b"t1232ABCD", "123#ABCD"),
        (b"T18FEF1001AB1F40", "18FEF100#AB"),
        (b"D18FEF1009" + b"11" * 12, "18FEF100#" + "11" * 12),
    ],
    ids=["11 bits", "with a time stamp", "CAN FD"],
)
def test_each_kind_of_frame_is_read_from_a_serial_line(adapter, line, text):
    port, far = adapter
    os.write(far, b"z\rr1230\rT18FEF1008FF\r" + line + b"\r")
    assert [each[1:] for each in until(lambda: port.receive(0.05))] == [frame(text)[1:]]
    assert port.errors == 1


@pytest.mark.parametrize(("interface", "heard"), [("socketcan", 1), ("pcan", 0)])
def test_a_frame_marked_as_sent_is_another_programs_on_socketcan_and_our_own_elsewhere(monkeypatch, interface, heard):
    channel, opened, open_bus = uuid4().hex, [], can.Bus

    def stand_in(*_, **options):
        opened.append(options)
        return open_bus(channel, "virtual", receive_own_messages=True)  # It marks as the kernel does.

    monkeypatch.setattr(can, "Bus", stand_in)
    with closing(Port(Bus(interface=interface, options={"receive_own_messages": True}))) as port:
        port.send([SPEED])
        assert len(port.receive(0)) == heard
    assert opened[0]["receive_own_messages"] is (interface != "socketcan")


def test_an_adapter_that_is_unplugged_is_opened_again(tmp_path):
    device = tmp_path / "adapter"
    with closing(TerminalPair()) as first:
        device.symlink_to(first.channels[0].removeprefix("slcan:"))
        port = Port(Bus(interface="slcan", channel=str(device), options={"sleep_after_open": 0}))
    until(lambda: port.receive(0.01) or port.errors)
    assert not port.send([SPEED])
    with (
        closing(TerminalPair()) as second,
        closing(Port(on_channel(Bus(), second.channels[1]))) as truck,
        closing(port),
    ):
        device.unlink()
        device.symlink_to(second.channels[0].removeprefix("slcan:"))
        assert until(lambda: truck.send([SPEED]) and port.receive(0.02))[0][1:] == SPEED[1:]


def test_a_bus_that_cannot_be_opened_is_named(tmp_path):
    with pytest.raises(InputError, match=r"The bus truck, slcan:.*absent, cannot be opened"):
        Port(Bus(interface="slcan", channel=str(tmp_path / "absent")))


def test_pseudo_terminals_lose_only_whole_frames_while_one_end_does_not_listen():
    with closing(TerminalPair()) as pair:
        sender, sleeper = (Port(on_channel(Bus(), channel)) for channel in pair.channels)
        for _ in range(60):
            sender.send([SPEED] * 50)
            time.sleep(0.001)
        heard = []
        until(
            lambda: heard.extend(sleeper.receive(0.01)) or (sender.send([VDC2]) and heard and heard[-1][1:] == VDC2[1:])
        )
        assert {each[1:] for each in heard} == {SPEED[1:], VDC2[1:]}
        sender.close(), sleeper.close()


def test_a_flood_of_junk_frames_leaves_time_for_ticks_and_the_values_come_back(station):
    station, truck = station
    chance = random.Random(0)
    for _ in range(100 * MOST_FRAMES):
        identifier = chance.choice([chance.getrandbits(29), VDC2.identifier, SPEED.identifier])
        kind = chance.choice([{}, {}, {"is_error_frame": True}, {"is_remote_frame": True}])
        truck.send(can.Message(arbitration_id=identifier, data=chance.randbytes(chance.randrange(9)), **kind))
    until(station.poll)
    assert station.port.errors < 25 * MOST_FRAMES  # It ticked before the flood was over.
    place = station.bridge.decoder.names.index("speed_mps")

    def speed_is_back():
        truck.send(to_message(SPEED))
        return (reading := station.poll()) and reading.vector[place] == 10

    assert until(speed_is_back)


def test_frames_that_queued_while_the_bridge_was_suspended_are_not_taken_for_new(station):
    station, truck = station
    for _ in range(3 * MOST_FRAMES):
        truck.send(to_message(SPEED))
    time.sleep(0.1)
    assert all(np.isnan(until(station.poll).vector).all() for _ in range(5))


def test_a_command_that_was_held_up_inside_the_process_is_not_sent(station):
    station, truck = station
    reading = until(lambda: truck.send(to_message(VDC2)) or ((r := station.poll()) and r.ready and not r.fault and r))
    time.sleep(0.1)
    while truck.recv(0):
        pass
    station.command(replace(braking(load_vehicle("standard-messages-truck")), tick=reading.tick))
    assert truck.recv(0) is None


@pytest.mark.parametrize("period_s", [0.001, 0.00999, 0.01, 0.01001, 0.02, 100])
def test_there_is_one_tick_for_each_10_ms_whatever_the_period_of_the_message_that_sets_it_off(period_s):
    ticker, ticks, by_message, now_s, message_s = Ticker(), [], 0, 500.0, 500.003
    while now_s < 530:
        now_s = min(message_s, now_s + max(ticker.wait_s(now_s), 0) + 1e-6)
        triggered = now_s == message_s
        message_s += period_s * triggered
        if (tick := ticker.due(now_s, triggered)) is not None:
            ticks.append(tick)
            by_message += triggered
            assert abs(tick - 100 * now_s) < 2
    assert set(np.diff(ticks)) == {1}
    assert by_message >= min(30 / period_s, 3000) - 10


def test_recorded_frames_read_back_as_a_candump_log(tmp_path):
    with closing(FrameLog(tmp_path / "truck.log", "truck", epoch_s=1000)) as log:
        log.add([SPEED._replace(time_s=0.5)])
        log.add([VDC2._replace(time_s=0.6)], sent=True)
    with can.LogReader(tmp_path / "truck.log") as reader:
        read = [(each.timestamp, each.arbitration_id, bytes(each.data), each.is_rx) for each in reader]
    assert read == [(1000.5, SPEED.identifier, SPEED.data, True), (1000.6, VDC2.identifier, VDC2.data, False)]
