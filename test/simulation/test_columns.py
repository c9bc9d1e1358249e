from types import SimpleNamespace

import numpy as np
import pytest

from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.trace.columns import Column, Columns
from vmm_core.simulation.trace.trace_columns import replay_columns, run_columns

MINE = Column(["mine.gain", "mine.x_m"], ["mine/columns.values"])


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
    of_a_replay = replay_columns(setup.vehicle)
    present = [column for column in of_a_replay if ticks[0].keys() >= column.topics]
    for columns in (Columns(run_columns(setup.vehicle, ticks[0])), Columns(present)):
        np.testing.assert_allclose([columns.row(newest) for newest in ticks], columns.rows(ticks), atol=1e-9)


def test_a_block_of_ticks_is_nan_only_where_the_topic_is_missing():
    rows = Columns([MINE]).rows([with_mine({}, 1, 2), {}, with_mine({}, 3, 4)])
    np.testing.assert_array_equal(rows, [[1, 2], [np.nan, np.nan], [3, 4]])
