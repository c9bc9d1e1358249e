"""An array whose values are not known yet. NumPy hands its operations to it, and it adds them to the program."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from vmm_core.support.tracing.program import TRACING, Assign, Call, Program, Reduction, Routine, View, in_order

_BY_LIBRARY = {"absolute": "fabs", "arctan": "atan", "arcsin": "asin", "arctanh": "atanh"}
_BY_LIBRARY |= {name: name for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "rint", "floor")}
_ARITHMETIC = {
    "add": "({0} + {1})",
    "subtract": "({0} - {1})",
    "multiply": "({0} * {1})",
    "divide": "({0} / {1})",
    "negative": "(-{0})",
    "square": "squared({0})",
    "sign": "sign_of({0})",
    "remainder": "modulo({0}, {1})",
    "minimum": "minimum({0}, {1})",
    "maximum": "maximum({0}, {1})",
    "fmin": "known_minimum({0}, {1})",
    "fmax": "known_maximum({0}, {1})",
    "arctan2": "atan2({0}, {1})",
    "hypot": "hypot({0}, {1})",
    "copysign": "copysign({0}, {1})",
    **{name: f"{function}({{0}})" for name, function in _BY_LIBRARY.items()},
}
_COMPARISONS = {
    "less": "({0} < {1})",
    "less_equal": "({0} <= {1})",
    "greater": "({0} > {1})",
    "greater_equal": "({0} >= {1})",
    "equal": "({0} == {1})",
    "not_equal": "({0} != {1})",
    "isnan": "is_nan({0})",
    "isfinite": "is_finite({0})",
}
_LOGIC = {"bitwise_and": "({0} && {1})", "bitwise_or": "({0} || {1})", "invert": "(!{0})"}
# These only move elements about, so doing them to the offsets is all there is to it.
_REARRANGING = (np.repeat, np.tile, np.broadcast_to, np.diagonal, np.ravel, np.reshape, np.swapaxes)
_JOINING = (np.concatenate, np.stack, np.hstack, np.vstack, np.column_stack)


class Traced(NDArrayOperatorsMixin):
    __slots__ = ("is_flag", "view")

    def __init__(self, view: View, is_flag: bool = False) -> None:
        self.view, self.is_flag = view, is_flag

    def __bool__(self) -> bool:
        raise TypeError("A traced value is not known yet. Use where, either or only_if, and & | ~ for and, or, not.")

    def __array__(self, *arguments: Any, **options: Any) -> Any:
        raise TypeError("A traced value is not known yet. Join such values with np.stack or np.hstack.")

    @property
    def shape(self) -> tuple[int, ...]:
        return self.view.offsets.shape

    @property
    def ndim(self) -> int:
        return self.view.offsets.ndim

    @property
    def size(self) -> int:
        return self.view.offsets.size

    @property
    def T(self) -> "Traced":
        return self._at(self.view.offsets.T)

    def __len__(self) -> int:
        return len(self.view.offsets)

    def __iter__(self) -> Iterator["Traced"]:
        return map(self._at, self.view.offsets)

    def __getitem__(self, index: Any) -> "Traced":
        return self._at(self.view.offsets[index])

    def reshape(self, *shape: Any) -> "Traced":
        return self._at(self.view.offsets.reshape(*shape))

    def ravel(self) -> "Traced":
        return self.reshape(-1)

    def sum(self, axis: int | None = None) -> Any:
        return self._reduced(Reduction("0", "{0} + {1}"), axis, 0.0)

    def min(self, axis: int | None = None) -> Any:
        return self._reduced(Reduction("INFINITY", "minimum({0}, {1})"), axis, np.inf)

    def max(self, axis: int | None = None) -> Any:
        return self._reduced(Reduction("-INFINITY", "maximum({0}, {1})"), axis, -np.inf)

    def any(self, axis: int | None = None) -> Any:
        return self._reduced(Reduction("0", "{0} || {1}"), axis, False)

    def all(self, axis: int | None = None) -> Any:
        return self._reduced(Reduction("1", "{0} && {1}"), axis, True)

    def __pow__(self, exponent: Any) -> Any:
        return np.square(self) if exponent == 2 else NotImplemented

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, out: Any = None) -> Any:
        """A traced array never changes, so `a += b` gives `a` a new one."""
        name = ufunc.__name__ if method == "__call__" else method
        if name == "matmul":
            return _product(*map(lifted, inputs))
        arguments = list(map(lifted, inputs))
        flags = [each.is_flag for each in arguments]
        if name in _LOGIC and all(flags):
            return elementwise(_LOGIC[name], arguments, is_flag=True)
        if name in _COMPARISONS or (name in _ARITHMETIC and not all(flags)):
            template = _COMPARISONS.get(name) or _ARITHMETIC[name]
            return elementwise(template.format(*_as_numbers(arguments)), arguments, name in _COMPARISONS)
        raise TypeError(f"{name} cannot be traced, or not on these flags and numbers.")

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function in _REARRANGING:
            return self._at(function(self.view.offsets, *arguments[1:], **options))
        if function in _JOINING:
            return _joined(lambda parts: function(parts, *arguments[1:], **options), list(map(lifted, arguments[0])))
        if function is np.where:
            condition, *choices = map(lifted, arguments)
            if not condition.is_flag:
                raise TypeError("A condition must be a comparison, or made of such.")
            template = "({} ? {} : {})".format("{0}", *_as_numbers([condition, *choices])[1:])
            return elementwise(template, [condition, *choices], all(each.is_flag for each in choices))
        if function in (np.shape, np.ndim, np.size):
            return function(self.view.offsets)
        return NotImplemented

    def _at(self, offsets: Any) -> "Traced":
        return Traced(View(self.view.buffer, np.asarray(offsets)), self.is_flag)

    def _reduced(self, reduction: Reduction, axis: int | None, of_nothing: float) -> Any:
        offsets = self.view.offsets.ravel() if axis is None else np.moveaxis(self.view.offsets, axis, -1)
        if not offsets.size:
            return np.full(offsets.shape[:-1], of_nothing)[()]
        target = program().local(offsets.shape[:-1])
        program().add(Assign(target, "{0}", (View(self.view.buffer, offsets),), origin(), reduction))
        return Traced(target, isinstance(of_nothing, bool))


def program() -> Program:
    if (current := TRACING.get()) is None:
        raise RuntimeError("A traced value has outlived its tracing.")
    return current


def origin() -> str:
    """The file and the function whose line is being traced."""
    frame: Any = sys._getframe(2)
    while frame.f_globals["__name__"].startswith((__package__, "numpy")) and frame.f_back:
        frame = frame.f_back
    return f"{frame.f_globals['__name__']}: {frame.f_code.co_name}"


def lifted(value: Any) -> Traced:
    """A number or an array that is known becomes one of the program's constants."""
    if isinstance(value, Traced):
        return value
    known = np.asarray(value)
    return Traced(program().constant(known), known.dtype == bool)


def elementwise(template: str, arguments: Sequence[Traced], is_flag: bool = False) -> Traced:
    views = tuple(each.view for each in arguments)
    target = program().local(np.broadcast(*(view.offsets for view in views)).shape)
    if target.offsets.size:
        program().add(Assign(target, template, views, origin()))
    return Traced(target, is_flag)


def copy_into(target: View, value: Any) -> None:
    source = lifted(value).view
    if np.broadcast_shapes(source.offsets.shape, target.offsets.shape) != target.offsets.shape:
        raise ValueError(f"A value of the shape {source.offsets.shape} does not fit into {target.offsets.shape}.")
    if target.offsets.size:
        program().add(Assign(target, "{0}", (source,), origin()))


def contiguous(value: Any) -> View:
    """In one block, as a C function takes it."""
    view = lifted(value).view
    flat = view.offsets.ravel()
    if flat.size and np.array_equal(flat, flat[0] + in_order(flat.shape)):
        return view
    return elementwise("{0}", [Traced(view)]).view


def call(template: str, shapes: Sequence[tuple[int, ...]], *arguments: Any, routine: Routine | None = None) -> Any:
    """The results, of these shapes, of a line of C."""
    reads = tuple(each if isinstance(each, View) else contiguous(each) for each in arguments)
    writes = tuple(map(program().local, shapes))
    program().add(Call(template, writes, reads, origin(), routine))
    return list(map(Traced, writes))


def _as_numbers(arguments: Sequence[Traced]) -> list[str]:
    return [f"(double){{{place}}}" if each.is_flag else f"{{{place}}}" for place, each in enumerate(arguments)]


def _joined(join: Callable[[list[Any]], Any], parts: Sequence[Traced]) -> Traced:
    """NumPy is asked where it would put each element, by joining their running numbers."""
    starts = np.cumsum([0, *(part.size for part in parts)])
    numbers = [in_order(part.shape) + start for part, start in zip(parts, starts, strict=False)]
    joined = join(numbers)
    target, places = program().local(joined.shape), joined.ravel().argsort()
    for part, own in zip(parts, numbers, strict=True):
        copy_into(View(target.buffer, np.asarray(places[own])), part)
    return Traced(target, all(part.is_flag for part in parts))


def _product(left: Traced, right: Traced) -> Any:
    if right.ndim == 1:
        return np.multiply(left, right).sum(axis=-1)
    (inner, columns), shape = right.shape, (*left.shape[:-1], *right.shape[1:])
    if left.shape[-1] != inner:
        raise ValueError(f"The shapes {left.shape} and {right.shape} have no product.")
    rows = int(np.prod(left.shape[:-1]))
    return call(f"multiply({{0}}, {{1}}, {{2}}, {rows}, {inner}, {columns});", [shape], left, right)[0]
