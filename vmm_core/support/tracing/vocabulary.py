"""The words that a traced function has beside NumPy's. Each works on plain numbers too.

Such a function cannot ask Python's `if` about a value, and never changes an array in place. Flags are joined with `&`,
`|` and `~`.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from vmm_core.support.tracing.program import TRACING, Control, Scope, View
from vmm_core.support.tracing.traced import Traced, call, copy_into, elementwise, lifted, program

Number = Any
"""One number or an array of them, known or traced."""
Flag = Any
"""Likewise, true or false."""
Values = TypeVar("Values")
"""A number or a flag, a tuple of such, or None."""


def where(condition: Flag, if_true: Any, if_false: Any) -> Any:
    """Both are worked out, and one is taken: element by element, and in named tuples field by field."""
    if isinstance(if_true, tuple):
        return _like(if_true, [where(condition, *pair) for pair in zip(if_true, if_false, strict=True)])
    return np.where(condition, if_true, if_false)[()]


def select(*cases: tuple[Flag, Any], otherwise: Any) -> Any:
    """The value of the first case that holds."""
    for condition, value in reversed(cases):
        otherwise = where(condition, value, otherwise)
    return otherwise


def clamp(value: Number, least: Number, most: Number) -> Number:
    """NaN stays NaN. If the bounds cross, `most` holds."""
    return np.minimum(np.maximum(value, least), most)


def ramp(value: Number, zero_at: Number, one_at: Number) -> Number:
    """0 and 1 at these two values, straight between them and level beyond."""
    return clamp((value - zero_at) / (one_at - zero_at), 0.0, 1.0)


def finite_or(value: Number, otherwise: Number) -> Number:
    return where(np.isfinite(value), value, otherwise)


def followed(last: Number, now: Number, lag_s: Number, step_s: float = 0.01) -> Number:
    """One step of a first-order lag, which starts afresh from a value that is not finite."""
    last = finite_or(last, now)
    return last + (now - last) * (step_s / lag_s)


def wrapped(angle_rad: Number) -> Number:
    """Within half a turn of zero."""
    return angle_rad - math.tau * np.rint(angle_rad / math.tau)


def first_true(flags: Flag) -> Number:
    """Its place, or the number of flags if none is true."""
    return where(flags, np.arange(float(len(flags))), float(len(flags))).min()


def median(values: Number, weights: Number) -> Number:
    """The least value that, with those below it, outweighs the rest. Infinite if nothing has weight."""
    outweighing = where(values <= values[:, None], weights, 0.0).sum(axis=1) > weights.sum() / 2
    return where(outweighing & (weights > 0), values, math.inf).min()


def either(condition: Flag, if_true: Callable[[], Values], if_false: Callable[[], Values]) -> Values:
    """Only one of the two is worked out, and only that one changes any memory."""
    if TRACING.get() is None:
        return if_true() if condition else if_false()
    outer, scopes, test = program().scope, (Scope(), Scope()), lifted(condition).view
    with program().within(scopes[0]):
        found = if_true()
        results = _each(found, lambda value: _room_for(value, outer))
        _assign(results, found)
    with program().within(scopes[1]):
        _assign(results, if_false())
    program().add(Control(("if ({0})", "else"), (test,), scopes))
    return results


def only_if(condition: Flag, work: Callable[[], Values], otherwise: Any = None) -> Values:
    """For work that is slow, or changes memory."""
    return either(condition, work, lambda: otherwise)


def repeat(
    count: Number, step: Callable[[Values], Values], start: Values, until: Callable[[Values], Flag] | None = None
) -> Values:
    """Apply `step` to its own result so many times, or `until` that is good enough."""
    if TRACING.get() is None:
        for _ in range(int(count)):
            start = step(start)
            if until and until(start):
                break
        return start
    scope, left = Scope(), _room_for(count, program().scope)
    carried = _each(start, lambda value: _room_for(value, program().scope))
    _assign((left, carried), (count, start))
    with program().within(scope):
        following = step(_each(carried, _copy))
        _assign((left, carried), (where(until(following), 0.0, left - 1) if until else left - 1, following))
    program().add(Control(("while ({0} >= 1)",), (left.view,), (scope,)))
    return carried


def take(rows: Number, index: Number) -> Number:
    """`rows[index]`, for an index that is worked out. One that is NaN or out of range gives the first or last row."""
    if not isinstance(index, Traced) and not isinstance(rows, Traced):
        return rows[np.fmin(np.fmax(index, 0), len(rows) - 1).astype(int)].astype(float)
    source = rows if isinstance(rows, Traced) else program().table(rows)
    return rows_of(source, rows.shape, index)


def rows_of(source: Traced | View, shape: tuple[int, ...], index: Number) -> Traced:
    count, width = np.size(index), math.prod(shape[1:])
    loops = f"for (int i = 0; i < {count}; i++) for (long j = 0, row = row_of(({{2}})[i], *{{3}}); j < {width}; j++)"
    template = f"{loops} ({{0}})[{width} * i + j] = ({{1}})[{width} * row + j];"
    return call(template, [(*np.shape(index), *shape[1:])], source, index, shape[0])[0]


def interval(edges: NDArray[np.float64], value: Number) -> Number:
    """The place of the last of these rising edges that is not above the value, or else of the first."""
    if not isinstance(value, Traced):
        return np.where(np.isnan(value), 0.0, np.maximum(edges.searchsorted(value, "right") - 1.0, 0))[()]
    template = f"for (int i = 0; i < {value.size}; i++) ({{0}})[i] = interval_of({{1}}, *{{2}}, ({{3}})[i]);"
    return call(template, [value.shape], program().table(edges), len(edges), value)[0]


def solve_definite(matrix: Number, right: Number) -> Number:
    """x in `matrix @ x = right`, for a symmetric matrix. It is NaN unless that is positive definite."""
    if TRACING.get() is None:
        from scipy.linalg.lapack import dposv

        _, x, failed = dposv(matrix, right)
        return x * (math.nan if failed else 1.0)
    template = "solve_definite({{0}}, {{1}}, {{2}}, {{3}}, {}, {});".format(*right.shape)
    return call(template, [right.shape, matrix.shape], matrix, right)[0]


def _like(pattern: tuple[Any, ...], parts: list[Any]) -> Any:
    return type(pattern)(*parts) if hasattr(pattern, "_fields") else tuple(parts)


def _each(values: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(values, tuple):
        return _like(values, [_each(value, change) for value in values])
    return None if values is None else change(values)


def _room_for(value: Any, scope: Scope) -> Traced:
    is_flag = value.is_flag if isinstance(value, Traced) else np.asarray(value).dtype == bool
    return Traced(program().local(np.shape(value), scope, mutable=True), is_flag)


def _copy(value: Traced) -> Traced:
    return elementwise("{0}", [value], value.is_flag)


def _assign(rooms: Any, values: Any) -> None:
    if isinstance(rooms, tuple):
        for pair in zip(rooms, values, strict=True):
            _assign(*pair)
    elif rooms is not None:
        copy_into(rooms.view, values)
