import numpy as np

from vmm_core.simulation.graph import simulation_graph
from vmm_core.simulation.runner import Runner, simulate
from vmm_core.simulation.setup import load_setup
from vmm_core.simulation.trace.columns import Column, Columns
from vmm_core.simulation.trace.trace import Trace


def test_a_trace_has_the_same_bits_from_signals_tick_by_tick_as_from_numbers_all_at_once():
    setup = load_setup("brake-in-turn", None, "envelope", {"duration_s": 3})
    runner, trace = Runner(simulation_graph(setup)), Trace(setup)
    while not trace.outcome:
        runner.step(len(trace))
        trace.add(dict(runner.newest))
        assert trace["time_s"][-1] == (len(trace) - 1) / 100
    assert trace.sha256() == simulate(setup).summary["trace_sha256"]


def test_a_column_is_nan_only_where_its_topic_is_missing():
    runner, vectors = Runner(simulation_graph(load_setup("brake-in-turn", None, "none"))), []
    for step in (lambda: runner.step(0), runner.reset):
        step()
        vectors.append(runner.newest.vector.copy())
    columns = Columns([Column(["gear"], ["motion_request.gear"]), Column(["warning"], ["jackknife_risk.warning"])])
    np.testing.assert_array_equal(columns.rows(runner.newest, np.array(vectors)), [[1, np.nan], [np.nan, np.nan]])
