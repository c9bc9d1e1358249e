"""What tracing leaves behind: statements over arrays of fixed size, and apart from them every number that was met."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Offsets = NDArray[np.intp]


@dataclass(eq=False)
class Buffer:
    name: str
    size: int = 0
    local: bool = True  # Else it is a parameter of the function.
    mutable: bool = False  # It is written more than once.


class View(NamedTuple):
    """An array whose elements lie at these offsets of a buffer. Indexing and reshaping only change the offsets."""

    buffer: Buffer
    offsets: Offsets


class Routine(NamedTuple):
    """C that a program calls. `identity` stands for `source()`, which may be slow to write."""

    identity: str
    source: Callable[[], str]
    stack_bytes: int
    build_arguments: tuple[str, ...] = ()


class Reduction(NamedTuple):
    start: str
    template: str  # Of the result so far, and the next element.


class Assign(NamedTuple):
    """Each element of the target becomes the template of the arguments' elements, reduced over their last axis."""

    target: View
    template: str
    arguments: tuple[View, ...]
    origin: str
    reduction: Reduction | None = None


class Call(NamedTuple):
    """A line of C. The template gets a pointer to each array that it writes, and then to each that it reads."""

    template: str
    writes: tuple[View, ...]
    reads: tuple[View, ...]
    origin: str
    routine: Routine | None = None


class Control(NamedTuple):
    """An `if` or a loop. Each head is a template of the scalars that it reads, and has a scope."""

    heads: tuple[str, ...]
    reads: tuple[View, ...]
    scopes: tuple["Scope", ...]


Statement = Assign | Call | Control


@dataclass(eq=False)
class Scope:
    buffers: list[Buffer] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)

    def walk(self) -> Iterator[tuple["Scope", Statement]]:
        for statement in self.statements:
            yield self, statement
            for scope in statement.scopes if isinstance(statement, Control) else ():
                yield from scope.walk()


class Program:
    """No number is part of the statements, so another setting or mass gives the same C, with other `constants`."""

    def __init__(self) -> None:
        self.body = self.scope = Scope()
        self.constants_buffer = Buffer("constants", local=False)
        self.memory_buffer = Buffer("memory", local=False, mutable=True)
        self.inputs: list[Buffer] = []
        self.outputs: list[Buffer] = []
        self.constants: list[float] = []
        self.tables: dict[int, tuple[Buffer, NDArray[Any]]] = {}  # By the array's id.
        self.variables: dict[Any, View] = {}
        self._count = 0

    def local(self, shape: tuple[int, ...], scope: Scope | None = None, mutable: bool = False) -> View:
        self._count += 1
        offsets = in_order(shape)
        buffer = Buffer(f"t{self._count}", offsets.size, mutable=mutable)
        (scope or self.scope).buffers.append(buffer)
        return View(buffer, offsets)

    def constant(self, value: NDArray[Any]) -> View:
        start = len(self.constants)
        self.constants += value.ravel().tolist()
        return View(self.constants_buffer, np.asarray(in_order(value.shape) + start))

    def table(self, rows: NDArray[Any]) -> View:
        """It stays where it is, and its number of rows is no part of the statements."""
        if id(rows) not in self.tables:
            if not (rows.flags.c_contiguous and rows.dtype in (np.float32, np.float64)):
                raise TypeError("A table must be one block of floats.")
            self.tables[id(rows)] = Buffer(f"table{len(self.tables)}", local=False), rows
        return View(self.tables[id(rows)][0], in_order(()))

    def remembered(self, variable: Any, shape: tuple[int, ...]) -> View:
        if variable not in self.variables:
            memory = self.memory_buffer
            self.variables[variable] = View(memory, np.asarray(in_order(shape) + memory.size))
            memory.size += self.variables[variable].offsets.size
        return self.variables[variable]

    def add(self, statement: Statement) -> None:
        self.scope.statements.append(statement)

    @contextmanager
    def within(self, scope: Scope) -> Iterator[None]:
        outer, self.scope = self.scope, scope
        yield
        self.scope = outer

    @property
    def routines(self) -> list[Routine]:
        calls = (each for _, each in self.body.walk() if isinstance(each, Call))
        return list({call.routine.identity: call.routine for call in calls if call.routine}.values())

    def identity(self) -> str:
        """The same for two programs that give the same C, and much quicker to find."""
        parts = [str(rows.dtype).encode() for _, rows in self.tables.values()]
        parts += [each.identity.encode() for each in self.routines]
        parts.append(repr([each.size for each in (*self.inputs, *self.outputs)]).encode())
        for scope, statement in self.body.walk():
            code = statement.heads if isinstance(statement, Control) else statement.template
            parts.append(f"{len(scope.statements)} {code} {getattr(statement, 'reduction', '')}".encode())
            for buffer, offsets in (*writes_of(statement), *reads_of(statement)):
                parts += f"{buffer.name}{offsets.shape}".encode(), offsets.tobytes()
        return hashlib.sha256(b"".join(parts)).hexdigest()


def reads_of(statement: Statement) -> tuple[View, ...]:
    return statement.arguments if isinstance(statement, Assign) else statement.reads


def writes_of(statement: Statement) -> tuple[View, ...]:
    return (statement.target,) if isinstance(statement, Assign) else getattr(statement, "writes", ())


@cache
def in_order(shape: tuple[int, ...]) -> Offsets:
    return np.arange(np.prod(shape, dtype=int)).reshape(shape)


TRACING: ContextVar[Program | None] = ContextVar("tracing", default=None)
"""The program that is being traced, or None while functions work on numbers."""
