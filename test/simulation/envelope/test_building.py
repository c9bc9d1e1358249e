"""Small builds: the same envelope here, on a cluster and after an interruption, and for any layout of motors."""

import logging

import numpy as np
import pytest
from dask_fixtures import dask_cluster  # noqa: F401

from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.simulation.envelope import search
from vmm_core.simulation.envelope.build import build_envelope
from vmm_core.support import finished
from vmm_core.support.finished import Finished

TRUCK, EFFORT = "electric-tractor-semitrailer", 0.02


@pytest.fixture(scope="module", autouse=True)
def nothing_to_resume_from(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(finished, "cache_folder", lambda: folder)
        yield


@pytest.fixture(scope="module")
def local():
    return build_envelope(load_vehicle(TRUCK), effort=EFFORT)


def half_way(monkeypatch, action):
    keep = Finished.keep

    def keep_then_act(self, index, result):
        keep(self, index, result)
        if index == 10:
            action()

    monkeypatch.setattr(Finished, "keep", keep_then_act)


def assert_same(one, other):
    assert one.about == other.about
    assert np.array_equal(one.planes, other.planes)
    assert np.array_equal(one.lateral_limit, other.lateral_limit)


def test_a_cluster_builds_the_same_envelope_though_a_worker_is_killed_half_way(local, dask_cluster, monkeypatch):  # noqa: F811
    half_way(monkeypatch, dask_cluster.kill_worker)
    monkeypatch.setattr(search, "_turns", None)  # No run is made in this process.
    assert_same(build_envelope(load_vehicle(TRUCK), dask_cluster.address, EFFORT), local)
    assert [worker.poll() is None for worker in dask_cluster.workers] == [False, True]


def test_an_interrupted_build_goes_on_to_the_same_envelope(local, monkeypatch, caplog):
    def interrupt():
        raise KeyboardInterrupt

    half_way(monkeypatch, interrupt)
    with pytest.raises(KeyboardInterrupt):
        build_envelope(load_vehicle(TRUCK), effort=EFFORT)
    monkeypatch.setattr(search, "lateral_limits", lambda *_: pytest.fail("These tasks had finished."))
    with caplog.at_level(logging.INFO, "vmm"):
        assert_same(build_envelope(load_vehicle(TRUCK), effort=EFFORT), local)
    assert "going on after 11 of" in caplog.text


def test_a_vehicle_without_a_motor_gets_an_envelope_of_its_brakes():
    envelope = build_envelope(load_vehicle(TRUCK, {"units.0.axles.1.motor": None}), effort=EFFORT)
    planes = envelope.half_planes(0.3, 15, 1.5, 1)
    weight_n = 9.81 * load_vehicle(TRUCK).mass_kg
    assert not planes.normals[:, :2].any()
    assert [planes.contain(np.array([0, 0, -0.3 * use * weight_n])) for use in (-0.01, 0.3, 1)] == [False, True, False]
