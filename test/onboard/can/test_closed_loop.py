"""The simulated truck and vmm in one process, with only frames between them."""

from typing import NamedTuple

import numpy as np
import pytest

from vmm_core.evidence.bench import flat_memory
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.simulation.over_can.hil import OverCan
from vmm_core.simulation.setup import load_setup

BRAKING_N, BEGIN, END = 20_000, 150, 200
STANDARD = {"can": "j1939", "vehicle": "standard-messages-truck"}


class Tick(NamedTuple):
    faults: str
    mode: str
    engaged: bool
    told_n: float  # The braking that the actuators are told to give, by vmm or by the truck's own path.


def braking_turn(*faults, can="vmm", vehicle=None, actuate=True, ticks=END + 160):
    timed = [{"at_s": BEGIN / 100, "until_s": END / 100, **fault} for fault in faults]
    driver = [{"at_s": 0, "hold_steering": True}, {"at_s": 0, "force_n": -BRAKING_N}]
    setup = load_setup("brake-in-turn", vehicle, overrides={"sensors": "realistic", "faults": timed, "driver": driver})
    run, radius_m, rows = (
        OverCan(setup, load_signal_map(can), actuate),
        np.repeat(setup.vehicle.axles.wheel_radius_m, 2),
        [],
    )
    for _ in range(ticks):
        newest = run.step()
        status, command = newest["supervisor_status"], newest["actuator_command"]
        assert not newest["plant_status"].outcome
        told_n = (command.brake_torque_nm - command.motor_torque_nm) @ (1 / radius_m)
        rows.append(Tick(status.faults, status.mode, command.engaged, told_n))
    return rows


@pytest.mark.parametrize(
    ("fault", "named", "truck"),
    [
        ({"kind": "silent_bus"}, "silent", {}),
        ({"kind": "silent_bus"}, "silent", STANDARD),
        ({"kind": "delayed"}, "silent", {}),
        ({"kind": "delayed", "delay_s": 0.05}, "late", {}),
        ({"kind": "delayed"}, "silent", STANDARD),
        ({"kind": "dropped"}, "frames are lost", {}),
        ({"kind": "dropped", "share": 0.5}, "frames are lost", STANDARD),
        ({"kind": "full_buffer"}, "transmit buffer is full", {}),
        ({"kind": "full_buffer"}, "transmit buffer is full", STANDARD),
        ({"kind": "dead", "node": "combination_allocator"}, "combination_allocator: late", {}),
        ({"kind": "late", "node": "state_estimator"}, "state_estimator: late", {}),
    ],
    ids=lambda value: "-".join(map(str, value.values())) or "vmm" if isinstance(value, dict) else "",
)
def test_a_fault_in_a_braking_turn_is_found_in_100_ms_and_passes_with_no_loss_of_braking(fault, named, truck):
    rows = braking_turn(fault, **truck)
    assert not any(row.faults for row in rows[:BEGIN])
    assert any(named in row.faults for row in rows[BEGIN : BEGIN + 11])
    told_n = [row.told_n for row in rows[1:]]
    # With frames lost, one axle may be handed back a tick or two before another.
    assert (
        min(np.convolve(told_n, np.full(10, 0.1), "valid") if fault["kind"] == "dropped" else told_n) > 0.9 * BRAKING_N
    )
    assert rows[BEGIN - 1].engaged
    assert rows[-1][:3] == ("", "normal", True)


def test_frames_that_stay_late_keep_vmm_off_the_actuators_where_the_truck_sends_its_clock():
    rows = braking_turn({"kind": "delayed", "until_s": None}, ticks=BEGIN + 150)
    assert not any(row.engaged for row in rows[BEGIN + 40 :])
    assert "frames come late" in rows[-1].faults


@pytest.mark.parametrize(("kind", "ticks"), [("nan", 10), ("missing", 10), ("out_of_range", 10), ("frozen", 50)])
def test_a_faulty_sensor_is_still_found_behind_the_frames(kind, ticks):
    rows = braking_turn({"kind": kind, "signal": "unit0.yaw_rate_radps", "until_s": None}, ticks=BEGIN + ticks + 1)
    assert rows[-1].mode == "fallback"
    assert "unit0.yaw_rate_radps" in rows[-1].faults


def test_the_tractor_and_the_trailer_are_braked_over_a_bus_each():
    rows = braking_turn(can="iso11992", vehicle="standard-messages-truck", ticks=120)
    assert rows[-1] == ("", "normal", True, pytest.approx(BRAKING_N, rel=0.03))


def test_a_truck_that_is_only_listened_to_brakes_by_its_own_path_and_raises_no_fault():
    assert set(braking_turn(actuate=False, ticks=150)[1:]) == {("", "normal", False, braking_turn(ticks=2)[1].told_n)}


def test_standing_and_moving_off_raise_no_fault():
    figures = flat_memory.measure(duration_s=9).more
    assert figures["standstill_s"] > 4
    assert (figures["outcome"], figures["faults"]) == ("completed", [])
