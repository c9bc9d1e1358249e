"""Run one symbolic step to its end for many runs: in SIMD lanes on threads, or without a compiler, interpreted."""

import ctypes
import math
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike, NDArray

from vmm_core.model.dynamics import translate
from vmm_core.model.dynamics.scalar import Call, compiled
from vmm_core.support.compiler import keep_order_flags, native_flag, shared_library
from vmm_core.support.cores import cores
from vmm_core.support.tracing.program import TRACING, Routine
from vmm_core.support.tracing.traced import call
from vmm_core.support.tracing.vocabulary import Number

Rows = NDArray[np.float32]
Engine = Literal["lanes", "scalar", "interpreter", "numpy"]

STRIDE = 10
"""Steps between two looks at which runs are done, and between two rows of a history."""
_RUNS_PER_TASK = (512, 8192)  # Enough to be worth a thread, and few enough that Ctrl-C is heard.
_LEAST_RUNS_FOR_NUMPY = 200
_ROLLOUT, _FAN = (Path(__file__).with_name(name) for name in ("rollout.h", "fan.h"))
FAN_RUNS = 16
"""As many as the widest processors have lanes."""
FAN_SAMPLES = 16
_SPILLED = 3  # Interleaving keeps up to so many times as many values alive as CasADi's own order.


class Rollouts:
    """`step` maps (state, parameters) to the next state. State 0 turns nonzero when a run is done.

    It may use the operations in translate.py. A run's result does not depend on the runs beside it.
    """

    def __init__(self, step: ca.Function) -> None:
        self.step = step

    @property
    def is_compiled(self) -> bool:
        return self._library is not None

    def run(
        self,
        states: ArrayLike,
        parameters: ArrayLike,
        most_steps: int,
        parameter_row: ArrayLike = 0,
        *,
        threads: int | None = None,
        engine: Engine | None = None,
    ) -> Rows:
        """The last state of each run. Each starts from its row of `states`, with its `parameter_row`."""
        return self.record(states, parameters, most_steps, parameter_row, recorded=0, threads=threads, engine=engine)[0]

    def record(
        self,
        states: ArrayLike,
        parameters: ArrayLike,
        most_steps: int,
        parameter_row: ArrayLike = 0,
        *,
        recorded: int,
        threads: int | None = None,
        engine: Engine | None = None,
    ) -> tuple[Rows, Rows]:
        """Also history[run, stride, state] for the first `recorded` runs, which is NaN after a run's end."""
        starts: NDArray[Any] = np.atleast_2d(states)
        ends: Rows = np.empty(starts.shape, np.float32)
        table = np.array(parameters, dtype=np.float32, order="C", ndmin=2)
        rows = np.empty(len(ends), dtype=np.intc)
        rows[:] = parameter_row
        if (ends.shape[1], table.shape[1]) != (self.step.nnz_in(0), self.step.nnz_in(1)):
            raise ValueError("states or parameters do not fit the step")
        if len(rows) and not 0 <= rows.min() <= rows.max() < len(table):
            raise ValueError("a parameter row does not exist")
        strides = max(math.ceil(most_steps / STRIDE), 1)
        history = np.full((recorded, strides, ends.shape[1]), np.nan, dtype=np.float32)
        if engine in (None, "lanes") and self._library:
            self._in_lanes(starts, ends, table, rows, history, threads or cores())
            return ends, history
        ends[:] = starts
        if engine == "numpy" or (engine is None and len(ends) >= _LEAST_RUNS_FOR_NUMPY):
            self._in_numpy(ends, table, rows, history)
        else:
            self._one_by_one(ends, table, rows, history, self._scalar if engine == "scalar" else self._interpreter)
        return ends, history

    def fan(self, starts: Number, parameters: Number, most_steps: int) -> tuple[Number, Number]:
        """For a traced function: the last states of FAN_RUNS runs, each with its own row of parameters.

        Also FAN_SAMPLES states of the first run, evenly in time, which are NaN after its end.
        """
        strides = max(math.ceil(most_steps / STRIDE), 1)
        per_sample, shape = math.ceil(strides / FAN_SAMPLES), (FAN_SAMPLES, starts.shape[1])
        if TRACING.get():
            template, shapes = "fan({0}, {1}, {2}, {3}, *{4}, *{5});", [starts.shape, shape]
            return tuple(call(template, shapes, starts, parameters, strides, per_sample, routine=self._fan))
        ends, history = self.record(starts, parameters, most_steps, np.arange(FAN_RUNS), recorded=1, threads=1)
        samples = np.vstack([history[0, ::per_sample], np.full(shape, np.nan)])
        return ends.astype(float), samples[:FAN_SAMPLES]

    @cached_property
    def _fan(self) -> Routine:
        sizes = {"STRIDE": STRIDE, "RUNS": FAN_RUNS, "SAMPLES": FAN_SAMPLES}
        identity = f"{translate.identity(self.step, _FAN)} {sizes}"
        vectors = 2 * self.step.nnz_in(0) + self.step.nnz_in(1) + _SPILLED * self.step.sz_w()
        return Routine(identity, lambda: translate.to_c(self.step, _FAN, **sizes), 4 * FAN_RUNS * vectors)

    def _in_lanes(
        self, starts: NDArray[Any], ends: Rows, table: Rows, rows: NDArray[np.intc], history: Rows, threads: int
    ) -> None:
        least, most = _RUNS_PER_TASK
        count = most if threads == 1 else min(max(len(ends) // (16 * threads * least), 1) * least, most)

        def task(first: int) -> None:
            part, record = ends[first : first + count], history[first:]
            part[:] = starts[first : first + count]  # Here, so that the threads share this work too.
            pointers = part.ctypes.data, table.ctypes.data, rows[first:].ctypes.data
            self._library.rollout(*pointers, len(part), history.shape[1], record.ctypes.data, len(record))

        if threads == 1 or len(ends) <= count:
            for first in range(0, len(ends), count):
                task(first)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            list(pool.map(task, range(0, len(ends), count)))
        finally:
            pool.shutdown(cancel_futures=True)

    def _in_numpy(self, ends: Rows, table: Rows, rows: NDArray[np.intc], history: Rows) -> None:
        for running in np.array_split(np.arange(len(ends)), math.ceil(len(ends) / _RUNS_PER_TASK[1])):
            for stride in range(history.shape[1]):
                if not len(running := running[ends[running, 0] == 0]):
                    break
                recorded = running[running < len(history)]
                history[recorded, stride] = ends[recorded]
                z, p = ends[running].T.copy(), table[0] if len(table) == 1 else table[rows[running]].T.copy()
                with np.errstate(all="ignore"):
                    for _ in range(STRIDE):
                        self._numpy_step(z, p)
                ends[running] = z.T

    def _one_by_one(
        self, ends: Rows, table: Rows, rows: NDArray[np.intc], history: Rows, function: ca.Function
    ) -> None:
        call = Call(function)
        (z, p), (next_z,) = call.inputs, call.outputs
        for run, row in enumerate(rows):
            z[:], p[:] = ends[run], table[row]
            for stride in range(history.shape[1]):
                if run < len(history):
                    history[run, stride] = z
                call()
                z[:] = next_z
                if z[0] != 0:
                    break
            with np.errstate(over="ignore"):
                ends[run] = z

    @cached_property
    def _library(self) -> Any:
        identity = f"{translate.identity(self.step, _ROLLOUT)} {STRIDE}"
        flags = ["-O2", native_flag(), "-fno-math-errno", *keep_order_flags()]
        path = shared_library(
            self.step.name(), identity, lambda: translate.to_c(self.step, _ROLLOUT, STRIDE=STRIDE), flags
        )
        if path is None:
            return None
        library = ctypes.CDLL(str(path))
        pointer, count = ctypes.c_void_p, ctypes.c_long
        library.rollout.argtypes = [pointer, pointer, pointer, count, count, pointer, count]
        library.rollout.restype = None
        return library

    @cached_property
    def _numpy_step(self) -> Any:
        return translate.to_numpy(self.step)

    @cached_property
    def _held_step(self) -> ca.Function:
        z, p = self.step.sx_in()
        pairs = zip(ca.vertsplit(z), ca.vertsplit(self.step(z, p)), strict=True)
        held = [old if ca.is_equal(old, new) else ca.if_else(z[0], old, new) for old, new in pairs]
        return ca.Function(self.step.name(), [z, p], [ca.vertcat(*held)])

    @cached_property
    def _interpreter(self) -> ca.Function:
        return _whole_stride(self._held_step)

    @cached_property
    def _scalar(self) -> ca.Function:
        return compiled(_whole_stride(self._held_step), "-O2")


def _whole_stride(step: ca.Function) -> ca.Function:
    start, p = step.mx_in()
    z = start
    for _ in range(STRIDE):
        z = step(z, p)
    return ca.Function("stride", [start, p], [z])
