import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from vmm_core.files.errors import InputError, RunError
from vmm_core.loop.columns import Columns, array_column
from vmm_core.loop.graph import per_unit, simulation_graph
from vmm_core.loop.runner import Runner
from vmm_core.loop.setup import load_setup
from vmm_core.loop.trace import Trace
from vmm_core.loop.trace_columns import replay_columns, run_columns

MINE = array_column(["mine.gain", "mine.x_m"], "mine/columns")


@pytest.fixture(scope="module")
def drive():
    """The set-up, and the signals at each tick of the third second."""
    setup = load_setup("brake-in-turn", None, "envelope")
    runner, ticks = Runner(simulation_graph(setup)), []
    for tick in range(300):
        runner.step(tick)
        ticks.append(runner.newest.copy())
    return setup, ticks[200:]


def with_mine(newest, *values):
    return newest | {"mine/columns": SimpleNamespace(values=np.array(values))}


def test_columns_read_the_same_tick_by_tick_as_all_at_once(drive):
    setup, ticks = drive
    of_a_replay = replay_columns(setup.vehicle, per_unit(setup.vehicle, "actuator_request"))
    present = [column for column in of_a_replay if ticks[0].keys() >= column.topics]
    for columns in (Columns(run_columns(setup.vehicle, ticks[0])), Columns(present)):
        np.testing.assert_allclose([columns.row(newest) for newest in ticks], columns.rows(ticks), atol=1e-9)


def test_further_columns_come_last_and_are_nan_until_their_topic_is_heard(drive):
    setup, (first, second, *_) = drive
    trace = Trace(setup, [MINE])
    trace.add(first)
    trace.add(with_mine(second, 3, 4))
    assert trace.names[-2:] == ["mine.gain", "mine.x_m"]
    np.testing.assert_array_equal(trace["mine.x_m"], [np.nan, 4])
    assert trace["speed_mps"].tolist() == [first["state"].speed_mps, second["state"].speed_mps]
    assert trace.per_unit("x_m").shape == (2, setup.vehicle.unit_count)


def test_a_block_of_ticks_is_nan_only_where_the_topic_is_missing():
    rows = Columns([MINE]).rows([with_mine({}, 1, 2), {}, with_mine({}, 3, 4)])
    np.testing.assert_array_equal(rows, [[1, 2], [np.nan, np.nan], [3, 4]])


def test_an_array_of_the_wrong_length_is_named_and_the_trace_so_far_is_kept(drive):
    setup, (first, second, *_) = drive
    trace = Trace(setup, [MINE])
    trace.add(with_mine(first, 1, 2))
    with pytest.raises(RunError, match=r"mine/columns.values has the shape \(3,\).*mine.gain, mine.x_m"):
        trace.add(with_mine(second, 1, 2, 3))
    assert trace["mine.gain"].tolist() == [1]


def test_a_further_column_may_not_take_a_name_of_vmm_s(drive):
    setup, (first, *_) = drive
    with pytest.raises(InputError, match="repeated: speed_mps"):
        Trace(setup, [array_column(["speed_mps"], "mine/columns")]).add(first)


def test_the_columns_load_nothing_of_the_simulated_world():
    code = "import sys, vmm_core.loop.trace_columns; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "vmm_core.loop.columns" in loaded
    assert [name for name in loaded if name.startswith(("vmm_core.world", "vmm_core.loop.setup"))] == []
