"""Spell a CasADi function as plain C; or, if it steps a state, for many runs at once in SIMD lanes or in NumPy."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np

LANES_HEADER = Path(__file__).with_name("lanes.h")

_MOST_INTERLEAVED = 3500  # Instructions. With more alive at once, compiling grows slow.
_OPERATIONS = {
    ca.OP_ASSIGN: "{0}",
    ca.OP_ADD: "{0} + {1}",
    ca.OP_SUB: "{0} - {1}",
    ca.OP_MUL: "{0} * {1}",
    ca.OP_DIV: "{0} / {1}",
    ca.OP_NEG: "-{0}",
    ca.OP_SQ: "{0} * {0}",
    ca.OP_TWICE: "{0} + {0}",
    ca.OP_INV: "1 / {0}",
    ca.OP_LT: "truth({0} < {1})",
    ca.OP_LE: "truth({0} <= {1})",
    ca.OP_EQ: "truth({0} == {1})",
    ca.OP_NE: "truth({0} != {1})",
    ca.OP_NOT: "truth({0} == 0)",
    ca.OP_AND: "truth(({0} != 0) & ({1} != 0))",
    ca.OP_OR: "truth(({0} != 0) | ({1} != 0))",
    ca.OP_IF_ELSE_ZERO: "choose({0} != 0, {1}, all(0))",
    ca.OP_FMIN: "v_fmin({0}, {1})",
    ca.OP_FMAX: "v_fmax({0}, {1})",
    ca.OP_FABS: "v_fabs({0})",
    ca.OP_SIGN: "v_sign({0})",
    ca.OP_SQRT: "v_sqrt({0})",
    ca.OP_SIN: "v_sin({0})",
    ca.OP_COS: "v_cos({0})",
    ca.OP_TANH: "v_tanh({0})",
    ca.OP_ATAN: "v_atan({0})",
}
_BY_LIBRARY = {
    getattr(ca, f"OP_{name.upper()}"): f"{name}({{0}})"
    for name in ("fabs", "sqrt", "sin", "cos", "tanh", "atan", "exp", "log")
}
_PLAIN = {
    **{operation: text.removeprefix("truth") for operation, text in _OPERATIONS.items()},
    **_BY_LIBRARY,
    ca.OP_IF_ELSE_ZERO: "{0} != 0 ? {1} : 0",
    ca.OP_FMIN: "known_minimum({0}, {1})",
    ca.OP_FMAX: "known_maximum({0}, {1})",
    ca.OP_SIGN: "sign_of({0})",
    ca.OP_HYPOT: "hypot({0}, {1})",
    ca.OP_POW: "pow({0}, {1})",
    ca.OP_CONSTPOW: "pow({0}, {1})",
}
_NUMPY: dict[str, Any] = {
    **{f"v_{name}": getattr(np, name) for name in ("fmin", "fmax", "fabs", "sign", "sqrt", "sin", "cos", "tanh")},
    "v_atan": np.arctan,
    "all": np.float32,
    "choose": np.where,
    "truth": lambda condition: condition.astype(np.float32),
}


def to_plain_c(function: ca.Function) -> str:
    """A static function of that name in double precision, which takes its outputs and then its inputs."""
    arrays = [f"double *restrict out{place}" for place in range(function.n_out())]
    arrays += [f"const double *in{place}" for place in range(function.n_in())]
    lines, variables = [], set()
    for index in range(function.n_instructions()):
        operation, sources, targets = _instruction(function, index)
        if operation == ca.OP_OUTPUT:
            lines.append(f"out{targets[0]}[{targets[1]}] = w{sources[0]};")
            continue
        if operation == ca.OP_INPUT:
            value = f"in{sources[0]}[{sources[1]}]"
        elif operation == ca.OP_CONST:
            value = repr(function.instruction_constant(index))
        else:
            value = _PLAIN[operation].format(*(f"w{source}" for source in sources))
        lines.append(f"{'' if targets[0] in variables else 'double '}w{targets[0]} = {value};")
        variables.add(targets[0])
    return "\n  ".join([f"static void {function.name()}({', '.join(arrays)}) {{", *lines]) + "\n}\n"


def to_c(step: ca.Function, driver: Path, **sizes: int) -> str:
    """`step()` over SIMD lanes, and the `driver` that calls it. A lane whose state 0 is not zero is left alone."""
    sizes |= {"STATES": step.nnz_in(0), "PARAMETERS": step.nnz_in(1)}
    return "\n".join(
        [
            *(f"#define {name} {value}" for name, value in sizes.items()),
            LANES_HEADER.read_text(),
            "NOT_INLINE void step(real *restrict z, const real *restrict p) {",
            "  real next[STATES];",
            *(f"  {statement};" for statement in _interleaved(step)),
            "  mask running = z[0] == 0;",
            *(f"  z[{i}] = choose(running, next[{i}], z[{i}]);" for i in _changing(step)),
            "}\n",
            driver.read_text(),
        ]
    )


def identity(function: ca.Function, *headers: Path) -> str:
    """Stands for the C that is written of this function."""
    texts = [function.serialize(), *(path.read_text() for path in (Path(__file__), LANES_HEADER, *headers))]
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def to_numpy(step: ca.Function) -> Callable[[Any, Any], None]:
    """A function that steps z[state, run] in place, given p[parameter, run]."""
    lines = [
        "next = {}",
        *_statements(step),
        "running = z[0] == 0",
        f"for i, new in [(i, choose(running, next[i], z[i])) for i in {_changing(step)}]: z[i] = new",
    ]
    scope = dict(_NUMPY)
    exec("def step(z, p):\n  " + "\n  ".join(lines), scope)  # The text holds only operations and numbers.
    return scope["step"]


def _changing(step: ca.Function) -> list[int]:
    z, p = step.sx_in()
    return [i for i, new in enumerate(ca.vertsplit(step(z, p))) if not ca.is_equal(new, z[i])]


def _statements(step: ca.Function) -> Iterator[str]:
    """In CasADi's order, which finishes one expression before the next and so reuses few variables."""
    for index in range(step.n_instructions()):
        operation, sources, targets = _instruction(step, index)
        if operation == ca.OP_OUTPUT:
            yield f"next[{targets[1]}] = w{sources[0]}"
        else:
            yield f"w{targets[0]} = {_given(step, index) or _OPERATIONS[operation].format(*(f'w{i}' for i in sources))}"


def _interleaved(step: ca.Function) -> list[str]:
    """Each operation as early as its operands allow. The processor then works on all wheels at once, a third faster."""
    held: dict[int, tuple[str, int]] = {}  # By CasADi's variable: our name for its present value, and that one's depth.
    ordered, outputs = [], []
    for index in range(step.n_instructions()):
        operation, sources, targets = _instruction(step, index)
        if operation == ca.OP_OUTPUT:
            outputs.append(f"next[{targets[1]}] = {held[sources[0]][0]}")
        elif given := _given(step, index):
            held[targets[0]] = given, 0
        else:
            names, depths = zip(*(held[source] for source in sources), strict=True)
            held[targets[0]] = f"w{index}", max(depths) + 1
            statement = f"real w{index} = {_OPERATIONS[operation].format(*names)}"
            ordered.append((index // _MOST_INTERLEAVED, max(depths), index, statement))
    return [statement for *_, statement in sorted(ordered)] + outputs


def _instruction(step: ca.Function, index: int) -> tuple[int, list[int], list[int]]:
    return step.instruction_id(index), step.instruction_input(index), step.instruction_output(index)


def _given(step: ca.Function, index: int) -> str:
    """An input or a constant; empty for any other instruction."""
    operation, sources, _ = _instruction(step, index)
    if operation == ca.OP_INPUT:
        return f"{'zp'[sources[0]]}[{sources[1]}]"
    return f"all({step.instruction_constant(index)!r})" if operation == ca.OP_CONST else ""
