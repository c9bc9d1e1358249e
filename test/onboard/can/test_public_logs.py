"""Real traffic of a truck and of a motorcycle. The figures are those published with the logs."""

import math
import os
from collections import defaultdict
from functools import cache
from pathlib import Path

import can
import pytest

from vmm_core.model.signals import TICK_S
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.can.bridge import Bridge
from vmm_core.onboard.can.checksums import checksum
from vmm_core.onboard.can.decoder import Decoder
from vmm_core.onboard.can.frames import Frame, parameter_group
from vmm_core.onboard.can.load import load_signal_map


@cache
def frames_of(name):
    if "VMM_TEST_DATA" not in os.environ:
        pytest.skip("VMM_TEST_DATA does not name the folder of public logs")
    with can.LogReader(Path(os.environ["VMM_TEST_DATA"], "can", name)) as log:
        return [Frame(each.timestamp, each.arbitration_id, each.is_extended_id, bytes(each.data)) for each in log]


def spans_of(name, overrides=None):
    decoder, seen = Decoder(load_signal_map("j1939", overrides)), defaultdict(list)
    for frame in frames_of(name):
        if decoder.feed(*frame):
            for key, value in decoder.values(frame.time_s).items():
                seen[key] += [] if math.isnan(value) else [value]
    return {key: (min(values), max(values)) for key, values in seen.items() if values}


@pytest.mark.parametrize(
    ("name", "count", "speed_kmh", "engine_rpm"),
    [
        ("truck_highway_exit.log", 29125, (14.25, 104.8125), (875.875, 2047.5)),
        ("truck_stop.log", 16600, (0, 81.78125), (0, 1425)),
        ("truck_parked_xbr.log", 9917, (0, 0), (598.375, 603.375)),
        ("bike_ride.log", 30050, (0, 83.375), (0, 3212.25)),
        ("bike_parked.asc", 18287, (0, 0), (0, 0)),
        ("bike_parked.trc", 10872, (0, 0), (0, 1297.25)),
    ],
)
def test_a_public_log_decodes_to_its_published_speeds(name, count, speed_kmh, engine_rpm):
    spans = spans_of(name)
    assert len(frames_of(name)) == count
    assert [3.6 * end for end in spans["speed_mps"]] == pytest.approx(speed_kmh)
    assert [30 / math.pi * end for end in spans["engine_speed_radps"]] == pytest.approx(engine_rpm)
    assert not any("yaw_rate" in key for key in spans)


def test_the_front_axle_speed_of_the_ride_is_as_published():
    spans = spans_of("bike_ride.log", {"signals.speed_mps": "EBC2.FrontAxleSpeed"})
    assert [3.6 * end for end in spans["speed_mps"]] == pytest.approx((0, 80.973), abs=1e-3)


def test_the_speed_and_the_brake_switch_come_from_different_senders_of_one_group():
    assert spans_of("truck_stop.log")["brake_switch"] == (0, 1)


def test_a_parked_trucks_brake_system_accepts_requests_and_its_retarder_rests():
    spans = spans_of("truck_parked_xbr.log")
    assert [spans[name] for name in ("brake_request_refused", "retarder_share", "cruise_active")] == [(0, 0)] * 3


def test_a_log_that_is_not_j1939_gives_nothing():
    assert spans_of("test_CanMessage2.blf") == {}


def test_every_real_brake_request_has_the_checksum_that_vmm_would_give_it():
    requests = [frame for frame in frames_of("truck_parked_xbr.log") if parameter_group(frame.identifier) == 1024]
    assert len(requests) == 60
    assert all(data[7] >> 4 == checksum("xbr", key, data, data[7] & 15, 7) for _, key, _, data in requests)


def bridged(name, actuate):
    """The faults that a bridge finds in a log, and what it sends."""
    sent, faults, frames = [], set(), frames_of(name)
    vehicle = load_vehicle("standard-messages-truck")
    bridge = Bridge(load_signal_map("j1939"), vehicle, 0, actuate, lambda frames: sent.extend(frames) or True)
    tick = math.ceil(frames[0].time_s / TICK_S) + 5
    for frame in frames:
        while tick * TICK_S < frame.time_s:
            faults.add(bridge.step(tick, tick * TICK_S).fault)
            tick += 1
        bridge.hear(frame)
    return faults - {""}, sent


@pytest.mark.parametrize("name", ["truck_highway_exit.log", "truck_stop.log", "truck_parked_xbr.log", "bike_ride.log"])
def test_the_timing_of_real_traffic_raises_no_fault_of_the_bus(name):
    assert bridged(name, actuate=False) == (set(), [])


def test_vmm_keeps_silent_on_a_real_truck_whose_radar_has_its_address():
    assert bridged("truck_parked_xbr.log", actuate=True) == ({"bus truck: another unit has the address 42"}, [])
