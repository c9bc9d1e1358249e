"""vmm by the wall clock, as on a truck, against frames that the test sends."""

import subprocess
import time
from contextlib import closing

import can
import pytest
from can_rig import CLAIM, VDC2, XBR, frame, of_group

from vmm_core.on_demand import LiveArguments
from vmm_core.onboard.can.port import Port
from vmm_core.onboard.can.signal_map import Bus
from vmm_core.onboard.can.terminals import TerminalPair, on_channel
from vmm_core.onboard.deployment.can_arguments import BridgeArguments
from vmm_core.onboard.deployment.starter import Children, private_layout, private_namespace
from vmm_core.onboard.deployment.vehicle_plan import vehicle_plan

# At 36 km/h, straight ahead, with a fifth of the brake pedal.
BRAKING = [frame("18FEF100#FF0024FFFFFFFFFF"), frame("18F0010B#FF32FFFFFFFFFFFF"), VDC2]


@pytest.fixture
def bus():
    """The truck's port, and the channel for vmm."""
    with closing(TerminalPair()) as pair, closing(Port(on_channel(Bus(), pair.channels[0]))) as port:
        yield port, pair.channels[1]


def drive_until(port, done):
    """All that vmm sent meanwhile."""
    heard, deadline_s = [], time.monotonic() + 180
    while not done(heard):
        assert time.monotonic() < deadline_s
        port.send(BRAKING)
        time.sleep(0.01)
        heard += port.receive(0)
    return heard


def asked_mps2(frames):
    active = [each for each in of_group(XBR, frames) if each.data[2] >> 4 & 3]
    return [int.from_bytes(each.data[:2], "little") / 2048 - 15.687 for each in active]


def asks_what_the_pedal_does(frames):
    return pytest.approx(-1.2, abs=0.02) in asked_mps2(frames[-20:])


def started(channel, **arguments):
    bridge = BridgeArguments(can="j1939", channel=channel, **arguments)
    plan = vehicle_plan(LiveArguments(vehicle="standard-messages-truck"), bridge, private_layout(composed=True))
    children = Children(plan)
    children.start(*plan.processes)
    return closing(children)


def test_by_default_it_only_listens_and_its_recording_is_a_candump_log(bus, tmp_path):
    port, channel = bus
    with started(channel, record=str(tmp_path)):
        assert drive_until(port, lambda _: sum(log.stat().st_size for log in tmp_path.iterdir()) > 20_000) == []
    with can.LogReader(next(tmp_path.iterdir())) as log:
        assert {each.arbitration_id for each in log} == {each.identifier for each in BRAKING}


def test_actuating_it_claims_its_address_and_asks_for_the_pedals_deceleration(bus):
    port, channel = bus
    with started(channel, actuate=True):
        heard = drive_until(port, asks_what_the_pedal_does)
    assert of_group(CLAIM, heard[:1])
    while more := port.receive(0.1):
        heard += more
    assert asked_mps2(of_group(XBR, heard)[-1:]) == []  # It handed the brakes back as it ended.


def launch(*arguments):
    pytest.importorskip("launch_ros")
    command = ["ros2", "launch", "vmm", *arguments, f"namespace:={private_namespace()}"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, cwd="/")


def test_the_vehicle_launch_file_actuates_when_told_to(bus):
    port, channel = bus
    arguments = "vehicle:=standard-messages-truck", f"channel:={channel}", "actuate:=true", "composed:=true"
    with launch("vehicle.launch.py", *arguments) as launched:
        try:
            drive_until(port, asks_what_the_pedal_does)
        finally:
            launched.send_signal(2)
        assert launched.wait(60) == 0


def test_the_hil_launch_file_injects_a_fault_prints_the_outcome_and_ends(tmp_path):
    overrides = "set:=duration_s=1.5;faults=[{at_s: 1, kind: full_buffer}]"
    arguments = "scenario:=brake-in-turn", overrides, "composed:=true", "patience_s:=60", f"record:={tmp_path}"
    with launch("hil.launch.py", *arguments) as launched:
        output = launched.communicate(timeout=300)[0]
    assert launched.returncode == 0, output
    assert "bus truck: the transmit buffer is full" in output
    assert {"report.html", "summary.json", "trace.csv", "truck.log"} <= {path.name for path in tmp_path.iterdir()}
