"""Spell a program as one C99 function. What nothing uses is left out, and what is used once is written in its place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Formatter
from typing import NamedTuple

import numpy as np

from vmm_core.support.tracing.program import (
    Assign,
    Buffer,
    Call,
    Control,
    Offsets,
    Program,
    Scope,
    Statement,
    View,
    reads_of,
    writes_of,
)

RUNTIME_HEADER = Path(__file__).with_name("runtime.h")
_COUNTERS = "ijklmn"

Expression = list[str | View]


class Source(NamedTuple):
    text: str  # It needs runtime.h before it.
    stack_bytes: int  # If no two of its arrays share their room.


def parameters(program: Program) -> list[tuple[str, Buffer]]:
    """The function's, each with its C type."""
    return [
        ("const double", program.constants_buffer),
        ("double", program.memory_buffer),
        *(("const double", buffer) for buffer in program.inputs),
        *(("double", buffer) for buffer in program.outputs),
        *((f"const {'float' if rows.itemsize == 4 else 'double'}", buffer) for buffer, rows in program.tables.values()),
    ]


def _signature(program: Program, name: str) -> str:
    return f"void {name}({', '.join(f'{kind} *restrict {buffer.name}' for kind, buffer in parameters(program))})"


def to_c(program: Program, name: str) -> Source:
    writer = _Writer(program)
    body = list(writer.scope(program.body))
    lines = [
        *(routine.source() for routine in writer.routines.values()),
        *(f"static const int {table}[] = {{{offsets}}};" for offsets, table in writer.offset_tables.items()),
        f"\nstatic {_signature(program, name)} {{",
        *(f"  (void){buffer.name};" for _, buffer in parameters(program)),
        *body,
        "}\n",
    ]
    called_bytes = max((routine.stack_bytes for routine in writer.routines.values()), default=0)
    return Source("\n".join(lines), 8 * sum(buffer.size for buffer in writer.written if buffer.local) + called_bytes)


class _Writer:
    def __init__(self, program: Program) -> None:
        self._needed = _needed_statements(program)
        self._inlined = _used_once([each for each in program.body.walk() if id(each[1]) in self._needed])
        self._waiting: dict[Buffer, tuple[View, Expression]] = {}
        self.written: set[Buffer] = set()
        self._origin = ""
        self.offset_tables: dict[str, str] = {}
        self.routines = {
            statement.routine.identity: statement.routine
            for _, statement in program.body.walk()
            if isinstance(statement, Call) and statement.routine and id(statement) in self._needed
        }

    def scope(self, scope: Scope) -> Iterator[str]:
        lines = [line for each in scope.statements if id(each) in self._needed for line in self._statement(each)]
        used = [buffer for buffer in scope.buffers if buffer in self.written]
        declared = [buffer.name + f"[{buffer.size}]" * (buffer.size > 1) for buffer in used]
        declarations = [f"double {', '.join(declared[at : at + 10])};" for at in range(0, len(declared), 10)]
        return (f"  {line}" for line in declarations + lines)

    def _statement(self, statement: Statement) -> Iterator[str]:
        if isinstance(statement, Control) or any(view.buffer.mutable for view in writes_of(statement)):
            yield from self._settle_reads_of_memory()
        if isinstance(statement, Control):
            scalars = [self._element(view, ()) for view in statement.reads]
            self.written |= {view.buffer for view in statement.reads}
            for head, scope in zip(statement.heads, statement.scopes, strict=True):
                yield from (f"{head.format(*scalars)} {{", *self.scope(scope), "}")
        elif isinstance(statement, Call):
            self.written |= {view.buffer for view in (*statement.writes, *statement.reads)}
            yield from self._comment(statement.origin)
            yield statement.template.format(*map(_pointer, (*statement.writes, *statement.reads)))
        elif statement.target.buffer in self._inlined:
            self._waiting[statement.target.buffer] = statement.target, self._expression(statement)
        else:
            yield from self._comment(statement.origin)
            yield self._loop(statement.target, self._expression(statement), statement.reduction)

    def _comment(self, origin: str) -> Iterator[str]:
        if origin != self._origin:
            self._origin = origin
            yield f"/* {origin} */"

    def _settle_reads_of_memory(self) -> Iterator[str]:
        """They cannot wait for their use, since the memory is about to change."""
        for buffer, (target, expression) in list(self._waiting.items()):
            if any(isinstance(part, View) and part.buffer.mutable for part in expression):
                del self._waiting[buffer]
                yield self._loop(target, expression)

    def _expression(self, statement: Assign) -> Expression:
        shape = (statement.arguments[0] if statement.reduction else statement.target).offsets.shape
        expression: Expression = []
        for text, place, _, _ in Formatter().parse(statement.template):
            expression.append(text)
            if place:
                buffer, offsets = statement.arguments[int(place)]
                offsets = np.broadcast_to(offsets, shape)
                inner = self._waiting.pop(buffer)[1] if buffer in self._waiting else None
                expression += [View(buffer, offsets)] if inner is None else [_at(part, offsets) for part in inner]
        return expression

    def _loop(self, target: View, expression: Expression, reduction: tuple[str, str] | None = None) -> str:
        self.written.add(target.buffer)
        views = [part for part in expression if isinstance(part, View)]
        inner = views[0].offsets.shape[-1:] if reduction else ()
        shape = tuple(length for length in target.offsets.shape if length > 1)
        flat = (target.offsets.size,)
        if len(shape) > 1 and all(_strides(each.offsets.reshape(flat + inner)) for each in views):
            shape = flat if _strides(target.offsets.reshape(flat)) else shape
        loops = [
            f"for (int {i} = 0; {i} < {length}; {i}++) " for i, length in zip(_COUNTERS, shape + inner, strict=False)
        ]
        value = "".join(part if isinstance(part, str) else self._element(part, shape + inner) for part in expression)
        element, outer = self._element(target, shape), "".join(loops[: len(shape)])
        if not reduction:
            return f"{outer}{element} = {value};"
        start, step = reduction[0], reduction[1].format("so_far", value)
        return f"{outer}{{ double so_far = {start}; {loops[-1]}so_far = {step}; {element} = so_far; }}"

    def _element(self, view: View, shape: tuple[int, ...]) -> str:
        if view.buffer.local and view.buffer.size <= 1:
            return view.buffer.name
        offsets = view.offsets.reshape(shape)
        if strides := _strides(offsets):
            return f"{view.buffer.name}[{_index(strides)}]"
        listed = ", ".join(map(str, offsets.ravel().tolist()))
        table = self.offset_tables.setdefault(listed, f"offsets{len(self.offset_tables)}")
        in_a_row = [0, *(int(np.prod(shape[axis + 1 :])) for axis in range(len(shape)))]
        return f"{view.buffer.name}[{table}[{_index(in_a_row)}]]"


def _needed_statements(program: Program) -> set[int]:
    """By their ids: those that write the memory or an output, and all that these rest on."""
    writers, needed, open_ends = defaultdict(list), set(), []
    for _, statement in program.body.walk():
        for view in writes_of(statement):
            writers[view.buffer].append(statement)
        if isinstance(statement, Control) or not all(view.buffer.local for view in writes_of(statement)):
            open_ends.append(statement)
    while open_ends:
        needed.add(id(statement := open_ends.pop()))
        open_ends += [writer for view in reads_of(statement) for writer in writers.pop(view.buffer, ())]
    return needed


def _used_once(statements: Sequence[tuple[Scope, Statement]]) -> set[Buffer]:
    """Results of plain arithmetic, of which one later such statement in their scope reads each element at most once."""
    writers, readers = defaultdict(list), defaultdict(list)
    for scope, statement in statements:
        for view in writes_of(statement):
            writers[view.buffer].append((scope, statement))
        for view in reads_of(statement):
            readers[view.buffer].append((scope, statement, view))
    found = set()
    for buffer, ((scope, writer), *others) in writers.items():
        if buffer.local and not (buffer.mutable or others) and len(readers[buffer]) == 1:
            ((its_scope, reader, view),) = readers[buffer]
            if isinstance(writer, Assign) and isinstance(reader, Assign) and not writer.reduction:
                count = view.offsets.size if reader.reduction else reader.target.offsets.size
                if its_scope is scope and count <= buffer.size and _is_in_order(writer.target.offsets):
                    found.add(buffer)
    return found


def _is_in_order(offsets: Offsets) -> bool:
    return np.array_equal(offsets.ravel(), np.arange(offsets.size))


def _at(part: str | View, offsets: Offsets) -> str | View:
    return part if isinstance(part, str) else View(part.buffer, np.asarray(part.offsets.ravel()[offsets]))


def _strides(offsets: Offsets) -> list[int] | None:
    """The first offset and then the step along each axis, if the offsets are that regular."""
    first = int(offsets.flat[0])
    steps = [
        int(np.take(offsets, min(1, length - 1), axis).flat[0]) - first for axis, length in enumerate(offsets.shape)
    ]
    regular = first + np.tensordot(steps, np.indices(offsets.shape), 1)
    return [first, *steps] if np.array_equal(regular, offsets) else None


def _index(strides: Sequence[int]) -> str:
    first, *steps = strides
    terms = [i if step == 1 else f"{step} * {i}" for i, step in zip(_COUNTERS, steps, strict=False) if step]
    return " + ".join([str(first)] * (first != 0 or not terms) + terms)


def _pointer(view: View) -> str:
    if view.buffer.local and view.buffer.size <= 1:
        return f"&{view.buffer.name}"
    first = int(view.offsets.flat[0]) if view.offsets.size else 0
    return f"({view.buffer.name} + {first})" if first else view.buffer.name
