"""A function of arrays, traced and compiled. Without a compiler, NumPy runs the function itself."""

import ctypes
import hashlib
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vmm_core.support.compiler import keep_order_flags, native_flag, shared_library
from vmm_core.support.tracing import c_source
from vmm_core.support.tracing.memory import noting_changes
from vmm_core.support.tracing.program import TRACING, Buffer, Program, View, in_order
from vmm_core.support.tracing.traced import Traced, copy_into

Array = NDArray[np.float64]

# With no fused products, every processor and every export gives the same bits.
_FLAGS = ("-O1", "-ftree-vectorize", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math")


class Kernel:
    """`function` takes an array of each of `shapes`, and gives a sequence of arrays.

    Call the kernel in its place. Or write into `inputs`, `run` it, and read `outputs`, which copies nothing.
    """

    def __init__(
        self,
        name: str,
        function: Callable[..., Sequence[Any]],
        *shapes: tuple[int, ...],
        interpreted_to: Sequence[tuple[int, ...]] | None = None,
    ) -> None:
        """With `interpreted_to`, the shapes of its results, the function is never traced."""
        self.name, self._function, self.interpreted = name, function, interpreted_to is not None
        self.inputs: list[Array] = list(map(np.zeros, shapes))
        self.program = program = Program()
        self.outputs: list[Array] = list(map(np.zeros, self._trace() if interpreted_to is None else interpreted_to))
        self._variables = set(program.variables)
        self.constants, self.memory = np.array(program.constants, dtype=float), np.zeros(program.memory_buffer.size)
        for variable, (_, offsets) in program.variables.items():
            start = int(offsets.flat[0]) if offsets.size else 0
            self.memory[offsets] = variable.array
            variable.array = self.memory[start : start + offsets.size].reshape(offsets.shape)

    def __call__(self, *values: Any) -> list[Array]:
        """The results hold until the next call."""
        for array, value in zip(self.inputs, values, strict=True):
            array[...] = value
        self.run()
        return self.outputs

    def bind(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> None:
        """Work on these arrays from now on."""
        self.inputs, self.outputs = list(inputs), list(outputs)
        vars(self).pop("run", None)

    def compile(self) -> "Kernel":
        """Now rather than at the first call, unless the cache has it."""
        _ = self.run
        return self

    def reset(self) -> None:
        for variable in self._variables:
            variable.array[...] = variable.start

    @cached_property
    def run(self) -> Callable[[], None]:
        if self.interpreted or (library := self._library) is None:
            return self._interpret
        tables = (rows for _, rows in self.program.tables.values())
        arrays = [self.constants, self.memory, *self.inputs, *self.outputs, *tables]
        entry = _loaded(library).entry
        entry.restype = None
        return partial(entry, (ctypes.c_void_p * len(arrays))(*(array.ctypes.data for array in arrays)))

    def _trace(self) -> list[tuple[int, ...]]:
        """The shapes of the results."""
        program = self.program
        program.inputs = [Buffer(f"in{place}", array.size, local=False) for place, array in enumerate(self.inputs)]
        views = (View(buffer, in_order(array.shape)) for buffer, array in zip(program.inputs, self.inputs, strict=True))
        outer = TRACING.set(program)
        try:
            with np.errstate(all="ignore"):
                results = self._function(*map(Traced, views))
            for place, result in enumerate(results):
                program.outputs.append(Buffer(f"out{place}", np.size(result), local=False))
                copy_into(View(program.outputs[-1], in_order(np.shape(result))), result)
        finally:
            TRACING.reset(outer)
        return list(map(np.shape, results))

    def _interpret(self) -> None:
        with np.errstate(all="ignore"), noting_changes(self._variables):
            results = self._function(*(array.copy()[()] for array in self.inputs))
        for array, result in zip(self.outputs, results, strict=True):
            array[...] = result

    @cached_property
    def _library(self) -> Path | None:
        program = self.program

        def source() -> str:
            arguments = ", ".join(f"arrays[{place}]" for place in range(len(c_source.parameters(program))))
            entry = f"void entry(void *const *arrays) {{ traced({arguments}); }}\n"
            return c_source.RUNTIME_HEADER.read_text() + c_source.to_c(program, "traced").text + entry

        flags = [*_FLAGS, native_flag(), *keep_order_flags(), "-fno-semantic-interposition"]
        needs = [argument for routine in program.routines for argument in routine.build_arguments]
        return shared_library(self.name, _writer_identity() + program.identity(), source, flags, needs)


@cache
def _loaded(library: Path) -> ctypes.PyDLL:
    """A call keeps Python's lock. It is over sooner than another thread would give that back."""
    return ctypes.PyDLL(str(library))


@cache
def _writer_identity() -> str:
    return hashlib.sha256(Path(c_source.__file__).read_bytes() + c_source.RUNTIME_HEADER.read_bytes()).hexdigest()
