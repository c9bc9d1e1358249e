"""The nodes of a simulation, as real processes over DDS."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from command_line import COMMAND, ROOT, environment, vmm

from vmm_core.onboard.deployment.starter import executables_folder


def both_runners(*arguments):
    return [json.loads(vmm("sim", *arguments, "--runner", each, "--json").stdout) for each in ("inproc", "ros")]


def test_both_runners_give_the_same_trace_on_a_busy_machine_with_noise_and_a_fault():
    fault = "faults=[{at_s: 2.5, node: soe_lookup, kind: dead}]"
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
        try:
            inproc, ros = both_runners("brake-in-turn", "--set=duration_s=3", "--set=sensors=realistic", "--set", fault)
        finally:
            busy.kill()
    assert ros["trace_sha256"] == inproc["trace_sha256"]
    assert ros["first_fault"] == "soe_lookup: late"


@pytest.mark.parametrize(
    "arguments",
    [["s-curve", "--vehicle=a-double", "--controller=predictor"], ["highway-overtake"]],
    ids=["four-units", "pilot"],
)
def test_both_runners_give_the_same_trace(arguments):
    inproc, ros = both_runners(*arguments, "--set=duration_s=2")
    assert ros["trace_sha256"] == inproc["trace_sha256"]


@contextmanager
def long_run(folder):
    """Yields the command and its nodes' process ids, once some of the trace exists."""
    arguments = [
        "sim",
        "sine-with-dwell",
        "--controller=none",
        "--runner=ros",
        "--set=duration_s=9000",
        "--set=driver=[]",
    ]
    command = [*COMMAND, *arguments, "--out", str(folder / "out")]
    with subprocess.Popen(command, env=environment(TMPDIR=str(folder)), stderr=subprocess.PIPE, text=True) as run:
        try:
            while not any(rows.stat().st_size > 50_000 for rows in folder.glob("vmm-run-*/rows")):
                assert run.poll() is None, run.stderr.read()
                time.sleep(0.1)
            children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
            names = [Path(f"/proc/{pid}/cmdline").read_text().split("__node:=")[1].split("\0")[0] for pid in children]
            yield run, dict(zip(names, map(int, children), strict=True))
        finally:
            run.kill()


@pytest.mark.parametrize("victim", ["combination_allocator", "recorder", "ctrl-c"])
def test_a_dead_node_or_ctrl_c_ends_the_run_with_its_reason_its_trace_and_no_process(tmp_path, victim):
    with long_run(tmp_path) as (run, nodes):
        os.kill(*((nodes[victim], signal.SIGKILL) if victim in nodes else (run.pid, signal.SIGINT)))
        errors = run.communicate(timeout=120)[1]
    assert run.returncode == 3
    assert (f"The node {victim} was killed" if victim in nodes else "Interrupted") in errors
    assert "Traceback" not in errors
    assert len((tmp_path / "out" / "trace.csv").read_text().splitlines()) > 20
    assert not [pid for pid in nodes.values() if Path(f"/proc/{pid}").exists()]


def test_an_unknown_parameter_is_an_error():
    command = [sys.executable, executables_folder() / "driver_model", "--ros-args", "-p", "path_gain_per_z:=1.0"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 2
    assert "Did you mean path_gain_per_s?" in result.stderr


def test_a_users_block_runs_as_a_node_and_gives_the_same_trace():
    files = "--controller", ROOT / "examples" / "my-controller.yaml", "--plugin", ROOT / "examples" / "my_allocator.py"
    inproc, ros = both_runners("brake-in-turn", *files, "--set=duration_s=2.5")
    assert ros["trace_sha256"] == inproc["trace_sha256"]
