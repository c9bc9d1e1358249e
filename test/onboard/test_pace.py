"""When a block steps, in lockstep and live."""

from hypothesis import given, settings
from hypothesis import strategies as st

from vmm_core.model.signals import Signal
from vmm_core.onboard.deployment.live import Live
from vmm_core.onboard.node import Input, Node
from vmm_core.simulation.over_ros.lockstep import Lockstep

SOURCES = [Node("fast", None, None, {}, {"a": Signal, "b": Signal}), Node("slow", None, None, {}, {"c": Signal}, 5)]
READER = Node("reader", None, None, {"a": Input("a"), "b": Input("b", optional=True), "c": Input("c", 1)}, {})


def steps(pace, arrivals):
    taken = []
    for topic, tick in arrivals:
        pace.put(topic, Signal(tick))
        while due := pace.take():
            taken.append((due.tick, {name: signal.tick for name, signal in due.newest.items()}, due.reset))
    return taken


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.permutations("a" * 12 + "b" * 12 + "ccc"))
def test_in_lockstep_a_block_reads_the_same_in_whatever_order_signals_arrive(order):
    ticks = {"a": iter(range(12)), "b": iter(range(12)), "c": iter((0, 5, 10))}
    taken = steps(Lockstep.of(SOURCES, READER), [(topic, next(ticks[topic])) for topic in order])
    assert taken == [(t, {"a": t, "b": t} | ({"c": (t - 1) // 5 * 5} if t else {}), False) for t in range(12)]


def test_live_a_block_waits_for_an_input_that_keeps_up():
    taken = steps(Live(SOURCES, READER), [(topic, tick) for tick in range(100, 105) for topic in "ab"])
    assert [(tick, read["b"]) for tick, read, _ in taken[1:]] == [(tick, tick) for tick in range(101, 105)]


def test_live_a_dead_input_costs_one_tick():
    taken = steps(Live(SOURCES, READER), [("b", 0), *(("a", tick) for tick in range(6))])
    assert [tick for tick, _, _ in taken] == [0, 2, 3, 4, 5]


def test_live_a_jump_back_in_time_resets_the_block_once():
    arrivals = [(topic, tick) for tick in (50, 51, 3, 4) for topic in "ab"]
    arrivals.insert(5, ("b", 52))  # Still on its way at the jump.
    taken = steps(Live(SOURCES, READER), arrivals)
    assert [(tick, reset) for tick, _, reset in taken] == [(50, False), (51, False), (3, True), (4, False)]


def test_live_a_source_of_road_friction_that_starts_again_neither_resets_nor_stops_a_block():
    arrivals = [("road_friction", 900), ("a", 5000), ("road_friction", 0), ("a", 5001), ("a", 5002)]
    taken = steps(Live(SOURCES, READER), arrivals)
    assert [(tick, read["road_friction"], reset) for tick, read, reset in taken] == [
        (5000, 900, False),
        (5001, 0, False),
        (5002, 0, False),
    ]


def test_live_a_looping_bag_keeps_only_the_road_signals_of_its_new_pass():
    arrivals = [("road_friction", 40), ("road_ahead", 40), ("a", 50), ("road_friction", 0), ("a", 0)]
    assert steps(Live(SOURCES, READER), arrivals)[-1] == (0, {"road_friction": 0, "a": 0}, True)
