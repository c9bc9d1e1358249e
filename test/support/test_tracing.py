"""A traced function gives in C what NumPy gives, whatever the numbers."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from vmm_core.support.compiler import compiler
from vmm_core.support.tracing import vocabulary as words
from vmm_core.support.tracing.kernel import Kernel
from vmm_core.support.tracing.memory import History, Memory

pytestmark = pytest.mark.skipif(not compiler(), reason="It needs a C compiler")

NUMBERS = st.one_of(st.integers(-40, 40).map(lambda eighths: eighths / 8), st.sampled_from([np.nan, np.inf, -np.inf]))
EDGES, ROWS = np.array([-1.0, 0.0, 0.5, 3.0]), np.arange(12, dtype=np.float32).reshape(4, 3)


def arithmetic(a, b, x):
    finite = words.finite_or(a, 1.0)
    return [
        *(function(a, b) for function in (np.minimum, np.maximum, np.fmin, np.fmax, np.subtract, np.hypot)),
        np.sign(a) + abs(b) ** 2 - np.rint(x) + finite % 3,
        ((a > b) | ~np.isfinite(x)) & (a != 0),
        (a > 0) / (1 + (b > 0)),
        words.clamp(a, -1.0, b) * words.ramp(x, 2.0, -1.0),
        words.select((a < 0, 1.0), (a < b, x), otherwise=b),
    ]


def shapes(a, b, x):
    finite = words.finite_or(a, 1.0)
    return [
        (a + b).T[::-1, [1, 0, 1]],
        np.vstack([a, b, np.hstack([x, b[:2]])]).max(axis=0),
        np.column_stack([np.repeat(b, 2), a.ravel()]).min(axis=1),
        np.stack([(a > x).any(axis=1), (a > x).all(axis=1)]),
        finite.T @ finite + np.diagonal(finite @ finite.T).sum() + finite[0] @ finite[1],
        words.solve_definite(finite @ finite.T + words.finite_or(x, 0.0) * np.eye(2) + 0.01, finite),
        a[:, :0].sum(axis=1),
    ]


def control(a, b, x):
    doubled = words.repeat(5, lambda last: (last[0] + last[1][0], 2 * last[1][::-1]), (x, b), lambda last: last[0] > 4)
    return [
        *doubled,
        words.either(x > 0, lambda: words.only_if(b[0] < x, lambda: a + x, a), lambda: -a),
        words.take(ROWS, b),
        words.take(a, x),
        words.interval(EDGES, a),
        words.first_true(b > x),
        words.median(b, 1.0 * np.isfinite(b)),
    ]


@cache
def kernel_of(function):
    return Kernel(function.__name__, function, (2, 3), (3,), ())


@pytest.mark.parametrize("function", [arithmetic, shapes, control])
@settings(max_examples=200, derandomize=True, deadline=None)
@given(arrays(float, (2, 3), elements=NUMBERS), arrays(float, 3, elements=NUMBERS), NUMBERS)
def test_c_gives_what_numpy_gives(function, a, b, x):
    with np.errstate(all="ignore"):
        expected = function(a, b, np.float64(x))
    for place, (ours, theirs) in enumerate(zip(kernel_of(function)(a, b, x), expected, strict=True)):
        np.testing.assert_allclose(ours, np.asarray(theirs, float), rtol=1e-9, atol=1e-12, err_msg=f"result {place}")


def remembering():
    memory, history = Memory(square=np.arange(4.0).reshape(2, 2), odd=False), History(3, [0.0, 0.0])

    def step(x):
        before = memory.square
        memory.square, memory.odd = before.T + x, ~memory.odd
        words.only_if(memory.odd, lambda: history.add(memory.square[0]))
        return [2 * before, history.ago(1), history.each_ago(np.array([0, 2])), history.ages @ history.rows]

    return step


@pytest.mark.parametrize("interpreted_to", [None, [(2, 2), (2,), (2,), (2,)]], ids=["compiled", "interpreted"])
def test_a_value_that_was_read_outlasts_a_change_of_the_memory_and_a_reset_forgets(interpreted_to):
    kernel = Kernel("remembering", remembering(), (), interpreted_to=interpreted_to)
    for _ in range(2):
        in_numpy = remembering()
        for x in range(9):
            for ours, theirs in zip(kernel(x), in_numpy(x), strict=True):
                np.testing.assert_array_equal(ours, theirs)
        kernel.reset()


def test_other_numbers_and_longer_tables_give_the_same_c():
    def identity(gain, enabled, rows):
        table = np.zeros((rows, 2))
        return Kernel(
            "any", lambda x: [words.only_if(enabled, lambda: gain * words.take(table, x), table[0])], ()
        ).program.identity()

    assert identity(1, True, 3) == identity(0.25, False, 70)


@pytest.mark.parametrize(
    "function", [lambda x: [x if x > 0 else -x], lambda x: [np.array([x, x])], lambda x: [~x], lambda x: [np.sort(x)]]
)
def test_what_cannot_be_traced_is_an_error(function):
    with pytest.raises(TypeError):
        Kernel("wrong", function, ())
