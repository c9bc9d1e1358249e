"""Run one CasADi function in double precision: as CasADi's own C where there is a compiler, else interpreted."""

from functools import lru_cache, partial

import casadi as ca
import numpy as np

from vmm_core.model.dynamics import translate
from vmm_core.model.signals import Array
from vmm_core.support.compiler import shared_library
from vmm_core.support.tracing.program import TRACING, Routine
from vmm_core.support.tracing.traced import call
from vmm_core.support.tracing.vocabulary import Number


@lru_cache(maxsize=64)
def compiled(function: ca.Function, optimisation: str = "-O1") -> ca.Function:
    """On this straight-line code -O1 is about as fast as -O2, and compiles in half the time."""

    def source() -> str:
        generator = ca.CodeGenerator("kernel")
        generator.add(function)
        return str(generator.dump())

    flags = [optimisation, "-fno-math-errno", "-fno-semantic-interposition"]
    library = shared_library(function.name(), function.serialize(), source, flags)
    return ca.external(function.name(), str(library)) if library else function


class Call:
    """A function bound to arrays of its own: fill `inputs` in place, call, and read `outputs`. Nothing is copied."""

    def __init__(self, function: ca.Function) -> None:
        self.inputs: list[Array] = [np.zeros(function.nnz_in(i)) for i in range(function.n_in())]
        self.outputs: list[Array] = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        self._buffer, self._evaluate = function.buffer()
        for index, array in enumerate(self.inputs):
            self._buffer.set_arg(index, array.data)
        for index, array in enumerate(self.outputs):
            self._buffer.set_res(index, array.data)

    def __call__(self) -> None:
        self._evaluate()


def evaluate(function: ca.Function, *arguments: Number) -> list[Number]:
    """From within a traced function. Arguments and results are flat."""
    if TRACING.get():
        shapes = [(function.nnz_out(place),) for place in range(function.n_out())]
        places = ", ".join(f"{{{place}}}" for place in range(len(shapes) + len(arguments)))
        return list(call(f"{function.name()}({places});", shapes, *arguments, routine=_routine(function)))
    bound = Call(function)
    for array, argument in zip(bound.inputs, arguments, strict=True):
        array[:] = argument
    bound()
    return bound.outputs


@lru_cache(maxsize=64)
def _routine(function: ca.Function) -> Routine:
    return Routine(translate.identity(function), partial(translate.to_plain_c, function), 8 * function.sz_w())
