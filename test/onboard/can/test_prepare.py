import json
import os
import subprocess
import sys

import pytest

from vmm_core.model.envelope.store import cache_path
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.soe_lookup.envelopes import EnvelopeSettings, stored_envelope
from vmm_core.simulation.envelope.cache import envelope_for
from vmm_core.support import output
from vmm_core.support.compiler import compiler

ON_THE_TRUCK = """
import logging, sys
from vmm_core.onboard.can.load import load_signal_map
from vmm_core.support import compiler
from vmm_core.on_demand import LiveArguments
from vmm_core.onboard.deployment.preparation import build_kernels

logging.basicConfig(level=logging.INFO)
compiler._processor = lambda: "another kind"
live = LiveArguments(vehicle="standard-messages-truck", controller="predictor")
build_kernels(live.graph(), live.load()[0])
print(open("/proc/self/maps").read())
"""


def python(*arguments, **variables):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)} | variables
    return subprocess.run([sys.executable, *map(str, arguments)], env=environment, capture_output=True, text=True)


def prepare(folder, *arguments, **variables):
    return python("-m", "vmm_core", "prepare", "standard-messages-truck", "--out", folder, *arguments, **variables)


@pytest.mark.skipif(not compiler() or sys.platform != "linux", reason="It needs a C compiler, and Linux")
def test_prepared_kernels_load_on_another_processor_with_no_compiler(tmp_path):
    result = json.loads(prepare(tmp_path / "built", "--controller", "predictor", "--can", "j1939", "--json").stdout)
    assert 50 < result["truck_kbps"] < 125
    folder = (tmp_path / "built").rename(tmp_path / "copied")
    on_the_truck = python("-c", ON_THE_TRUCK, VMM_CACHE=str(folder), CC="no-such-compiler")
    assert on_the_truck.stderr == ""
    loaded = {line.split()[-1] for line in on_the_truck.stdout.splitlines() if str(folder) in line}
    assert 2 * len(loaded) == result["kernels"] > 0


def test_the_envelope_is_read_from_a_read_only_cache_with_no_notice(monkeypatch, caplog):
    vehicle = load_vehicle("electric-tractor-semitrailer")
    built = envelope_for(vehicle)
    monkeypatch.setenv("VMM_CACHE", str(cache_path(vehicle).parents[1]))
    monkeypatch.setattr(output, "is_writable", lambda folder: False)  # The root user may write anywhere.
    caplog.clear()
    assert (stored_envelope(EnvelopeSettings(), vehicle).planes == built.planes).all()
    assert not caplog.records


def test_preparing_with_no_compiler_says_so(tmp_path):
    result = prepare(tmp_path, CC="no-such-compiler")
    assert result.returncode == 3
    assert "There is no C compiler" in result.stderr
