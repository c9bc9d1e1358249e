import os
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import pytest
from dask_fixtures import ROOT, dask_cluster  # noqa: F401
from sample_tasks import die, square_slowly

from vmm_core.support import pools
from vmm_core.support.errors import InputError, RunError
from vmm_core.support.tasks import TASKS_AHEAD_PER_WORKER, run_tasks


@pytest.fixture(autouse=True)
def two_workers_and_an_empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("VMM_THREADS", "2")
    monkeypatch.setenv("VMM_CACHE", str(tmp_path / "cache"))


@pytest.mark.parametrize("processes", [False, True])
def test_results_come_in_task_order_and_each_task_has_one_core(processes):
    results = list(run_tasks(square_slowly, range(20), label="Squares", processes=processes))
    assert [each["square"] for each in results] == [number**2 for number in range(20)]
    assert {each["cores"] for each in results} == {1}
    assert (results[0]["process"] != os.getpid()) == processes


def test_only_a_few_tasks_run_ahead_of_the_caller():
    started = []
    results = run_tasks(started.append, range(10**9), label="Endless")
    next(results)
    results.close()
    assert len(started) <= 2 * TASKS_AHEAD_PER_WORKER


@pytest.mark.parametrize("make", [lambda n: {"n": [n, None]}, lambda n: {"n": np.array([n, 0.5])}])
def test_interrupted_work_goes_on_where_it_stopped_and_leaves_nothing(make, tmp_path):
    def fail_at_six(number):
        if number == 6:
            raise KeyboardInterrupt
        return make(number)

    def note(number):
        ran.append(number)
        return make(number)

    with pytest.raises(KeyboardInterrupt):
        list(run_tasks(fail_at_six, range(10), label="Numbers", resume="these"))
    next(tmp_path.glob("cache/unfinished/*/2.*")).write_bytes(b"PK\x03\x04 cut short")
    ran = []
    list(run_tasks(note, range(10), label="Numbers", resume="others"))
    assert len(ran) == 10
    ran = []
    results = list(run_tasks(note, range(10), label="Numbers", resume="these"))
    assert sorted(ran) == [2, 6, 7, 8, 9]
    np.testing.assert_equal(results, [make(number) for number in range(10)])
    assert not list(tmp_path.glob("cache/unfinished/*"))


def test_a_dead_worker_process_is_a_run_that_broke_off():
    with pytest.raises(RunError, match="worker process died"):
        list(run_tasks(die, range(4), label="Dying", processes=True))


@pytest.mark.parametrize("ending", ["ctrl-c", "kill"])
def test_no_worker_outlives_its_parent(ending, tmp_path):
    (folder := tmp_path / "workers").mkdir()
    script = (
        "import signal, sys; from sample_tasks import announce_and_wait; from vmm_core.support.tasks import run_tasks\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "try: list(run_tasks(announce_and_wait, [sys.argv[1]] * 4, label='Waiting', processes=True))\n"
        "except KeyboardInterrupt: pass"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "test")])}
    command = [sys.executable, "-c", script, str(folder)]
    with subprocess.Popen(command, env=environment, start_new_session=True, stderr=subprocess.PIPE) as parent:
        while len(list(folder.iterdir())) < 2 and parent.poll() is None:
            time.sleep(0.05)
        os.killpg(parent.pid, signal.SIGINT) if ending == "ctrl-c" else parent.kill()
        _, errors = parent.communicate(timeout=60)  # The pipe closes only when the workers too have let go of it.
    assert len(list(folder.iterdir())) == 2
    assert b"Traceback" not in errors


def test_a_cluster_finishes_the_work_when_a_worker_is_killed(dask_cluster):  # noqa: F811
    results = []
    for result in run_tasks(square_slowly, range(60), label="Squares", scheduler=dask_cluster.address):
        results.append(result)
        if len(results) == 20:
            dask_cluster.kill_worker()
    assert [each["square"] for each in results] == [number**2 for number in range(60)]
    assert {each["process"] for each in results} == {worker.pid for worker in dask_cluster.workers}


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "CONNECT_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}: no Dask scheduler answers"):
            list(run_tasks(square_slowly, range(2), label="Squares", scheduler=address))


def test_without_dask_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        list(run_tasks(square_slowly, range(2), label="Squares", scheduler="unused"))
